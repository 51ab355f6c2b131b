"""Choosing how to hold the Hessian on a working set, and solving the subproblem with it.

Each choice follows the ski-rental rule: the cheap way is taken until it has cost, or lost, as much
as the costly one would. An intercept is eliminated from the model, which centres the columns.
"""

import math

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import EPSILON, Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.losses.linear import LinearLoss, LinearPoint
from pnbench.solvers.wspn import cost_model, penalty
from pnbench.solvers.wspn.hessian.columns import Columns, entries_in, floored
from pnbench.solvers.wspn.hessian.gram_cache import GramCache
from pnbench.solvers.wspn.penalty import Weights, weight_at
from pnbench.solvers.wspn.subproblem.coordinate_descent import Model, damped, descend, rounding

# Where sweeps do not converge, a Gram matrix is worth its memory up to this side.
_LARGEST_GRAM = 4000
# Sweeps over the data are expected to cost so many passes over their columns, until they have run.
_EXPECTED_PASSES = 6.0

Minimiser = tuple[Vector, int]


class HessianModel(GramCache):
    """The Hessian, held as scaled columns or as a Gram matrix, whichever is cheaper."""

    def __init__(
        self, loss: LinearLoss, l1: Weights, eta: float, max_sweeps: int, rng: Generator
    ) -> None:
        """Note that the loss may gain columns between two calls."""
        super().__init__(loss)
        self._l1, self._eta, self._max_sweeps, self._rng = l1, eta, max_sweeps, rng
        self._columns: Columns | None = None
        self._sweeps_fail = False
        #: A subproblem with a Gram matrix is solved to this further share of the usual residual.
        self._gram_accuracy = eta**2
        #: The most that sweeps over the data have cost, in passes over their columns.
        self._passes = _EXPECTED_PASSES

    def set_l1_weight(self, l1: Weights) -> None:
        self._l1, self._gram_accuracy = l1, self._eta**2
        self.forget_progress()

    def widen(self, l1: Weights) -> None:
        """Take the weights of a strong set that has grown."""
        self._l1 = l1

    def minimise_model(
        self,
        point: LinearPoint,
        working: Indices,
        subgradient_norm: float,
        tolerance_floor: float = 0.0,
    ) -> Minimiser:
        """Minimise the quadratic model, and return its minimiser and the number of sweeps.

        The minimiser holds the working set's variables, and then any intercept. The model is solved
        to a share of the current `subgradient_norm`, and no further than `tolerance_floor`.
        """
        matrix = self._loss.matrix
        entries, iteration_cost = entries_in(matrix, working), cost_model.of_iteration(matrix)
        least = max(tolerance_floor, EPSILON * penalty.least(self._l1) * math.sqrt(len(working)))
        found: Minimiser | None
        if not len(working):
            total = floored(point.curvatures()).sum()
            found = point.x[-1:] - point.gradient[-1] / total, 0
        elif gram := self._gram(point, working, entries, iteration_cost):
            # A Gram model is cheap to solve, so it is solved further.
            tolerance = self._tolerance(self._gram_accuracy * subgradient_norm, least)
            limits = tolerance, self._max_sweeps, iteration_cost
            minimiser, sweeps, damping = gram.minimise(point, working, self._l1, limits)
            self.spent += sweeps * len(working) * len(gram.members)
            # Nearly collinear columns leave directions where the damping exceeds the curvature.
            damping_dominates = not damping < self._eta and self._dtype is np.float32
            found = None if damping_dominates else (minimiser, sweeps)
        else:
            tolerance = self._tolerance(subgradient_norm, least)
            found = self._with_columns(point, working, entries, tolerance)
        if found is None:
            self.use_double_precision()
            return self.minimise_model(point, working, subgradient_norm, tolerance_floor)
        self.note_step(point, subgradient_norm)
        self.spent += iteration_cost
        return found

    def _tolerance(self, subgradient_norm: float, least: float) -> float:
        """Return a share of the norm, or `least` if that is likely to save an iteration."""
        return least if least > self._eta**2 * subgradient_norm else self._eta * subgradient_norm

    def _with_columns(
        self, point: LinearPoint, working: Indices, entries: int, tolerance: float
    ) -> Minimiser | None:
        """Solve by sweeps over scaled columns. Return None if they exceed single precision."""
        loss, matrix, dtype = self._loss, self._loss.matrix, self._dtype
        self._columns = self._columns or Columns(matrix)
        curvatures, x = floored(point.curvatures()), point.x[working]
        total, means, gradient = float(curvatures.sum()), None, point.gradient[working]
        if loss.has_intercept:
            means = loss.rmatvec(curvatures)[working] / total
            gradient -= point.gradient[-1] * means
        lines, diagonal, length = self._columns.scaled(working, np.sqrt(curvatures), dtype, means)
        errors, centres = rounding(dtype) * diagonal, np.zeros(0)
        if means is not None and matrix.is_sparse:
            centres = math.sqrt(total) * means
            diagonal, length = diagonal - centres**2, length + 1
        order = self._rng.permutation(len(x))
        damping_diagonal, is_safe = damped(diagonal, errors, loss.ridge, order)
        if not is_safe and dtype is np.float32:
            return None
        model = Model(
            lines,
            False,
            diagonal,
            damping_diagonal,
            x,
            gradient,
            penalty.on(self._l1, working),
            centres,
        )
        u, image = x.copy(), np.zeros(length, dtype)
        is_met, sweeps, touched = descend(model, order, u, image, tolerance, self._max_sweeps)
        self._sweeps_fail |= not is_met
        self._passes = max(self._passes, 2 + touched / max(entries, 1))
        self._sweep_cost += (cost := cost_model.of_pass(matrix, entries + touched))
        self._count(entries + 2 * touched, cost)
        if means is not None:
            u = np.append(u, point.x[-1] - point.gradient[-1] / total - means @ (u - x))
        return u, sweeps

    def _remaining(self, point: LinearPoint, working: Indices) -> float:
        return _subgradient_norm_on_support(point.x, point.gradient, working, self._l1)

    def _note_poor_step(self) -> None:
        # No row is missing, so a stiff direction has hidden the others in the residual.
        self._gram_accuracy *= self._eta

    def _gram_fits(self, size: int, entries: int) -> bool:
        """Say whether a sweep over a Gram matrix would cost no more than one over the data."""
        sweep = cost_model.of_pass(self._loss.matrix, entries)
        return size <= _LARGEST_GRAM and size * size <= sweep + cost_model.INTERPRETER

    def _prefers_gram(self, size: int, entries: int, gram_cost: float) -> bool:
        matrix = self._loss.matrix
        if self._sweeps_fail:
            return size <= _LARGEST_GRAM
        sweeps = self._passes * cost_model.of_pass(matrix, entries)
        if not self._gram_fits(size, entries):
            return False
        if matrix.is_sparse and matrix.by_rows:
            return True
        if not cost_model.prefers_blocks(matrix, size, entries):
            return gram_cost < sweeps
        return (
            self._kept_gram is not None
            or gram_cost < self._sweep_cost + sweeps + cost_model.INTERPRETER
        )


@kernel
def _subgradient_norm_on_support(
    x: Vector, gradient: Vector, working: Indices, l1: Weights
) -> float:
    squares = 0.0
    for j in working:
        squares += (x[j] != 0) * (gradient[j] + penalty.slope(weight_at(l1, j), x[j])) ** 2
    return math.sqrt(squares)
