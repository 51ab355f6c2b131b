"""Timing a solver on one problem, with each of its iterates scored off the clock."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.losses.base import Work
from pnbench.problems.matrices.data_matrix import Layout
from pnbench.results.format import Reference, Row
from pnbench.solvers.base import Solver, Step, handed_to, is_shipped, traits_of
from pnbench.solvers.external import ExternalSolver
from pnbench.solvers.peers.reruns import Reruns, Storage, stored_as
from pnbench.timing.clock import Clock
from pnbench.timing.loop import Ending, Iterates, Observer, OutOfTime, run_until_stopped
from pnbench.timing.result import Result
from pnbench.timing.scoring import FAR_FROM_OPTIMUM, Scorer
from pnbench.timing.stepping import ExternalStepper, InProcessStepper, stepper
from pnbench.timing.stopping import Stop, StoppingRule


def arrange(problem: Problem, solver: Solver) -> Problem:
    """Return the problem with its data as the solver wants them. This is off the clock."""
    layout, storage, convert = arrangement(problem, solver)
    arranged = stored_as(problem, storage).fresh(layout)
    return convert(arranged) if convert else arranged


def arrangement(problem: Problem, solver: Solver) -> tuple[Layout, Storage | None, Any]:
    """Return what decides the result of `arrange`, so that solvers which agree on it can share."""
    traits = traits_of(solver)
    storage = solver.storage_for(problem) if isinstance(solver, Reruns) else None
    # The scorer sees the result, so a user's conversion waits for `handed_to`.
    return traits.layout, storage, traits.convert if is_shipped(solver) else None


def drive(
    arranged: Problem,
    solver: Solver,
    start: Vector,
    stop: Stop,
    rng: Generator,
    reference: Reference | None = None,
    observe: Observer | None = None,
    *,
    relative_limit: float = math.inf,
    ignores_units: bool = False,
    guard: Callable[[], AbstractContextManager[Any]] = nullcontext,
) -> Result:
    """Run the solver until the stopping rule, or `observe`, ends the run.

    The relative residual must reach `relative_limit` besides the tolerance. With `ignores_units`,
    the solver may get a rescaled problem. Each step runs within the context `guard`.
    """
    # Two copies, so that scoring shares no counter and no intermediate result with the solver.
    problem = handed_to(solver, arranged.fresh())
    scorer = Scorer(arranged.fresh(), stop, reference, relative_limit)
    has_step = isinstance(getattr(solver, "step", ""), float | int | None)
    rule = StoppingRule(stop, reference.accuracy if reference else None, has_step, relative_limit)
    ignores_units = ignores_units or stop.metric == "relative_residual"
    with stepper(solver, problem, start.copy(), rng, ignores_units, guard) as steps:
        iterates = _ScoredIterates(solver, problem, start, steps, scorer, stop.max_seconds)
        ending = run_until_stopped(iterates, rule, observe)
        is_far, peak = scorer.is_far_from_optimum, steps.peak_megabytes()
        result = timed_result(ending, iterates.x, iterates.clock, is_far, peak)
        caution = result.caution or steps.caution
        return replace(result, caution=caution, counts_reruns=iterates.counts_reruns)


def timed_result(
    ending: Ending, x: Vector, clock: Clock, is_far: bool, peak_memory_mb: float | None = None
) -> Result:
    """Make the result of a run whose notes are the seconds that it lost up to each row."""
    times = clock.wall_seconds, clock.cpu_seconds, ending.notes
    return Result(
        *(x, *ending.termination, ending.rows, *times, FAR_FROM_OPTIMUM if is_far else ""),
        peak_memory_mb=peak_memory_mb,
        has_program_error=ending.has_program_error,
        is_out_of_time=ending.is_out_of_time,
        is_far_from_optimum=is_far,
    )


class _ScoredIterates(Iterates):
    def __init__(
        self,
        solver: Solver,
        problem: Problem,
        start: Vector,
        steps: InProcessStepper | ExternalStepper,
        scorer: Scorer,
        max_seconds: float,
    ) -> None:
        self._problem, self._steps, self._scorer = problem, steps, scorer
        #: Each step of a sampled solver is a rerun from the start, so its costs do not add up.
        self._is_sampled, self._max_seconds = traits_of(solver).sampled, max_seconds
        self._hides_work = self._is_sampled or isinstance(solver, ExternalSolver)
        self.clock, self._step = Clock(), Step(start)
        #: The work that a rerun or a program has reported, since our counters cannot see it.
        self._reported, self.counts_reruns = Work(), False
        self._iterations, self._inner_iterations, self._seconds, self._lost = 0, 0, 0.0, 0.0

    def record(self) -> tuple[Row, float, float]:
        self.x = self._checked(self._step)
        work = self._reported if self._hides_work else self._problem.loss.work
        row: Row = {
            "iterations": self._iterations + self._step.interim,
            "inner_iterations": self._inner_iterations,
            "evaluations": work.evaluations,
            "passes": work.passes,
            "seconds": self._seconds,
            **self._scorer.score(self.x),
        }
        if self._step.step_length is not None:
            row["step_length"] = float(self._step.step_length)
        for name, value in (self._step.diagnostics or {}).items():
            row.setdefault(name, float(value))
        return row, float(np.linalg.norm(self.x)), self._lost

    def advance(self) -> bool:
        if self._is_sampled:
            self._inner_iterations, self._seconds, self._lost = 0, 0.0, 0.0
            self._reported = Work()
        step = self._steps.step(self.clock, self._max_seconds - self._seconds)
        # A loose rerun of a dual method may be outside the domain, and a tighter one not.
        while self._is_sampled and self._is_infeasible(step):
            if self.clock.seconds >= self._max_seconds:
                raise OutOfTime
            step = self._steps.step(self.clock, self._max_seconds)
        if step is None:
            return False
        if not isinstance(step, Step):
            raise TypeError(f"the solver should yield Step(x), not {type(step).__name__}")
        self._step = step
        if self._is_sampled and step.iterations is not None:
            self._iterations = step.iterations
        else:
            self._iterations += not step.interim
            self.counts_reruns = self._is_sampled
        self._reported.evaluations += math.nan if step.evaluations is None else step.evaluations
        self._reported.passes += math.nan if step.passes is None else step.passes
        self._inner_iterations += step.inner_iterations
        self._seconds += self.clock.seconds
        self._lost += self.clock.lost_seconds
        return True

    def _is_infeasible(self, step: Step | None) -> bool:
        if not isinstance(step, Step) or not np.isfinite(x := self._checked(step)).all():
            return False
        return not self._scorer.problem.loss.at(x).is_feasible

    def _checked(self, step: Step) -> Vector:
        x, size = np.array(step.x, dtype=np.float64), self._scorer.problem.loss.size
        if x.shape != (size,):
            raise ValueError(f"the iterate has shape {x.shape}, not ({size},)")
        return x
