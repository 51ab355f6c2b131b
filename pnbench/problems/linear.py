"""Losses of a linear model: a sample loss of Ax, averaged, plus a ridge term."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh, lsmr

from pnbench.arrays import Vector
from pnbench.problems.loss import Point, SampledLoss
from pnbench.problems.matrix import DataMatrix, Layout
from pnbench.problems.penalty import Penalty
from pnbench.problems.sample_losses import (
    SampleLoss,
    curvatures_at,
    slopes_at,
    total_change,
    total_loss,
)

# Predictions that were updated this many times are recomputed, before rounding errors add up.
_REFRESH_AFTER = 50
_DATA_ROUNDING = 1e-13


class LinearLoss(SampledLoss):
    """f(x) = (1/n)·Σ loss(aᵢ·x, yᵢ) + ridge·‖x‖²."""

    has_hessian = True

    def __init__(self, kind: SampleLoss, matrix: DataMatrix, targets: Vector, ridge: float) -> None:
        super().__init__(matrix.shape[1])
        self.kind = kind
        self.matrix = matrix
        self.targets = targets
        self.ridge = float(ridge)
        self.samples = matrix.shape[0]

    @property
    def design(self) -> DataMatrix:
        """The matrix with a column for every variable."""
        return self.matrix

    @property
    def ridges(self) -> float | Vector:
        """The ridge weight: one for all variables, or one for each."""
        return self.ridge

    def penalised(self, vector: Vector) -> Vector:
        """With a zero in place of any intercept."""
        return vector

    def null_model(self) -> Vector:
        """The minimiser under an l1 weight of λmax or more."""
        return self.start()

    def predict(self, x: Vector) -> Vector:
        self.work.passes += 0.5
        return self.matrix.times(x)

    def pull_back(self, residuals: Vector) -> Vector:
        self.work.passes += 0.5
        return self.matrix.transposed_times(residuals)

    def at(self, x: Vector) -> "LinearPoint":
        return LinearPoint(self, x, self.predict(x))

    def fresh(self, layout: Layout | None = None) -> Self:
        duplicate = super().fresh()
        if layout is not None:
            duplicate.matrix = self.matrix.arranged(layout)
        return duplicate

    def lipschitz(self) -> float:
        bound = self.kind.largest_curvature * self._squared_norm() / self.samples + 2 * self.ridge
        return bound or 1.0

    def typical_curvature(self) -> Vector:
        return self.diagonal_bound(self.column_squares())

    def diagonal_bound(self, column_squares: Vector) -> Vector:
        """Return an upper bound on the Hessian's diagonal, given each column's sum of squares."""
        return self.kind.largest_curvature * column_squares / self.samples + 2 * self.ridges

    def column_squares(self) -> Vector:
        return self.matrix.column_squares()

    def _squared_norm(self) -> float:
        wide = len(self.targets) < self.size
        side = min(len(self.targets), self.size)

        def gram(v: Vector) -> Vector:
            return self.predict(self.pull_back(v)) if wide else self.pull_back(self.predict(v))

        start = np.random.default_rng(0).standard_normal(side)
        image = gram(start)
        if side == 1 or not image.any():
            return float(image[0] / start[0])
        operator = LinearOperator((side, side), gram, dtype=np.float64)
        return float(eigsh(operator, k=1, v0=image, ncv=min(side, 8), tol=1e-8)[0][0])

    def lower_bound(self, x: Vector, penalty: Penalty) -> float:
        """The Fenchel dual's value at the sample slopes of x, made feasible."""
        point = self._dual_point(x)
        pull = self.penalised(2 * self.ridge * x - point.gradient)
        # Any curvature gives a minorant. This one keeps x from drowning the gradient's digits.
        balanced = float(np.abs(point.gradient).max() / (np.abs(x).max() or 1.0))
        curvature = 2 * self.ridge or balanced or 1.0
        slope, offset = penalty.minorant(curvature * x - point.gradient, curvature)
        excess = self.penalised(pull - slope)
        scale = 1 / (1 + penalty.gauge(excess))
        # With the slopes scaled to zero, the bound is only that neither part is negative.
        is_valid = scale > 0 or penalty.is_nonnegative
        bounds = [self._dual_value(scale * point.slopes) + scale * offset if is_valid else -np.inf]
        if self.ridge > 0:
            charge = float(excess @ excess) / (4 * self.ridge)
            bounds.append(self._dual_value(point.slopes) + offset - charge)
        elif scale == 0:
            bounds.append(self._corrected_dual_value(point, excess) + offset)
        return max(bounds)

    def _dual_point(self, x: Vector) -> "LinearPoint":
        return self.at(x)

    def _dual_value(self, slopes: Vector) -> float:
        return -self.kind.total_conjugate(slopes, self.targets) / self.samples

    def _corrected_dual_value(self, point: "LinearPoint", excess: Vector) -> float:
        """Where the penalty cannot absorb the excess, move the slopes to cancel it."""
        root = np.sqrt(point.hessian().weights)
        operator = LinearOperator(
            (self.size, len(root)),
            lambda u: self.pull_back(root * u),
            lambda v: root * self.predict(v),
            dtype=np.float64,
        )
        shift = root * lsmr(operator, excess, atol=0, btol=1e-12, conlim=0, maxiter=2000)[0]
        slopes = point.slopes + self.samples * shift
        # What is left must be no more than rounding the data would leave, in every variable.
        column_sizes = np.sqrt(self.typical_curvature() / self.kind.largest_curvature)
        rounding = _DATA_ROUNDING * column_sizes * np.linalg.norm(slopes) / np.sqrt(self.samples)
        is_cancelled = (np.abs(excess - self.pull_back(shift)) <= rounding).all()
        return self._dual_value(slopes) if is_cancelled else -np.inf


