"""Running a solver that measures its own residual. Its trace is scored only if it is read."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.losses.base import Work
from pnbench.problems.optimality.units import RelativeResidual
from pnbench.results.format import Row
from pnbench.solvers.base import handed_to
from pnbench.solvers.self_measuring import SelfMeasuringSolver, SolverState, SparseVector
from pnbench.solvers.untimed import untimed
from pnbench.timing.compilation import CompileWatch
from pnbench.timing.loop import Iterates, run_until_stopped
from pnbench.timing.result import Result
from pnbench.timing.scoring import FAR_FROM_OPTIMUM, far_from, score
from pnbench.timing.stopping import Stop, StoppingRule

# A residual that meets the tolerance by less than so many rounding errors is computed afresh.
_ROUNDING_MARGIN = 30


class SelfMeasured:
    """A runner of a self-measuring solver, to a tolerance and a relative residual."""

    def __init__(
        self, solver: SelfMeasuringSolver, stop: Stop, relative_limit: float, rng: Generator | int
    ) -> None:
        """Keep the arguments. `rng` may be a seed, since making a generator takes time."""
        self._solver, self._stop, self._limit, self._rng = solver, stop, relative_limit, rng

    def solve(self, problems: Sequence[Problem], start: Vector | None) -> list[Result]:
        """Solve each problem, warm-started from the last. Their l1 weights must not increase."""
        results: list[Result] = []
        loss, watch, state = problems[0].loss.fresh(), CompileWatch(), None
        with np.errstate(all="ignore"), watch.installed(), self._solver.threads():
            for k, problem in enumerate(problems):
                iterates = _MeasuredIterates(problem, loss.work, self._stop, self._limit, watch)
                counted = replace(problem, loss=loss, penalty=problem.penalty.fresh())
                counted = handed_to(self._solver, counted)
                if not (state and state.set_problem(counted)):
                    x = results[-1].x.copy() if results else start
                    state = self._solver.start(counted, x, self._rng, len(problems) - k)
                results.append(iterates.run(state))
        return results


class _MeasuredIterates(Iterates):
    """The iterates for one weight. The clock runs from its creation, except while compiling."""

    def __init__(
        self, problem: Problem, work: Work, stop: Stop, relative_limit: float, watch: CompileWatch
    ) -> None:
        self._problem, self._work, self._stop, self._watch = problem, work, stop, watch
        (self._tolerance,), self._limit = stop.tolerances, relative_limit
        self._began, self._cpu_began = self._now(), time.process_time()
        work.evaluations, work.passes = 0, 0.0
        self._iterations = self._inner_iterations = 0

    def run(self, state: SolverState) -> Result:
        self._state = state
        ending = run_until_stopped(self, StoppingRule(self._stop, None, False, self._limit))
        (status, reason), rows, x = ending.termination, ending.rows, ending.notes[-1].to_dense()
        if status != "converged":
            rows[-1] |= score(self._problem.fresh(), x, None)
        times = self._seconds(), time.process_time() - self._cpu_began, [0.0] * len(rows)
        far = far_from(self._tolerance)
        is_far = status == "converged" and self._relative_residual(ending.notes[-1], far) > far
        trace, caution = DeferredRows(self._problem, rows, ending.notes), FAR_FROM_OPTIMUM * is_far
        return Result(
            *(x, status, reason, trace, *times, caution),
            is_out_of_time=ending.is_out_of_time,
            is_far_from_optimum=is_far,
        )

    def record(self) -> tuple[Row, float, SparseVector]:
        state, tolerance, is_start = self._state, self._tolerance, not self._iterations
        objective, residual = state.measure(tolerance)
        current = _as_sparse(state.current())
        row: Row = {
            "iterations": self._iterations,
            "inner_iterations": self._inner_iterations,
            "evaluations": 0 if is_start else self._work.evaluations,
            "passes": 0.0 if is_start else self._work.passes,
            "seconds": 0.0 if is_start else self._seconds(),
            "objective": objective,
            "residual": residual,
            "gap": math.nan,
            "nonzeros": self._problem.loss.count_nonzeros(current.variables),
        }
        self._claims_tolerance = residual <= tolerance
        if self._claims_tolerance:
            if residual + _ROUNDING_MARGIN * state.residual_error(current.norm) > tolerance:
                row |= score(self._problem.fresh(), current.to_dense(), None)
            if self._limit < math.inf:
                row["relative_residual"] = self._relative_residual(current)
        self._is_refuted = self._claims_tolerance and row["residual"] > tolerance
        return row, current.norm, current

    def advance(self) -> bool:
        if self._is_refuted:
            self._state.refresh()
            self._state.measure(self._tolerance)
        # If the tolerance was met and the run goes on, it must not limit the subproblem.
        inner_iterations = self._state.advance(0.0 if self._claims_tolerance else self._tolerance)
        self._iterations += 1
        self._inner_iterations += inner_iterations or 0
        return inner_iterations is not None

    def _relative_residual(self, current: SparseVector, enough: float = 0.0) -> float:
        if (own := self._state.relative_residual(enough)) is not None:
            return float(own)
        return RelativeResidual(self._problem).at(self._problem.loss.fresh().at(current.to_dense()))

    def _seconds(self) -> float:
        return max(self._now() - self._began, 0.0)

    def _now(self) -> float:
        return time.perf_counter() - self._watch.seconds - untimed.seconds


def _as_sparse(x: Vector | SparseVector) -> SparseVector:
    if isinstance(x, SparseVector):
        return x
    variables = np.flatnonzero(x)
    return SparseVector(len(x), variables, x[variables], float(np.linalg.norm(x)))


class DeferredRows(Sequence[Row]):
    """A trace whose earlier residuals, known only on some variables, are completed when read."""

    def __init__(self, problem: Problem, rows: list[Row], iterates: list[SparseVector]) -> None:
        self._problem, self._rows, self._iterates = problem, rows, iterates

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return self._rows[-1] if index in (-1, len(self) - 1) else self._complete[index]

    def __iter__(self) -> Iterator[Row]:
        return iter(self._complete)

    def __eq__(self, other: object) -> bool:
        return self._complete == other

    def __repr__(self) -> str:
        return repr(self._complete)

    def __reduce__(self) -> tuple[type, tuple[list[Row]]]:
        return list, (self._complete,)

    @cached_property
    def _complete(self) -> list[Row]:
        problem = self._problem.fresh()
        with np.errstate(all="ignore"):
            scores = [score(problem, iterate.to_dense(), None) for iterate in self._iterates]
        is_same = math.isclose(scores[-1]["objective"], self._rows[-1]["objective"], rel_tol=1e-6)
        for row, scored in zip(self._rows[:-1], scores, strict=False):
            # The caller may have changed the data in place since.
            row |= scored if is_same else {"residual": math.nan}
        return self._rows
