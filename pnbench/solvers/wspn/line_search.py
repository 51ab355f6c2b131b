"""The line search: the Newton step, shortened by Armijo's rule or lengthened where that pays.

Far from the optimum the logistic loss flattens along the step, so the full step falls short.
Throughout, `shifts` is the product of the data matrix with the step.
"""

import math
from typing import NamedTuple

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.datafits.base import AlongLine
from pnbench.problems.losses.linear import LinearPoint
from pnbench.solvers.parts.line_search import shrinking
from pnbench.solvers.wspn import penalty
from pnbench.solvers.wspn.penalty import Terms, term_at

SUFFICIENT_DECREASE = 1e-4
# A step is extended only by more than this share. Less gains a little for a further pass.
_WORTHWHILE_CHANGE = 0.1
# Newton's method along a line needs a few steps. Only rounding errors would keep it going.
_MOST_EXTENSIONS = 30


class _Trial(NamedTuple):
    point: LinearPoint
    #: The change of the objective, and the change that the loss's tangent predicts.
    change: float
    predicted_change: float
    line: AlongLine

    @property
    def derivatives(self) -> tuple[float, float]:
        """Return the mean loss's first and second derivative along the step, at its end."""
        return self.line.slope_before + self.line.slope_change, self.line.curvature


class LineSearch:
    """The line search of a linear model with a separable penalty."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms

    def step(self, point: LinearPoint, target: Vector) -> tuple[LinearPoint, float] | None:
        """Return the point reached and Armijo's step length, or None if there is no descent."""
        step = target - point.x
        shifts = point.loss.predict(step)
        for length in shrinking(1.0, 0.5):
            x = target if length == 1 else point.x + length * step
            trial = self._try(point, x, shifts, length)
            if not trial.predicted_change < 0:
                return None
            if trial.change <= SUFFICIENT_DECREASE * trial.predicted_change:
                break
        else:
            return None
        if length < 1:
            return trial.point, length
        onward, has_stopped = _free_part(target, step, point.loss.matrix.shape[1], self._terms)
        if not has_stopped:
            return self._extend(trial.point, step, shifts, *trial.derivatives), length
        # Going on without the stopped variables costs a product, which pays if the loss flattens.
        if trial.line.curvature >= (1 - _WORTHWHILE_CHANGE) * trial.line.slope_change:
            return trial.point, length
        shifts = shifts - point.loss.predict(step - onward)
        derivatives = trial.point.derivatives_along(shifts)
        return self._extend(trial.point, onward, shifts, *derivatives), length

    def repeat(self, point: LinearPoint, step: Vector, shifts: Vector) -> LinearPoint:
        """Move the free variables along an earlier step, if that lowers the objective."""
        step, has_stopped = _free_part(point.x, step, point.loss.matrix.shape[1], self._terms)
        shifts = point.loss.predict(step) if has_stopped else shifts
        return self._extend(point, step, shifts, *point.derivatives_along(shifts), most=1)

    def _extend(
        self,
        point: LinearPoint,
        step: Vector,
        shifts: Vector,
        slope: float,
        curvature: float,
        most: int = _MOST_EXTENSIONS,
    ) -> LinearPoint:
        """Go on along the step by Newton's method, with each variable stopping at a kink."""
        loss = point.loss
        terms = loss.matrix.shape[1], self._terms, loss.ridge
        for _ in range(most):
            length, x, overshoot = _newton_along_step(point.x, step, *terms, slope, curvature)
            if not abs(length) > _WORTHWHILE_CHANGE:
                break
            if len(overshoot):
                shifts = shifts - loss.predict(overshoot) / length
            trial = self._try(point, x, shifts, length)
            if not trial.change < 0:
                break
            point, (slope, curvature) = trial.point, trial.derivatives
            if len(overshoot):
                break
        return point

    def _try(self, point: LinearPoint, x: Vector, shifts: Vector, length: float) -> _Trial:
        """Evaluate the objective at x, whose predictions have moved by `length` shifts."""
        loss, ridge = point.loss, point.loss.ridge
        reached, line = point.move(x, shifts, length)
        found = _penalty_terms(point.x, x, loss.matrix.shape[1], self._terms)
        rise, squares, step_squares, ridge_slope = found
        reached.value = line.value + ridge * squares
        predicted = length * line.slope_before + ridge * ridge_slope
        change, bend = (
            reached.value - point.value,
            length * line.slope_change / 2 + ridge * step_squares,
        )
        # A difference that is small, or that convexity rules out, has lost its digits. But then
        # the trapezoid rule is exact enough.
        is_sound = abs(change) >= 1e-9 * abs(point.value) and 0 <= change - predicted <= 2 * bend
        if loss.is_quadratic or not (is_sound or math.isinf(change)):
            change = predicted + bend
        return _Trial(reached, change + rise, predicted + rise, line)


@kernel
def _free_part(x: Vector, step: Vector, features: int, terms: Terms) -> tuple[Vector, bool]:
    """Return the step without the variables that are at a kink at x, and whether it had any."""
    part, has_stopped = step.copy(), False
    for j in range(features):
        if step[j] != 0 and not penalty.is_free(term_at(terms, j), x[j]):
            part[j], has_stopped = 0.0, True
    return part, has_stopped


@kernel
def _newton_along_step(
    x: Vector,
    step: Vector,
    features: int,
    terms: Terms,
    ridge: float,
    slope: float,
    curvature: float,
) -> tuple[float, Vector, Vector]:
    """Return Newton's length along the step, and the point there with no variable past a kink.

    The third result holds how far each variable would have gone past its kink, or is empty.
    """
    for j in range(features):
        slope += step[j] * (penalty.slope(term_at(terms, j), x[j]) + 2 * ridge * x[j])
        curvature += 2 * ridge * step[j] * step[j]
    length = min(max(-slope / curvature, -0.5), 2.0)
    further, overshoot, has_stopped = x.copy(), np.zeros(len(x)), False
    for j in range(len(x)):
        if step[j] != 0:
            wanted = x[j] + length * step[j]
            further[j] = (
                penalty.stopped(term_at(terms, j), x[j], wanted) if j < features else wanted
            )
            overshoot[j], has_stopped = wanted - further[j], has_stopped | (wanted != further[j])
    return length, further, overshoot if has_stopped else overshoot[:0]


@kernel
def _penalty_terms(before: Vector, after: Vector, features: int, terms: Terms) -> tuple[float, ...]:
    """For a step d from w, return the penalty's change, ‖w + d‖², ‖d‖² and 2·w·d."""
    rise = squares = step_squares = ridge_slope = 0.0
    for j in range(features):
        step = after[j] - before[j]
        rise += penalty.change(term_at(terms, j), before[j], after[j])
        squares, step_squares = squares + after[j] ** 2, step_squares + step * step
        ridge_slope += 2 * step * before[j]
    return rise, squares, step_squares, ridge_slope
