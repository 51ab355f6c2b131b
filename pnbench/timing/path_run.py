"""Timing a whole path of l1 weights. Each row is one call, scored by its worst weight."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from pnbench.arrays import Vector
from pnbench.errors import InputError
from pnbench.problems import Problem, lambda_max
from pnbench.results.format import Reference, Row, Status
from pnbench.solvers.base import Solver, traits_of
from pnbench.solvers.needs import l1_weight, with_l1
from pnbench.solvers.outside import GaveOut
from pnbench.timing.clock import Clock
from pnbench.timing.driver import Observer, Result
from pnbench.timing.scoring import Scorer
from pnbench.timing.stopping import NO_PROGRESS, Referee, Stop
from pnbench.timing.whole_calls import tolerances_of, whole_calls

_WORST_OF = ("residual", "relative_residual", "gap")


def path_weights(problem: Problem, count: int) -> Vector:
    """From λmax down to the problem's own weight, in equal ratios."""
    largest, least = lambda_max(problem), l1_weight(problem)
    if not 0 < least < largest:
        raise InputError(
            f"a path falls from lambda_max = {largest:.4g} to l1, "
            f"which must lie between that and zero, and is {least:.4g}"
        )
    return np.geomspace(largest, least, count)


def weakest(references: Sequence[Reference | None]) -> Reference | None:
    """The last weight's optimum, claiming no more accuracy than every weight has."""
    known = [reference for reference in references if reference]
    if len(known) < len(references):
        return None
    last, accuracy = known[-1], max(reference.accuracy for reference in known)
    timed_out = any(reference.timed_out for reference in known)
    return replace(last, lower_bound=last.value - accuracy * abs(last.value), timed_out=timed_out)


def drive_path(
    arranged: Problem,
    solver: Solver,
    weights: Vector,
    stop: Stop,
    rng: Generator,
    references: Sequence[Reference | None] = (),
    observe: Observer | None = None,
) -> Result:
    """Call the solver ever tighter, until one call holds every weight to the tolerance."""
    references = references or [None] * len(weights)
    scorers = [
        Scorer(with_l1(arranged.fresh(), weight), stop, reference, math.inf)
        for weight, reference in zip(weights, references, strict=True)
    ]
    reference = weakest(references)
    referee = Referee(stop, reference.accuracy if reference else None, False)
    clock, ladder = Clock(), _ladder(solver, weights, stop)
    rows: list[Row] = []
    lost: list[float] = []

    def result(status: Status, reason: str, has_given_out: bool = False) -> Result:
        caution = next(filter(None, (scorer.caution for scorer in scorers)), "")
        times = clock.wall_seconds, clock.cpu_seconds, lost
        return Result(x, status, reason, rows, *times, caution, None, has_given_out)

    solutions: Iterable[Vector] = [arranged.loss.start()] * len(weights)
    with np.errstate(all="ignore"), whole_calls(arranged, solver, weights, rng, clock) as call:
        while True:
            scores, x = _worst(scorers, solutions)
            uncounted = math.nan if rows else 0
            counts = {"inner_iterations": 0, "evaluations": uncounted, "passes": uncounted}
            rows.append(
                row := {"iterations": len(rows), **counts, "seconds": clock.seconds} | scores
            )
            lost.append(min(clock.lost_seconds, clock.seconds))
            observed = observe(row, x) if observe else None
            if verdict := referee.judge(row, float(np.linalg.norm(x))) or observed:
                return result(*verdict)
            if (tolerance := next(ladder, None)) is None:
                return result(*NO_PROGRESS)
            try:
                solutions = call(tolerance, stop.max_seconds)
            except GaveOut as error:
                return result("budget" if error.is_late else "failed", str(error), True)


def _ladder(solver: Solver, weights: Vector, stop: Stop) -> Iterator[float]:
    """A solver that stops by the config's own measure needs no search for its tolerance."""
    if stop.metric == "residual" and stop.tolerances and not traits_of(solver).sampled:
        return iter(stop.tolerances)
    return tolerances_of(solver, weights)


def _worst(scorers: list[Scorer], solutions: Iterable[Vector]) -> tuple[Row, Vector]:
    """The last weight's scores, with the largest errors of any weight; and its solution."""
    rows = []
    for scorer, solution in zip(scorers, solutions, strict=True):
        rows.append(scorer.score(x := np.array(solution, dtype=np.float64)))
    # NumPy's maximum, unlike Python's, keeps a NaN.
    errors = {key: float(np.max([r[key] for r in rows])) for key in _WORST_OF if key in rows[-1]}
    return rows[-1] | errors, x
