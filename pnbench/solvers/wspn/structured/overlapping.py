"""The method for sums of norms that have no exact prox, such as overlapping groups."""

import numpy as np

from pnbench.numerics.arrays import EPSILON, Vector
from pnbench.problems import Point, Problem
from pnbench.problems.penalties.conic_dual import DualSolution, solve_dual_to_rounding
from pnbench.problems.penalties.terms import Stack
from pnbench.solvers.parts.line_search import Accepted, try_step
from pnbench.solvers.parts.quasi_newton import LimitedMemory
from pnbench.solvers.sep_qn import SepQn

# A decrease below this share of the objective is too near its rounding errors to judge a step by.
_INVISIBLE = 1000 * EPSILON


class SepQnToRounding(SepQn):
    """SEP-QN, which goes on once the objective can no longer tell a good step from a bad one.

    A group that should be zero is left at rounding level by the dual, and its penalty then
    outweighs the decrease from a residual of 1e-8. The curvature along the step can still tell.
    """

    def step_from(
        self,
        problem: Problem,
        stack: Stack,
        point: Point,
        pairs: LimitedMemory,
        h0: float,
        duals: Vector,
    ) -> tuple[DualSolution, Accepted | None]:
        noise = _INVISIBLE * abs(problem.objective_at(point))
        solution, accepted = super().step_from(problem, stack, point, pairs, h0, duals)
        if accepted and solution.model_change < -noise:
            return solution, accepted
        solution = solve_dual_to_rounding(
            stack, point.x, point.gradient, pairs.inverse(h0), solution.duals
        )
        step, length, project = solution.step, 1.0, problem.penalty.project
        trial, change = try_step(problem, point, project(point.x + step))
        expected = float(step @ pairs.hessian(h0).times(step))
        # An exact step descends if the true curvature along it is below twice the model's.
        if (found := float(step @ (trial.gradient - point.gradient))) > 1.5 * expected > 0:
            length = expected / found
            trial, change = try_step(problem, point, project(point.x + length * step))
        if change <= noise and not np.array_equal(trial.x, point.x):
            return solution, Accepted(trial, length)
        # The model may be too ill-conditioned for the dual. Without pairs it is not.
        pairs.forget()
        return solution, accepted
