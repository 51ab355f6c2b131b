"""What a run of wspn knows at its point, whether it reads the data or their normal equations."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from pnbench.arrays import Indices, Vector
from pnbench.compiled import kernel
from pnbench.problems import Penalty, Point, Problem
from pnbench.problems.linear import LinearLoss
from pnbench.problems.units import RelativeResidual
from pnbench.solvers.needs import l1_penalty
from pnbench.solvers.wspn.working_set import choose_working_set

#: A model is solved to this share of the tolerance, so that its step seldom falls just short.
MARGIN = 0.3


class Options(NamedTuple):
    eta: float
    growth: float
    newcomers: int | None
    max_sweeps: int


class Iterate(NamedTuple):
    """An x by its nonzeros."""

    size: int
    variables: Indices
    values: Vector
    norm: float

    def spread(self) -> Vector:
        x = np.zeros(self.size)
        x[self.variables] = self.values
        return x


class State(ABC):
    """Call `measure` and `advance` in turn, within a `Team`."""

    _loss: LinearLoss
    _point: Point
    _l1: float
    #: The size of the least subgradient.
    _pull: float

    @abstractmethod
    def measure(self, goal: float) -> tuple[float, float]:
        """The objective and the residual. One above `goal` may leave out some variables."""

    @abstractmethod
    def advance(self, goal: float = 0.0) -> int | None:
        """Take a step, and return its sweeps; None if there is no more progress."""

    @abstractmethod
    def retarget(self, l1: float) -> None:
        """Go on at another weight."""

    @abstractmethod
    def iterate(self) -> Iterate: ...

    @abstractmethod
    def rounding(self, norm: float) -> float:
        """How far rounding may have moved the residual, for an x of this norm."""

    def relative_residual(self, enough: float = 0.0) -> float:
        """Once the residual is complete. A bound on it, if that is at most `enough`."""
        loss, point, l1 = self._loss, self._point, self._l1
        # A variable whose gradient is near l1 has a curvature of at least l1²/2f.
        pull, free = self._pull, abs(point.gradient[-1]) if loss.has_intercept else 0.0
        if not pull:
            return 0.0
        if pull < l1 and point.value > 0:
            bound = math.sqrt(2) * pull / (l1 - pull) + 2 * free / math.sqrt(point.value)
            if bound <= enough:
                return bound
        return self._measured_relative_residual(l1_penalty(loss, l1))

    def _measured_relative_residual(self, penalty: Penalty) -> float:
        return RelativeResidual(Problem(self._loss, penalty)).at(self._point)


@kernel
def survey(
    x: Vector, gradient: Vector, features: int, l1: float, least: int, growth: float
) -> tuple[Indices, float, float, float]:
    """The working set, the size of its subgradient, ‖w‖₁, and the residual."""
    working, pull = choose_working_set(x[:features], gradient[:features], l1, least, growth)
    squares = l1_norm = 0.0
    for j in range(features):
        move = min(max(x[j], gradient[j] - l1), gradient[j] + l1)
        squares, l1_norm = squares + move * move, l1_norm + abs(x[j])
    free = gradient[-1] if len(x) > features else 0.0
    return working, math.hypot(pull, free), l1_norm, math.hypot(math.sqrt(squares), free)


@kernel
def nonzeros(x: Vector, features: Indices, size: int) -> tuple[Indices, Vector, float]:
    """Of an x on `features` and any intercept: their places among all variables, values, norm."""
    support = np.flatnonzero(x)
    values, squares = np.empty(len(support)), 0.0
    for k, j in enumerate(support):
        support[k], values[k] = features[j] if j < len(features) else size - 1, x[j]
        squares += x[j] * x[j]
    return support, values, math.sqrt(squares)
