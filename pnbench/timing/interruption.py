"""Ending an outside library's call that outlasts the budget, where no worker can be ended."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_RETRY_SECONDS = 0.2


class OutOfTime(BaseException):
    """The budget is spent. This is no `Exception`, so that a library's handlers let it pass."""


@contextmanager
def time_limit(seconds: float, excused: Callable[[], float]) -> Iterator[None]:
    """Raise OutOfTime at the first Python statement after the limit.

    `excused` gives the seconds that do not count, or infinity while nothing may be interrupted.
    Only the main thread has signals, and a timer that the caller has set is left alone.
    """
    if threading.current_thread() is not threading.main_thread() or any(
        signal.getitimer(signal.ITIMER_REAL)
    ):
        yield
        return
    ends = time.monotonic() + seconds - excused()

    def ring(*_: object) -> None:
        if time.monotonic() >= ends + excused():
            raise OutOfTime

    previous = signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8), _RETRY_SECONDS)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous or signal.SIG_DFL)
