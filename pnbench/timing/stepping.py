"""Taking one step of a solver on the clock, in this process or in another."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from numpy.random import Generator

from pnbench.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Solver, Step
from pnbench.solvers.outside import Outside, Session
from pnbench.timing.clock import Clock
from pnbench.timing.rescaling import steps_of

Guard = Callable[[], AbstractContextManager[object]]

# Less than a worker's own grace, so that the program is ended first and its last words are kept.
_GRACE_SECONDS = 0.5


class InProcess:
    def __init__(self, begin: Callable[[], Iterator[Step]], guard: Guard) -> None:
        self._begin, self._guard = begin, guard
        self._steps: Iterator[Step] | None = None

    def step(self, clock: Clock, seconds_left: float) -> Step | None:
        with self._guard(), clock:
            self._steps = self._steps or self._begin()
            return next(self._steps, None)

    def peak_megabytes(self) -> float | None:
        return None


class Elsewhere:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.peak_megabytes = session.peak_megabytes

    def step(self, clock: Clock, seconds_left: float) -> Step | None:
        self._session.prepare(seconds_left + _GRACE_SECONDS)
        with clock:
            self._session.advance()
        step = self._session.collect()
        clock.cpu_seconds += self._session.cpu_seconds
        return step


@contextmanager
def stepper(
    solver: Solver, problem: Problem, x: Vector, rng: Generator, ignores_units: bool, guard: Guard
) -> Iterator[InProcess | Elsewhere]:
    if isinstance(solver, Outside):
        with solver.session(problem, x, rng) as session:
            yield Elsewhere(session)
    else:
        yield InProcess(lambda: steps_of(solver, problem, x, rng, ignores_units), guard)
