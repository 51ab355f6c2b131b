"""SEP-QN (Zhao, Xie and Zhang 2016, Algorithms 1 to 3)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from pnbench.numerics.arrays import Vector
from pnbench.problems import Point, Problem
from pnbench.problems.penalties.conic_dual import DualSolution, solve_dual
from pnbench.problems.penalties.structured import stack_of
from pnbench.problems.penalties.terms import Stack
from pnbench.solvers.base import Count, Fraction, Memory, Step, Traits
from pnbench.solvers.needs import NORMS
from pnbench.solvers.parts.line_search import Accepted, armijo
from pnbench.solvers.parts.quasi_newton import LimitedMemory, dennis_more

_MOST_FAILURES = 5


@dataclass(frozen=True)
class SepQn:
    """Proximal L-BFGS for sums of norms, its subproblem solved through the smoothed conic dual."""

    traits: ClassVar = Traits((NORMS,))

    memory: Memory = 50
    #: Algorithm 3 caps H0 at yᵀy/sᵀy ("adaptive", as in the text) or at yᵀy/sᵀs ("printed").
    initial_hessian: Literal["adaptive", "printed", "lbfgs"] = "adaptive"
    warm_start: bool = True
    #: Solve the dual in stages, each restarted from the last once its gap is a hundredth.
    continuation: bool = True
    restart: bool = True
    #: The subproblem's duality gap must fall to this share of the model's decrease.
    accuracy: Fraction = 0.05
    max_inner: Count = 2000
    alpha: Annotated[float, Field(gt=0, lt=0.5)] = 1e-4
    beta: Fraction = 0.5
    #: Record the Dennis–Moré ratio of Theorem 7 in the trace, at a cost in time.
    diagnostics: bool = False

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        stack = stack_of(problem.penalty, len(x))
        pairs = LimitedMemory(len(x), self.memory)
        point = problem.loss.at(x)
        duals = np.zeros(len(stack.offset))
        h0, decay, failures = 1.0, 2.0, 0
        while failures < _MOST_FAILURES:
            solution, accepted = self.step_from(problem, stack, point, pairs, h0, duals)
            duals = solution.duals if self.warm_start else duals
            if accepted is None:
                # The dual was too ill-conditioned for its budget; a larger H0 eases it.
                failures, h0 = failures + 1, 4 * h0
                yield Step(point.x, solution.iterations, step_length=0.0)
                continue
            previous, point, failures = point, accepted.point, 0
            s, found = point.x - previous.x, None
            if self.diagnostics:
                expected = pairs.hessian(h0).times(s)
                found = dennis_more(s, point.gradient - previous.gradient, expected)
            yield Step(point.x, solution.iterations, step_length=accepted.step, diagnostics=found)
            y = point.gradient - previous.gradient
            known = len(pairs)
            if not pairs.remember(s, y):
                continue
            if len(pairs) < known or len(pairs) == known < self.memory:
                # The older pairs were void, and so is the H0 that they led to.
                h0 = pairs.scale
            if accepted.step < 1:
                h0, decay = h0 / accepted.step, 2 / (1 + 1 / decay)
            cap = float(y @ y / (s @ s)) if self.initial_hessian == "printed" else pairs.scale
            h0 = cap if self.initial_hessian == "lbfgs" else min(h0 / decay, cap)

    def step_from(
        self,
        problem: Problem,
        stack: Stack,
        point: Point,
        pairs: LimitedMemory,
        h0: float,
        duals: Vector,
    ) -> tuple[DualSolution, Accepted | None]:
        """Solve the subproblem from these duals, and search along its solution."""
        solution = solve_dual(
            stack,
            point.x,
            point.gradient,
            pairs.inverse(h0),
            duals,
            accuracy=self.accuracy,
            max_iterations=self.max_inner,
            restart=self.restart,
            continuation=self.continuation,
        )
        # The dual meets any bounds only in the limit.
        target = problem.penalty.project(point.x + solution.step)
        return solution, armijo(problem, point, target, self.alpha, self.beta)
