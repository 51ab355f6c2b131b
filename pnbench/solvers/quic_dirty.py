"""QUIC & DIRTY (Hsieh, Dhillon, Ravikumar, Becker and Olsen 2014) for the model S + B.

The same method with another row step solves the one-matrix model.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import Problem
from pnbench.problems.losses.linear import LinearPoint
from pnbench.problems.matrices.lines import Lines, add_weighted_line, dot, weighted_squares
from pnbench.problems.models.multitask import MultitaskLoss, MultitaskProblem
from pnbench.problems.penalties.base import soft_threshold
from pnbench.solvers.base import Count, Fraction, Positive, Step, Traits
from pnbench.solvers.needs import Need
from pnbench.solvers.parts.line_search import armijo
from pnbench.solvers.parts.task_rows import minimise_row, minimise_shared_row, row_entry

_MULTITASK = Need(
    "a multitask problem with its usual norm and l2 = 0",
    lambda problem: isinstance(problem, MultitaskProblem),
)
_TWO_MATRICES = Need(
    "`dirty: true`, to alternate between two matrices",
    lambda problem: isinstance(problem.loss, MultitaskLoss) and problem.loss.parts == 2,
)

#: The data's columns, each task's Hessian weights and diagonal, the gradient, and the two weights.
_Model = tuple[Lines, Matrix, Matrix, Matrix, float, float]


@dataclass(frozen=True)
class QuicDirty:
    """Exact-Hessian proximal Newton, by block coordinate descent over the free features."""

    nu: Positive = 1e-10
    #: Sweeps end once one moves the model's gradient by this share of what the first did.
    eta: Fraction = 0.2
    max_sweeps: Count = 100
    sigma: Fraction = 0.001
    beta: Fraction = 0.5
    #: As in the original, a sweep goes over the free entries of S and then the free rows of B. By
    #: default it minimises over a feature's rows of both at once.
    alternate: bool = False

    @property
    def traits(self) -> Traits:
        return Traits((_MULTITASK, *[_TWO_MATRICES] * self.alternate), layout="columns")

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
            is_free = (parts != 0) | (stepped != 0)
            model = columns, curvatures, diagonal, gradient, l1, group
            image = np.zeros_like(curvatures)
            if self.alternate:
                entries, rows = np.flatnonzero(is_free[0]), np.flatnonzero(is_free[1].any(axis=1))
            else:
                entries, rows = np.arange(0), np.flatnonzero(is_free.any(axis=(0, 2)))
            moves: list[float] = []
            while len(moves) < self.max_sweeps and not (moves and moves[-1] <= self.eta * moves[0]):
                squares = 0.0
                if self.alternate:
                    squares = _sweep_entries(model, rng.permutation(entries), parts[0], image)
                squares += _sweep_rows(model, rng.permutation(rows), parts, image, self.alternate)
                moves.append(math.sqrt(squares))
            loss.work.passes += (
                0.5 + len(moves) * (len(rows) + len(entries) / loss.tasks) / features
            )
            accepted = armijo(problem, point, parts.ravel(), self.sigma, self.beta)
            if accepted is None:
                return
            point = cast(LinearPoint, accepted.point)
            yield Step(point.x, len(moves), step_length=accepted.step)


@kernel
def _sweep_entries(model: _Model, order: Indices, own: Matrix, image: Matrix) -> float:
    """Minimise over these entries of S in turn. Return the squared moves of their derivatives."""
    columns, curvatures, diagonal, gradient, l1, _ = model
    squares = 0.0
    for position in order:
        j, k = position // len(curvatures), position % len(curvatures)
        curvature, derivative = diagonal[k, j], gradient[j, k] + dot(columns, j, image[k])
        moved = soft_threshold(own[j, k] - derivative / curvature, l1 / curvature)
        move = moved - own[j, k]
        if move != 0:
            add_weighted_line(columns, j, move, curvatures[k], image[k])
            own[j, k] = moved
            squares += (move * curvature) ** 2
    return squares


@kernel
def _sweep_rows(
    model: _Model, order: Indices, parts: Matrix, image: Matrix, fixes_own: bool
) -> float:
    """Minimise over these features' rows in turn, or with `fixes_own` over those of B alone."""
    columns, curvatures, diagonal, gradient, l1, group = model
    tasks = len(curvatures)
    before, wanted, curvature = np.empty(tasks), np.empty(tasks), np.empty(tasks)
    squares = 0.0
    for j in order:
        for k in range(tasks):
            curvature[k] = diagonal[k, j]
            derivative = gradient[j, k] + dot(columns, j, image[k])
            before[k] = row_entry(parts, j, k)
            wanted[k] = (parts[-1, j, k] if fixes_own else before[k]) - derivative / curvature[k]
        if fixes_own:
            minimise_shared_row(wanted, curvature, group, parts[-1, j])
        else:
            minimise_row(wanted, curvature, l1, group, parts, j)
        for k in range(tasks):
            move = row_entry(parts, j, k) - before[k]
            if move != 0:
                add_weighted_line(columns, j, move, curvatures[k], image[k])
                squares += (move * curvature[k]) ** 2
    return squares
