"""The task that times one run in a worker."""

import math
import time
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import numpy as np

from pnbench.errors import InputError
from pnbench.inputs.plugins import is_plugin
from pnbench.numerics.arrays import Vector
from pnbench.planning.plan import Run
from pnbench.planning.problem_builder import starting_point
from pnbench.problems import Problem
from pnbench.problems.optimality.separation import separates
from pnbench.results.format import BELOW_BOUND, Row, Status, meets
from pnbench.runners.digests import codes_of, sources_of
from pnbench.runners.provenance import machine
from pnbench.runners.tasks.loaded_files import loaded_files
from pnbench.runners.tasks.loaded_problem import loaded
from pnbench.runners.tasks.prepare_case import Prepared
from pnbench.runners.workers.main_loop import Journal
from pnbench.solvers.external import DeclinedError, ExternalSolver
from pnbench.solvers.registry import SHIPPED, create_solver
from pnbench.system import memory
from pnbench.timing.clock import is_disturbed
from pnbench.timing.compilation import CompileWatch, without_compiling
from pnbench.timing.driver import arrange, arrangement, drive
from pnbench.timing.result import Result
from pnbench.timing.stopping import Stop, Termination, TrialPruner
from pnbench.timing.thinning import Thinning

# Time for imports and for compilers other than numba, which is watched.
_WARM_UP_ALLOWANCE = 8.0
_CHEAP_WARM_UP_SECONDS = 0.1
_GRACE_SECONDS = 1.0
# A rerun may go on for so long after it has lost, since ending it costs a new worker.
_LOST_RERUN_SECONDS = 5.0
_SIGN_OF_LIFE_SECONDS = 0.05
# A disturbed run is repeated once; a short one, which one interruption can spoil, more often.
_SHORT_RUN_SECONDS, _REPEATS_OF_SHORT_RUN = 0.2, 3

_machine = lru_cache(machine)


