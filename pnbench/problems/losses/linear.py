"""Losses of a linear model: a sample loss of Ax, averaged, plus a ridge term."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh, lsmr

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.threads import parts_for
from pnbench.problems.losses.along_line import directional_derivatives, move_along
from pnbench.problems.losses.base import Point, SampledLoss
from pnbench.problems.losses.sample_losses import (
    SampleLoss,
    curvatures_at,
    derivatives_at,
    logistic_curvature_drifts,
    total_change,
    total_loss,
)
from pnbench.problems.matrices.data_matrix import DataMatrix, Layout
from pnbench.problems.penalties.base import Penalty

# Predictions that were updated this many times are recomputed, before rounding errors add up.
_REFRESH_AFTER = 50
_DATA_ROUNDING = 1e-13


class LinearLoss(SampledLoss):
    """The loss f(x) = (1/n)·Σ loss(aᵢ·x, yᵢ) + ridge·‖x‖²."""

    has_hessian = True
    #: Only a `WeightedLoss` has one for each sample.
    sample_weights: Vector | float = 1.0

    def __init__(self, kind: SampleLoss, matrix: DataMatrix, targets: Vector, ridge: float) -> None:
        if kind not in (SampleLoss.LOGISTIC, SampleLoss.SQUARED):
            # The kernels branch on one of the two, and would take any further kind for the other.
            raise NotImplementedError(
                f"the kernels of a linear model do not know the loss {kind!r}"
            )
        super().__init__(matrix.shape[1])
        self.kind, self.is_quadratic = kind, kind == SampleLoss.SQUARED
        self.matrix = matrix
        self.targets = targets
        self.ridge = float(ridge)
        self.samples = matrix.shape[0]

    @property
    def largest_curvature(self) -> float:
        """Return the largest second derivative of a sample's loss in its prediction."""
        return self.kind.largest_curvature

    def curvature_drifts(self, now: Vector, *earlier: Vector) -> tuple[float, float]:
        """Return by what share the samples' curvatures differ from those at two earlier points.

        Each point is given by its `loss_derivatives`.
        """
        return logistic_curvature_drifts(now, *earlier) if not self.is_quadratic else (0.0, 0.0)

    @property
    def design(self) -> DataMatrix:
        """Return the matrix that has a column for every variable."""
        return self.matrix

    @property
    def ridges(self) -> float | Vector:
        """Return the ridge weight, as one for all variables or as one for each."""
        return self.ridge

    def penalised(self, vector: Vector) -> Vector:
        """Return the vector with a zero in place of any intercept."""
        return vector

    def mean_of(self, values: Vector) -> float:
        """Return the weighted mean of one value for each sample."""
        return float(np.mean(self.sample_weights * values))

    def with_data(self, matrix: DataMatrix, targets: Vector, ridge: float) -> Self:
        """Return a loss of the same kind on these samples in other units."""
        return type(self)(self.kind, matrix, targets, ridge)

    def variables_of(self, columns: Indices) -> Indices:
        """Return the variables of this loss that a loss on only these columns has."""
        return np.append(columns, self.size - 1) if self.has_intercept else columns

    def predict(self, x: Vector) -> Vector:
        self.work.passes += 0.5
        return self.matrix.times(x)

    def rmatvec(self, residuals: Vector) -> Vector:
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
        side, roots = min(len(self.targets), self.size), np.sqrt(self.sample_weights)

        def gram(v: Vector) -> Vector:
            if wide:
                return roots * self.predict(self.rmatvec(roots * v))
            return self.rmatvec(self.sample_weights * self.predict(v))

        start = np.random.default_rng(0).standard_normal(side)
        image = gram(start)
        if side == 1 or not image.any():
            return float(image[0] / start[0])
        operator = LinearOperator((side, side), gram, dtype=np.float64)
        return float(eigsh(operator, k=1, v0=image, ncv=min(side, 8), tol=1e-8)[0][0])

    def lower_bound(self, x: Vector, penalty: Penalty) -> float:
        """Evaluate the Fenchel dual at the loss's derivatives at x, made feasible."""
        point = self._dual_point(x)
        negative_data_gradient = self.penalised(2 * self.ridge * x - point.gradient)
        # Any curvature gives a minorant. This one keeps x from swamping the gradient in rounding.
        balanced = float(np.abs(point.gradient).max() / (np.abs(x).max() or 1.0))
        curvature = 2 * self.ridge or balanced or 1.0
        slope, offset = penalty.minorant(curvature * x - point.gradient, curvature)
        excess = self.penalised(negative_data_gradient - slope)
        scale = 1 / (1 + penalty.gauge(excess))
        # With the dual point scaled to zero, the bound is only that neither part is negative.
        is_valid = scale > 0 or penalty.is_nonnegative
        bounds = [
            self._dual_value(scale * point.loss_derivatives) + scale * offset
            if is_valid
            else -np.inf
        ]
        if self.ridge > 0:
            charge = float(excess @ excess) / (4 * self.ridge)
            bounds.append(self._dual_value(point.loss_derivatives) + offset - charge)
        elif scale == 0:
            bounds.append(self._corrected_dual_value(point, excess) + offset)
        return max(bounds)

    def _dual_point(self, x: Vector) -> "LinearPoint":
        return self.at(x)

    def _dual_value(self, loss_derivatives: Vector) -> float:
        return (
            -self.kind.total_conjugate(loss_derivatives, self.targets, self.sample_weights)
            / self.samples
        )

    def _corrected_dual_value(self, point: "LinearPoint", excess: Vector) -> float:
        """Evaluate the dual after moving the dual point to cancel its infeasibility."""
        root = np.sqrt(point.hessian().curvatures)
        operator = LinearOperator(
            (self.size, len(root)),
            lambda u: self.rmatvec(root * u),
            lambda v: root * self.predict(v),
            dtype=np.float64,
        )
        shift = root * lsmr(operator, excess, atol=0, btol=1e-12, conlim=0, maxiter=2000)[0]
        loss_derivatives = point.loss_derivatives + self.samples * shift
        # What is left must be no more than rounding the data would leave, in every variable.
        column_sizes = np.sqrt(self.typical_curvature() / self.kind.largest_curvature)
        rounding = (
            _DATA_ROUNDING * column_sizes * np.linalg.norm(loss_derivatives) / np.sqrt(self.samples)
        )
        is_cancelled = (np.abs(excess - self.rmatvec(shift)) <= rounding).all()
        return self._dual_value(loss_derivatives) if is_cancelled else -np.inf


