"""The line search: the Newton step, shortened by Armijo's rule or lengthened where that pays.

Far from the optimum the logistic loss flattens along the step, so the full step falls short.
Throughout, `prediction_change` is the product of the data matrix with the step.
"""

from typing import NamedTuple

import numpy as np

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import Problem
from pnbench.problems.losses.linear import LinearPoint
from pnbench.solvers.parts.line_search import shrinking
from pnbench.solvers.wspn import penalty
from pnbench.solvers.wspn.penalty import Weights, weight_at

_SUFFICIENT_DECREASE = 1e-4
# A step is extended only by more than this share. Less gains a little for a further pass.
_WORTHWHILE_CHANGE = 0.1
# Newton's method along a line needs a few steps. Only rounding errors would keep it going.
_MOST_EXTENSIONS = 30


class _Trial(NamedTuple):
    point: LinearPoint
    #: The change of the objective, and the change that the loss's tangent predicts.
    change: float
    predicted_change: float
    #: The mean loss's first and second derivative along the step at its end, and the first's rise.
    slope: float
    curvature: float
    slope_change: float


class LineSearch:
    """The line search of a linear model, for a problem or for its l1 weight alone."""

    def __init__(self, problem: Problem | Weights) -> None:
        self.l1 = penalty.weights_of(problem) if isinstance(problem, Problem) else problem

    def step(self, point: LinearPoint, working: Indices, minimiser: Vector) -> LinearPoint | None:
        """Search towards the subproblem's minimiser. Return None if rounding leaves no descent."""
        target, step, has_new_zeros = _step_to_minimiser(point.x, working, minimiser)
        prediction_change = point.loss.predict(step)
        for length in shrinking(1.0, 0.5):
            x = target if length == 1 else point.x + length * step
            trial = self._try(point, x, prediction_change, length)
            if not trial.predicted_change < 0:
                return None
            if trial.change <= _SUFFICIENT_DECREASE * trial.predicted_change:
                break
        else:
            return None
        if length < 1:
            return trial.point
        if not has_new_zeros:
            return self._extend(trial.point, step, prediction_change, trial.slope, trial.curvature)
        # Going on without the new zeros costs a product, which pays only if the loss flattens.
        if trial.curvature >= (1 - _WORTHWHILE_CHANGE) * trial.slope_change:
            return trial.point
        dropped = np.where(target == 0, step, 0.0)
        step, change = step - dropped, prediction_change - point.loss.predict(dropped)
        return self._extend(trial.point, step, change, *trial.point.derivatives_along(change))

    def repeat(self, point: LinearPoint, step: Vector) -> LinearPoint:
        """Move the nonzeros along an earlier step, if that lowers the objective."""
        step = np.where(point.x == 0, 0.0, step)
        change = point.loss.predict(step)
        return self._extend(point, step, change, *point.derivatives_along(change), most=1)

    def _extend(
        self,
        point: LinearPoint,
        step: Vector,
        prediction_change: Vector,
        slope: float,
        curvature: float,
        most: int = _MOST_EXTENSIONS,
    ) -> LinearPoint:
        """Go on along the step by Newton's method, with each variable stopping at zero."""
        loss = point.loss
        terms = loss.matrix.shape[1], self.l1, loss.ridge
        for _ in range(most):
            length, x, overshoot = _newton_along_step(point.x, step, *terms, slope, curvature)
            if not abs(length) > _WORTHWHILE_CHANGE:
                break
            if len(overshoot):
                prediction_change = prediction_change - loss.predict(overshoot) / length
            trial = self._try(point, x, prediction_change, length)
            if not trial.change < 0:
                break
            point, slope, curvature = trial.point, trial.slope, trial.curvature
            if len(overshoot):
                break
        return point

    def _try(
        self, point: LinearPoint, x: Vector, prediction_change: Vector, length: float
    ) -> _Trial:
        """Evaluate the objective at x, whose predictions have moved by `length` changes."""
        loss, ridge = point.loss, point.loss.ridge
        reached, mean, slope, slope_change, curvature = point.move(x, prediction_change, length)
        found = _penalty_terms(point.x, x, loss.matrix.shape[1], self.l1)
        rise, squares, step_squares, ridge_slope = found
        reached.value = mean + ridge * squares
        predicted, change = length * slope + ridge * ridge_slope, reached.value - point.value
        # A small difference has lost its digits, but then the trapezoid rule is exact enough.
        if loss.is_quadratic or abs(change) < 1e-9 * max(point.value, 1.0):
            change = predicted + length * slope_change / 2 + ridge * step_squares
        changes = change + rise, predicted + rise
        return _Trial(reached, *changes, slope + slope_change, curvature, slope_change)


@kernel
def _step_to_minimiser(
    x: Vector, working: Indices, minimiser: Vector
) -> tuple[Vector, Vector, bool]:
    """Return the minimiser in all variables, the step to it, and whether that makes a new zero."""
    target, step, has_new_zeros = x.copy(), np.zeros(len(x)), False
    for k, value in enumerate(minimiser):
        j = working[k] if k < len(working) else len(x) - 1
        target[j], step[j] = value, value - x[j]
        has_new_zeros |= value == 0 and x[j] != 0
    return target, step, has_new_zeros


@kernel
def _newton_along_step(
    x: Vector,
    step: Vector,
    features: int,
    l1: Weights,
    ridge: float,
    slope: float,
    curvature: float,
) -> tuple[float, Vector, Vector]:
    """Return Newton's length along the step, and the point there with no variable past zero.

    The third result holds how far each variable would have gone past zero, or is empty.
    """
    for j in range(features):
        slope += step[j] * (penalty.slope(weight_at(l1, j), x[j]) + 2 * ridge * x[j])
        curvature += 2 * ridge * step[j] * step[j]
    length = min(max(-slope / curvature, -0.5), 2.0)
    further, overshoot, has_crossed = np.empty(len(x)), np.zeros(len(x)), False
    for j in range(len(x)):
        further[j] = x[j] + length * step[j]
        if further[j] * x[j] < 0 and j < features:
            overshoot[j], further[j], has_crossed = further[j], 0.0, True
    return length, further, overshoot if has_crossed else overshoot[:0]


@kernel
def _penalty_terms(before: Vector, after: Vector, features: int, l1: Weights) -> tuple[float, ...]:
    """For a step d from w, return the penalty's change, ‖w + d‖², ‖d‖² and 2·w·d."""
    rise = squares = step_squares = ridge_slope = 0.0
    for j in range(features):
        step = after[j] - before[j]
        rise, squares = (
            rise + penalty.change(weight_at(l1, j), before[j], after[j]),
            squares + after[j] ** 2,
        )
        step_squares, ridge_slope = step_squares + step * step, ridge_slope + 2 * step * before[j]
    return rise, squares, step_squares, ridge_slope
