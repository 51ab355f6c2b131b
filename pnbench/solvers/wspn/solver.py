"""A working-set proximal Newton method for linear models with l1 and l2 penalties."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, cast

from numpy.random import Generator

from pnbench.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.linear import LinearLoss
from pnbench.solvers.base import Count, Fraction, Positive, Step, Traits
from pnbench.solvers.needs import LINEAR_MODEL, UNIFORM_L1, l1_weight
from pnbench.solvers.wspn.curvature import Curvature
from pnbench.solvers.wspn.small import is_small, small_steps
from pnbench.solvers.wspn.stepper import Stepper
from pnbench.solvers.wspn.working_set import choose_working_set

# A dense matrix up to this size is worth a copy by columns; a larger one is used as it lies.
_COPIED_ENTRIES = 2**25


def _by_columns_unless_large(problem: Problem) -> Problem:
    is_copied = cast(LinearLoss, problem.loss).matrix.entries <= _COPIED_ENTRIES
    return problem.fresh("columns") if is_copied else problem


@dataclass(frozen=True)
class Wspn:
    """Working-set proximal Newton, which picks its linear algebra from the data."""

    traits: ClassVar = Traits(
        (LINEAR_MODEL, UNIFORM_L1), convert=_by_columns_unless_large, unit_free=True
    )

    #: Sweeps over the data end once the model's residual is this share of the problem's.
    eta: Fraction = 0.1
    #: How many zeros may join the working set at a time: for each nonzero, and at least.
    growth: Positive = 1.0
    newcomers: Count | None = None
    max_sweeps: Count = 200

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        loss, l1 = cast(LinearLoss, problem.loss), l1_weight(problem)
        if is_small(loss):
            x = x.copy()
            yield from small_steps(loss, l1, x, self.newcomers, self.growth, self.max_sweeps)
        curvature, stepper = Curvature(loss, l1, self.eta, self.max_sweeps, rng), Stepper(problem)
        least = self.newcomers or _affordable(loss)
        point = loss.at(x)
        while True:
            working, residual = choose_working_set(point.x, point.gradient, l1, least, self.growth)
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
