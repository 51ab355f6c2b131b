"""Work that is done for a solver, but is not the solver's, and so stays off its clock."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from pnbench.problems import Problem


class _Totals(threading.local):
    seconds = cpu_seconds = 0.0
    is_growing = False


#: The time that this thread has spent off the clock. A clock subtracts what it grows by.
untimed = _Totals()


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Keep a block's time out of every clock that is running in this thread."""
    seconds, cpu_seconds = untimed.seconds, untimed.cpu_seconds
    began, cpu_began = time.perf_counter(), time.process_time()
    was_growing, untimed.is_growing = untimed.is_growing, True
    try:
        yield
    finally:
        untimed.is_growing = was_growing
        untimed.cpu_seconds = cpu_seconds + time.process_time() - cpu_began
        untimed.seconds = seconds + time.perf_counter() - began


def private_copy(problem: Problem) -> Problem:
    """Copy a problem off the clock for a user's code, which may write to it. Work still counts."""
    with off_the_clock():
        own = problem.copy()
        own.loss.work = problem.loss.work
    return own
