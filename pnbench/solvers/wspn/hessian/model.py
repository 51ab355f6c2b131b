"""Choosing how to hold the Hessian on a working set, and solving the subproblem with it.

Each choice follows the ski-rental rule: the cheap way is taken until it has cost, or lost, as much
as the costly one would. An intercept is eliminated from the model, which centres the columns.
"""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import EPSILON, Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.losses.linear import LinearLoss, LinearPoint
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.solvers.wspn import cost_model, penalty
from pnbench.solvers.wspn.hessian.columns import Columns, entries_in, floored
from pnbench.solvers.wspn.hessian.gram import Gram
from pnbench.solvers.wspn.subproblem.coordinate_descent import Model, damped, descend, rounding

# A sampled Gram matrix has at least so many rows for each variable. Fewer make it cheaper, and its
# steps worse.
_ROWS_PER_VARIABLE = 20
# Where sweeps do not converge, a Gram matrix is worth its memory up to this side.
_LARGEST_GRAM = 4000
# Sweeps over the data are expected to cost so many passes over their columns, until they have run.
_EXPECTED_PASSES = 12.0
# A sample of rows grows beyond the least only until it costs as much as so many iterations.
_COSTLIEST_SAMPLE = 4.0
# A step is taken to lose so many iterations for each unit of relative error in its Gram matrix.
_STALENESS_PENALTY = 3.0

Minimiser = tuple[Vector, int]