@dataclass(frozen=True)
class Finished:
    """The outcome of a run, as the worker sends it back."""

    status: Status
    reason: str
    peak_memory_mb: float | None
    solution: Vector | None
    #: Further fields of the run's record.
    measured: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class RunTask:
    """One run for a worker. Calling it warms the solver up, and then times it."""

    run: Run
    #: The hash of the data.
    content: str
    prepared: Prepared
    keeps_solution: bool
    #: What `sources_of` gave when the study began.
    sources: tuple[str, str | None]
    #: In a search or a race: the column of the cost, and the cost at which the run is given up.
    prune_at: tuple[str, float] | None = None
    #: If not, a run that lost the processor is as good as any.
    needs_time: bool = True
    #: Whether it gets a new worker process, so that the peak memory is its own.
    has_fresh_worker: bool = False
    #: A hash of the added solvers that it must take turns with, since their times are compared.
    rivals: str = ""

    @property
    def title(self) -> str:
        return f"{self.run.method.label} on {self.run.case.dataset.title}"

    @property
    def stop(self) -> Stop:
        """Return the case's limits, with less time where a rerun can lose long before it ends."""
        stop, (cost, limit) = self.run.case.stop, self.prune_at or ("", 0.0)
        if cost != "seconds" or not self.run.is_sampled:
            return stop
        seconds = min(stop.max_seconds, math.ceil(limit + _LOST_RERUN_SECONDS))
        return stop.model_copy(update={"max_seconds": seconds})

    def __call__(self, report: Journal) -> Finished:
        case, method = self.run.case, self.run.method
        if method.name in SHIPPED and not is_plugin(case.problem.type):
            return self._finished(report)
        with loaded_files.recording(partial(codes_of, case, method), report):
            return self._finished(report)

    def _finished(self, report: Journal) -> Finished:
        case, method = self.run.case, self.run.method
        if sources_of(self.run, self.content) != self.sources:
            cause = "its code was edited after the study began, or the worker has another version"
            raise InputError(f"{cause}; run the study again")
        solver = create_solver(method.name, method.options)
        problem, _ = loaded.problem(
            case, self.prepared.problem, self.content, self.run.perturbation
        )
        report("machine", _machine())
        arranged = loaded.arranged(arrangement(problem, solver), lambda: arrange(problem, solver))
        attempt = partial(self._attempt, report, arranged, starting_point(case, problem))

        def warmed_up() -> tuple[Result, dict[str, Any]]:
            # A short run also needs the processor's caches warm, so its warm-up is repeated.
            if loaded.warm_up_seconds.get(repr(method), 0) < _CHEAP_WARM_UP_SECONDS:
                once, _ = attempt(
                    self.stop.model_copy(update={"max_iterations": 1}), _WARM_UP_ALLOWANCE
                )
                spent = 0 if watch.has_compiled else once.rows[-1]["seconds"]
                loaded.warm_up_seconds[repr(method)] = spent
                watch.forget()
            return timed()

        def timed() -> tuple[Result, dict[str, Any]]:
            memory.reset_peak()
            result, measured = attempt(self.stop, _GRACE_SECONDS)
            is_short = result.wall_seconds < _SHORT_RUN_SECONDS
            for _ in range(_REPEATS_OF_SHORT_RUN if is_short else 1):
                if self.needs_time and measured["disturbed"] and not watch.has_compiled:
                    result, measured = attempt(self.stop, _GRACE_SECONDS)
            return result, measured

        watch = CompileWatch(lambda is_compiling: report("compiling", is_compiling))
        try:
            if isinstance(solver, ExternalSolver):
                # A program warms itself up, and what scoring compiles is off its clock.
                with CompileWatch(lambda is_busy: report("compiling", is_busy)).installed():
                    result, measured = timed()
                peak = result.peak_memory_mb
            else:
                result, measured = without_compiling(warmed_up, watch)
                peak = memory.peak_megabytes()
        except DeclinedError as error:
            report("trace", [])
            return Finished("skipped", str(error), None, None)
        if not self.prepared.has_minimiser or separates(problem, result.x):
            result, measured["has_minimiser"] = result.without_minimiser(), False
        measured |= {"caution": result.caution, "has_false_bound": result.reason == BELOW_BOUND}
        measured["setup_seconds"] = max(row.get("setup_seconds", 0) for row in result.rows) or None
        solution = result.x if self.keeps_solution else None
        caveat = (
            "it compiles in every run, and its times include that" if watch.has_compiled else ""
        )
        reason = "; ".join(filter(None, [result.reason, caveat]))
        return Finished(result.status, reason, peak, solution, measured)

    def _attempt(
        self, report: Journal, arranged: Problem, start: Vector, stop: Stop, allowance: float
    ) -> tuple[Result, dict[str, Any]]:
        """Solve once, and return the result with further fields for the run's record."""
        method, rng = self.run.method, np.random.default_rng(self.run.seeds)
        journal = _TraceJournal(report, stop, allowance, self.run.is_sampled)
        give_up = TrialPruner(*self.prune_at) if self.prune_at else None

        def observe(row: Row, x: Vector) -> Termination | None:
            journal.add(row, x)
            return give_up.judge(row) if give_up else None

        # A solver that keeps state between runs must not start ahead.
        fresh = create_solver(method.name, method.options)
        unused = rng.bit_generator.state
        if count := self.prepared.problem.path:
            from pnbench.timing.path_run import drive_path, path_weights  # Few runs need it.

            weights, optima = path_weights(arranged, count), self.prepared.references
            result = drive_path(arranged, fresh, weights, stop, rng, optima, observe)
        else:
            result = drive(arranged, fresh, start, stop, rng, self.prepared.reference, observe)
        report("trace", list(result.rows))
        return result, {
            "cpu_seconds": result.cpu_seconds,
            "out_of_time": result.is_out_of_time,
            "disturbed": not result.has_program_error
            and is_disturbed(result.wall_seconds, result.cpu_seconds),
            "lost_seconds": self._lost_by_tolerance(result),
            "counts_reruns": result.counts_reruns,
            "random": rng.bit_generator.state != unused,
        }

    def _lost_by_tolerance(self, result: Result) -> list[float]:
        """Return the seconds lost to other processes up to each tolerance, and in all."""
        stop, reference = self.run.case.stop, self.prepared.reference
        accuracy = reference.accuracy if reference else None
        lost, unmet = [], list(stop.tolerances)
        for row, so_far in zip(result.rows, result.lost_seconds, strict=True):
            while unmet and meets(row, stop.metric, unmet[0], accuracy):
                lost.append(so_far)
                del unmet[0]
        return [*lost, result.lost_seconds[-1]]


class _TraceJournal:
    """A sender of rows as they come, so that a worker which crashes leaves a trace.

    Each row carries the time allowed for the next. Of a long run, only the rows that thinning keeps
    are sent, and another now and then to show that the worker is alive.
    """

    def __init__(self, report: Journal, stop: Stop, allowance: float, sampled: bool) -> None:
        self._report, self._seconds, self._sampled = report, stop.max_seconds + allowance, sampled
        self._thinning = Thinning(stop)
        self._seen_at = self._sent_at = time.monotonic()
        self._clock = 0.0
        report("trace", [])

    def add(self, row: Row, x: Vector) -> None:
        now = time.monotonic()
        solving = row["seconds"] - (0.0 if self._sampled else self._clock)
        scoring = now - self._seen_at - solving
        self._seen_at, self._clock = now, row["seconds"]
        if (is_kept := self._thinning.keeps(row)) or now - self._sent_at > _SIGN_OF_LIFE_SECONDS:
            left = self._seconds - (0.0 if self._sampled else row["seconds"])
            self._report("row", (row, max(left, _GRACE_SECONDS) + 3 * scoring, is_kept))
            self._sent_at = now
