"""When a run ends, and with which status."""

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, field_validator

from pnbench.inputs.validation import Section, listed
from pnbench.numerics.arrays import EPSILON
from pnbench.results.format import BELOW_BOUND, Row, Status, is_below_bound, meets

# Without a new best value for this many iterations, or half of those so far, a run has stalled.
_PATIENCE = 100
_PATIENCE_AT_ROUNDING = 5
_PATIENCE_OF_TRIALS = 5
_BLOW_UP = 1e12

Termination = tuple[Status, str]
NO_PROGRESS: Termination = "stalled", "the solver can make no more progress"


class Stop(Section):
    metric: Literal["residual", "relative_residual", "gap"] = "residual"
    tolerances: Annotated[list[Annotated[float, Field(ge=0)]], BeforeValidator(listed)] = Field(
        default=[1e-4, 1e-6, 1e-8], max_length=100
    )
    max_seconds: Annotated[float, Field(gt=0)] = 60
    max_iterations: Annotated[int, Field(ge=0)] | None = None
    max_passes: Annotated[float, Field(gt=0)] | None = None

    @field_validator("tolerances")
    @classmethod
    def _loosest_first(cls, tolerances: list[float]) -> list[float]:
        return sorted(set(tolerances), reverse=True)


class StoppingRule:
    """The test that decides, row by row of a trace, whether a run ends."""

    def __init__(
        self, stop: Stop, accuracy: float | None, has_step: bool, relative: float = math.inf
    ) -> None:
        """Start a run's test. `relative` is a further limit, on the relative residual."""
        self._relative = relative
        self._best_relative = math.inf
        self.stop = stop
        limits = stop.max_seconds, stop.max_iterations, stop.max_passes
        self._limits = list(zip(("seconds", "iterations", "passes"), limits, strict=True))
        self._accuracy = accuracy
        # Overflow is the known price of a step size that the user chose, and a fault otherwise.
        self._has_step = has_step
        self._first = self._best_objective = self._best_residual = math.inf
        self._improved_at = 0
        #: Whether it was `max_seconds` that ended the run.
        self.is_out_of_time = False

    def judge(self, row: Row, norm: float) -> Termination | None:
        """Return the reason to stop at this row, if any. `norm` is the norm of its iterate."""
        stop, objective = self.stop, row["objective"]
        if row["iterations"] == 0:
            self._first = objective
        if math.isnan(objective) or math.isnan(norm):
            return "diverged" if self._has_step else "failed", "the iterate or its objective is NaN"
        if objective == math.inf or objective - self._first > _BLOW_UP * (abs(self._first) + 1):
            return "diverged", "the objective grew without bound"
        if is_below_bound(row, self._accuracy):
            return "failed", BELOW_BOUND
        is_met = stop.tolerances and meets(row, stop.metric, stop.tolerances[-1], self._accuracy)
        if is_met and row.get("relative_residual", 0) <= self._relative:
            return "converged", ""
        termination = self._budget(row) or self._stall(row, norm)
        if termination and self._has_step and objective > self._first + abs(self._first):
            return "diverged", "the objective ended far above its start"
        return termination

    def _budget(self, row: Row) -> Termination | None:
        for column, limit in self._limits:
            if limit is not None and row[column] >= limit:
                self.is_out_of_time = column == "seconds"
                return "budget", f"max_{column} = {limit:g}"
        return None

    def _stall(self, row: Row, norm: float) -> Termination | None:
        objective, residual, iteration = row["objective"], row["residual"], row["iterations"]
        if objective + 8 * EPSILON * abs(objective) < self._best_objective:
            self._best_objective, self._improved_at = objective, iteration
        if residual < 0.99 * self._best_residual:
            self._best_residual, self._improved_at = residual, iteration
        # In small units the residual is at rounding level long before the work is done.
        relative = row.get("relative_residual", 0.0)
        if 0 < relative < 0.99 * self._best_relative:
            self._best_relative, self._improved_at = relative, iteration
        idle = iteration - self._improved_at
        is_tiny = residual <= 8 * EPSILON * norm or (relative > 0 and self._relative < math.inf)
        if is_tiny and relative <= 1e3 * EPSILON and idle >= _PATIENCE_AT_ROUNDING:
            return "stalled", "the residual is down to rounding error"
        if idle >= max(_PATIENCE, iteration // 2):
            return "stalled", f"no progress in {idle} iterations"
        return None


class TrialPruner:
    """The test that ends a search's trial, or a run in a race, once it can no longer win."""

    def __init__(self, cost: str, limit: float) -> None:
        self._cost, self._limit = cost, limit
        self._first = self._lowest = math.inf

    def judge(self, row: Row) -> Termination | None:
        if row["iterations"] == 0:
            self._first = row["objective"]
        else:
            self._lowest = min(self._lowest, row["objective"])
        if row[self._cost] > self._limit:
            return "budget", "it had spent more than the best so far"
        if row["iterations"] >= _PATIENCE_OF_TRIALS and self._lowest > self._first:
            return "diverged", "the objective stayed above its start"
        return None


def cut_short(stop: Stop) -> str:
    return f"ended in mid-iteration at max_seconds = {stop.max_seconds:g}"
