"""Least squares on few columns: the data are read once, and all the rest needs only AᵀA and Aᵀy.

The gradient then carries the rounding errors of AᵀA. Where they matter, `WorkingSetState` takes
over.
"""

import math
from typing import cast

import numpy as np

from pnbench.numerics.arrays import EPSILON, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import Penalty, Point, Problem
from pnbench.problems.losses.intercept import is_linear_model
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.optimality.units import RelativeResidual
from pnbench.solvers.wspn import cost_model, penalty
from pnbench.solvers.wspn.hessian.gram import minimise_on_gram
from pnbench.solvers.wspn.moments import moments
from pnbench.solvers.wspn.screening.working_set import select_working_set
from pnbench.solvers.wspn.state import MARGIN, Options, State

# A value below this share of the terms that it is the difference of is computed from the data.
_CANCELLATION = 1e-3


def are_worth_forming(loss: LinearLoss, path_length: int) -> bool:
    """Say whether they cost less than the iterations would: one for each weight, and four more."""
    matrix = loss.matrix
    samples, features = matrix.shape
    if not loss.is_quadratic or samples <= features or not is_linear_model(loss):
        return False
    if features * features > cost_model.of_pass(matrix) / 10 + cost_model.INTERPRETER:
        return False
    # A product takes twice as long in double precision.
    cost = cost_model.of_gram(matrix, features, matrix.entries, 2 * features)
    return cost <= (path_length + 4) * cost_model.of_iteration(matrix)


class _GivenPoint(Point):
    def __init__(self, loss: LinearLoss, x: Vector, value: float, gradient: Vector) -> None:
        super().__init__(loss, x)
        self._value, self._gradient = value, gradient

    @property
    def value(self) -> float:
        return self._value

    @property
    def gradient(self) -> Vector:
        return self._gradient


class NormalEquations(State):
    """An iterate of a least-squares problem that is known by its moments alone."""

    def __init__(self, problem: Problem, x: Vector | None, options: Options) -> None:
        self._loss = loss = cast(LinearLoss, problem.loss)
        self.l1, self._options = penalty.weights_of(problem), options
        self._size, features = loss.size, loss.matrix.shape[1]
        self._features, self._relative = np.arange(features), RelativeResidual(problem)
        self._sums = sums = moments(loss)
        self._errors = EPSILON * math.sqrt(loss.samples)
        self._gram, self._dampings = _hessian(sums.products, sums.means, self._errors)
        self._factor = np.empty_like(self._gram), self._features.copy(), np.zeros(1, np.int64)
        #: Whether the data's squares are within the range of double precision.
        self.is_finite = math.isfinite(sums.squares + sums.target_square)
        if x is None or not x.any():
            x = np.zeros(loss.size)
            x[features:] = sums.target_mean
        self._move_to(x)

    def set_l1_weight(self, l1: penalty.Weights) -> bool:
        self.l1 = l1
        self._select_working_set()
        return True

    def measure(self, tolerance: float) -> tuple[float, float]:
        return self._point.value + self._penalty_value, self._residual

    def advance(self, goal: float = 0.0) -> int | None:
        loss, point, l1, norm = self._loss, self._point, self.l1, self._subgradient_norm
        enough = max(MARGIN * min(goal, norm), EPSILON * penalty.least(l1) * math.sqrt(loss.size))
        gram = self._gram, self._features, self._dampings, self._sums.means
        model = point.x, point.gradient, self._features, l1, loss.ridge, 2.0 * loss.has_intercept
        limits = enough, self._options.max_sweeps, float(cost_model.INTERPRETER)
        x, sweeps, _ = minimise_on_gram(*(gram + self._factor + model + limits))
        self._move_to(x)
        wanted = max(self._options.eta * norm, goal)
        if self._subgradient_norm + self.residual_error(self._norm) < wanted:
            return sweeps
        self._move_to(point.x)
        return None

    def residual_error(self, norm: float) -> float:
        squares, target_square = self._sums.squares, self._sums.target_square
        return 2 * self._errors * (squares * norm + math.sqrt(squares * target_square))

    def relative_residual(self, enough: float = 0.0) -> float:
        """Return the relative residual, with what rounding may hide of it."""
        size = max(self.measure(0.0)[0], EPSILON * self._sums.target_square) or 1.0
        hidden = self._errors * math.sqrt(self._loss.size * self._terms / size)
        return super().relative_residual(enough) + hidden

    def _measured_relative_residual(self, of_columns: Penalty) -> float:
        # AᵀA has lost the digits that tell two uncentred columns apart.
        needs_data = self._relative.uncentred_columns > 1
        return self._relative.at(
            self._loss.at(self._point.x) if needs_data else self._point, of_columns
        )

    def _move_to(self, x: Vector) -> None:
        loss = self._loss
        value, gradient, self._terms, self._norm = _evaluate(*self._sums[:-1], loss.ridge, x)
        value = loss.value(x) if value < _CANCELLATION * self._terms else value
        self._point = _GivenPoint(loss, x, value, gradient)
        self._select_working_set()

    def _select_working_set(self) -> None:
        point, features = self._point, len(self._features)
        found = select_working_set(point.x, point.gradient, features, self.l1, features, 1.0)
        _, self._subgradient_norm, self._penalty_value, self._residual = found


@kernel
def _hessian(products: Matrix, means: Vector, errors: float) -> tuple[Matrix, Vector]:
    """Return the Hessian with any intercept eliminated, and the rounding errors of its diagonal."""
    hessian, dampings = np.empty(products.shape), np.empty(len(means))
    for a in range(len(means)):
        dampings[a] = 2 * errors * products[a, a]
        for b in range(len(means)):
            hessian[a, b] = 2 * (products[a, b] - means[a] * means[b])
    return hessian, dampings


@kernel
def _evaluate(
    products: Matrix,
    means: Vector,
    with_targets: Vector,
    target_mean: float,
    target_square: float,
    ridge: float,
    x: Vector,
) -> tuple[float, Vector, float, float]:
    """Return the loss, its gradient, a bound on the terms that cancel in the loss, and ‖x‖."""
    features, gradient = len(means), np.empty(len(x))
    intercept = x[-1] if len(x) > features else 0.0
    value, misfit = target_square - intercept * target_mean, intercept - target_mean
    root, squares = math.sqrt(target_square) + abs(intercept), intercept * intercept
    for a in range(features):
        half = intercept * means[a] - with_targets[a] + ridge * x[a]
        for b in range(features):
            half += products[a, b] * x[b]
        gradient[a], value = 2 * half, value + x[a] * (half - with_targets[a])
        misfit, squares = misfit + means[a] * x[a], squares + x[a] * x[a]
        root += math.sqrt(products[a, a]) * abs(x[a])
    if len(x) > features:
        gradient[-1] = 2 * misfit
    return value + intercept * misfit, gradient, root * root, math.sqrt(squares)
