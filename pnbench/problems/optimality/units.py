"""Freeing a problem from the units of its data: to measure optimality, and to solve it."""

import math
from functools import cached_property
from typing import cast

import numpy as np
from scipy import sparse

from pnbench.numerics.arrays import Vector
from pnbench.problems.losses.base import Point
from pnbench.problems.losses.linear import LinearLoss, is_regression
from pnbench.problems.models.inverse_covariance import CovarianceLoss, pack
from pnbench.problems.penalties.base import L1, BoundedL1, L1BesideIntercept, Penalty
from pnbench.problems.penalties.blocks import squared_step
from pnbench.problems.penalties.bounds import Bounds
from pnbench.problems.penalties.sum_of_norms import SumOfNorms
from pnbench.problems.problem import Problem

# Within this factor of 1 the solvers' absolute constants do no harm, and a copy would be wasted.
_ORDINARY = 256
# A mean of up to so many standard deviations hides at most four digits of the objective's gap.
_HARMLESS_MEAN = 100
_BLOCK_ENTRIES = 2**20
# A user's subclass of these would lose its own methods to `rescaled`.
_SCALABLE = L1, L1BesideIntercept, BoundedL1, SumOfNorms


class UncentredColumns:
    """Finds the uncentred columns of a loss, among which any intercept counts.

    Parameters
    ----------
    loss : LinearLoss
        The loss of a linear model.
    column_squares : numpy.ndarray
        The sum of each column's squares.
    """

    def __init__(self, loss: LinearLoss, column_squares: Vector) -> None:
        means = loss.rmatvec(shares := np.full(loss.samples, loss.sample_weights / loss.samples))
        self.columns = np.flatnonzero(
            means**2 * (1 + _HARMLESS_MEAN**-2) > column_squares / loss.samples
        )
        self._means, variances = means[self.columns], np.zeros(len(self.columns))
        features = self.columns[self.columns < loss.matrix.shape[1]]
        width = max(_BLOCK_ENTRIES // loss.samples, 1)
        for start in range(0, len(features), width):
            block = loss.matrix.array[:, features[start : start + width]]
            block = block.toarray() if sparse.issparse(block) else block
            # Subtracting the first row gives a constant column a variance of exactly zero.
            block = block - block[0]
            variances[start : start + block.shape[1]] = shares @ (block - shares @ block) ** 2
        ridges = np.broadcast_to(loss.ridges, loss.size)[self.columns]
        self._curvatures = loss.curvature_scale * variances + 2 * ridges

    def paired_step_square(
        self, x: Vector, gradient: Vector, l1_weights: Vector, bounds: Bounds | None = None
    ) -> float:
        """Return the squared length of a proximal step that keeps the mean prediction fixed.

        Each uncentred variable moves against one of them, the pivot, which cancels its mean. With
        an intercept as the pivot, this is the proximal step on centred data.

        Parameters
        ----------
        x, gradient : numpy.ndarray
            The point, and the gradient of the loss there.
        l1_weights : numpy.ndarray
            Each variable's weight in the l1 penalty.
        bounds : Bounds, optional
            The bounds on the variables. A pivot that is at one cannot move.

        Returns
        -------
        float
            The squared length, in the metric of the curvatures along those pairs.
        """
        if len(self.columns) < 2:
            return 0.0
        bounds = bounds and Bounds(bounds.lower[self.columns], bounds.upper[self.columns])
        x, gradient, weights = x[self.columns], gradient[self.columns], l1_weights[self.columns]
        # The pivot should be away from the kink of its penalty, and as constant as can be.
        is_at_kink = (x == 0) & (weights > 0)
        is_held = bounds.are_active(x) if bounds else np.zeros(len(x), np.bool_)
        pivot = np.lexsort((self._curvatures / self._means**2, is_at_kink, is_held))[0]
        if is_held[pivot]:
            return 0.0
        ratios = self._means / self._means[pivot]
        gradient = gradient - ratios * (gradient[pivot] + weights[pivot] * np.sign(x[pivot]))
        weights = weights + is_at_kink[pivot] * np.abs(ratios) * weights[pivot]
        curvatures = self._curvatures + ratios**2 * self._curvatures[pivot]
        step = _scaled_step(x, gradient, weights, curvatures, bounds)
        moves = (curvatures > 0) & (np.arange(len(x)) != pivot)
        return float(np.sum(step[moves] ** 2 / curvatures[moves]))


def _scaled_step(
    x: Vector, gradient: Vector, weights: Vector, curvatures: Vector, bounds: Bounds | None
) -> Vector:
    """Return D·(x − prox(x − ∇f/D)) for the curvatures D, with no digits lost to a large x."""
    step = np.clip(curvatures * x, gradient - weights, gradient + weights)
    if not bounds:
        return step
    with np.errstate(invalid="ignore"):
        most = np.fmin(step, curvatures * (x - bounds.lower))
        return np.fmax(most, curvatures * (x - bounds.upper))


class RelativeResidual:
    """The length of a proximal step in the loss's own metric, over the root of the objective.

    Its square is about the share of the objective that such a step would gain. Rescaling the
    objective or the variables leaves it alone; so does rescaling one variable or one group.
    Nor can a large mean of a column or of the targets hide what is left to gain.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @cached_property
    def _own(self) -> Problem:
        # An inexact prox keeps a warm start, which steps of two lengths must not share.
        return self._problem.fresh()

    @cached_property
    def _scales(self) -> tuple[Vector, UncentredColumns | None]:
        """Return the diagonal metric and, for a linear model, its uncentred columns."""
        loss, uncentred = self._own.loss, None
        if is_regression(loss):
            squares = loss.column_squares()
            found, uncentred = loss.typical_diagonal(squares), UncentredColumns(loss, squares)
        else:
            found = np.broadcast_to(loss.typical_curvature(), loss.size)
        return found, uncentred

    @cached_property
    def _positive_curvatures(self) -> Vector:
        found = self._scales[0]
        return np.where(found > 0, found, found.max() or 1.0)

    @cached_property
    def _at_start(self) -> float:
        loss = self._own.loss
        at_start = loss.value(loss.start())
        if not (is_regression(loss) and self.uncentred_columns):
            return at_start
        # Such a column fits a constant at once, which leaves only its rounding errors.
        constant = np.full(loss.samples, loss.best_constant)
        at_constant = loss.mean_of(loss.datafit.value(constant, loss.targets))
        return max(at_constant, 1e-8 * at_start) if loss.datafit.is_nonnegative else at_constant

    @property
    def uncentred_columns(self) -> int:
        """Count the columns that are nearly constant, including any intercept."""
        return len(uncentred.columns) if (uncentred := self._scales[1]) else 0

    def at(self, point: Point, penalty: Penalty | None = None) -> float:
        """Return the relative residual at a point, under the problem's penalty or another."""
        x, penalty, (curvatures, uncentred) = point.x, penalty or self._own.penalty, self._scales
        size = self._own.loss.typical_value(point.value + penalty.value(x), self._at_start)
        if not (norm := penalty.separable):
            return math.sqrt(self._squared_step(point, penalty, curvatures) / size)
        curvatures, bounds = self._positive_curvatures, penalty.bounds
        weights, gradient = norm.weights(len(x)), point.gradient
        scaled_step = _scaled_step(x, gradient, weights, curvatures, bounds)
        squares = float(np.sum(scaled_step * scaled_step / curvatures))
        squares += uncentred.paired_step_square(x, gradient, weights, bounds) if uncentred else 0
        # Under a very large weight, a step to zero gains far more than its length shows.
        rest = penalty.project(np.zeros(len(x)))
        gains = gradient * (x - rest) + weights * (np.abs(x) - np.abs(rest))
        gain = float(np.sum(gains[scaled_step == curvatures * (x - rest)]))
        return max(math.sqrt(squares / size), gain / size)

    def _squared_step(self, point: Point, penalty: Penalty, curvatures: Vector) -> float:
        """Return the squared length of the step, under a penalty that ties variables together."""
        x, gradient = point.x, point.gradient
        if isinstance(penalty, SumOfNorms) and penalty.has_prox:
            return squared_step(penalty.blocks, x, gradient, curvatures)
        # An intercept's curvature says nothing of the columns'.
        count = len(x) - (point.loss.has_intercept and isinstance(penalty, SumOfNorms))
        step = 1 / (float(curvatures[:count].mean()) or 1.0)
        move = (x - penalty.prox(x - step * gradient, step))[:count]
        return float(move @ move / step + np.sum(gradient[count:] ** 2 / curvatures[count:]))


def covariance_in_natural_units(problem: Problem) -> tuple[Problem, Vector] | None:
    """Return an equivalent problem with unit variances, and each variable's unit."""
    loss, penalty = problem.loss, problem.penalty
    if type(loss) is not CovarianceLoss or not isinstance(penalty, L1) or loss.starts_at_identity:
        return None
    roots = 1 / np.sqrt(loss.variances)
    unit = pack(np.outer(roots, roots)) / pack(np.ones((loss.side, loss.side)))
    scaled = CovarianceLoss(loss.matrix(loss.covariance * unit), from_identity=True)
    scaled.work = loss.work
    return Problem(scaled, L1(penalty.weights(loss.size) * unit)), unit


def regression_in_natural_units(problem: Problem) -> tuple[Problem, float | Vector] | None:
    """Return an equivalent problem with data and targets near 1, and the unit of x."""
    loss, penalty = problem.loss, problem.penalty
    if not is_regression(loss) or type(penalty) not in _SCALABLE:
        return None
    of_data = _extreme_size(loss.matrix.column_squares().max() / loss.samples)
    of_targets = _extreme_size(float(np.mean(loss.targets**2))) if loss.is_quadratic else 1.0
    if of_data == of_targets == 1:
        return None
    matrix = loss.matrix if of_data == 1 else loss.matrix.scaled(1 / of_data)
    scaled = loss.with_data(matrix, loss.targets / of_targets, loss.ridge / of_data**2)
    scaled.work = loss.work
    unit, factor = of_targets / of_data, 1 / (of_data * of_targets)
    units = np.append(np.full(loss.size - 1, unit), of_targets) if loss.has_intercept else unit
    return Problem(scaled, cast(L1, penalty).rescaled(factor, unit)), units


def _extreme_size(mean_square: float) -> float:
    """Return an extreme size as a power of two, by which division is exact, or else 1."""
    if not 0 < mean_square < math.inf or _ORDINARY**-2 < mean_square < _ORDINARY**2:
        return 1.0
    return float(2.0 ** round(math.log2(mean_square) / 2))
