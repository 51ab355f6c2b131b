"""Taking one step of a solver on the clock, in this process or in another."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Solver, Step
from pnbench.solvers.external import ExternalSolver, ProgramError, Session
from pnbench.timing.clock import Clock
from pnbench.timing.rescaling import steps_of

Guard = Callable[[], AbstractContextManager[object]]

# Less than a worker's own grace, so that the program is ended first and its last words are kept.
_GRACE_SECONDS = 0.5
# Waking two processes takes tenths of a millisecond. A program is believed this far only.
_LONGEST_HANDOVER_SECONDS = 2e-3
# A longer burst warms no better, and wastes more steps beyond the last that is wanted.
_BURST_SECONDS, _BURST_NUMBERS = 0.1, 2**22


class InProcessStepper:
    def __init__(self, begin: Callable[[], Iterator[Step]], guard: Guard) -> None:
        self._begin, self._guard = begin, guard
        self._steps: Iterator[Step] | None = None

    def step(self, clock: Clock, seconds_left: float) -> Step | None:
        with self._guard(), clock:
            self._steps = self._steps or self._begin()
            return next(self._steps, None)

    def peak_megabytes(self) -> float | None:
        return None


class ExternalStepper:
    """A stepper for a program, which takes quick steps in bursts and scores them afterwards.

    A program that slept through the scoring of each step would find its processor and caches cold.
    """

    def __init__(self, session: Session) -> None:
        self._session, self._clock = session, Clock()
        self._burst = 1
        #: Each with its seconds.
        self._taken: deque[tuple[Step | ProgramError | None, float]] = deque()
        self.peak_megabytes = session.peak_megabytes

    def step(self, clock: Clock, seconds_left: float) -> Step | None:
        if not self._taken:
            used = self._session.cpu_seconds()
            self._take_burst(seconds_left)
            # The handover is in this processor time, which is therefore a little high.
            clock.cpu_seconds += max(self._session.cpu_seconds() - used, 0.0)
            self.peak_megabytes()
        step, seconds = self._taken.popleft()
        clock.record(seconds)
        if isinstance(step, ProgramError):
            raise step
        return step

    def _take_burst(self, seconds_left: float) -> None:
        session, clock = self._session, self._clock
        try:
            count = session.prepare(self._burst, seconds_left + _GRACE_SECONDS)
            for _ in range(count):
                with clock:
                    session.advance()
                step, own = session.collect(), session.own_seconds
                least = clock.seconds - _LONGEST_HANDOVER_SECONDS
                seconds = clock.seconds if own is None else max(own, least)
                self._taken.append((step, seconds))
                if step is None:
                    return
                # Only its own clock can tell the steps of a burst apart.
                by_time = _BURST_SECONDS / max(seconds, 1e-4)
                fitting = min(by_time, _BURST_NUMBERS / max(len(step.x), 1), 4 * count)
                self._burst = 1 if own is None else max(int(fitting), 1)
        except ProgramError as error:
            self._taken.append((error, 0.0))


@contextmanager
def stepper(
    solver: Solver, problem: Problem, x: Vector, rng: Generator, ignores_units: bool, guard: Guard
) -> Iterator[InProcessStepper | ExternalStepper]:
    if isinstance(solver, ExternalSolver):
        with solver.session(problem, x, rng) as session:
            yield ExternalStepper(session)
    else:
        yield InProcessStepper(lambda: steps_of(solver, problem, x, rng, ignores_units), guard)
