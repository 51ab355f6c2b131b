"""The loss of a linear model: a datafit of Ax, averaged, plus a ridge term."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self, TypeGuard

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems.datafits.base import AlongLine, Datafit, Samples, SampleWeights
from pnbench.problems.losses.base import Loss, Point, SampledLoss
from pnbench.problems.losses.duality import dual_bound
from pnbench.problems.matrices.data_matrix import DataMatrix, Layout
from pnbench.problems.penalties.base import Penalty

# Predictions that were updated this many times are recomputed, before rounding errors add up.
_REFRESH_AFTER = 50
_TINY = 1e-300


class LinearLoss(SampledLoss):
    """The loss f(w, b) = (1/n)·Σ sᵢ·ℓ(aᵢ·w + b, yᵢ) + ridge·‖w‖².

    The sample weights s have the mean 1. Any intercept b is the last variable.
    """

    has_hessian = True
    #: Whether the formula above is all there is to it, so that a solver may use its parts.
    is_regression = True
    #: Whether a copy whose matrix lacks some columns is the same loss without their variables.
    can_drop_columns = True
    #: The number of predictions for each row.
    tasks = 1

    def __init_subclass__(cls) -> None:
        # A subclass may compute anything, so it has these abilities only if it says so itself.
        for ability in ("is_regression", "can_drop_columns"):
            setattr(cls, ability, vars(cls).get(ability, False))

    def __init__(
        self,
        datafit: Datafit,
        matrix: DataMatrix,
        targets: Vector,
        ridge: float,
        intercept: bool = False,
        sample_weights: SampleWeights = 1.0,
    ) -> None:
        super().__init__(matrix.shape[1] + intercept)
        self.datafit, self.is_quadratic = datafit, datafit.is_quadratic
        self.matrix, self.targets, self.samples = matrix, targets, matrix.shape[0]
        self.ridge, self.has_intercept = float(ridge), intercept
        self.sample_weights = sample_weights
        self.has_weights = isinstance(sample_weights, np.ndarray)

    @cached_property
    def best_constant(self) -> float:
        """Return the one prediction for all samples that has the least loss."""
        return self.datafit.best_constant(self.targets, self.sample_weights)

    @cached_property
    def curvature_scale(self) -> float:
        """Return the bound on ℓ″ or, if there is none, its mean at the best constant prediction."""
        if (bound := self.datafit.largest_curvature) < math.inf:
            return bound
        constant = np.full(self.samples, self.best_constant)
        mean = self.mean_of(self.datafit.curvature(constant, self.targets))
        return mean if 0 < mean < math.inf else 1.0

    @property
    def design(self) -> DataMatrix:
        """Return the matrix that has a column for every variable, an intercept's too."""
        return self._with_ones if self.has_intercept else self.matrix

    @cached_property
    def _with_ones(self) -> DataMatrix:
        matrix, ones = self.matrix, np.ones((self.samples, 1))
        if matrix.is_sparse:
            parts = [matrix.array, sparse.csr_matrix(ones).asformat(matrix.array.format)]
            return DataMatrix(sparse.hstack(parts, matrix.array.format))
        array = np.ones((self.samples, self.size), order="C" if matrix.by_rows else "F")
        array[:, :-1] = matrix.array
        return DataMatrix(array).arranged("rows" if matrix.by_rows else "columns")

    @property
    def ridges(self) -> float | Vector:
        """Return the ridge weight, as one for all variables or as one for each."""
        return self.penalised(np.full(self.size, self.ridge)) if self.has_intercept else self.ridge

    def penalised(self, vector: Vector) -> Vector:
        """Return the vector with a zero in place of any intercept."""
        return np.append(vector[:-1], 0.0) if self.has_intercept else vector

    def weighted(self, values: Vector) -> Vector:
        """Return one value for each sample, times that sample's weight."""
        return self.sample_weights * values if self.has_weights else values

    def mean_of(self, values: Vector) -> float:
        """Return the weighted mean of one value for each sample."""
        # NumPy's pairwise sum keeps the rounding error from growing with the number of samples.
        return float(self.weighted(values).sum()) / self.samples

    def with_data(self, matrix: DataMatrix, targets: Vector, ridge: float) -> "LinearLoss":
        """Return a loss of the same kind on these samples in other units."""
        rest = self.has_intercept, self.sample_weights
        return LinearLoss(self.datafit, matrix, targets, ridge, *rest)

    def variables_of(self, columns: Indices) -> Indices:
        """Return the variables of this loss that a loss on only these columns has."""
        return np.concatenate((columns, [self.size - 1])) if self.has_intercept else columns

    def columns_of(self, variables: Indices) -> Indices:
        """Return the columns that these distinct variables belong to, each once."""
        return variables[variables < self.matrix.shape[1]]

    def predict(self, x: Vector) -> Vector:
        self.work.passes += 0.5
        if not self.has_intercept:
            return self.matrix.times(x)
        predictions = self.matrix.times(x[:-1])
        predictions += x[-1]
        return predictions

    def rmatvec(self, residuals: Vector) -> Vector:
        self.work.passes += 0.5
        products = self.matrix.transposed_times(residuals)
        return np.concatenate((products, [residuals.sum()])) if self.has_intercept else products

    def count_entries(self, entries: float) -> None:
        """Count the work of reading so many entries. Reading all of them once is half a pass."""
        self.work.passes += entries / max(2 * self.matrix.entries, 1)

    def at(self, x: Vector) -> "LinearPoint":
        return LinearPoint(self, x, self.predict(x))

    def batch_gradient(self, x: Vector, batch: Indices) -> Vector:
        self.work.passes += len(batch) / self.samples
        rows = self.design.array[batch]
        derivatives = self.datafit.derivative(rows @ x, self.targets[batch])
        weights = np.broadcast_to(self.sample_weights, self.samples)[batch]
        return rows.T @ (weights * derivatives / len(batch)) + 2 * self.ridge * self.penalised(x)

    def null_model(self) -> Vector:
        x = self.start()
        if self.has_intercept:
            x[-1] = self.best_constant
        return x

    def fresh(self, layout: Layout | None = None) -> Self:
        duplicate = super().fresh()
        if layout is not None:
            duplicate.matrix = self.matrix.arranged(layout)
        if duplicate.matrix is not self.matrix:
            vars(duplicate).pop("_with_ones", None)
        return duplicate

    @property
    def has_lipschitz(self) -> bool:
        return self.datafit.largest_curvature < math.inf

    def lipschitz(self) -> float:
        if not self.has_lipschitz:
            raise NotImplementedError("the datafit's curvature has no bound")
        return self.curvature_scale * self._squared_norm() / self.samples + 2 * self.ridge or 1.0

    def typical_curvature(self) -> Vector:
        return self.typical_diagonal(self.column_squares())

    def typical_diagonal(self, column_squares: Vector) -> Vector:
        """Return the Hessian's diagonal if every ℓ″ were the `curvature_scale`."""
        return self.curvature_scale * column_squares / self.samples + 2 * self.ridges

    def typical_value(self, objective: float, at_start: float) -> float:
        size = super().typical_value(objective, at_start)
        # A loss that may be negative can be near zero by chance.
        return size if self.datafit.is_nonnegative else max(size, 1e-3 * abs(at_start - objective))

    def column_squares(self) -> Vector:
        matrix, weights = self.matrix.array, self.sample_weights
        if not self.has_weights:
            squares = self.matrix.column_squares()
        elif self.matrix.is_sparse:
            squares = matrix.power(2).T @ weights
        else:
            squares = np.einsum("ij,ij,i->j", matrix, matrix, weights)
        return np.append(squares, self.samples) if self.has_intercept else squares

    def _squared_norm(self) -> float:
        wide = len(self.targets) < self.size
        side, roots = min(len(self.targets), self.size), np.sqrt(self.sample_weights)

        def gram(v: Vector) -> Vector:
            if wide:
                return roots * self.predict(self.rmatvec(roots * v))
            return self.rmatvec(self.weighted(self.predict(v)))

        start = np.random.default_rng(0).standard_normal(side)
        image = gram(start)
        if side == 1 or not image.any():
            return float(image[0] / start[0])
        operator = LinearOperator((side, side), gram, dtype=np.float64)
        return float(eigsh(operator, k=1, v0=image, ncv=min(side, 8), tol=1e-8)[0][0])

    @property
    def has_lower_bound(self) -> bool:
        return self.is_convex and (self.datafit.has_conjugate or self.ridge > 0)

    def lower_bound(self, x: Vector, penalty: Penalty) -> float:
        return dual_bound(self.at(x), penalty)


