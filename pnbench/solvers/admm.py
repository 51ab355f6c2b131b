"""ADMM (Boyd, Parikh, Chu, Peleato and Eckstein 2011, sections 3.4.1 to 3.4.4)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Annotated, ClassVar

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator
from pydantic import Field

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.penalties.norms import project_dual
from pnbench.problems.penalties.structured import stack_of
from pnbench.solvers.base import Count, Fraction, Memory, Positive, Step, Traits
from pnbench.solvers.needs import NORMS
from pnbench.solvers.parts.smooth_subproblem import WarmMinimiser

_IMBALANCE = 5.0
_LARGEST_FACTOR = 10.0


@dataclass(frozen=True)
class Admm:
    """Splits u = Wx + b from the loss; adaptive penalty, over-relaxation, warm L-BFGS inside."""

    traits: ClassVar = Traits((NORMS,))

    #: By default ten times the largest weight in the penalty.
    rho: Positive | None = None
    adaptive: bool = True
    relaxation: Annotated[float, Field(gt=0, lt=2)] = 1.6
    inner_reduction: Fraction = 0.3
    max_inner: Count = 5
    memory: Memory = 20

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        stack = stack_of(problem.penalty, len(x))
        W, transposed = stack.operator, stack.transposed
        inner = WarmMinimiser(problem.loss, x, self.memory)
        rho = self.rho or 10 * float(stack.segments.weights.max()) or 1e-6
        u, z = stack.image(x), np.zeros(len(stack.offset))
        adapt_at = 5

        def times(vector: Vector) -> Vector:
            return rho * (transposed @ (W @ vector))

        for k in count(1):
            slope = transposed @ (z + rho * (stack.offset - u))
            steps = inner.minimise(slope, times, self.inner_reduction, self.max_inner)
            image = stack.image(inner.point.x)
            unprojected = z + rho * (self.relaxation * image + (1 - self.relaxation) * u)
            z = unprojected.copy()
            project_dual(stack.segments, z, 1.0)
            previous, u = u, (unprojected - z) / rho
            yield Step(problem.penalty.project(inner.point.x), steps)
            # Ever rarer changes, since ADMM is known to converge once the penalty settles.
            if self.adaptive and k >= adapt_at:
                adapt_at = k + 5 + k // 10
                primal = norm(image - u) / np.max([norm(image), norm(u), 1e-300])
                dual = rho * norm(transposed @ (u - previous)) / max(norm(transposed @ z), 1e-300)
                if max(primal, dual) > _IMBALANCE * min(primal, dual):
                    balance = np.sqrt(primal / max(dual, 1e-300))
                    rho *= float(np.clip(balance, 1 / _LARGEST_FACTOR, _LARGEST_FACTOR))
                    inner.pairs.forget()
