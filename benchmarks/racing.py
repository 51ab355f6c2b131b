"""Finding the fastest of several solvers without waiting for the slow ones.

Each solver is called on its ladder of tolerances, in a child process that can be ended. The one
whose last call was quickest goes next. A solver is out only once another has reached the gap, and
it has itself spent longer on a call that did not, or on its loosest one that still could.
"""

import math
import multiprocessing
import os
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from statistics import median

import numpy as np
from threadpoolctl import threadpool_limits

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Solver
from pnbench.solvers.external import DeclinedError
from pnbench.solvers.needs import with_l1
from pnbench.timing.clock import Clock
from pnbench.timing.compilation import CompileWatch, without_compiling
from pnbench.timing.driver import arrange
from pnbench.timing.whole_calls import tolerances_of, whole_calls

# Noise may explain a call that is slower by its whole length, up to this; or by a quarter.
NOISE_SECONDS = 1.0
# A call this long is timed once.
LONG_SECONDS = 10
# A short call is repeated for this long, so that the caches are warm for every solver.
TURN_SECONDS = 0.05
LONGEST_SECONDS = 3600


@dataclass(frozen=True)
class Job:
    problem: Problem
    weights: Vector
    optima: Vector
    gap: float

    def excess(self, solutions: Iterable[Vector]) -> float:
        """The worst gap, as a multiple of the one allowed."""
        triples = zip(self.weights, solutions, self.optima, strict=True)
        gaps = [with_l1(self.problem, l1).objective(x) / optimum - 1 for l1, x, optimum in triples]
        return float(np.nan_to_num(np.max(gaps), nan=1.0, posinf=1.0)) / self.gap


class Entrant:
    """Seeks its loosest tolerance that reaches the gap: by leaps, and then by bisection."""

    def __init__(self, label: str, solver: Solver, job: Job, threads: int = 1) -> None:
        self.label, self._work = label, (solver, job, threads)
        self._ladder = list(tolerances_of(solver, job.weights))
        #: The next to try; the last that fell short; the first that reached the gap, or was cut.
        self._rung, self._short, self._beyond = 0, -1, len(self._ladder)
        self._reached: dict[int, float] = {}
        #: What it needs at least; once it has finished, what it took.
        self.seconds = 0.0
        self._child: multiprocessing.process.BaseProcess | None = None

    @property
    def has_finished(self) -> bool:
        return self._short + 1 in self._reached

    def climb(self, limit: float = LONGEST_SECONDS) -> None:
        """One call."""
        rung, leap = self._rung, len(self._ladder)
        seconds, excess = self._ask(True, limit) or (limit, None)
        if seconds > LONG_SECONDS:
            end = "cut" if excess is None else f"{excess:.2g} times the gap"
            print(
                f"{self.label}, {self._ladder[rung]:.1e}: {seconds:.0f} s, {end}", file=sys.stderr
            )
        if excess is not None and excess > 1:
            self._short, self.seconds = rung, seconds
            # A gap seldom falls faster than the square of the tolerance.
            aim = self._ladder[rung] / math.sqrt(excess)
            leap = sum(tolerance >= aim for tolerance in self._ladder[rung + 1 :]) - 1
            if self._beyond <= rung:
                self._beyond = min(self._reached, default=len(self._ladder))
        else:
            self._beyond = rung
            if excess is not None:
                self._reached[rung] = seconds
            elif rung == self._short + 1:
                self.seconds = limit
        self._rung = self._short + max(1, min(leap, (self._beyond - self._short) // 2))
        if self.has_finished:
            self.seconds = self._reached[self._rung]
        elif self._rung == len(self._ladder):
            self.seconds = math.inf

    def time_again(self) -> float:
        if self.seconds > LONG_SECONDS:
            return self.seconds
        answer = self._ask(False, LONGEST_SECONDS)
        return answer[0] if answer else math.inf

    def close(self) -> None:
        if self._child:
            self._child.kill()
            self._child.join()
        self._child = None

    def _ask(self, is_scored: bool, limit: float) -> tuple[float, float] | None:
        try:
            if self._child is None:
                context = multiprocessing.get_context("fork")
                self._pipe, other = context.Pipe()
                self._child = context.Process(target=_serve, args=(other, *self._work))
                self._child.start()
                other.close()
                self._pipe.recv()
            self._pipe.send((self._ladder[self._rung], is_scored))
            if self._pipe.poll(limit + 1):
                return self._pipe.recv(), self._pipe.recv()
        except EOFError:
            self.close()
            return math.inf, 2.0
        self.close()
        return None


def _serve(pipe: Connection, solver: Solver, job: Job, threads: int) -> None:
    os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
    threadpool_limits(threads)
    # Each library is handed its own layout. wspn asks for none, and gets the data as read.
    arranged, clock, rng = arrange(job.problem, solver), Clock(), np.random.default_rng(0)
    watch = CompileWatch()
    with suppress(DeclinedError), whole_calls(arranged, solver, job.weights, rng, clock) as call:
        # A first call may import, and pays for the fork.
        call(1e9, LONGEST_SECONDS)
        pipe.send(None)
        while True:
            tolerance, is_scored = pipe.recv()
            times, began = [], time.monotonic()
            while not times or time.monotonic() < began + TURN_SECONDS:
                solutions = ()
                solutions = without_compiling(partial(call, tolerance, LONGEST_SECONDS), watch)
                times.append(clock.seconds)
            pipe.send(median(times))
            pipe.send(is_scored and job.excess(solutions))


def race(entrants: list[Entrant]) -> list[Entrant]:
    """Those that reach the gap within the margin of the fastest."""
    cutoff = LONGEST_SECONDS
    while active := [e for e in entrants if not e.has_finished and e.seconds < cutoff]:
        leader, *others = sorted(active, key=lambda entrant: entrant.seconds)
        leader.climb(min(max(5.0, 4 * others[0].seconds) if others else cutoff, cutoff))
        if leader.has_finished:
            took = leader.seconds
            cutoff = min(cutoff, took + max(min(took, NOISE_SECONDS), took / 4))
    return [e for e in entrants if e.has_finished and e.seconds <= cutoff]


def medians(entrants: list[Entrant]) -> list[float]:
    """Of five turns each, in rotation; of three where a round is long."""
    turns = 5 if sum(entrant.seconds for entrant in entrants) < 3 else 3
    times = [[entrant.time_again() for entrant in entrants] for _ in range(turns)]
    return [median(own) for own in zip(*times, strict=True)]
