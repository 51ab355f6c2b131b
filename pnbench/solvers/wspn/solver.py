"""A working-set proximal Newton method for linear models with l1 and l2 penalties."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, cast

import numpy as np
from numpy.random import Generator

from pnbench.arrays import Indices, Vector
from pnbench.compiled import kernel
from pnbench.problems import Problem
from pnbench.problems.linear import LinearLoss
from pnbench.solvers.base import Count, Fraction, Positive, Step, Traits
from pnbench.solvers.needs import LINEAR_MODEL, UNIFORM_L1, l1_weight
from pnbench.solvers.orthant import pseudo
from pnbench.solvers.wspn.curvature import Curvature
from pnbench.solvers.wspn.extension import Stepper

# A dense matrix up to this size is worth a copy by columns; a larger one is used as it lies.
_COPIED_ENTRIES = 2**25


def _by_columns_if_small(problem: Problem) -> Problem:
    is_small = cast(LinearLoss, problem.loss).matrix.entries <= _COPIED_ENTRIES
    return problem.fresh("columns") if is_small else problem


@dataclass(frozen=True)
class Wspn:
    """Working-set proximal Newton, which picks its linear algebra from the data."""

    traits: ClassVar = Traits((LINEAR_MODEL, UNIFORM_L1), convert=_by_columns_if_small)

    #: Sweeps over the data end once the model's residual is this share of the problem's.
    eta: Fraction = 0.1
    #: How many zeros may join the working set at a time: for each nonzero, and at least.
    growth: Positive = 1.0
    newcomers: Count | None = None
    max_sweeps: Count = 200

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        loss, l1 = cast(LinearLoss, problem.loss), l1_weight(problem)
        curvature, stepper = Curvature(loss, l1, self.eta, self.max_sweeps, rng), Stepper(problem)
        least = self.newcomers or _affordable(loss)
        point = loss.at(x)
        while True:
            working, residual = _choose_working_set(point.x, point.gradient, l1, least, self.growth)
            if not residual > 0:
                return
            minimiser, sweeps, is_exact = curvature.minimise_model(point, working, residual)
            following = stepper.step(point, working, minimiser, is_exact)
            if following is not None:
                point = following
                yield Step(point.x, sweeps)
            elif not curvature.sharpen():
                return


def _affordable(loss: LinearLoss) -> int:
    """So many variables that the Hessian on them costs about as much as a gradient."""
    return (
        max(128, loss.size // 20)
        if loss.matrix.is_sparse
        else max(32, min(int(5 * loss.size**0.5), 2 * loss.samples))
    )


@kernel
def _choose_working_set(
    x: Vector, gradient: Vector, l1: float, least: int, growth: float
) -> tuple[Indices, float]:
    """The nonzeros and the zeros that most want to move; and the size of their subgradients."""
    candidates, size = np.empty(len(x) + 1, np.int64), 0
    for j in range(len(x)):
        candidates[size] = j
        size += (x[j] != 0) | (abs(gradient[j]) > l1)
    pulls, zeros = np.empty(size + 1), 0
    for j in candidates[:size]:
        pulls[zeros] = abs(gradient[j])
        zeros += x[j] == 0
    room = max(least, int(growth * (size - zeros)))
    bar = _nth_largest(pulls[:zeros], room) if zeros > room else 0.0
    kept, squares = 0, 0.0
    for j in candidates[:size]:
        if x[j] != 0 or abs(gradient[j]) >= bar:
            candidates[kept] = j
            kept += 1
            squares += pseudo(gradient[j], x[j], l1) ** 2
    return candidates[:kept], np.sqrt(squares)


@kernel
def _nth_largest(values: Vector, rank: int) -> float:
    """Roughly, by bisection on a count, which vectorises where a partition would not."""
    low, high = values.min(), values.max()
    for _ in range(12):
        middle, above = np.sqrt(low * high), 0
        for i in range(len(values)):
            above += values[i] >= middle
        low, high = (middle, high) if above >= rank else (low, middle)
    return low