def is_regression(loss: Loss) -> TypeGuard[LinearLoss]:
    """Tell whether a loss is a datafit of one prediction for each row, and nothing more."""
    return getattr(loss, "is_regression", False)


class LinearPoint(Point):
    loss: LinearLoss

    def __init__(self, loss: LinearLoss, x: Vector, predictions: Vector, age: int = 0) -> None:
        super().__init__(loss, x)
        self.predictions = predictions
        self._age = age

    @cached_property
    def samples(self) -> Samples:
        loss, z = self.loss, self.predictions
        derivatives = loss.datafit.derivative(z, loss.targets)
        return Samples(z, derivatives, loss.targets, loss.sample_weights)

    @property
    def loss_derivatives(self) -> Vector:
        """Return the derivative of each sample's weighted loss with respect to its prediction."""
        return self.loss.weighted(self.samples.derivatives)

    @cached_property
    def loss_curvatures(self) -> Vector:
        """Return the second derivative of each sample's weighted loss. It must not be changed."""
        return self.loss.weighted(self.loss.datafit.curvature(self.predictions, self.loss.targets))

    @cached_property
    def value(self) -> float:
        loss = self.loss
        mean = loss.mean_of(loss.datafit.value(self.predictions, loss.targets))
        return mean + loss.ridge * float(self.x @ loss.penalised(self.x)) if loss.ridge else mean

    @cached_property
    def gradient(self) -> Vector:
        gradient = self.loss.rmatvec(self.loss_derivatives / self.loss.samples)
        if self.loss.ridge:
            gradient += 2 * self.loss.ridge * self.loss.penalised(self.x)
        return gradient

    @property
    def is_feasible(self) -> bool:
        # Only a datafit of unbounded curvature can overflow.
        return self.loss.has_lipschitz or math.isfinite(self.value)

    def curvatures(self) -> Vector:
        """Return a new vector of the `loss_curvatures` over the number of samples."""
        return self.loss_curvatures * (1 / self.loss.samples)

    def model_curvatures(self, secant_share: float) -> Vector:
        """Return the `loss_curvatures`, with some for each sample whose loss is linear here.

        Such a sample gets `secant_share` of the curvature of the parabola that touches its loss
        and falls to the loss's least value, much as in reweighted least squares.
        """
        loss, curvatures = self.loss, self.loss_curvatures
        if not loss.datafit.has_linear_parts or curvatures.all():
            return curvatures
        values = loss.datafit.value(self.predictions, loss.targets)
        squares = self.samples.derivatives**2
        rises = np.maximum(2 * (values - min(values.min(), 0)), squares / loss.curvature_scale)
        secants = loss.weighted(squares / (rises + _TINY))
        return np.where(curvatures > 0, curvatures, secant_share * secants)

    def largest_curvature(self) -> float:
        """Return a bound on the `loss_curvatures`, which is global if the datafit has one."""
        loss = self.loss
        if not loss.has_lipschitz:
            return float(self.loss_curvatures.max())
        return loss.curvature_scale * (
            float(np.max(loss.sample_weights)) if loss.has_weights else 1
        )

    def hessian(self) -> "LinearHessian":
        return LinearHessian(self.loss, self.curvatures(), 2 * self.loss.ridges)

    def derivatives_along(self, shifts: Vector) -> tuple[float, float]:
        """Return the mean loss's first and second derivative along a shift of the predictions."""
        slope, curvature = self.loss_derivatives @ shifts, (self.loss_curvatures * shifts) @ shifts
        return float(slope) / len(shifts), float(curvature) / len(shifts)

    def move(self, x: Vector, shifts: Vector, length: float) -> tuple["LinearPoint", AlongLine]:
        """Go to x, whose predictions are these plus `length` shifts, in one pass.

        What is returned beside the point does not include the ridge term.
        """
        samples, curvatures, line = self.loss.datafit.move(self.samples, shifts, length)
        reached = LinearPoint(self.loss, x, samples.predictions)
        reached.samples, reached.loss_curvatures = samples, self.loss.weighted(curvatures)
        return reached, line

    def widen(self, x: Vector, gradient: Vector) -> None:
        """Take the variables of a loss that has gained columns, where the new ones are zero."""
        self.x, self.gradient = x, gradient

    def step_to(
        self, x: Vector, prediction_change: Vector | None = None
    ) -> tuple["LinearPoint", float]:
        """Do what `Point.step_to` does. The caller may already have A·(x − self.x) to pass in."""
        loss = self.loss
        step = x - self.x
        if prediction_change is None:
            prediction_change = loss.predict(step)
        change = loss.datafit.total_change(self.samples, prediction_change) / loss.samples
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


@dataclass(frozen=True)
class LinearHessian:
    """The matrix Aᵀ·diag(curvatures)·A + shift·I."""

    loss: LinearLoss
    curvatures: Vector
    shift: float | Vector

    def times(self, vector: Vector) -> Vector:
        return self.loss.rmatvec(self.curvatures * self.loss.predict(vector)) + self.shift * vector
