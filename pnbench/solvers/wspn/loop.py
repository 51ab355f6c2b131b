"""The main loop of wspn: check optimality, choose a working set, and take a step on it."""

import math
from typing import Any, NamedTuple, Protocol, cast

import numpy as np

from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems import Point, Problem
from pnbench.problems.losses.linear import LinearPoint
from pnbench.problems.optimality.null_model import null_model
from pnbench.solvers.self_measuring import SolverState, SparseVector
from pnbench.solvers.wspn.screening.schedule import CheckSchedule
from pnbench.solvers.wspn.screening.strong_set import StrongSet
from pnbench.solvers.wspn.screening.working_set import WorkingSet, nonzeros

#: A subproblem is solved to this share of the tolerance, so that its step seldom falls just short.
MARGIN = 0.3
# Steps below the predictions' last digit would move x for ever, so they end after so many.
_PATIENCE = 10


class Options(NamedTuple):
    """The options of `Wspn`, which explains them."""

    eta: float
    growth: float
    newcomers: int | None
    max_sweeps: int


class ScreenedPenalty(Protocol):
    """A penalty on the variables of a strong set, which knows when the others are optimal."""

    def hold(self, x: Vector | None = None) -> None:
        """Restrict the penalty to the strong set, after admitting to that all that x needs."""

    def select(self, point: Point) -> WorkingSet:
        """Choose the free variables and the worst violators, and measure the point."""

    def violators(self, gradient: Vector, scale: float, point: Point) -> tuple[Indices, float]:
        """Return the variables to admit, and their residual, for `scale` times this gradient."""

    def set_problem(self, problem: Problem) -> float:
        """Take the next weights of a path, and return their ratio to the last if they have one."""

    def relative_residual(self, point: Point, working: WorkingSet, enough: float) -> float | None:
        """Do the work of `SolverState.relative_residual`."""


class Step(Protocol):
    """A model of the loss on the working set, its minimiser, and a line search towards that."""

    @property
    def spent(self) -> float:
        """Return the work so far, in the units of `cost_model`."""

    def take(self, point: Any, working: WorkingSet, goal: float) -> tuple[Point, int] | None:
        """Return a better point and the inner iterations, or None if the objective did not fall."""

    def retreat(self) -> bool:
        """Give up an approximation after a failed step, and return whether there was one."""

    def widen(self, places: Indices) -> None:
        """Note that the strong set has grown, and that its earlier variables have these places."""

    def predict(self, point: Any, problem: Problem) -> Point:
        """Return where to begin at the next weights of a path, given the last solution."""


class Loop(SolverState):
    """An iterate on the strong set. Use it only within a `Team`."""

    def __init__(
        self,
        problem: Problem,
        x: Vector | None,
        strong_set: StrongSet,
        penalty: ScreenedPenalty,
        step: Step,
        eta: float,
    ) -> None:
        self._size, self._strong_set = problem.loss.size, strong_set
        self._penalty, self._step = penalty, step
        x = null_model(problem) if x is None or not x.any() else x
        penalty.hold(x)
        self._point = strong_set.loss.at(x[strong_set.variables])
        #: The gradient on the variables that are screened out, if it is known at this point.
        self._outside: Vector | None = None
        self._schedule = CheckSchedule(strong_set.cost_of_check, eta)
        self._least_error, self._idle = math.inf, 0

    def measure(self, tolerance: float) -> tuple[float, float]:
        """Choose the working set, check the other variables if that is due, and measure."""
        self._working = working = self._penalty.select(self._point)
        residual = working.residual
        if residual <= tolerance or self._schedule.is_due(self._step.spent, working.error):
            residual = math.hypot(residual, self._check_kkt())
        self._strong_set.count_work()
        return self._point.value + working.penalty_value, residual

    def advance(self, goal: float = 0.0) -> int | None:
        is_at_rounding = self._is_at_rounding()
        # Each further round has given up an approximation or has admitted a variable, so it ends.
        while True:
            if self._working.error > 0 and not is_at_rounding:
                if taken := self._step.take(self._point, self._working, MARGIN * goal):
                    self._point, self._outside = taken[0], None
                    self._strong_set.count_work()
                    return taken[1]
                if self._step.retreat():
                    self._working = self._penalty.select(self._point)
                    continue
            if not self._check_kkt():
                return None
            is_at_rounding = False

    def set_problem(self, problem: Problem) -> bool:
        """Admit the variables that the strong rule keeps, and predict the new solution."""
        ratio, self._least_error = self._penalty.set_problem(problem), math.inf
        if self._outside is not None:
            # The rule's own threshold, 2·l1 − previous, is about the same, but may be negative.
            self._admit(self._outside, 1 / ratio)
            self._schedule.note_strong_rule(self._step.spent)
        if (predicted := self._step.predict(self._point, problem)) is not self._point:
            self._point, self._outside = predicted, None
        return True

    def current(self) -> SparseVector:
        return SparseVector(self._size, *nonzeros(self._point.x, self._strong_set.variables))

    def refresh(self) -> None:
        """Recompute the predictions, which have gathered rounding errors."""
        self._point, self._outside = self._strong_set.loss.at(self._point.x), None

    def residual_error(self, norm: float) -> float:
        error = self._strong_set.gradient_error(self._point, norm)
        # A user's own formulas may lose any number of digits.
        is_known = error >= 0 and cast(LinearPoint, self._point).loss.datafit.is_compiled
        return error if is_known else math.inf

    def relative_residual(self, enough: float = 0.0) -> float | None:
        return self._penalty.relative_residual(self._point, self._working, enough)

    def _is_at_rounding(self) -> bool:
        """Tell whether the error has stopped falling, at a size that rounding can explain."""
        error = self._working.error
        self._idle = 0 if error < 0.9 * self._least_error else self._idle + 1
        self._least_error = self._least_error if self._idle else error
        if self._idle < _PATIENCE:
            return False
        norm = float(np.linalg.norm(self._point.x))
        return error <= self._strong_set.gradient_error(self._point, norm)

    def _check_kkt(self) -> float:
        """Admit screened variables that are not optimal at zero, and return their residual."""
        if self._strong_set.has_all_columns:
            return 0.0
        # A known gradient is checked again, since there may have been no room for all violators.
        if self._outside is None:
            self._outside = self._strong_set.gradient_outside(cast(LinearPoint, self._point))
        error_before = self._working.error
        if violation := self._admit(self._outside, 1.0):
            self._working = self._penalty.select(self._point)
        self._schedule.note_check(self._step.spent, self._working.error, violation > error_before)
        return violation

    def _admit(self, outside: Vector, scale: float) -> float:
        """Admit the worst violators under `scale` times this gradient. Return all violation."""
        point, strong_set = cast(LinearPoint, self._point), self._strong_set
        admitted, violation = self._penalty.violators(outside, scale, point)
        if not violation:
            return 0.0
        # The point must know its gradient before the loss gains columns.
        known, places = point.gradient, strong_set.admit(admitted)
        x, gradient = np.zeros(len(strong_set.variables)), outside[strong_set.variables]
        x[places], gradient[places], outside[strong_set.variables] = point.x, known, 0
        point.widen(x, gradient)
        self._outside = None if strong_set.has_all_columns else outside
        self._penalty.hold()
        self._step.widen(places)
        return violation
