"""SpaRSA (Wright, Nowak and Figueiredo 2009), with the constants of the IRPN paper's section 5."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Literal

from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Point, Problem
from pnbench.solvers.base import Count, Fraction, Positive, Step
from pnbench.solvers.parts.line_search import normalised_step, shrinking, try_step


@dataclass(frozen=True)
class Sparsa:
    """Proximal gradient with Barzilai–Borwein steps and a nonmonotone line search."""

    sigma: Fraction = 1e-4
    #: A step must improve on the worst of this many earlier objective values and the current one.
    memory: Count = 5
    beta: Fraction = 0.25
    first_step: Positive = 1.0
    min_step: Positive = 1e-8
    max_step: Positive = 1e8
    #: "alternating" takes sᵀs/|sᵀy| and |sᵀy|/yᵀy in turn, as in the IRPN authors' runs.
    spectral: Literal["long", "alternating"] = "long"
    #: Divide the first step by ‖∇f‖.
    normalise_first_step: bool = False

    def __post_init__(self) -> None:
        if self.min_step > self.max_step:
            raise ValueError("min_step must not exceed max_step")

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        for point in self.points(problem, problem.loss.at(x)):
            yield Step(point.x)

    def points(self, problem: Problem, point: Point) -> Iterator[Point]:
        # Recent objective values are kept as heights above the current one, which keeps their
        # digits near the optimum.
        heights = deque([0.0], maxlen=self.memory + 1)
        first = self.first_step * (normalised_step(point) if self.normalise_first_step else 1)
        for iteration in count():
            for step in shrinking(first, self.beta):
                x = problem.penalty.prox(point.x - step * point.gradient, step)
                s = x - point.x
                trial, change = try_step(problem, point, x)
                if change <= max(heights) - self.sigma * float(s @ s) / (2 * step):
                    break
            else:
                return
            yield trial
            heights = deque((height - change for height in heights), maxlen=heights.maxlen)
            heights.append(0.0)
            first = self._spectral_step(iteration, s, trial.gradient - point.gradient)
            point = trial

    def _spectral_step(self, iteration: int, s: Vector, y: Vector) -> float:
        curvature = abs(float(s @ y))
        if curvature == 0:
            return self.max_step
        is_short = self.spectral == "alternating" and iteration % 2 == 1
        step = curvature / float(y @ y) if is_short else float(s @ s) / curvature
        return min(max(step, self.min_step), self.max_step)
