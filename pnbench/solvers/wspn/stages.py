"""States that hand over to another: at a start that the caller gave, or when one can do no more."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.problems import Point, Problem
from pnbench.problems.optimality.null_model import null_model
from pnbench.problems.optimality.units import RelativeResidual
from pnbench.solvers.base import Step
from pnbench.solvers.self_measuring import SolverState, SparseVector

# A start is given up if over so many of its nonzeros, and a tenth of them, look wrong. Fewer means
# that less use is made of rough starts.
_WRONG_NONZEROS = 50
_MOST_STEPS_TO_CATCH_UP = 100


class ScoredState(SolverState):
    """A state that measures each iterate on the whole problem. It may have no further iterates."""

    def __init__(self, problem: Problem, x: Vector, steps: Iterator[Step] | None = None) -> None:
        self._problem, self._steps = problem, steps or iter(())
        self.point, self._relative = problem.loss.at(x), RelativeResidual(problem)

    def measure(self, tolerance: float) -> tuple[float, float]:
        return self._problem.objective_at(self.point), self._problem.residual_at(self.point)

    def advance(self, goal: float) -> int | None:
        if (step := next(self._steps, None)) is None:
            return None
        self.point = self._problem.loss.at(step.x)
        return step.inner_iterations

    def current(self) -> Vector:
        return self.point.x

    def residual_error(self, norm: float) -> float:
        return 0.0

    def relative_residual(self, enough: float = 0.0) -> float:
        # Near the optimum, the warm start of an inexact prox suits steps of any length.
        return self._relative.at(self.point, self._problem.penalty)


class Staged(SolverState):
    """A state that uses `first` while it can go on, and then the state that `begin` makes."""

    def __init__(
        self, problem: Problem, first: SolverState, begin: Callable[[Problem], SolverState]
    ) -> None:
        self._problem, self._state, self._tolerance = problem, first, 0.0
        self._begin: Callable[[Problem], SolverState] | None = begin

    def measure(self, tolerance: float) -> tuple[float, float]:
        self._tolerance = tolerance
        self._objective, residual = self._state.measure(tolerance)
        return self._objective, residual

    def advance(self, goal: float) -> int | None:
        if (steps := self._state.advance(goal)) is not None or not self._begin:
            return steps
        # The second state may have begun elsewhere. One step takes it below the first's objective.
        before, total = self._objective, None
        self.refresh()
        self.measure(self._tolerance)
        for _ in range(_MOST_STEPS_TO_CATCH_UP):
            if (steps := self._state.advance(goal)) is None:
                return total or (0 if total is not None or self._objective < before else None)
            total = (total or 0) + steps
            objective, residual = self.measure(self._tolerance)
            if objective <= before + 1e-12 * abs(before) or residual <= goal:
                break
        return total

    def refresh(self) -> None:
        if self._begin:
            self._state, self._begin = self._begin(self._problem), None
        else:
            self._state.refresh()

    def current(self) -> Vector | SparseVector:
        return self._state.current()

    def set_problem(self, problem: Problem) -> bool:
        self._problem = replace(problem, loss=self._problem.loss)
        return self._state.set_problem(problem)

    def residual_error(self, norm: float) -> float:
        return self._state.residual_error(norm)

    def relative_residual(self, enough: float = 0.0) -> float | None:
        return self._state.relative_residual(enough)


def is_useful_start(problem: Problem, point: Point) -> bool:
    """Say whether a start is better than the null model, with about the nonzeros that it needs.

    A nonzero looks right if the gradient there is within a factor of two of balancing the penalty.
    Each wrong one would enlarge the working set, until some iteration had removed it.
    """
    if not problem.objective_at(point) <= problem.objective(null_model(problem)):
        return False
    x, descent, penalty = point.x, -point.gradient, problem.penalty
    if penalty.bounds:
        if not penalty.separable:
            return True
        # A variable at a bound enlarges the working set only if it is not optimal there.
        x = np.where(penalty.bounds.are_active(x), 0.0, x)
    prox = (penalty.separable or penalty).prox
    if np.count_nonzero(x) <= _WRONG_NONZEROS:
        return True
    doubled, halved = prox(2 * descent, 1.0), prox(descent / 2, 1.0)
    is_penalised = (x != 0) & (halved != descent / 2)
    wrong = np.count_nonzero(is_penalised & ((doubled * x <= 0) | (halved != 0)))
    return bool(wrong <= max(_WRONG_NONZEROS, np.count_nonzero(x) / 10))
