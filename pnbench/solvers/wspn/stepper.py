"""The step rule: the Newton step, shortened by Armijo's rule or lengthened where that pays.

Far from the optimum the logistic loss flattens along the step, so the full step falls short.
"""

import math
from typing import NamedTuple

import numpy as np

from pnbench.arrays import Indices, Vector
from pnbench.compiled import kernel
from pnbench.problems import Problem
from pnbench.problems.linear import LinearPoint
from pnbench.problems.penalty import growth
from pnbench.solvers.needs import l1_weight
from pnbench.solvers.parts.line_search import shrinking
from pnbench.solvers.wspn.line import along, derivatives
from pnbench.threads import parts_for

_SUFFICIENT_DECREASE = 1e-4
# A change of the length, or of the curvature along the step, is worth a trial above this share.
_WORTH = 0.1
# Newton's method along a line needs a few steps. Only rounding errors would keep it going.
_MOST_EXTENSIONS = 30


class _Trial(NamedTuple):
    point: LinearPoint
    #: Of F; and what its tangent promised.
    change: float
    promise: float
    #: Along the shifts: the mean loss's slope and curvature at the end, and the slope's rise.
    slope: float
    bend: float
    turn: float


class Stepper:
    def __init__(self, problem: Problem | float) -> None:
        """For a problem, or its l1 weight."""
        self.l1 = l1_weight(problem) if isinstance(problem, Problem) else problem

    def step(
        self, point: LinearPoint, working: Indices, minimiser: Vector, is_exact: bool = True
    ) -> LinearPoint | None:
        """None if rounding leaves no descent. A rough minimiser is lengthened like an exact one."""
        target, step, has_dropped = _towards(point.x, working, minimiser)
        shifts = point.loss.predict(step)
        for length in shrinking(1.0, 0.5):
            x = target if length == 1 else point.x + length * step
            trial = self._trial(point, x, shifts, length)
            if not trial.promise < 0:
                return None
            if trial.change <= _SUFFICIENT_DECREASE * trial.promise:
                break
        else:
            return None
        # To go on without the variables that have just reached zero costs a product.
        if length < 1 or (has_dropped and not trial.bend < (1 - _WORTH) * trial.turn):
            return trial.point
        if has_dropped:
            return self._lengthen(trial.point, *_on_nonzeros(trial.point, step, shifts))
        return self._lengthen(trial.point, step, shifts, trial.slope, trial.bend)

    def repeat(self, point: LinearPoint, step: Vector, shifts: Vector | None) -> LinearPoint:
        """As far along an earlier step, on the nonzeros, as pays. `shifts` is its product."""
        return self._lengthen(point, *_on_nonzeros(point, step, shifts), once=True)

    def _lengthen(
        self,
        point: LinearPoint,
        step: Vector,
        shifts: Vector,
        slope: float,
        bend: float,
        once: bool = False,
    ) -> LinearPoint:
        """By Newton's method along the step, with each variable stopping at zero."""
        loss, features = point.loss, point.loss.matrix.shape[1]
        for _ in range(_MOST_EXTENSIONS):
            length, x, crossed = _onward(point.x, step, features, self.l1, loss.ridge, slope, bend)
            if not abs(length) > _WORTH:
                return point
            if len(crossed):
                trial = self._trial(point, x, shifts - loss.predict(crossed) / length, length)
            else:
                trial = self._trial(point, x, shifts, length)
            if not trial.change < 0:
                return point
            if once or len(crossed):
                return trial.point
            point, slope, bend = trial.point, trial.slope, trial.bend
        return point

    def _trial(self, point: LinearPoint, x: Vector, shifts: Vector, length: float) -> _Trial:
        loss, ridge, kind = point.loss, point.loss.ridge, int(point.loss.kind)
        rows = point.predictions, point.slopes, loss.targets, shifts
        # NumPy asks for huge pages, which spares long vectors most of their page faults.
        moved, slopes = np.empty(len(shifts)), np.empty(len(shifts))
        parts = parts_for(4 * len(shifts))
        mean, tangent, turn, bend = along(parts, kind, *rows, length, moved, slopes)
        rise, squares, steps, slant = _penalties(point.x, x, loss.matrix.shape[1])
        reached = LinearPoint(loss, x, moved)
        reached.slopes, reached.value = slopes, mean + ridge * squares
        promise, change = length * tangent + ridge * slant, reached.value - point.value
        # A small difference has lost its digits, but then the trapezoid rule is exact enough.
        if kind == 1 or abs(change) < 1e-9 * max(point.value, 1.0):
            change = promise + length * turn / 2 + ridge * steps
        rise *= self.l1
        return _Trial(reached, change + rise, promise + rise, tangent + turn, bend, turn)


def _on_nonzeros(
    point: LinearPoint, step: Vector, shifts: Vector | None
) -> tuple[Vector, Vector, float, float]:
    """The step without the point's zeros; its shifts; the loss's slope and curvature along it."""
    loss, kept = point.loss, np.where(point.x == 0, 0.0, step)
    if shifts is None:
        shifts = loss.predict(kept)
    elif (dropped := step - kept).any():
        shifts = shifts - loss.predict(dropped)
    return kept, shifts, *derivatives(int(loss.kind), point.slopes, shifts)


@kernel
def _towards(x: Vector, working: Indices, minimiser: Vector) -> tuple[Vector, Vector, bool]:
    """The target, the step to it, and whether that takes a variable to zero."""
    target, step, has_dropped = x.copy(), np.zeros(len(x)), False
    for k, value in enumerate(minimiser):
        j = working[k] if k < len(working) else len(x) - 1
        target[j], step[j] = value, value - x[j]
        has_dropped |= value == 0 and x[j] != 0
    return target, step, has_dropped


@kernel
def _onward(
    x: Vector, step: Vector, features: int, l1: float, ridge: float, slope: float, bend: float
) -> tuple[float, Vector, Vector]:
    """Newton's length along the step, the point there, and what it would have had past zero."""
    for j in range(features):
        slope += step[j] * (math.copysign(l1, x[j]) + 2 * ridge * x[j])
        bend += 2 * ridge * step[j] * step[j]
    length = min(max(-slope / bend, -0.5), 2.0)
    further, crossed, has_crossed = np.empty(len(x)), np.zeros(len(x)), False
    for j in range(len(x)):
        further[j] = x[j] + length * step[j]
        if further[j] * x[j] < 0 and j < features:
            crossed[j], further[j], has_crossed = further[j], 0.0, True
    return length, further, crossed if has_crossed else crossed[:0]


@kernel
def _penalties(before: Vector, after: Vector, features: int) -> tuple[float, float, float, float]:
    """The rise of ‖w‖₁; the new ‖w‖²; the step's square; and the rise of ‖w‖² by its tangent."""
    rise = squares = steps = slant = 0.0
    for j in range(features):
        step = after[j] - before[j]
        rise, squares = rise + growth(before[j], after[j]), squares + after[j] * after[j]
        steps, slant = steps + step * step, slant + 2 * step * before[j]
    return rise, squares, steps, slant
