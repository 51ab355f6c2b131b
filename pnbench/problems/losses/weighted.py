"""Linear models with sample weights, which a sample's loss and its derivatives include."""

from functools import cached_property
from typing import Self, TypeGuard

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.losses.base import Loss
from pnbench.problems.losses.intercept import InterceptLoss, is_linear_model
from pnbench.problems.losses.linear import LinearLoss, LinearPoint
from pnbench.problems.losses.sample_losses import (
    change_at,
    curvatures_at,
    derivatives_at,
    losses_at,
)
from pnbench.problems.matrices.data_matrix import DataMatrix


class WeightedLoss(LinearLoss):
    """The loss f(x) = (1/n)·Σ wᵢ·loss(aᵢ·x, yᵢ) + ridge·‖x‖², for positive weights of mean 1."""

    sample_weights: Vector

    @property
    def largest_curvature(self) -> float:
        return super().largest_curvature * float(self.sample_weights.max())

    def curvature_drifts(self, now: Vector, *earlier: Vector) -> tuple[float, float]:
        new, last, kept = map(self.curvatures_for, (now, *earlier))
        total = new.sum() + 1e-14
        return np.abs(new - last).sum() / total, np.abs(new - kept).sum() / total

    def curvatures_for(self, loss_derivatives: Vector) -> Vector:
        """Return each sample's second derivative, given its first."""
        weights = self.sample_weights
        return weights * curvatures_at(int(self.kind), loss_derivatives / weights, 1.0)

    def at(self, x: Vector) -> "WeightedPoint":
        return WeightedPoint(self, x, self.predict(x))

    def column_squares(self) -> Vector:
        matrix, weights = self.matrix.array, self.sample_weights
        if self.matrix.is_sparse:
            squares = matrix.power(2).T @ weights
        else:
            squares = np.einsum("ij,ij,i->j", matrix, matrix, weights)
        return np.append(squares, self.samples) if self.has_intercept else squares

    def with_data(self, matrix: DataMatrix, targets: Vector, ridge: float) -> Self:
        duplicate = super().with_data(matrix, targets, ridge)
        duplicate.sample_weights = self.sample_weights
        return duplicate


class WeightedInterceptLoss(WeightedLoss, InterceptLoss):
    """A weighted loss whose last variable is an intercept."""


class WeightedPoint(LinearPoint):
    loss: WeightedLoss

    @cached_property
    def loss_derivatives(self) -> Vector:
        loss = self.loss
        return loss.sample_weights * derivatives_at(int(loss.kind), self.predictions, loss.targets)

    def curvatures(self) -> Vector:
        return self.loss.curvatures_for(self.loss_derivatives) / self.loss.samples

    def derivatives_along(self, prediction_change: Vector) -> tuple[float, float]:
        slope = self.loss_derivatives @ prediction_change / self.loss.samples
        return float(slope), float(self.curvatures() @ prediction_change**2)

    def move(
        self, x: Vector, prediction_change: Vector, length: float
    ) -> tuple["WeightedPoint", float, float, float, float]:
        reached = WeightedPoint(self.loss, x, self.predictions + length * prediction_change)
        derivatives, samples = self.loss_derivatives, self.loss.samples
        slope = derivatives @ prediction_change / samples
        rise = (reached.loss_derivatives - derivatives) @ prediction_change / samples
        curvature = reached.curvatures() @ prediction_change**2
        return reached, reached._total_loss() / samples, float(slope), float(rise), float(curvature)

    def _total_loss(self) -> float:
        loss = self.loss
        return float(
            np.sum(loss.sample_weights * losses_at(int(loss.kind), self.predictions, loss.targets))
        )

    def _total_change(self, prediction_change: Vector) -> float:
        loss, weights = self.loss, self.loss.sample_weights
        rows = self.predictions, self.loss_derivatives / weights, loss.targets, prediction_change
        return _weighted_change(int(loss.kind), *rows, weights)


@kernel
def _weighted_change(
    kind: int,
    predictions: Vector,
    derivatives: Vector,
    targets: Vector,
    shifts: Vector,
    weights: Vector,
) -> float:
    total = 0.0
    for i in range(len(weights)):
        total += weights[i] * change_at(kind, predictions[i], derivatives[i], targets[i], shifts[i])
    return total


def with_weights(loss: LinearLoss, weights: Vector | None) -> LinearLoss:
    """Return the loss with these positive weights, or as it is if they are all equal or absent."""
    if weights is None or weights.min() == weights.max():
        return loss
    kind = WeightedInterceptLoss if loss.has_intercept else WeightedLoss
    weighted = kind(loss.kind, loss.matrix, loss.targets, loss.ridge)
    weighted.sample_weights = weights / weights.mean()
    return weighted


def is_regression(loss: Loss) -> TypeGuard[LinearLoss]:
    """Tell whether this is our logistic or least-squares loss, with sample weights or without."""
    return is_linear_model(loss) or type(loss) in (WeightedLoss, WeightedInterceptLoss)
