"""QUIC (Hsieh, Sustik, Dhillon and Ravikumar 2011)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import ClassVar, cast

import numpy as np
from numpy.random import Generator

from pnbench.arrays import Indices, Matrix, Vector
from pnbench.compiled import kernel
from pnbench.problems import L1, Problem
from pnbench.problems.inverse_covariance import CovariancePoint
from pnbench.problems.lines import add_line, dot
from pnbench.problems.penalty import shrink
from pnbench.solvers.base import Count, Fraction, Step, Traits
from pnbench.solvers.needs import COVARIANCE, L1_PENALTY
from pnbench.solvers.parts.line_search import armijo

_HALF_ROOT = math.sqrt(0.5)


@dataclass(frozen=True)
class Quic:
    """Exact-Hessian proximal Newton for covariance selection, on the free set."""

    traits: ClassVar = Traits((COVARIANCE, L1_PENALTY))

    #: Sweeps end once the model's residual is this share of the problem's.
    eta: Fraction = 0.05
    #: One more sweep is allowed every so many iterations; early models deserve few.
    sweeps_every: Count = 2
    sigma: Fraction = 0.001
    beta: Fraction = 0.5

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        l1 = cast(L1, problem.penalty).weights(len(x))
        point = cast(CovariancePoint, problem.loss.at(x))
        side = point.loss.side
        row_starts = np.arange(side + 1) * (2 * side + 1 - np.arange(side + 1)) // 2
        for k in count():
            inverse = point.hessian().inverse
            free = np.flatnonzero((point.x != 0) | (np.abs(point.gradient) > l1))
            rows = np.searchsorted(row_starts, free, "right") - 1
            entries = free, free - row_starts[rows] + rows, np.searchsorted(free, row_starts)
            is_diagonal = np.count_nonzero(point.x) == side
            target, product = point.x.copy(), np.zeros((side, side))
            tolerance = self.eta * problem.residual_at(point)
            for sweeps in range(1, 2 + k // self.sweeps_every):  # noqa: B007
                model = inverse, point.gradient, l1, is_diagonal
                residual = _sweep(model, entries, rng.permutation(side), target, product)
                if residual <= tolerance or is_diagonal:
                    break
            accepted = armijo(problem, point, target, self.sigma, self.beta)
            if accepted is None:
                return
            point = cast(CovariancePoint, accepted.point)
            yield Step(point.x, sweeps * len(free))


@kernel
def _sweep(
    model: tuple[Matrix, Vector, Vector, bool],
    entries: tuple[Indices, Indices, Indices],
    row_order: Indices,
    u: Vector,
    product: Matrix,
) -> float:
    """Update each free entry at O(p), and return the model's residual as met on the way.

    `product` is D·W for the step D and W = X⁻¹. Going row by row, one gathered column of it serves
    a whole row, so that every O(p) operation is on contiguous memory.
    """
    W, gradient, l1, is_diagonal = model
    free, columns, row_bounds = entries
    squares = 0.0
    for i in row_order:
        column = product[:, i].copy()
        for position in range(row_bounds[i], row_bounds[i + 1]):
            at, j = free[position], columns[position]
            # An off-diagonal variable is √2 times its entry.
            unit = 1.0 if i == j else _HALF_ROOT
            curvature = W[i, i] * W[j, j] + (0.0 if i == j else W[i, j] * W[i, j])
            derivative = gradient[at] + (0.0 if is_diagonal else dot(W, j, column) / unit)
            squares += (u[at] - shrink(u[at] - derivative, l1[at])) ** 2
            moved = shrink(u[at] - derivative / curvature, l1[at] / curvature)
            change = unit * (moved - u[at])
            u[at] = moved
            # At a diagonal X the entries do not interact.
            if change == 0 or is_diagonal:
                continue
            add_line(W, j, change, product[i])
            column[i] += change * W[j, i]
            if i != j:
                add_line(W, i, change, product[j])
                column[j] += change * W[i, i]
    return math.sqrt(squares)
