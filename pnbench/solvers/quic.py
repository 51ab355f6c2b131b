"""QUIC (Hsieh, Sustik, Dhillon and Ravikumar 2011)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import ClassVar, Literal, cast

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import inlined, kernel
from pnbench.problems import L1, Problem
from pnbench.problems.matrices.lines import add_line, dot
from pnbench.problems.models.inverse_covariance import CovariancePoint
from pnbench.problems.penalties.base import soft_threshold
from pnbench.solvers.base import Count, Fraction, Step, Traits
from pnbench.solvers.needs import COVARIANCE, L1_PENALTY
from pnbench.solvers.parts.line_search import armijo

_HALF_ROOT = math.sqrt(0.5)

#: W = X⁻¹, the gradient, the weights, and whether X is diagonal, where entries do not interact.
#: Beside it the sweeps keep `product`, which is D·W for the step D.
Model = tuple[Matrix, Vector, Vector, bool]
#: The free variables, with their rows and columns.
Entries = tuple[Indices, Indices, Indices]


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
    #: "published" is the rule of QUIC's own program: 1 + ⌊k/3⌋ sweeps over the shuffled entries,
    #: or until a sweep's moves add up to `eta` of the step.
    sweep_rule: Literal["residual", "published"] = "residual"

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        l1 = cast(L1, problem.penalty).weights(len(x))
        point = cast(CovariancePoint, problem.loss.at(x))
        side = point.loss.side
        row_starts = np.arange(side + 1) * (2 * side + 1 - np.arange(side + 1)) // 2
        for k in count():
            inverse = point.hessian().inverse
            free = np.flatnonzero((point.x != 0) | (np.abs(point.gradient) > l1))
            rows = np.searchsorted(row_starts, free, "right") - 1
            entries = free, rows, free - row_starts[rows] + rows
            model = inverse, point.gradient, l1, np.count_nonzero(point.x) == side
            target = point.x.copy()
            if self.sweep_rule == "published":
                sweeps = self._shuffled_sweeps(model, entries, 1 + (k + 1) // 3, target, rng)
            else:
                allowed, tolerance = (
                    1 + k // self.sweeps_every,
                    self.eta * problem.residual_at(point),
                )
                sweeps = _sweeps_by_rows(model, entries, allowed, tolerance, target, rng)
            accepted = armijo(problem, point, target, self.sigma, self.beta)
            if accepted is None:
                return
            point = cast(CovariancePoint, accepted.point)
            yield Step(point.x, sweeps * len(free), step_length=accepted.step)

    def _shuffled_sweeps(
        self, model: Model, entries: Entries, allowed: int, u: Vector, rng: Generator
    ) -> int:
        free, rows, columns = entries
        start, unit = u[free], np.where(rows == columns, 1.0, _HALF_ROOT)
        product = np.zeros_like(model[0])
        for sweeps in range(1, allowed + 1):
            moves = _sweep_entries(
                model, entries, _shuffled(len(free), len(product), rng), u, product
            )
            if model[3] or moves <= self.eta * (unit @ np.abs(u[free] - start)):
                return sweeps
        return allowed


def _shuffled(size: int, side: int, rng: Generator) -> Indices:
    """Return a random order that is sorted within each run of `side` entries.

    Neighbours then read adjacent columns, which halves the time on large matrices. Longer runs
    would approach the cyclic order, and cost iterations.
    """
    order = rng.permutation(size)
    for start in range(0, size, side):
        order[start : start + side].sort()
    return order


def _sweeps_by_rows(
    model: Model, entries: Entries, allowed: int, tolerance: float, u: Vector, rng: Generator
) -> int:
    product = np.zeros_like(model[0])
    row_bounds = np.searchsorted(entries[1], np.arange(len(product) + 1))
    for sweeps in range(1, allowed + 1):
        residual = _sweep_rows(
            model, entries, row_bounds, rng.permutation(len(product)), u, product
        )
        if model[3] or residual <= tolerance:
            return sweeps
    return allowed


@inlined
def _update(
    model: Model, at: int, i: int, j: int, hessian_times_step: float, u: Vector, product: Matrix
) -> tuple[float, float]:
    """Minimise over one entry at O(p), given (W·D·W)[i, j]. Returns its change and its residual."""
    W, gradient, l1, is_diagonal = model
    # An off-diagonal variable is √2 times its entry.
    unit = 1.0 if i == j else _HALF_ROOT
    curvature = W[i, i] * W[j, j] + (0.0 if i == j else W[i, j] * W[i, j])
    derivative = gradient[at] + hessian_times_step / unit
    residual = u[at] - soft_threshold(u[at] - derivative, l1[at])
    moved = soft_threshold(u[at] - derivative / curvature, l1[at] / curvature)
    change = unit * (moved - u[at])
    u[at] = moved
    if change != 0 and not is_diagonal:
        add_line(W, j, change, product[i])
        if i != j:
            add_line(W, i, change, product[j])
    return change, residual


@kernel
def _sweep_rows(
    model: Model,
    entries: Entries,
    row_bounds: Indices,
    row_order: Indices,
    u: Vector,
    product: Matrix,
) -> float:
    """Sweep row by row, and return the model's residual as met on the way.

    One gathered column of `product` serves a whole row, so that every O(p) operation is on
    contiguous memory.
    """
    W, is_diagonal = model[0], model[3]
    free, _, columns = entries
    squares = 0.0
    for i in row_order:
        column = product[:, i].copy()
        for position in range(row_bounds[i], row_bounds[i + 1]):
            j = columns[position]
            hessian_times_step = 0.0 if is_diagonal else dot(W, j, column)
            change, residual = _update(model, free[position], i, j, hessian_times_step, u, product)
            squares += residual * residual
            column[i] += change * W[j, i]
            if i != j:
                column[j] += change * W[i, i]
    return math.sqrt(squares)


@kernel
def _sweep_entries(
    model: Model, entries: Entries, order: Indices, u: Vector, product: Matrix
) -> float:
    """Sweep in any order, reading a column for each entry, and return the sum of the moves."""
    W, is_diagonal = model[0], model[3]
    free, rows, columns = entries
    moves = 0.0
    for position in order:
        i, j, hessian_times_step = rows[position], columns[position], 0.0
        for k in range(0 if is_diagonal else len(W)):
            hessian_times_step += W[j, k] * product[k, i]
        moves += abs(_update(model, free[position], i, j, hessian_times_step, u, product)[0])
    return moves
