"""A linear model whose last variable is an intercept, which no penalty touches."""

import math
from functools import cached_property
from typing import Self, TypeGuard

import numpy as np
from scipy import sparse

from pnbench.errors import InputError
from pnbench.numerics.arrays import Vector
from pnbench.problems.losses.base import Loss
from pnbench.problems.losses.linear import LinearLoss, LinearPoint
from pnbench.problems.losses.sample_losses import SampleLoss
from pnbench.problems.matrices.data_matrix import DataMatrix, Layout


class InterceptLoss(LinearLoss):
    """The loss f(w, b) = (1/n)·Σ loss(aᵢ·w + b, yᵢ) + ridge·‖w‖², with the data as given."""

    has_intercept = True

    def __init__(self, kind: SampleLoss, matrix: DataMatrix, targets: Vector, ridge: float) -> None:
        super().__init__(kind, matrix, targets, ridge)
        self.size += 1

    @cached_property
    def design(self) -> DataMatrix:
        """Return a copy of the data with a column of ones, for solvers that need one."""
        matrix, ones = self.matrix, np.ones((self.samples, 1))
        if matrix.is_sparse:
            parts = [matrix.array, sparse.csr_matrix(ones).asformat(matrix.array.format)]
            return DataMatrix(sparse.hstack(parts, matrix.array.format))
        array = np.ones((self.samples, self.size), order="C" if matrix.by_rows else "F")
        array[:, :-1] = matrix.array
        return DataMatrix(array).arranged("rows" if matrix.by_rows else "columns")

    @property
    def ridges(self) -> Vector:
        return self.penalised(np.full(self.size, self.ridge))

    def fresh(self, layout: Layout | None = None) -> Self:
        duplicate = super().fresh(layout)
        if duplicate.matrix is not self.matrix:
            vars(duplicate).pop("design", None)
        return duplicate

    def penalised(self, vector: Vector) -> Vector:
        return np.append(vector[:-1], 0.0)

    def null_model(self) -> Vector:
        x, mean = self.start(), self.mean_of(self.targets)
        x[-1] = mean if self.kind == SampleLoss.SQUARED else 2 * math.atanh(mean)
        return x

    def predict(self, x: Vector) -> Vector:
        predictions = super().predict(x[:-1])
        predictions += x[-1]
        return predictions

    def rmatvec(self, residuals: Vector) -> Vector:
        return np.append(super().rmatvec(residuals), residuals.sum())

    def column_squares(self) -> Vector:
        return np.append(super().column_squares(), self.samples)

    def _dual_point(self, x: Vector) -> LinearPoint:
        """Return the point at x, with the loss's derivatives made to add up to zero."""
        point = self.at(x)
        loss_derivatives = point.loss_derivatives
        if self.kind == SampleLoss.SQUARED:
            point.loss_derivatives = (
                loss_derivatives - self.sample_weights * loss_derivatives.mean()
            )
            return point
        # Only shrinking keeps a logistic derivative within the conjugate's domain.
        up, down = np.maximum(loss_derivatives, 0), np.minimum(loss_derivatives, 0)
        least = min(up.sum(), -down.sum())
        point.loss_derivatives = (
            up * (least / up.sum()) - down * (least / down.sum()) if least else 0 * up
        )
        return point

    def _dual_value(self, loss_derivatives: Vector) -> float:
        """Evaluate the dual with centred targets, as large ones would magnify rounding."""
        offset = self.mean_of(self.targets) if self.kind == SampleLoss.SQUARED else 0.0
        return (
            -self.kind.total_conjugate(loss_derivatives, self.targets - offset, self.sample_weights)
            / self.samples
        )


def linear_loss(
    kind: SampleLoss, matrix: DataMatrix, targets: Vector, ridge: float, intercept: bool
) -> LinearLoss:
    if not isinstance(intercept, bool | np.bool_):
        raise InputError(f"intercept must be True or False, not {intercept!r}")
    return (InterceptLoss if intercept else LinearLoss)(kind, matrix, targets, ridge)


def is_linear_model(loss: Loss) -> TypeGuard[LinearLoss]:
    """Tell whether this is one of our two linear losses, and not a subclass of them."""
    return type(loss) in (LinearLoss, InterceptLoss)
