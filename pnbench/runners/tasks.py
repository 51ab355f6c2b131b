"""The work done inside a worker process: preparing a case, and timing a run."""

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from pnbench.arrays import Vector
from pnbench.datasets.loading import load
from pnbench.environment import cache_folder
from pnbench.errors import InputError
from pnbench.plugins import is_plugin, plugin_file
from pnbench.problems import Problem
from pnbench.results.format import Reference, Row
from pnbench.runners import memory
from pnbench.runners.building import build_problem
from pnbench.runners.compilation import CompileWatch, without_compiling
from pnbench.runners.cross_validation import choose_weights
from pnbench.runners.driver import Result, arrange, drive
from pnbench.runners.plan import Case, Run
from pnbench.runners.problem_spec import ProblemSpec
from pnbench.runners.provenance import code_digest, machine
from pnbench.runners.reference import certify
from pnbench.runners.stopping import Stop
from pnbench.solvers.base import traits_of
from pnbench.solvers.registry import create_solver
from pnbench.storage import digest, file_digest, remembered

Report = Callable[[str, Any], None]

# Time for imports and for compilers other than numba, which is watched.
_WARM_UP_ALLOWANCE = 20.0
_CHEAP_WARM_UP_SECONDS = 0.1
_GRACE_SECONDS = 1.0
_LEAST_REFERENCE_SECONDS = {"gap": 120.0, "residual": 10.0}


@dataclass(frozen=True)
class Prepared:
    """What all runs of a case share."""

    problem: ProblemSpec
    weights: dict[str, float]
    reference: Reference | None


def problem_digest(case: Case, content: str) -> str:
    """Identifies the objective: the data, their preparation, the problem and its code."""
    data = case.dataset.model_dump(exclude={"name", "path", "test", "label"})
    own = file_digest(plugin_file(case.problem.type)) if is_plugin(case.problem.type) else None
    problem = case.problem.model_dump(exclude={"type"} if own else set())
    kind = case.problem.type.rpartition(":")[2]
    return digest(content, data, problem, kind, own, code_digest("datasets", "problems"))


@dataclass(frozen=True)
class PrepareTask:
    case: Case
    content: str
    certifies: bool

    def __call__(self, report: Report) -> Prepared:
        stop, spec = self.case.stop, self._settled_problem()
        problem, weights = _held.problem(self.case, spec, self.content)
        if not self.certifies and stop.metric != "gap":
            return Prepared(spec, weights, None)
        allowed = max(stop.max_seconds, _LEAST_REFERENCE_SECONDS[stop.metric])

        needed = min(stop.tolerances, default=1e-9) / 2 if stop.metric == "gap" else 1e-10

        def compute() -> dict[str, Any]:
            reference = certify(problem, allowed, needed)
            return {
                "allowed": allowed,
                "needed": needed,
                "reference": reference and asdict(reference),
            }

        def is_final(stored: dict[str, Any]) -> bool:
            known = stored["reference"] and Reference(**stored["reference"])
            had_time = stored["allowed"] >= allowed or (known and not known.timed_out)
            is_sharp = known and known.accuracy <= needed
            return bool(is_sharp or (had_time and stored["needed"] <= needed))

        key = digest(problem_digest(self.case, self.content), weights)
        path = cache_folder() / "optima" / f"{key[:32]}.json"
        found = remembered(path, compute, is_final)["reference"]
        return Prepared(spec, weights, found and Reference(**found))

    def _settled_problem(self) -> ProblemSpec:
        spec, plan = self.case.problem, self.case.problem.cross_validate
        if plan is None:
            return spec
        path = cache_folder() / "weights" / f"{problem_digest(self.case, self.content)[:32]}.json"
        chosen = remembered(path, lambda: choose_weights(spec, plan, load(self.case.dataset)[0]))
        return spec.with_weights(*chosen)


@dataclass(frozen=True)
class Finished:
    status: str
    reason: str
    peak_memory_mb: float | None
    solution: Vector | None


@dataclass(frozen=True)
class RunTask:
    run: Run
    content: str
    prepared: Prepared
    keeps_solution: bool

    def __call__(self, report: Report) -> Finished:
        case, method = self.run.case, self.run.method
        solver = create_solver(method.name, method.options)
        problem, _ = _held.problem(case, self.prepared.problem, self.content)
        report("machine", _machine())
        start = starting_point(case, problem)
        traits = traits_of(solver)
        arranged = _held.arranged((traits.layout, traits.convert), lambda: arrange(problem, solver))

        def attempt(stop: Stop, allowance: float) -> Result:
            rng = np.random.default_rng([case.seed, self.run.repetition])
            journal = _TraceJournal(report, stop.max_seconds + allowance, traits.sampled)
            # A solver that keeps state between runs must not start ahead.
            fresh = create_solver(method.name, method.options)
            return drive(arranged, fresh, start, stop, rng, self.prepared.reference, journal.add)

        def timed() -> Result:
            # A short run also needs the processor's caches warm, so its warm-up is repeated.
            if _held.warm_up_seconds.get(repr(method), 0) < _CHEAP_WARM_UP_SECONDS:
                once = attempt(
                    case.stop.model_copy(update={"max_iterations": 1}), _WARM_UP_ALLOWANCE
                )
                spent = 0 if watch.has_compiled else once.rows[-1]["seconds"]
                _held.warm_up_seconds[repr(method)] = spent
                watch.forget()
            memory.reset_peak()
            return attempt(case.stop, _GRACE_SECONDS)

        watch = CompileWatch(lambda is_compiling: report("compiling", is_compiling))
        result = without_compiling(timed, watch)
        solution = result.x if self.keeps_solution else None
        return Finished(result.status, result.reason, memory.peak_megabytes(), solution)


def starting_point(case: Case, problem: Problem) -> Vector:
    start = case.start
    if start.values is not None:
        if len(start.values) != problem.loss.size:
            raise InputError(
                f"start has {len(start.values)} values for {problem.loss.size} variables"
            )
        return np.array(start.values)
    if start.normal is not None:
        return start.normal * np.random.default_rng(case.seed).standard_normal(problem.loss.size)
    return problem.loss.start()


class _TraceJournal:
    """Sends each row out at once, with how long the next one may take."""

    def __init__(self, report: Report, seconds: float, sampled: bool) -> None:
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


class _Held:
    """The last problem and its last layout: reused between runs, and never two at a time."""

    def __init__(self) -> None:
        self._key: object = None
        self._layout: object = None
        self._problem: Any = None
        self._arranged: Any = None
        self.warm_up_seconds: dict[str, float] = {}

    def problem(
        self, case: Case, spec: ProblemSpec, content: str
    ) -> tuple[Problem, dict[str, float]]:
        key = case.dataset, spec, problem_digest(case, content)
        if key != self._key:
            self._key = self._layout = self._problem = self._arranged = None
            self.warm_up_seconds.clear()
            data, found = load(case.dataset)
            if found != content:
                raise InputError(f"{data.source}: the worker's copy differs from the planned data")
            self._problem, self._key = build_problem(spec, data), key
        return self._problem

    def arranged(self, layout: object, arrange: Callable[[], Problem]) -> Problem:
        if layout != self._layout:
            self._layout = self._arranged = None
            self._arranged, self._layout = arrange(), layout
        return self._arranged


_held = _Held()
_machine = lru_cache(machine)