class LinearPoint(Point):
    loss: LinearLoss

    def __init__(self, loss: LinearLoss, x: Vector, predictions: Vector, age: int = 0) -> None:
        super().__init__(loss, x)
        self.predictions = predictions
        self._age = age

    @cached_property
    def slopes(self) -> Vector:
        """Each sample's derivative with respect to its prediction."""
        return slopes_at(int(self.loss.kind), self.predictions, self.loss.targets)

    @cached_property
    def value(self) -> float:
        loss = self.loss
        mean = total_loss(int(loss.kind), self.predictions, loss.targets) / loss.samples
        return mean + loss.ridge * float(self.x @ loss.penalised(self.x)) if loss.ridge else mean

    @cached_property
    def gradient(self) -> Vector:
        gradient = self.loss.pull_back(self.slopes / self.loss.samples)
        if self.loss.ridge:
            gradient += 2 * self.loss.ridge * self.loss.penalised(self.x)
        return gradient

    def hessian(self) -> "LinearHessian":
        loss = self.loss
        weights = curvatures_at(int(loss.kind), self.slopes, 1 / loss.samples)
        return LinearHessian(loss, weights, 2 * loss.ridges)

    def step_to(self, x: Vector, shifts: Vector | None = None) -> tuple["LinearPoint", float]:
        """As `Point.step_to`; `shifts` is A·(x − self.x) where the caller has it already."""
        loss = self.loss
        step = x - self.x
        if shifts is None:
            shifts = loss.predict(step)
        change = total_change(int(loss.kind), self.predictions, self.slopes, loss.targets, shifts)
        change /= loss.samples
        if loss.ridge:
            change += loss.ridge * float(step @ loss.penalised(x + self.x))
        if self._age >= _REFRESH_AFTER:
            return loss.at(x), change
        return LinearPoint(loss, x, self.predictions + shifts, self._age + 1), change

    def blend(self, other: Self, weight: float) -> "LinearPoint":
        x = self.x + weight * (other.x - self.x)
        if self._age < other._age:
            # Extrapolating across a refresh would amplify the error that it has just removed.
            return self.loss.at(x)
        predictions = self.predictions + weight * (other.predictions - self.predictions)
        return LinearPoint(self.loss, x, predictions, self._age)


@dataclass(frozen=True)
class LinearHessian:
    """Aᵀ·diag(weights)·A + shift·I."""

    loss: LinearLoss
    weights: Vector
    shift: float | Vector

    def times(self, vector: Vector) -> Vector:
        return self.loss.pull_back(self.weights * self.loss.predict(vector)) + self.shift * vector
