"""Timing a whole path of l1 weights. Each row is one call, scored by its worst weight."""

import math
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from statistics import median
from typing import Any

import numpy as np
from numpy.random import Generator

from pnbench.errors import InputError
from pnbench.numerics.arrays import Vector
from pnbench.numerics.threads import Team
from pnbench.problems import Problem, lambda_max
from pnbench.results.format import Reference, Row, is_below_bound
from pnbench.solvers.base import Solver, handed_to, traits_of
from pnbench.solvers.external import ExternalSolver
from pnbench.solvers.needs import ONE_L1, l1_weight, with_l1
from pnbench.solvers.peers.reruns import Reruns, ladder
from pnbench.solvers.programs.problem_files import as_iterate, numbers_in_file
from pnbench.solvers.self_measuring import measures_itself
from pnbench.timing.clock import Clock
from pnbench.timing.driver import timed_result
from pnbench.timing.loop import Iterates, Observer, run_until_stopped
from pnbench.timing.result import Result
from pnbench.timing.scoring import Scorer
from pnbench.timing.solving import solve_path
from pnbench.timing.stepping import ExternalStepper
from pnbench.timing.stopping import Stop, StoppingRule

_WORST_OF = ("residual", "relative_residual", "gap")
# A short call is repeated for this long, so that it finds the processor's caches warm.
_LEAST_SECONDS = 0.03
#: Given a tolerance and the seconds that it may take, a solution for each weight.
Call = Callable[[float, float], Iterable[Vector]]


def path_weights(problem: Problem, count: int) -> Vector:
    """Return l1 weights in equal ratios, from λmax down to the problem's own, or that alone."""
    if count == 1 and not ONE_L1.met(problem):
        return np.array([l1_weight(problem)])
    largest, least = lambda_max(problem), l1_weight(problem)
    if not 0 < least < largest:
        raise InputError(
            f"a path falls from lambda_max = {largest:.4g} to l1, "
            f"which must lie between that and zero, and is {least:.4g}"
        )
    return np.geomspace(largest, least, count) if count > 1 else np.array([least])


def weakest(references: Sequence[Reference | None]) -> Reference | None:
    """Return the last weight's optimum, with the worst accuracy of any weight's."""
    known = [reference for reference in references if reference]
    if len(known) < len(references):
        return None
    last, accuracy = known[-1], max(reference.accuracy for reference in known)
    timed_out = any(reference.timed_out for reference in known)
    return replace(last, lower_bound=last.value - accuracy * abs(last.value), timed_out=timed_out)


def drive_path(
    arranged: Problem,
    solver: Solver,
    l1_weights: Vector,
    stop: Stop,
    rng: Generator,
    references: Sequence[Reference | None] = (),
    observe: Observer | None = None,
) -> Result:
    """Call the solver ever tighter, until one call holds every weight to the tolerance."""
    references = references or [None] * len(l1_weights)
    scorers = [
        Scorer(with_l1(arranged.fresh(), weight), stop, reference, math.inf)
        for weight, reference in zip(l1_weights, references, strict=True)
    ]
    reference, clock = weakest(references), Clock()
    rule = StoppingRule(stop, reference.accuracy if reference else None, False)
    counts = {"evaluations": math.nan, "passes": math.nan}
    with whole_calls(arranged, solver, l1_weights, rng, clock, counts) as call:
        tolerances = _ladder(arranged, solver, l1_weights, stop)
        calls = (_median_call(call, tolerance, stop.max_seconds, clock) for tolerance in tolerances)
        iterates = _PathCalls(arranged.start(), calls, scorers, clock, counts)
        ending = run_until_stopped(iterates, rule, observe)
    result = timed_result(ending, iterates.x, clock, any(s.is_far_from_optimum for s in scorers))
    return replace(result, counts_reruns=True)


def _median_call(call: Call, tolerance: float, seconds: float, clock: Clock) -> Iterable[Vector]:
    """Make a call, more than once if it is short, and leave the median of its times in `clock`."""
    times: list[float] = []
    began = time.monotonic()
    while not times or time.monotonic() < began + _LEAST_SECONDS:
        solutions = call(tolerance, seconds)
        times.append(clock.seconds)
    clock.seconds = median(times)
    return solutions


class _PathCalls(Iterates):
    """A source of iterates in which each is one call for all weights, ever more accurate."""

    def __init__(
        self,
        start: Vector,
        calls: Iterator[Iterable[Vector]],
        scorers: list[Scorer],
        clock: Clock,
        counts: Row,
    ) -> None:
        self._scores = _worst(scorers, [start] * len(scorers))
        self._counts = counts
        self._calls, self._scorers, self._clock, self._count = calls, scorers, clock, 0

    def record(self) -> tuple[Row, float, float]:
        scores, self.x = self._scores
        clock, work = self._clock, self._counts if self._count else dict.fromkeys(self._counts, 0)
        counts = {"inner_iterations": 0, **work}
        row = {"iterations": self._count, **counts, "seconds": clock.seconds} | scores
        with Team(1):
            return row, float(np.linalg.norm(self.x)), min(clock.lost_seconds, clock.seconds)

    def advance(self) -> bool:
        while (solutions := next(self._calls, None)) is not None:
            self._scores = _worst(self._scorers, solutions)
            # A loose call of a dual method may end outside the domain, and a tighter one not.
            if self._scores[0]["objective"] != math.inf or not np.isfinite(self._scores[1]).all():
                self._count += 1
                return True
        return False


