"""Taking one step of a solver on the clock, in this process or in another."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any

from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.optimality.units import (
    covariance_in_natural_units,
    regression_in_natural_units,
)
from pnbench.solvers.base import Solver, Step, is_shipped, traits_of
from pnbench.solvers.external import ExternalSolver, ProgramError, Session
from pnbench.timing.clock import Clock

Guard = Callable[[], AbstractContextManager[object]]

# Less than a worker's own grace, so that the program is ended first and its last words are kept.
_GRACE_SECONDS = 0.5
# Waking two processes takes tenths of a millisecond. A program is believed this far only.
_LONGEST_HANDOVER_SECONDS = 2e-3
# A longer burst warms no better, and wastes more steps beyond the last that is wanted.
_BURST_SECONDS, _BURST_NUMBERS = 0.1, 2**22


_WRONG_CLOCK = (
    "a program's own seconds disagreed with pnbench's clock, which was used in their place; "
    "it should report the wall-clock seconds of each step"
)


class InProcessStepper:
    caution = ""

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
        #: The sums of the seconds that the program has reported, and of those that were counted.
        self._reported = self._counted = 0.0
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

    @property
    def caution(self) -> str:
        less, more = sorted((self._reported, self._counted))
        return _WRONG_CLOCK if more > 2 * less + 10 * _LONGEST_HANDOVER_SECONDS else ""

    def _take_burst(self, seconds_left: float) -> None:
        session, clock, began = self._session, self._clock, time.perf_counter()
        burst: list[tuple[Step | ProgramError | None, float, float | None]] = []
        try:
            for _ in range(session.prepare(self._burst, seconds_left + _GRACE_SECONDS)):
                with clock:
                    session.advance()
                step = session.collect()
                burst.append((step, clock.seconds + session.late_seconds, session.own_seconds))
                if step is None:
                    break
        except ProgramError as error:
            burst.append((error, 0.0, None))
        # The program runs ahead within a burst, so only the whole of it bounds its own seconds.
        is_credible = sum(own or 0 for *_, own in burst) <= time.perf_counter() - began
        self._burst = 1
        for taken, seconds, own in burst:
            if own is not None and isinstance(taken, Step):
                if is_credible:
                    seconds = max(own, seconds - _LONGEST_HANDOVER_SECONDS)
                    fitting = (
                        _BURST_SECONDS / max(seconds, 1e-4),
                        _BURST_NUMBERS / max(len(taken.x), 1),
                    )
                    self._burst = max(int(min(*fitting, 4 * len(burst))), 1)
                self._reported, self._counted = self._reported + own, self._counted + seconds
            self._taken.append((taken, seconds))


@contextmanager
def stepper(
    solver: Solver, problem: Problem, x: Vector, rng: Generator, ignores_units: bool, guard: Guard
) -> Iterator[InProcessStepper | ExternalStepper]:
    if isinstance(solver, ExternalSolver):
        with solver.session(problem, x, rng) as session:
            yield ExternalStepper(session)
    else:
        yield InProcessStepper(lambda: steps_of(solver, problem, x, rng, ignores_units), guard)


def steps_of(
    solver: Solver, problem: Problem, x: Vector, rng: Generator, ignores_units: bool
) -> Iterator[Step]:
    """Start a solver, and return its steps in the problem's own units.

    A regression problem is rescaled only if `ignores_units` is set.
    """
    natural: tuple[Problem, Any] | None = None
    if _may_be_rescaled(solver):
        natural = covariance_in_natural_units(problem)
        natural = natural or (regression_in_natural_units(problem) if ignores_units else None)
    if natural is None:
        return iter(solver.iterate(problem, x, rng))
    scaled, unit = natural
    return (replace(step, x=step.x * unit) for step in solver.iterate(scaled, x / unit, rng))


def _may_be_rescaled(solver: Solver) -> bool:
    """Tell whether the solver is ours, depends on units, and has no step size set by hand."""
    traits = traits_of(solver)
    is_ours = is_shipped(solver) and not traits.sampled
    return is_ours and not traits.unit_free and not getattr(solver, "step", None)
