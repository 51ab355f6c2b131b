"""QUIC & DIRTY (Hsieh, Dhillon, Ravikumar, Becker and Olsen 2014) for the model S + B.

The same method with another row step solves the one-matrix model.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, cast

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import Problem
from pnbench.problems.losses.linear import LinearPoint
from pnbench.problems.matrices.lines import Lines, add_weighted_line, dot, weighted_squares
from pnbench.problems.models.multitask import MultitaskLoss, MultitaskProblem
from pnbench.solvers.base import Count, Fraction, Positive, Step, Traits
from pnbench.solvers.needs import Need
from pnbench.solvers.parts.line_search import armijo
from pnbench.solvers.parts.task_rows import minimise_row, row_entry

_MULTITASK = Need(
    "a multitask problem with its usual norm and l2 = 0",
    lambda problem: isinstance(problem, MultitaskProblem),
)


@dataclass(frozen=True)
class QuicDirty:
    """Exact-Hessian proximal Newton, by block coordinate descent over the free features."""

    traits: ClassVar = Traits((_MULTITASK,), layout="columns")

    nu: Positive = 1e-10
    #: Sweeps end once one moves the model's gradient by this share of what the first did.
    eta: Fraction = 0.2
    max_sweeps: Count = 100
    sigma: Fraction = 0.001
    beta: Fraction = 0.5

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        assert isinstance(problem, MultitaskProblem)
        loss, l1, group = cast(MultitaskLoss, problem.loss), problem.l1, problem.group
        columns, (samples, features) = loss.matrix.lines, loss.matrix.shape
        point = loss.at(x)
        while True:
            curvatures = np.ascontiguousarray(point.hessian().curvatures.reshape(samples, -1).T)
            diagonal = (
                np.array([weighted_squares(columns, w, features) for w in curvatures]) + self.nu
            )
            gradient = point.gradient.reshape(loss.parts, features, -1)[0]
            parts = point.x.reshape(loss.parts, features, -1).copy()
            stepped = problem.penalty.prox(point.x - point.gradient, 1.0).reshape(parts.shape)
            free = np.flatnonzero(parts.any(axis=(0, 2)) | stepped.any(axis=(0, 2)))
            model = columns, curvatures, diagonal, gradient, l1, group
            image = np.zeros_like(curvatures)
            moves: list[float] = []
            while len(moves) < self.max_sweeps and not (moves and moves[-1] <= self.eta * moves[0]):
                moves.append(_sweep(model, rng.permutation(free), parts, image))
            loss.work.passes += 0.5 + len(moves) * len(free) / features
            accepted = armijo(problem, point, parts.ravel(), self.sigma, self.beta)
            if accepted is None:
                return
            point = cast(LinearPoint, accepted.point)
            yield Step(point.x, len(moves))


@kernel
def _sweep(
    model: tuple[Lines, Matrix, Matrix, Matrix, float, float],
    order: Indices,
    parts: Matrix,
    image: Matrix,
) -> float:
    columns, curvatures, diagonal, gradient, l1, group = model
    tasks = len(curvatures)
    before, wanted, curvature = np.empty(tasks), np.empty(tasks), np.empty(tasks)
    squares = 0.0
    for j in order:
        for k in range(tasks):
            curvature[k] = diagonal[k, j]
            derivative = gradient[j, k] + dot(columns, j, image[k])
            before[k] = row_entry(parts, j, k)
            wanted[k] = before[k] - derivative / curvature[k]
        minimise_row(wanted, curvature, l1, group, parts, j)
        for k in range(tasks):
            move = row_entry(parts, j, k) - before[k]
            if move != 0:
                add_weighted_line(columns, j, move, curvatures[k], image[k])
                squares += (move * curvature[k]) ** 2
    return math.sqrt(squares)
