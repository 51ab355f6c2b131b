"""A separable penalty on the strong set."""

import math
from typing import cast

import numpy as np

from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems import Point, Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.solvers.wspn import penalty
from pnbench.solvers.wspn.loop import Options
from pnbench.solvers.wspn.screening.strong_set import StrongSet
from pnbench.solvers.wspn.screening.working_set import WorkingSet, select_working_set, violators

# A column joins the strong set once its gradient is this share of l1. A smaller share means fewer
# KKT checks over the whole matrix, and costlier iterations.
_ADMISSION_THRESHOLD = 0.8
# A KKT check may admit this share of all columns. More means fewer checks, and a larger copy.
_ADMITTED_SHARE = 1 / 32


class ScreenedVariables:
    """The `ScreenedPenalty` that takes each variable by itself."""

    #: The terms of the strong set's columns.
    terms: penalty.Terms

    def __init__(self, problem: Problem, strong_set: StrongSet, options: Options) -> None:
        loss, self._strong_set = cast(LinearLoss, problem.loss), strong_set
        self._all, self._width = penalty.terms_of(problem), loss.matrix.shape[1]
        self._least, self._growth = options.newcomers or _least_newcomers(loss), options.growth

    def hold(self, x: Vector | None = None) -> None:
        if x is not None:
            self._strong_set.admit(x[: self._width].nonzero()[0])
        self.terms = penalty.on(self._all, self._strong_set.features)

    def select(self, point: Point) -> WorkingSet:
        held, limits = len(self._strong_set.features), (self._least, self._growth)
        return WorkingSet(*select_working_set(point.x, point.gradient, held, self.terms, *limits))

    def violators(self, gradient: Vector, scale: float, point: Point) -> tuple[Indices, float]:
        support = int(np.count_nonzero(point.x))
        room = max(self._least, 2 * support, int(_ADMITTED_SHARE * self._width))
        return violators(gradient[: self._width], self._all, scale, 1 / _ADMISSION_THRESHOLD, room)

    def set_problem(self, problem: Problem) -> float:
        before, self._all = penalty.largest_weight(self._all), penalty.terms_of(problem)
        self.hold()
        return after / before if 0 < (after := penalty.largest_weight(self._all)) < before else 1.0

    def relative_residual(self, point: Point, working: WorkingSet, enough: float) -> float:
        loss, error = cast(LinearLoss, self._strong_set.loss), working.error
        if not error:
            return 0.0
        l1, is_smooth = penalty.least_weight(self.terms), loss.has_lipschitz
        if error < l1 and point.value > 0 and loss.datafit.is_nonnegative and is_smooth:
            # A variable whose gradient is near l1 has a curvature of at least l1²/2f.
            bound = math.sqrt(2) * error / (l1 - error)
            bound += loss.has_intercept * 2 * abs(point.gradient[-1]) / math.sqrt(point.value)
            if bound <= enough:
                return bound
        own = penalty.as_penalty(self.terms, loss.matrix.shape[1], loss.has_intercept)
        return self._strong_set.relative_residual.at(point, own)


def _least_newcomers(loss: LinearLoss) -> int:
    """Return the number of variables whose Hessian costs about as much as one gradient."""
    if loss.matrix.is_sparse:
        return max(128, loss.size // 100)
    return max(32, min(int(5 * loss.size**0.5), loss.samples // 2))
