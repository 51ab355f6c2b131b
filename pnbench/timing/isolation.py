"""Running a library that never leaves its compiled code in a child process, which can be ended."""

import multiprocessing
import sys
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection

from pnbench.timing.loop import Observer
from pnbench.timing.result import Result

Run = Callable[[Observer], Result]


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
