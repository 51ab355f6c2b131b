"""OWL-QN (Andrew and Gao 2007)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Fraction, Memory, Step, Traits
from pnbench.solvers.needs import NO_BOUNDS, ONE_L1, l1_weights
from pnbench.solvers.parts.line_search import shrinking, try_step
from pnbench.solvers.parts.orthant import orthant_step, pseudo_gradient
from pnbench.solvers.parts.quasi_newton import LimitedMemory


@dataclass(frozen=True)
class OwlQn:
    """L-BFGS on the pseudo-gradient, each step kept within one orthant."""

    traits: ClassVar = Traits((NO_BOUNDS, ONE_L1))

    memory: Memory = 10
    sigma: Fraction = 1e-4
    beta: Fraction = 0.5

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        pairs = LimitedMemory(len(x), self.memory)
        point = problem.loss.at(x)
        while (steepest := pseudo_gradient(point.gradient, point.x, l1_weights(problem))).any():
            direction = pairs.inverse().times(steepest)
            first = 1.0 if len(pairs) else 1 / float(np.linalg.norm(direction))
            for step in shrinking(first, self.beta):
                x = orthant_step(point.x, direction, steepest, step)
                trial, change = try_step(problem, point, x)
                if change <= self.sigma * (steepest @ (x - point.x)):
                    break
            else:
                return
            yield Step(x)
            pairs.remember(x - point.x, trial.gradient - point.gradient)
            point = trial
