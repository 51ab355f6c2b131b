"""The strong set: the columns that survive screening, on which the iterations run."""

import math
from functools import cached_property
from typing import cast

import numpy as np

from pnbench.numerics.arrays import EPSILON, Indices, Vector
from pnbench.problems import L1, Loss, Point, Problem
from pnbench.problems.losses.linear import LinearLoss, LinearPoint
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.optimality.units import RelativeResidual
from pnbench.solvers.wspn import cost_model
from pnbench.solvers.wspn.cost_model import INTERPRETER
from pnbench.solvers.wspn.screening.column_copy import ColumnCopy

# A dense copy may always have this many entries, and otherwise a tenth of the matrix's.
_COPIED_ENTRIES = 2**24
# A tall dense matrix of up to so many entries stays in the cache, so a copy gains nothing.
_CACHED_ENTRIES = 2**21


class StrongSet:
    """A growing copy of some columns of a linear model, or else the whole loss.

    `loss` is the whole loss restricted to the columns `features`, and `variables` says which of the
    whole loss's variables it has. It grows in place, and a column keeps its position until the set
    becomes the whole matrix, which it does rather than copy more than `largest_share` of them.
    """

    def __init__(self, whole: Loss, largest_share: float = 1.0) -> None:
        self.loss, self.has_all_columns, self.cost_of_check = whole, True, 0.0
        #: The sum of the first so many entries' squares.
        self._squares, self._squared = 0.0, 0
        self._whole = whole if isinstance(whole, LinearLoss) and whole.can_drop_columns else None
        if not self._whole:
            self.variables = np.arange(whole.size)
            return
        self.loss = self._part = self._whole.fresh()
        matrix, self.cost_of_check = self._whole.matrix, cost_model.of_product(self._whole)
        samples, width = matrix.shape
        self._room = int(largest_share * width)
        if not matrix.is_sparse:
            self._room = min(self._room, max(_COPIED_ENTRIES, matrix.entries // 10) // samples)
        is_tall = not matrix.is_sparse and samples > width
        is_small = matrix.entries < (_CACHED_ENTRIES if is_tall else INTERPRETER / 4)
        # Sparse rows serve best where a Gram matrix of every column is small beside them.
        if is_small or not self._room or (matrix.is_sparse and 4 * width**2 < matrix.entries):
            self._hold(matrix, np.arange(width))
        else:
            self._hold(ColumnCopy(matrix, self._room), np.zeros(0, np.int64))

    def admit(self, variables: Indices) -> Indices:
        """Add the columns of these variables. Return the new places of the earlier variables."""
        whole, earlier = self._whole, self.variables
        if not whole or self.has_all_columns:
            return earlier
        self.count_work()
        copy, width, held = (
            cast(ColumnCopy, self._part.matrix),
            whole.matrix.shape[1],
            self.features,
        )
        newcomers = whole.columns_of(variables)
        is_most = not len(held) and not copy.is_sparse and 2 * len(newcomers) > width
        if is_most or len(held) + len(newcomers) > self._room:
            self._hold(whole.matrix, np.arange(width))
            return earlier
        if len(newcomers):
            copy.append(whole.matrix, newcomers)
            self._hold(copy, np.concatenate([held, newcomers]))
        return self._part.variables_of(np.arange(len(held)))

    def gradient_outside(self, point: LinearPoint) -> Vector:
        """Return the whole loss's gradient, with zeros for the variables in the set."""
        assert self._whole
        gradient = self._whole.rmatvec(point.loss_derivatives / self._whole.samples)
        gradient[self.variables] = 0
        return gradient

    @cached_property
    def curvatures(self) -> Vector:
        """Return each variable's typical curvature, or ones if that is unknown."""
        return self._part.typical_curvature() if self._whole else np.ones(self.loss.size)

    @cached_property
    def relative_residual(self) -> RelativeResidual:
        """Return the relative residual of the restricted loss, which must be given a penalty."""
        return RelativeResidual(Problem(self.loss, L1(0.0)))

    def mean_square(self) -> float:
        """Return the mean squared length of a row, with a 1 for any intercept."""
        matrix = self._part.matrix
        values = matrix.lines[2] if matrix.is_sparse else matrix.lines.reshape(-1)
        new, self._squared = values[self._squared : matrix.entries], matrix.entries
        self._squares += float(new @ new)
        return self._squares / matrix.shape[0] + self.loss.has_intercept

    def gradient_error(self, point: Point, norm: float) -> float:
        """Bound the rounding error of the gradient at a point of this norm, or return NaN."""
        if not self._whole:
            return math.nan
        curvature = cast(LinearPoint, point).largest_curvature() * self.mean_square()
        return EPSILON * (curvature * norm + math.sqrt(2 * curvature * abs(point.value)))

    def count_work(self) -> None:
        """Count the passes over the set as their share of passes over the whole matrix."""
        if whole := self._whole:
            own, share = self._part.work, self._part.matrix.entries / max(whole.matrix.entries, 1)
            whole.work.passes += own.passes * share
            whole.work.evaluations += own.evaluations
            own.passes, own.evaluations = 0.0, 0

    def _hold(self, matrix: DataMatrix, features: Indices) -> None:
        assert self._whole
        self.has_all_columns = matrix is self._whole.matrix
        if self.has_all_columns:
            self._squares, self._squared = 0.0, 0
        self.features, self.variables = features, self._whole.variables_of(features)
        self._part.matrix, self._part.size = matrix, len(self.variables)
        for outdated in ("curvatures", "relative_residual"):
            vars(self).pop(outdated, None)
