"""Finding the fastest of several solvers without waiting for the slow ones.

Each solver is called on its ladder of tolerances, in a child process that can be ended. The one
whose last call was quickest goes next. A solver is out only once another has reached the gap, and
it has itself spent well over that time on a single call that did not.
"""

import math
import multiprocessing
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from statistics import median

import numpy as np
from threadpoolctl import threadpool_limits

from pnbench.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Solver
from pnbench.solvers.needs import with_l1
from pnbench.solvers.outside import DeclinedError
from pnbench.timing.clock import Clock
from pnbench.timing.driver import arrange
from pnbench.timing.whole_calls import tolerances_of, whole_calls

# Beyond this multiple of the best time, noise is not why a solver is behind.
MARGIN = 2
# A short call is repeated for this long, so that the caches are warm for every solver.
TURN_SECONDS = 0.05
LONGEST_SECONDS = 3600


@dataclass(frozen=True)
class Job:
    problem: Problem
    weights: Vector
    optima: Vector
    gap: float

    def is_done_by(self, solutions: Iterable[Vector]) -> bool:
        triples = zip(self.weights, solutions, self.optima, strict=True)
        return all(
            with_l1(self.problem, weight).objective(x) <= optimum * (1 + self.gap)
            for weight, x, optimum in triples
        )


class Entrant:
    def __init__(self, label: str, solver: Solver, job: Job, threads: int = 1) -> None:
        self.label, self._work = label, (solver, job, threads)
        self._ladder = tolerances_of(solver, job.weights)
        self.tolerance: float | None = next(self._ladder)
        #: Of its last call, or as much of that as it was given.
        self.seconds = 0.0
        self.has_finished = False
        self._child: multiprocessing.process.BaseProcess | None = None

    def climb(self, limit: float = LONGEST_SECONDS) -> None:
        """One call. If that misses the gap, the next will be tighter."""
        answer = self._ask(True, limit)
        self.seconds, self.has_finished = answer or (limit, False)
        if answer and not self.has_finished:
            self.tolerance = next(self._ladder, None) if self.seconds < math.inf else None

    def time_again(self) -> float:
        answer = self._ask(False, LONGEST_SECONDS)
        return answer[0] if answer else math.inf

    def close(self) -> None:
        if self._child:
            self._child.kill()
            self._child.join()
        self._child = None

    def _ask(self, is_scored: bool, limit: float) -> tuple[float, bool] | None:
        try:
            if self._child is None:
                context = multiprocessing.get_context("fork")
                self._pipe, other = context.Pipe()
                self._child = context.Process(target=_serve, args=(other, *self._work))
                self._child.start()
                other.close()
                self._pipe.recv()
            self._pipe.send((self.tolerance, is_scored))
            if self._pipe.poll(limit + 1):
                return self._pipe.recv(), self._pipe.recv()
        except EOFError:
            self.close()
            return math.inf, False
        self.close()
        return None


def _serve(pipe: Connection, solver: Solver, job: Job, threads: int) -> None:
    os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
    threadpool_limits(threads)
    # Each library is handed its own layout. wspn asks for none, and gets the data as read.
    arranged, clock, rng = arrange(job.problem, solver), Clock(), np.random.default_rng(0)
    with suppress(DeclinedError), whole_calls(arranged, solver, job.weights, rng, clock) as call:
        # A first call may import, and pays for the fork.
        call(1e9, LONGEST_SECONDS)
        pipe.send(None)
        while True:
            tolerance, is_scored = pipe.recv()
            times, began = [], time.monotonic()
            while not times or time.monotonic() < began + TURN_SECONDS:
                solutions = ()
                solutions = call(tolerance, LONGEST_SECONDS)
                times.append(clock.seconds)
            pipe.send(median(times))
            pipe.send(is_scored and job.is_done_by(solutions))


def race(entrants: list[Entrant]) -> list[Entrant]:
    """Those that reach the gap within the margin of the fastest."""
    best = math.inf
    while active := [
        entrant
        for entrant in entrants
        if entrant.tolerance and not entrant.has_finished
        if entrant.seconds < min(MARGIN * best, LONGEST_SECONDS)
    ]:
        leader, *others = sorted(active, key=lambda entrant: entrant.seconds)
        allowed = max(2.0, 4 * others[0].seconds) if others else LONGEST_SECONDS
        leader.climb(min(allowed, MARGIN * best, LONGEST_SECONDS))
        if leader.has_finished:
            best = min(best, leader.seconds)
    return [e for e in entrants if e.has_finished and e.seconds <= MARGIN * best]


def medians(entrants: list[Entrant]) -> list[float]:
    """Of five turns each, in rotation; of three where a round is long."""
    turns = 5 if sum(entrant.seconds for entrant in entrants) < 3 else 3
    times = [[entrant.time_again() for entrant in entrants] for _ in range(turns)]
    return [median(own) for own in zip(*times, strict=True)]