def _ladder(problem: Problem, solver: Solver, l1_weights: Vector, stop: Stop) -> Iterator[float]:
    """Return the tolerances to call the solver with: the config's, if both mean the residual."""
    if stop.metric == "residual" and stop.tolerances and not traits_of(solver).sampled:
        return iter(stop.tolerances)
    if ONE_L1.met(problem):
        return tolerances_of(solver, l1_weights)
    # The l1 weight is then no measure of the residual, and may be zero.
    last = with_l1(problem.fresh(), l1_weights[-1])
    return tolerances_of(solver, np.array([last.residual(last.start()) or 1.0]))


def _worst(scorers: list[Scorer], solutions: Iterable[Vector]) -> tuple[Row, Vector]:
    """Return the last weight's scores and solution, with the largest errors of any weight."""
    rows = []
    # After a product, BLAS's threads spin for a while, and would take cores from the next call.
    with Team(1):
        for scorer, solution in zip(scorers, solutions, strict=True):
            rows.append(scorer.score(x := np.array(solution, dtype=np.float64)))
    # NumPy's maximum, unlike Python's, keeps a NaN.
    errors = {key: float(np.max([r[key] for r in rows])) for key in _WORST_OF if key in rows[-1]}
    pairs = zip(rows, scorers, strict=True)
    for row in (r for r, s in pairs if s.reference and is_below_bound(r, s.reference.accuracy)):
        errors["gap"] = row["gap"]
    return rows[-1] | errors, x


def tolerances_of(solver: Solver, l1_weights: Vector) -> Iterator[float]:
    """Return a solver's decreasing tolerances: a library's own, or ours from the last weight."""
    first = getattr(solver, "first_tolerance", None) or 10.0 ** math.ceil(
        math.log10(l1_weights[-1])
    )
    return ladder(first, getattr(solver, "per_decade", 2))


@contextmanager
def whole_calls(
    arranged: Problem,
    solver: Solver,
    l1_weights: Vector,
    rng: Generator,
    clock: Clock,
    counts: Row | None = None,
) -> Iterator[Call]:
    """Provide a function that solves the whole path once, and leaves its time in `clock`.

    A solver that counts its work also leaves its evaluations and passes in `counts`.
    """
    reruns_once = len(l1_weights) == 1 and traits_of(solver).sampled
    if isinstance(solver, ExternalSolver) and (reruns_once or _takes_path(solver)):
        with _program_calls(arranged, solver, l1_weights, rng, clock) as call_program:
            yield call_program
        return
    seed = int(rng.integers(2**31 - 1))

    def call(tolerance: float, seconds: float) -> Iterable[Vector]:
        with warnings.catch_warnings(action="ignore"), clock:
            if isinstance(solver, Reruns):
                own = handed_to(solver, arranged)
                return map(np.ravel, solver.fit_path(own, l1_weights, tolerance, seed))
            fits = solve_path(
                arranged, solver, l1_weights, tolerance, max_seconds=seconds, seed=seed
            )
        # A solver that stops itself pays for its whole call. For the others, scoring is free.
        if not measures_itself(solver):
            clock.seconds = sum(fit.rows[-1]["seconds"] for fit in fits)
        if counts is not None:
            counts.update({key: sum(fit.rows[-1][key] for fit in fits) for key in counts})
        return [fit.x for fit in fits]

    yield call


@contextmanager
def _program_calls(
    problem: Problem, solver: Any, l1_weights: Vector, rng: Generator, clock: Clock
) -> Iterator[Call]:
    asked: list[float] = []
    weights = l1_weights if _takes_path(solver) else None
    of_path = {"weights": weights, "tolerances": iter(asked.pop, None)}
    with solver.session(problem, problem.start(), rng, **of_path) as session:
        steps = ExternalStepper(session)

        def call(tolerance: float, seconds: float) -> Iterator[Vector]:
            asked.append(tolerance)
            step = steps.step(clock, seconds)
            if weights is None:
                return iter([problem.start() if step is None else step.x])
            triples = (np.zeros(0) if step is None else step.x).reshape(-1, 3)
            return (_to_dense(triples, k, problem) for k in range(len(l1_weights)))

        yield call


def _takes_path(solver: Solver) -> bool:
    return getattr(solver, "takes_path", False) and traits_of(solver).sampled


def _to_dense(triples: Vector, weight: int, problem: Problem) -> Vector:
    x, own = np.zeros(numbers_in_file(problem)), triples[triples[:, 0] == weight]
    x[own[:, 1].astype(int)] = own[:, 2]
    return as_iterate(x, problem)
