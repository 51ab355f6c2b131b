"""The task that times one run in a worker."""

import time
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pnbench.arrays import Vector
from pnbench.errors import InputError
from pnbench.planning.plan import Run
from pnbench.planning.problem_builder import starting_point
from pnbench.results.format import Row, Status
from pnbench.runners.provenance import machine
from pnbench.runners.reuse import sources_of
from pnbench.runners.tasks.held_problem import held
from pnbench.runners.tasks.prepare_case import Prepared
from pnbench.runners.workers import memory
from pnbench.runners.workers.main_loop import Journal
from pnbench.solvers.base import traits_of
from pnbench.solvers.registry import create_solver
from pnbench.timing.compilation import CompileWatch, without_compiling
from pnbench.timing.driver import Result, arrange, drive
from pnbench.timing.stopping import Stop

# Time for imports and for compilers other than numba, which is watched.
_WARM_UP_ALLOWANCE = 8.0
_CHEAP_WARM_UP_SECONDS = 0.1
_GRACE_SECONDS = 1.0

_machine = lru_cache(machine)


@dataclass(frozen=True)
class Finished:
    status: Status
    reason: str
    peak_memory_mb: float | None
    solution: Vector | None


@dataclass(frozen=True)
class RunTask:
    run: Run
    content: str
    prepared: Prepared
    keeps_solution: bool
    #: What `sources_of` gave when the study began.
    sources: tuple[str, str | None]

    def __call__(self, report: Journal) -> Finished:
        case, method = self.run.case, self.run.method
        if sources_of(self.run, self.content) != self.sources:
            raise InputError("its code was edited after the study began; run the study again")
        solver = create_solver(method.name, method.options)
        problem, _ = held.problem(case, self.prepared.problem, self.content)
        report("machine", _machine())
        start = starting_point(case, problem)
        traits = traits_of(solver)
        arranged = held.arranged((traits.layout, traits.convert), lambda: arrange(problem, solver))

        def attempt(stop: Stop, allowance: float) -> Result:
            rng = np.random.default_rng([case.seed, self.run.repetition])
            journal = _TraceJournal(report, stop.max_seconds + allowance, traits.sampled)
            # A solver that keeps state between runs must not start ahead.
            fresh = create_solver(method.name, method.options)
            return drive(arranged, fresh, start, stop, rng, self.prepared.reference, journal.add)

        def timed() -> Result:
            # A short run also needs the processor's caches warm, so its warm-up is repeated.
            if held.warm_up_seconds.get(repr(method), 0) < _CHEAP_WARM_UP_SECONDS:
                once = attempt(
                    case.stop.model_copy(update={"max_iterations": 1}), _WARM_UP_ALLOWANCE
                )
                spent = 0 if watch.has_compiled else once.rows[-1]["seconds"]
                held.warm_up_seconds[repr(method)] = spent
                watch.forget()
            memory.reset_peak()
            return attempt(case.stop, _GRACE_SECONDS)

        watch = CompileWatch(lambda is_compiling: report("compiling", is_compiling))
        result = without_compiling(timed, watch)
        solution = result.x if self.keeps_solution else None
        caveat = (
            "it compiles in every run, and its times include that" if watch.has_compiled else ""
        )
        reason = "; ".join(filter(None, [result.reason, caveat]))
        return Finished(result.status, reason, memory.peak_megabytes(), solution)


class _TraceJournal:
    """Sends each row out at once, with how long the next one may take."""

    def __init__(self, report: Journal, seconds: float, sampled: bool) -> None:
        self._report, self._seconds, self._sampled = report, seconds, sampled
        self._reported_at = time.monotonic()
        self._clock = 0.0
        report("restart", None)

    def add(self, row: Row, x: Vector) -> None:
        now = time.monotonic()
        solving = row["seconds"] - (0.0 if self._sampled else self._clock)
        scoring = now - self._reported_at - solving
        self._reported_at, self._clock = now, row["seconds"]
        left = self._seconds - (0.0 if self._sampled else row["seconds"])
        self._report("row", (row, max(left, _GRACE_SECONDS) + 3 * scoring))
