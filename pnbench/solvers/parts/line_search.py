"""Step rules. All compare changes of the objective, never two nearly equal values of it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.problems import Point, Problem

# Enough to cross the whole range of useful step sizes.
_SMALLEST_FRACTION = 1e-40
_MOST_TRIALS = 1000


@dataclass(frozen=True)
class Accepted:
    point: Point
    step: float


def shrinking(first: float, factor: float) -> Iterator[float]:
    """Yield the finitely many trial steps of a backtracking search."""
    step = first
    for _ in range(_MOST_TRIALS):
        yield step
        step *= factor
        if step < _SMALLEST_FRACTION * first:
            return


def linear_change(problem: Problem, point: Point, x: Vector) -> float:
    """Return the change of F from `point` to x, with f replaced by its tangent."""
    return float(point.gradient @ (x - point.x)) + problem.penalty.change(point.x, x)


def try_step(problem: Problem, point: Point, x: Vector) -> tuple[Point, float]:
    """Return the point at x and the change of F, which is infinite outside the domain."""
    trial, change = point.step_to(x)
    return trial, change + problem.penalty.change(point.x, x)


def armijo(
    problem: Problem,
    point: Point,
    target: Vector,
    sigma: float,
    beta: float,
    *,
    relinearise: bool = False,
) -> Accepted | None:
    """Backtrack from `target` towards `point` until F falls by `sigma` of the predicted amount.

    The prediction is the full step's, scaled; with `relinearise`, each trial's own.
    None means that rounding leaves no descent in this direction.
    """
    predicted = linear_change(problem, point, target)
    if not predicted < 0:
        return None
    for step in shrinking(1.0, beta):
        x = target if step == 1 else point.x + step * (target - point.x)
        if step < 1 and np.array_equal(x, point.x):
            break
        expected = linear_change(problem, point, x) if relinearise else step * predicted
        trial, change = try_step(problem, point, x)
        if change <= sigma * expected:
            return Accepted(trial, step)
    return None


def under_quadratic(point: Point, x: Vector, step: float) -> Point | None:
    """Return the point at x if f there lies under its quadratic bound of curvature 1/step."""
    trial, change = point.step_to(x)
    move = x - point.x
    tangent = float(point.gradient @ move)
    slack = 1e-14 * abs(tangent)
    return trial if change - tangent <= float(move @ move) / (2 * step) + slack else None


def normalised_step(point: Point) -> float:
    """Return 1/‖∇f‖, a first step size that does not depend on the units of f."""
    return 1 / (float(np.linalg.norm(point.gradient)) or 1.0)
