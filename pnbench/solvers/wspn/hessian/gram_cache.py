"""The policy for a Gram matrix: from how many rows to form it, and for how long to keep it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pnbench.numerics.arrays import EPSILON, Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.losses.linear import LinearLoss, LinearPoint
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.solvers.wspn import cost_model
from pnbench.solvers.wspn.hessian.columns import entries_in, floored
from pnbench.solvers.wspn.hessian.gram import Gram

# A sample of rows grows beyond the least only until it costs as much as so many iterations.
_COSTLIEST_SAMPLE = 4.0
# A step is taken to lose so many iterations for each unit of relative error in its Gram matrix.
_STALENESS_PENALTY = 3.0
# No sample has less than this share of the mean curvature, lest a step on flat ones go too far.
_FLOOR = 1e-6
# That floor, and the curvature lent to linear losses, shrink by this factor after a full step.
_DAMPING_FACTOR, _LEAST_DAMPING = 4.0, 1e-8


class GramCache:
    """The samples' curvatures and a Gram matrix of them. The loss may gain columns.

    Each iteration calls `review`, and then `reused` or else `formed`.
    """

    def __init__(self, loss: LinearLoss, least_rows_per_variable: int) -> None:
        self._loss, self._least_rows = loss, least_rows_per_variable
        self._rows_per_variable = least_rows_per_variable
        self.dtype: Any = np.float32
        self.kept: Gram | None = None
        self._by_rows: DataMatrix | None = None
        #: The work on Gram matrices, and that lost to the kept one, in the units of `cost_model`.
        self.spent = self._staleness_cost = 0.0
        #: The curvatures of this iteration's model, of the one before, and of the kept matrix.
        self._curvatures: Any = None
        self._earlier: Any = None
        self._of_kept: Any = None
        self._damping = 1.0
        #: The rows that a new matrix would draw in this iteration, and its cost.
        self._rows = self.cost = 0.0

    def move_to(self, point: LinearPoint) -> None:
        """Begin an iteration at this point."""
        if self._curvatures is None or not self._loss.is_quadratic:
            self._earlier = self._curvatures
            self._curvatures = point.model_curvatures(self._damping)

    def note_length(self, length: float) -> None:
        """Adapt the curvature that flat samples are lent to the step length that was taken."""
        factor = _DAMPING_FACTOR if length < 1 else 1 / _DAMPING_FACTOR
        self._damping = min(max(self._damping * factor, _LEAST_DAMPING), 1.0)

    def weights(self) -> Vector:
        """Return each sample's positive weight in the Hessian of this iteration's model."""
        return floored(self._curvatures, _FLOOR * self._damping)

    def review(self, size: int, entries: int, was_slow: bool) -> bool:
        """Price a new matrix on `size` columns, and charge the kept one for its errors.

        Returns whether the last step was slow although its matrix was fresh and had every row.
        """
        matrix, kept, (drift, error) = self._loss.matrix, self.kept, self._drifts()
        is_poor = kept is not None and was_slow and drift < 0.1
        if kept and is_poor and kept.sample < math.inf:
            self._rows_per_variable *= 2
        full_cost = cost_model.of_gram(matrix, size, entries)
        self._rows = self._sample_size(size, drift, full_cost)
        self.cost = full_cost * min(self._rows / matrix.shape[0], 1)
        if kept:
            error = (1.0 if is_poor else error) + self._sampling_error(kept, size)
            self._staleness_cost += _STALENESS_PENALTY * cost_model.of_iteration(matrix) * error
        return kept is not None and is_poor and kept.sample == math.inf

    def least_cost(self, size: int, entries: int) -> float:
        """Return the cost of a new matrix from the least sample of rows."""
        matrix, rows = self._loss.matrix, self._rows_per_variable * size
        share = min(rows / matrix.shape[0], 1) if self.dtype is np.float32 else 1
        return share * cost_model.of_gram(matrix, size, entries)

    def reused(
        self,
        working: Indices,
        entries: int,
        accepts: Callable[[int, int, float], bool] = lambda *_: True,
        wanted: Callable[[Indices], Indices] = np.asarray,
    ) -> Gram | None:
        """Return the kept matrix, extended to the working set, unless a new one would be better.

        `accepts` judges an extension by its size, the working set's entries and its cost. `wanted`
        gives the variables that it should then have, if they are more than the working set.
        """
        matrix, kept, allowed = self._loss.matrix, self.kept, self.cost - self._staleness_cost
        if not kept or 2 * kept.sample <= self._least_rows * len(working) or allowed <= 0:
            return None
        if not len(kept.lacking(working)):
            return kept
        working = wanted(working)
        held, newcomers = len(kept.members), kept.lacking(working)
        read, size = entries_in(matrix, kept.members), held + len(newcomers)
        cost = kept.share * cost_model.of_blocks(matrix, held, read, 2 * len(newcomers))
        # Members that have left the working set slow every sweep.
        is_fit = kept.can_grow and cost < allowed and size < 3 * len(working)
        if not (is_fit and accepts(size, entries, cost)):
            return None
        kept.extend(newcomers)
        self._count(kept.share * entries, cost)
        return kept

    def formed(self, working: Indices, entries: int) -> Gram:
        """Return a new matrix on the working set, and keep it."""
        matrix, offset = self._loss.matrix, self.spent * math.pi % 1
        self.kept = gram = Gram(self._loss, self.weights(), self._rows, offset, self.dtype)
        self._of_kept = self._curvatures
        if cost_model.prefers_blocks(matrix, len(working), entries):
            gram.extend(working)
        else:
            if self._by_rows is None or self._by_rows.shape != matrix.shape:
                self._by_rows = matrix.arranged("rows")
            samples, features = matrix.shape
            is_narrow = matrix.by_rows and features**2 < samples
            gram.fill(self._by_rows.lines, np.arange(features) if is_narrow else working)
        self._count(gram.share * entries, self.cost)
        self._staleness_cost = 0.0
        return gram

    def use_double_precision(self) -> bool:
        """Give up single precision, sampling and a stale matrix. Return whether any was in use."""
        is_stale = self.kept is not None and self._of_kept is not self._curvatures
        was_approximate = self.dtype is np.float32 or is_stale
        self.dtype, self.kept = np.float64, None
        return was_approximate

    def _drifts(self) -> tuple[float, float]:
        """Return by what share the curvatures differ from the last ones, and from the kept ones."""
        if self._loss.is_quadratic:
            return 0.0, 0.0
        if self._earlier is None:
            return 1.0, 1.0
        kept = self._of_kept if self.kept else self._earlier
        return _relative_distances(self._curvatures, self._earlier, kept)

    def _sample_size(self, size: int, drift: float, full_cost: float) -> float:
        """Return a number of rows that errs less than half as much as the curvatures move."""
        if self.dtype is not np.float32:
            return math.inf
        matrix = self._loss.matrix
        affordable = _COSTLIEST_SAMPLE * cost_model.of_iteration(matrix) / full_cost
        useful = min(size / max(drift / 2, EPSILON) ** 2, affordable * matrix.shape[0])
        return max(self._rows_per_variable * size, useful)

    def _sampling_error(self, kept: Gram, size: int) -> float:
        """Return the part of the kept matrix's sampling error that a new one would avoid."""
        of_new = math.sqrt(size / self._rows) if self._rows < self._loss.samples else 0.0
        return max(math.sqrt(size / kept.sample) - of_new, 0.0)

    def _count(self, entries: float, cost: float) -> None:
        self._loss.count_entries(entries)
        self.spent += cost


@kernel
def _relative_distances(now: Vector, first: Vector, second: Vector) -> tuple[float, float]:
    total = to_first = to_second = 1e-300
    for i in range(len(now)):
        total, to_first = total + now[i], to_first + abs(now[i] - first[i])
        to_second += abs(now[i] - second[i])
    return min(to_first / total, 1e10), min(to_second / total, 1e10)
