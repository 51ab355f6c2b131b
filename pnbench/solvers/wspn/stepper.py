"""The step rule: the Newton step, shortened by Armijo's rule or lengthened where that pays.

Far from the optimum the logistic loss flattens along the step, so the full step falls short.
"""

from typing import cast

import numpy as np

from pnbench.arrays import Indices, Vector
from pnbench.compiled import kernel
from pnbench.problems import Problem
from pnbench.problems.linear import LinearPoint
from pnbench.problems.sample_losses import SampleLoss, curvature_at, slope_at
from pnbench.solvers.needs import l1_weight
from pnbench.solvers.parts.line_search import armijo

_SUFFICIENT_DECREASE, _BACKTRACK = 1e-4, 0.5
_NEWTON_STEPS, _LONGEST = 2, 3.0
# Once a step gains less than this share in length, the model is good and stays so.
_WORTHWHILE = 0.1


class Stepper:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._l1 = problem, l1_weight(problem)
        self._lengthens = getattr(problem.loss, "kind", None) == SampleLoss.LOGISTIC

    def step(
        self, point: LinearPoint, working: Indices, minimiser: Vector, is_exact: bool
    ) -> LinearPoint | None:
        """Only an exact minimiser is lengthened: a rough one overshoots in rare features."""
        target = point.x.copy()
        target[working] = minimiser
        accepted = armijo(self._problem, point, target, _SUFFICIENT_DECREASE, _BACKTRACK)
        if accepted is None:
            return None
        reached = cast(LinearPoint, accepted.point)
        return (
            self._lengthen(point, reached, working)
            if self._lengthens and is_exact and accepted.step == 1
            else reached
        )

    def _lengthen(self, point: LinearPoint, reached: LinearPoint, working: Indices) -> LinearPoint:
        loss, u = reached.loss, reached.x[working]
        d = u - point.x[working]
        # Variables that have just reached zero stay there.
        onward = np.where(u != 0, d, 0.0)
        shifts = reached.predictions - point.predictions
        if (onward != d).any():
            shifts -= self._image(point, working, d - onward)
        slope = float(onward @ (self._l1 * np.sign(u) + 2 * loss.ridge * u))
        bend = 2 * loss.ridge * float(onward @ onward)
        length = _further_length(reached.predictions, loss.targets, shifts, slope, bend)
        if not length > _WORTHWHILE:
            self._lengthens = False
            return reached
        further, shifts = u + length * onward, length * shifts
        crossed = np.where(further * u < 0, further, 0.0)
        if crossed.any():
            shifts -= self._image(point, working, crossed)
        x = reached.x.copy()
        x[working] = further - crossed
        trial, change = reached.step_to(x, shifts)
        return trial if change + self._problem.penalty.change(reached.x, x) < 0 else reached

    @staticmethod
    def _image(point: LinearPoint, working: Indices, values: Vector) -> Vector:
        spread = np.zeros(len(point.x))
        spread[working] = values
        return point.loss.predict(spread)


@kernel
def _further_length(
    predictions: Vector, targets: Vector, shifts: Vector, slope: float, bend: float
) -> float:
    """Where along `shifts` the mean logistic loss plus a quadratic is least, by Newton's method."""
    length, samples = 0.0, len(targets)
    for _ in range(_NEWTON_STEPS):
        first = second = 0.0
        for i in range(samples):
            derivative = slope_at(0, predictions[i] + length * shifts[i], targets[i])
            first += derivative * shifts[i]
            second += curvature_at(0, derivative) * shifts[i] * shifts[i]
        rise = -(first / samples + slope + length * bend) / (second / samples + bend)
        if not rise > _WORTHWHILE:
            break
        length = min(length + rise, _LONGEST)
    return length
