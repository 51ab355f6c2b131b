"""Ending an outside library's call that outlasts the budget, where no worker can be ended."""

import ctypes
import multiprocessing
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection

from pnbench.timing.loop import Observer, OutOfTime
from pnbench.timing.result import Result

_RETRY_SECONDS = 0.2
Run = Callable[[Observer], Result]


@contextmanager
def time_limit(seconds: float, excused: Callable[[], float]) -> Iterator[None]:
    """Raise OutOfTime at the first Python statement after the limit.

    `excused` gives the seconds that do not count, or infinity while nothing may be interrupted.
    """
    ends, thread = time.monotonic() + seconds - excused(), ctypes.c_ulong(threading.get_ident())
    is_over, deciding = threading.Event(), threading.Lock()

    def watch() -> None:
        pause = min(seconds, threading.TIMEOUT_MAX)
        while not is_over.wait(pause):
            with deciding:
                if not is_over.is_set() and time.monotonic() >= ends + excused():
                    # Unlike a signal, this works in any thread and on any system.
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(OutOfTime))
                    return
            pause = _RETRY_SECONDS

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        with deciding:
            is_over.set()


def can_isolate() -> bool:
    """Tell whether we can fork, which after BLAS calls is safe on Linux alone."""
    return sys.platform == "linux" and not multiprocessing.current_process().daemon


def isolated(run: Run, step_seconds: float, reason: str) -> Result:
    """Run in a child process, which is ended if one step takes over `step_seconds`.

    The result then holds the trace that the child had reached.
    """
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_report, args=(run, sender), daemon=True)
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child.start()
    sender.close()
    rows = []
    try:
        message = receiver.recv()
        while isinstance(message, tuple):
            row, x = message
            rows.append(row)
            if not receiver.poll(min(step_seconds, 1e6)):
                return Result(x, "budget", reason, rows, is_out_of_time=True)
            message = receiver.recv()
    except EOFError:
        raise RuntimeError("the solver's library crashed") from None
    finally:
        child.kill()
        child.join()
        receiver.close()
    if isinstance(message, Exception):
        raise message
    assert isinstance(message, Result)
    return message


def _report(run: Run, sender: Connection) -> None:
    try:
        sender.send(run(lambda row, x: sender.send((row, x))))
    except Exception as error:
        sender.send(error)
