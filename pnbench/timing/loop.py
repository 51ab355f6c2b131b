"""The one loop that takes a solver from iterate to iterate until there is a reason to stop."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.results.format import Row
from pnbench.solvers.external import ProgramError
from pnbench.timing.stopping import NO_PROGRESS, StoppingRule, Termination, cut_short
from pnbench.timing.thinning import ThinnedTrace

#: Sees each row with its iterate, and may end the run by returning a status and a reason.
Observer = Callable[[Row, Vector], Termination | None]


class OutOfTime(BaseException):
    """The budget is spent. This is no `Exception`, so that a library's handlers let it pass."""


class Iterates(ABC):
    """A source of measured iterates.

    There are three: a solver whose iterates we score, a solver that measures its own, and a series
    of calls that each solve a whole path.
    """

    #: The current iterate, which must be up to date wherever there is an observer.
    x: Vector

    @abstractmethod
    def record(self) -> tuple[Row, float, Any]:
        """Return the current iterate's row of the trace, its norm, and a note to keep with it."""

    @abstractmethod
    def advance(self) -> bool:
        """Go to the next iterate, or return False if the solver can make no more progress."""


class Ending(NamedTuple):
    """The reason why a run ended, and the kept rows of its trace, each with its note."""

    termination: Termination
    rows: list[Row]
    notes: list[Any]
    has_program_error: bool
    is_out_of_time: bool


def run_until_stopped(
    iterates: Iterates, rule: StoppingRule, observe: Observer | None = None
) -> Ending:
    """Record and advance the iterates until the rule, the observer or the solver ends the run."""
    trace, termination = ThinnedTrace(rule.stop), None
    has_program_error = is_out_of_time = False
    with np.errstate(all="ignore"):
        while termination is None:
            row, norm, note = iterates.record()
            trace.add(row, note)
            observed = observe(row, iterates.x) if observe else None
            try:
                termination = rule.judge(row, norm) or observed
                is_out_of_time = rule.is_out_of_time
                if termination is None and not iterates.advance():
                    termination = NO_PROGRESS
            except ProgramError as error:
                termination = "budget" if error.is_late else "failed", str(error)
                has_program_error, is_out_of_time = True, error.is_late
            except OutOfTime:
                termination, is_out_of_time = ("budget", cut_short(rule.stop)), True
    return Ending(termination, *trace.finished(), has_program_error, is_out_of_time)
