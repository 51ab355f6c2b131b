"""Deciding when to form a Gram matrix, from how many rows, and for how long to keep it."""

import math
from typing import Any

import numpy as np

from pnbench.numerics.arrays import EPSILON, Indices, Vector
from pnbench.problems.losses.linear import LinearLoss, LinearPoint
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.solvers.wspn import cost_model
from pnbench.solvers.wspn.hessian.columns import entries_in
from pnbench.solvers.wspn.hessian.gram import Gram

# A sampled Gram matrix has at least so many rows for each variable. Fewer make it cheaper, and its
# steps worse.
_ROWS_PER_VARIABLE = 20
# A sample of rows grows beyond the least only until it costs as much as so many iterations.
_COSTLIEST_SAMPLE = 4.0
# A step is taken to lose so many iterations for each unit of relative error in its Gram matrix.
_STALENESS_PENALTY = 3.0


class GramCache:
    """The base of a Hessian model that keeps a Gram matrix. Its loss may gain columns."""

    _least_rows_per_variable = _ROWS_PER_VARIABLE

    def __init__(self, loss: LinearLoss) -> None:
        self._loss = loss
        #: The work done since the start, in the units of `cost_model`.
        self.spent = 0.0
        self._dtype: Any = np.float32
        self._by_rows: DataMatrix | None = None
        self._kept_gram: Gram | None = None
        self._rows_per_variable = self._least_rows_per_variable
        #: The work spent on sweeps, and lost to a stale matrix, since the last Gram matrix.
        self._sweep_cost = self._staleness_cost = 0.0
        self._last_subgradient_norm = math.inf
        self._last_derivatives: Vector | None = None

    def note_step(self, point: LinearPoint, subgradient_norm: float) -> None:
        """Keep where a step begins, by which the next call judges what it has gained."""
        self._last_subgradient_norm, self._last_derivatives = (
            subgradient_norm,
            point.loss_derivatives,
        )

    def forget_progress(self) -> None:
        self._last_subgradient_norm = math.inf

    def forget_matrix(self) -> None:
        self._kept_gram = None

    def cost_of_gram(self, size: int, entries: int) -> float:
        """Return the cost of a new matrix from the least sample of rows."""
        matrix, rows = self._loss.matrix, self._rows_per_variable * size
        share = min(rows / matrix.shape[0], 1) if self._dtype is np.float32 else 1
        return share * cost_model.of_gram(matrix, size, entries)

    def use_double_precision(self) -> bool:
        """Give up single precision, sampling and a stale matrix. Return whether any was in use."""
        kept = self._kept_gram
        is_old = kept is not None and kept.loss_derivatives is not self._last_derivatives
        was_approximate = self._dtype is np.float32 or is_old
        self._dtype, self._kept_gram, self._last_subgradient_norm = np.float64, None, math.inf
        return was_approximate

    def _remaining(self, point: LinearPoint, working: Indices) -> float:
        """Return what the last step has left of the norm that `note_step` was given."""
        raise NotImplementedError

    def _note_poor_step(self) -> None:
        """React to a step that gained little, although its matrix had every row."""

    def _prefers_gram(self, size: int, entries: int, gram_cost: float) -> bool:
        return True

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
                self._note_poor_step()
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
            is_ample = 2 * kept.sample > self._least_rows_per_variable * size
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
        return self._remaining(point, working) > 0.5 * self._last_subgradient_norm and drift < 0.1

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

    def _count(self, entries: float, cost: float) -> None:
        """Count the work of reading so many entries. Reading all of them once is half a pass."""
        self._loss.work.passes += entries / max(2 * self._loss.matrix.entries, 1)
        self.spent += cost
