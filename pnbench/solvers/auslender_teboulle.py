"""Auslender and Teboulle's accelerated method (2006), with backtracking and adaptive restart."""

from collections.abc import Iterator
from dataclasses import dataclass

from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.penalties.acceleration import averaged, next_theta
from pnbench.solvers.base import Fraction, Growth, Positive, Step
from pnbench.solvers.parts.line_search import normalised_step, shrinking, under_quadratic


@dataclass(frozen=True)
class AuslenderTeboulle:
    """Accelerated proximal gradient whose iterates average a sequence of long steps."""

    restart: bool = True
    first_step: Positive = 1.0
    beta: Fraction = 0.5
    growth: Growth = 1.1
    #: Divide the first step by ‖∇f‖.
    normalise_first_step: bool = False

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        y = point = problem.loss.at(x)
        z, theta, step = x, 1.0, self.first_step
        step *= normalised_step(point) if self.normalise_first_step else 1
        while True:
            previous = point
            for step in shrinking(step, self.beta):  # noqa: B020
                leap = problem.penalty.prox(z - step / theta * y.gradient, step / theta)
                # Rounding may take an average past a bound.
                x = problem.penalty.project(averaged(previous.x, leap, theta))
                if trial := under_quadratic(y, x, step):
                    break
            else:
                return
            point, z = trial, leap
            yield Step(x)
            following = next_theta(theta)
            is_uphill = self.restart and (y.x - x) @ (x - previous.x) > 0
            # This is (1 − θ)·x + θ·z, written through the last two iterates.
            y = point if is_uphill else point.blend(previous, -following * (1 / theta - 1))
            theta = following
            if is_uphill or not y.is_feasible:
                y, z, theta = point, x, 1.0
            step *= self.growth
