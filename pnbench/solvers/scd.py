"""The smoothed conic dual applied directly (Becker, Candès and Grant 2011), with continuation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.penalties.acceleration import averaged, next_theta
from pnbench.problems.penalties.norms import infeasibility, project_dual, total_norm
from pnbench.problems.penalties.structured import stack_of
from pnbench.problems.penalties.terms import Stack
from pnbench.solvers.base import Count, Fraction, Memory, Positive, Step, Traits
from pnbench.solvers.needs import NORMS
from pnbench.solvers.parts.smooth_subproblem import WarmMinimiser

_POWER_ITERATIONS = 20


@dataclass(frozen=True)
class Scd:
    """Accelerated dual ascent on F + ½·mu·‖x − centre‖²; an iteration moves the centre."""

    traits: ClassVar = Traits((NORMS,))

    #: By default ten times the largest weight in the penalty.
    mu: Positive | None = None
    #: A stage ends when its duality gap is this share of the smoothing term.
    accuracy: Fraction = 0.5
    max_dual: Count = 100
    inner_reduction: Fraction = 0.4
    max_inner: Count = 10
    memory: Memory = 20

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        stack = stack_of(problem.penalty, len(x))
        inner = WarmMinimiser(problem.loss, x, self.memory)
        mu = self.mu or 10 * float(stack.segments.weights.max()) or 1e-6
        step = mu / _squared_norm(stack, rng)
        centre, duals, stage = x, np.zeros(len(stack.offset)), 0
        while True:
            duals, steps = self._ascend(stack, inner, centre, mu, step, duals)
            previous, x = x, inner.point.x
            yield Step(problem.penalty.project(x), steps)
            stage = 0 if (centre - x) @ (x - previous) > 0 else stage + 1
            centre = x + stage / (stage + 3) * (x - previous)

    def _ascend(
        self, stack: Stack, inner: WarmMinimiser, centre: Vector, mu: float, step: float, v: Vector
    ) -> tuple[Vector, int]:
        """Run Auslender and Teboulle's method. Each dual gradient minimises the loss once."""
        z, theta = v, 1.0
        for steps in range(1, self.max_dual + 1):  # noqa: B007
            y = averaged(v, z, theta)
            slope = stack.transposed @ y - mu * centre
            inner.minimise(slope, lambda d: mu * d, self.inner_reduction, self.max_inner)
            image, move = stack.image(inner.point.x), inner.point.x - centre
            z = z + step / theta * image
            project_dual(stack.segments, z, 1.0)
            is_downhill = image @ (z - v) < 0
            v, theta = averaged(v, z, theta), next_theta(theta)
            if is_downhill:
                z, theta = v, 1.0
            gap = total_norm(stack.segments, image) - y @ image
            gap += infeasibility(stack.segments, image, y, mu)
            if gap <= self.accuracy * mu * (move @ move) / 2:
                break
        return v, steps


def _squared_norm(stack: Stack, rng: Generator) -> float:
    """Estimate ‖W‖² by power iteration, with a margin for that method's error."""
    vector = rng.standard_normal(stack.operator.shape[1])
    for _ in range(_POWER_ITERATIONS):
        vector = stack.transposed @ (stack.operator @ (vector / (np.linalg.norm(vector) or 1)))
    return 1.05 * float(np.linalg.norm(vector)) or 1.0
