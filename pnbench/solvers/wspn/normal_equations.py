"""Least squares on few columns: the data are read once, and all the rest needs only AᵀA and Aᵀy.

The gradient then carries the rounding errors of AᵀA. Where they matter, the loop takes over.
"""

import math
from typing import cast

import numpy as np

from pnbench.numerics.arrays import EPSILON, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import Point, Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.solvers.self_measuring import SolverState, SparseVector
from pnbench.solvers.wspn import cost_model, penalty
from pnbench.solvers.wspn.hessian.gram import GramModel, Limits, minimise_on_gram
from pnbench.solvers.wspn.hessian.intercept import Centring
from pnbench.solvers.wspn.loop import MARGIN, Options
from pnbench.solvers.wspn.moments import moments
from pnbench.solvers.wspn.screening.strong_set import StrongSet
from pnbench.solvers.wspn.screening.variables import ScreenedVariables
from pnbench.solvers.wspn.screening.working_set import nonzeros
from pnbench.solvers.wspn.subproblem.cholesky import Factor

# A value below this share of the terms that it is the difference of is computed from the data.
_CANCELLATION = 1e-3


def are_worth_forming(loss: LinearLoss, path_length: int) -> bool:
    """Say whether they cost less than the iterations would: one for each weight, and seven more."""
    matrix = loss.matrix
    samples, features = matrix.shape
    if not loss.is_quadratic or samples <= features or loss.has_weights:
        return False
    if features * features > cost_model.of_pass(matrix) / 10 + cost_model.INTERPRETER:
        return False
    # A product takes twice as long in double precision.
    cost = cost_model.of_gram(matrix, features, matrix.entries, 2 * features)
    return cost <= (path_length + 7) * cost_model.of_iteration(matrix)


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


class NormalEquations(SolverState):
    """An iterate of a least-squares problem that is known by its moments alone."""

    def __init__(self, problem: Problem, x: Vector | None, options: Options) -> None:
        self._loss = loss = cast(LinearLoss, problem.loss)
        self._options, features = options, loss.matrix.shape[1]
        self._columns = StrongSet(loss, largest_share=0)
        self._penalty = ScreenedVariables(
            problem, self._columns, options._replace(newcomers=features)
        )
        self._penalty.hold()
        self._sums = sums = moments(loss)
        self._errors = EPSILON * math.sqrt(loss.samples)
        self._gram, self._dampings = _hessian(sums.products, sums.means, self._errors)
        self._factor = Factor(np.empty_like(self._gram), np.arange(features), np.zeros(1, np.int64))
        #: Whether the data's squares are within the range of double precision.
        self.is_finite = math.isfinite(sums.squares + sums.target_square)
        if x is None or not x.any():
            x = problem.start()
            x[features:] = sums.target_mean - sums.means @ x[:features]
        self._move_to(x)

    def set_problem(self, problem: Problem) -> bool:
        self._penalty.set_problem(problem)
        self._working = self._penalty.select(self._point)
        return True

    def measure(self, tolerance: float) -> tuple[float, float]:
        return self._point.value + self._working.penalty_value, self._working.residual

    def advance(self, goal: float = 0.0) -> int | None:
        loss, point, terms, error = (
            self._loss,
            self._point,
            self._penalty.terms,
            self._working.error,
        )
        rounding_level = EPSILON * penalty.least_weight(terms) * math.sqrt(loss.size)
        tolerance = max(MARGIN * min(goal, error), rounding_level)
        limits = Limits(tolerance, self._options.max_sweeps, float(cost_model.INTERPRETER))
        every, centring = (
            self._columns.features,
            Centring(self._sums.means, 2.0 * loss.has_intercept),
        )
        model = GramModel(self._gram, every, self._dampings, centring, terms, loss.ridge)
        x, sweeps, _ = minimise_on_gram(model, self._factor, point.x, point.gradient, every, limits)
        self._move_to(x)
        wanted = max(self._options.eta * error, goal)
        if self._working.error + self.residual_error(self._norm) < wanted:
            return sweeps
        self._move_to(point.x)
        return None

    def current(self) -> SparseVector:
        return SparseVector(self._loss.size, *nonzeros(self._point.x, self._columns.variables))

    def residual_error(self, norm: float) -> float:
        squares, target_square = self._sums.squares, self._sums.target_square
        return 2 * self._errors * (squares * norm + math.sqrt(squares * target_square))

    def relative_residual(self, enough: float = 0.0) -> float:
        """Return the relative residual, with what rounding may hide of it."""
        size = max(self.measure(0.0)[0], EPSILON * self._sums.target_square) or 1.0
        hidden = self._errors * math.sqrt(self._loss.size * self._terms / size)
        found = self._penalty.relative_residual(self._point, self._working, enough)
        # AᵀA has lost the digits that tell two uncentred columns apart.
        if not enough and self._columns.relative_residual.uncentred_columns > 1:
            found = self._penalty.relative_residual(
                self._loss.at(self._point.x), self._working, 0.0
            )
        return found + hidden

    def _move_to(self, x: Vector) -> None:
        loss = self._loss
        value, gradient, self._terms, self._norm = _evaluate(*self._sums[:-1], loss.ridge, x)
        value = loss.value(x) if value < _CANCELLATION * self._terms else value
        self._point = _GivenPoint(loss, x, value, gradient)
        self._working = self._penalty.select(self._point)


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