class LinearPoint(Point):
    loss: LinearLoss

    def __init__(self, loss: LinearLoss, x: Vector, predictions: Vector, age: int = 0) -> None:
        super().__init__(loss, x)
        self.predictions = predictions
        self._age = age

    @cached_property
    def loss_derivatives(self) -> Vector:
        """Return the derivative of each sample's loss with respect to its prediction."""
        return derivatives_at(int(self.loss.kind), self.predictions, self.loss.targets)

    @cached_property
    def value(self) -> float:
        loss = self.loss
        mean = self._total_loss() / loss.samples
        return mean + loss.ridge * float(self.x @ loss.penalised(self.x)) if loss.ridge else mean

    @cached_property
    def gradient(self) -> Vector:
        gradient = self.loss.rmatvec(self.loss_derivatives / self.loss.samples)
        if self.loss.ridge:
            gradient += 2 * self.loss.ridge * self.loss.penalised(self.x)
        return gradient

    def curvatures(self) -> Vector:
        """Return each sample's second derivative in its prediction, over the number of samples."""
        return curvatures_at(int(self.loss.kind), self.loss_derivatives, 1 / self.loss.samples)

    def hessian(self) -> "LinearHessian":
        return LinearHessian(self.loss, self.curvatures(), 2 * self.loss.ridges)

    def derivatives_along(self, prediction_change: Vector) -> tuple[float, float]:
        """Return the mean loss's first and second derivative along a change of the predictions."""
        return directional_derivatives(
            int(self.loss.kind), self.loss_derivatives, prediction_change
        )

    def move(
        self, x: Vector, prediction_change: Vector, length: float
    ) -> tuple["LinearPoint", float, float, float, float]:
        """Go to x, whose predictions are these plus `length` times the change, in one pass.

        Returns the point, the mean loss there, and along the change: the slope here, its rise on
        the way, and the curvature there. None of these four includes the ridge term.
        """
        loss, count = self.loss, len(prediction_change)
        # NumPy asks for huge pages, which spares long vectors most of their page faults.
        predictions, derivatives = np.empty(count), np.empty(count)
        rows = self.predictions, self.loss_derivatives, loss.targets, prediction_change
        sums = move_along(
            parts_for(4 * count), int(loss.kind), *rows, length, predictions, derivatives
        )
        reached = LinearPoint(loss, x, predictions)
        reached.loss_derivatives = derivatives
        return reached, *sums

    def step_to(
        self, x: Vector, prediction_change: Vector | None = None
    ) -> tuple["LinearPoint", float]:
        """Do what `Point.step_to` does. The caller may already have A·(x − self.x) to pass in."""
        loss = self.loss
        step = x - self.x
        if prediction_change is None:
            prediction_change = loss.predict(step)
        change = self._total_change(prediction_change) / loss.samples
        if loss.ridge:
            change += loss.ridge * float(step @ loss.penalised(x + self.x))
        if self._age >= _REFRESH_AFTER:
            return loss.at(x), change
        return type(self)(loss, x, self.predictions + prediction_change, self._age + 1), change

    def blend(self, other: Self, weight: float) -> "LinearPoint":
        x = self.x + weight * (other.x - self.x)
        if self._age < other._age:
            # Extrapolating across a refresh would amplify the error that it has just removed.
            return self.loss.at(x)
        predictions = self.predictions + weight * (other.predictions - self.predictions)
        return type(self)(self.loss, x, predictions, self._age)

    def _total_loss(self) -> float:
        return total_loss(int(self.loss.kind), self.predictions, self.loss.targets)

    def _total_change(self, prediction_change: Vector) -> float:
        rows = self.predictions, self.loss_derivatives, self.loss.targets, prediction_change
        return total_change(int(self.loss.kind), *rows)


@dataclass(frozen=True)
class LinearHessian:
    """The matrix Aᵀ·diag(curvatures)·A + shift·I."""

    loss: LinearLoss
    curvatures: Vector
    shift: float | Vector

    def times(self, vector: Vector) -> Vector:
        return self.loss.rmatvec(self.curvatures * self.loss.predict(vector)) + self.shift * vector