class HessianModel:
    """The Hessian, held as scaled columns or as a Gram matrix, whichever is cheaper."""

    def __init__(
        self, loss: LinearLoss, l1: float, eta: float, max_sweeps: int, rng: Generator
    ) -> None:
        """Note that the loss may gain columns between two calls."""
        self._loss, self._l1 = loss, l1
        self._eta, self._max_sweeps, self._rng = eta, max_sweeps, rng
        #: The work done since the start, in the units of `cost_model`.
        self.spent = 0.0
        self._dtype: Any = np.float32
        self._columns: Columns | None = None
        self._by_rows: DataMatrix | None = None
        self._kept_gram: Gram | None = None
        self._sweeps_fail = False
        #: A subproblem with a Gram matrix is solved to this further share of the usual residual.
        self._gram_accuracy = eta**2
        self._rows_per_variable = _ROWS_PER_VARIABLE
        #: The work spent on sweeps, and lost to a stale matrix, since the last Gram matrix.
        self._sweep_cost = self._staleness_cost = 0.0
        #: The most that sweeps over the data have cost, in passes over their columns.
        self._passes = _EXPECTED_PASSES
        self._last_subgradient_norm = math.inf
        self._last_derivatives: Vector | None = None

    def set_l1_weight(self, l1: float) -> None:
        self._l1, self._last_subgradient_norm, self._gram_accuracy = l1, math.inf, self._eta**2

    def use_double_precision(self) -> bool:
        """Give up single precision, sampling and a stale matrix. Return whether any was in use."""
        kept = self._kept_gram
        is_old = kept is not None and kept.loss_derivatives is not self._last_derivatives
        was_approximate = self._dtype is np.float32 or is_old
        self._dtype, self._kept_gram, self._last_subgradient_norm = np.float64, None, math.inf
        return was_approximate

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
        least = max(tolerance_floor, EPSILON * self._l1 * math.sqrt(len(working)))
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
        self._last_subgradient_norm = subgradient_norm
        self._last_derivatives = point.loss_derivatives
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
        model = Model(lines, False, diagonal, damping_diagonal, x, gradient, self._l1, centres)
        u, image = x.copy(), np.zeros(length, dtype)
        is_met, sweeps, touched = descend(model, order, u, image, tolerance, self._max_sweeps)
        self._sweeps_fail |= not is_met
        self._passes = max(self._passes, 2 + touched / max(entries, 1))
        self._sweep_cost += (cost := cost_model.of_pass(matrix, entries + touched))
        self._count(entries + 2 * touched, cost)
        if means is not None:
            u = np.append(u, point.x[-1] - point.gradient[-1] / total - means @ (u - x))
        return u, sweeps

    def _gram(
        self, point: LinearPoint, working: Indices, entries: int, iteration_cost: float
    ) -> Gram | None:
        """Return the Gram matrix, extended or new, or None if sweeps over the data cost less."""
        matrix, size, kept = self._loss.matrix, len(working), self._kept_gram
        samples, full_cost = matrix.shape[0], cost_model.of_gram(matrix, size, entries)
        drift, error = self._curvature_drifts(point)
        if kept and self._was_poor(point, working, drift):
            error = 1.0
            if kept.sample < math.inf:
                self._rows_per_variable *= 2
            else:
                # No row is missing, so a stiff direction has hidden the others in the residual.
                self._gram_accuracy *= self._eta
        # A sample should err less than half as much as the curvatures move.
        useful = min(
            size / max(drift / 2, EPSILON) ** 2,
            _COSTLIEST_SAMPLE * samples * iteration_cost / full_cost,
        )
        rows = (
            max(self._rows_per_variable * size, useful) if self._dtype is np.float32 else math.inf
        )
        gram_cost = full_cost * min(rows / samples, 1)
        if kept:
            avoidable = math.sqrt(size / kept.sample) - math.sqrt(size / rows) * (rows < samples)
            self._staleness_cost += (
                _STALENESS_PENALTY * iteration_cost * (error + max(avoidable, 0))
            )
            is_ample = 2 * kept.sample > _ROWS_PER_VARIABLE * size
            if is_ample and self._extend(kept, working, entries, gram_cost - self._staleness_cost):
                return kept
        if not self._prefers_gram(size, entries, gram_cost):
            self._kept_gram = None
            return None
        self._kept_gram = gram = self._new_gram(point, working, entries, rows)
        self._count(gram.share * entries, gram.share * full_cost)
        self._sweep_cost = self._staleness_cost = 0.0
        return gram

    def _was_poor(self, point: LinearPoint, working: Indices, drift: float) -> bool:
        """Say whether the last step gained little although the curvatures hardly changed."""
        remaining = _subgradient_norm_on_support(point.x, point.gradient, working, self._l1)
        return remaining > 0.5 * self._last_subgradient_norm and drift < 0.1

    def _extend(self, kept: Gram, working: Indices, entries: int, allowed: float) -> bool:
        """Extend the Gram matrix to the working set, unless that costs more than is allowed."""
        matrix, held, newcomers = self._loss.matrix, len(kept.members), kept.lacking(working)
        if not len(newcomers):
            return allowed > 0
        read = entries_in(matrix, kept.members)
        cost = kept.share * cost_model.of_blocks(matrix, held, read, 2 * len(newcomers))
        # Members that have left the working set slow every sweep.
        if not kept.can_grow or cost >= allowed or held + len(newcomers) >= 3 * len(working):
            return False
        if not self._prefers_gram(held + len(newcomers), entries, cost):
            return False
        kept.extend(newcomers)
        self._count(kept.share * entries, cost)
        return True

    def _new_gram(self, point: LinearPoint, working: Indices, entries: int, rows: float) -> Gram:
        matrix, gram = self._loss.matrix, Gram(point, rows, self.spent * math.pi % 1, self._dtype)
        if cost_model.prefers_blocks(matrix, len(working), entries):
            gram.extend(working)
            return gram
        if self._by_rows is None or self._by_rows.shape != matrix.shape:
            self._by_rows = matrix.arranged("rows")
        samples, features = matrix.shape
        is_narrow = matrix.by_rows and features**2 < samples
        gram.fill(self._by_rows.lines, np.arange(features) if is_narrow else working)
        return gram

    def _curvature_drifts(self, point: LinearPoint) -> tuple[float, float]:
        """Return how far the curvatures are from the last iteration's and the Gram matrix's."""
        if self._loss.is_quadratic:
            return 0.0, 0.0
        if self._last_derivatives is None:
            return 1.0, 1.0
        kept = self._kept_gram.loss_derivatives if self._kept_gram else self._last_derivatives
        return self._loss.curvature_drifts(point.loss_derivatives, self._last_derivatives, kept)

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

    def _count(self, entries: float, cost: float) -> None:
        """Count the work of reading so many entries. Reading all of them once is half a pass."""
        self._loss.work.passes += entries / max(2 * self._loss.matrix.entries, 1)
        self.spent += cost


@kernel
def _subgradient_norm_on_support(x: Vector, gradient: Vector, working: Indices, l1: float) -> float:
    squares = 0.0
    for j in working:
        squares += (x[j] != 0) * (gradient[j] + penalty.slope(l1, x[j])) ** 2
    return math.sqrt(squares)
