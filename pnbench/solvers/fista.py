"""FISTA (Beck and Teboulle 2009), with the gradient restart of O'Donoghue and Candès (2015)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Point, Problem
from pnbench.solvers.base import Fraction, Growth, Positive, Step, Traits
from pnbench.solvers.needs import LIPSCHITZ, PROX
from pnbench.solvers.parts.line_search import normalised_step, shrinking, under_quadratic


@dataclass(frozen=True)
class Fista:
    """Accelerated proximal gradient, with the fixed step 1/L or backtracking."""

    #: By default, only where the loss has no Lipschitz constant.
    backtracking: bool | None = None
    restart: bool = True
    #: The fixed step is step_scale/L; backtracking starts from step_scale.
    step_scale: Positive = 1.0
    beta: Fraction = 0.5
    #: Backtracking first lengthens the previous step by this factor.
    growth: Growth = 1.1
    #: "lagged" is (t − 1)/t from the previous t, as in the IRPN authors' runs.
    momentum: Literal["standard", "lagged"] = "standard"
    #: Divide the first step of backtracking by ‖∇f‖.
    normalise_first_step: bool = False

    @property
    def traits(self) -> Traits:
        return Traits((PROX, LIPSCHITZ) if self.backtracking is False else (PROX,))

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        if self.backtracking or (self.backtracking is None and not problem.loss.has_lipschitz):
            for point in self.points(problem, problem.loss.at(x)):
                yield Step(point.x)
            return
        step = self.step_scale / problem.loss.lipschitz()
        y, t = x, 1.0
        while True:
            previous, x = x, problem.penalty.prox(y - step * problem.loss.gradient(y), step)
            yield Step(x)
            move = x - previous
            weight, t = self._momentum(t, y - x, move)
            y = x + weight * move

    def points(self, problem: Problem, point: Point) -> Iterator[Point]:
        """Yield the evaluated iterates of the backtracking form, for a calling solver."""
        y, t, step = point, 1.0, self.step_scale
        step *= normalised_step(point) if self.normalise_first_step else 1
        while True:
            previous = point
            for step in shrinking(step, self.beta):  # noqa: B020
                x = problem.penalty.prox(y.x - step * y.gradient, step)
                if trial := under_quadratic(y, x, step):
                    break
            else:
                return
            point = trial
            yield point
            weight, t = self._momentum(t, y.x - point.x, point.x - previous.x)
            y = point.blend(previous, -weight) if weight else point
            if not y.is_feasible:
                y, t = point, 1.0
            step *= self.growth

    def _momentum(self, t: float, uphill: Vector, move: Vector) -> tuple[float, float]:
        """Return the weight of the last move in the next extrapolation, and the next t."""
        if self.restart and uphill @ move > 0:
            return 0.0, 1.0
        following = (1 + math.sqrt(1 + 4 * t * t)) / 2
        return (t - 1) / (t if self.momentum == "lagged" else following), following
