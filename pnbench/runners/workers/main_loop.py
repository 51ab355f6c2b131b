"""The main loop of a worker process. It reads tasks from its input, and journals their events."""

import gc
import os
import pickle
import signal
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from pnbench.errors import PnbenchError
from pnbench.inputs.plugins import describe_failure
from pnbench.system.terminal import messages

#: What a task is called with, to send out events of a kind as they happen.
Journal = Callable[[str, Any], None]

LENGTH_BYTES = 8
#: The exit status of a worker that cannot even report why it stops.
JOURNAL_FULL = 74


def frame(message: Any) -> bytes:
    body = pickle.dumps(message)
    return len(body).to_bytes(LENGTH_BYTES, "little") + body


def perform(pickled_task: bytes, report: Journal) -> None:
    """Do a task, and report its value or its error as the last event."""
    try:
        ending = "done", pickle.loads(pickled_task)(report)
    except MemoryError:
        ending = "error", "out of memory"
    except PnbenchError as error:
        ending = "error", str(error)
    except (Exception, SystemExit) as error:
        ending = "error", describe_failure(error)
    report(*ending)


def main() -> None:
    # Ctrl-C is for the supervisor, which then ends its workers.
    signal.signal(signal.SIGINT, lambda *_: None)
    # What a solver prints or reads must not pass through these two.
    inbox, bell = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    # The command has loaded the same data, and has given every warning about them.
    messages.quiet = True
    _load_what_every_task_needs()
    while length := inbox.read(LENGTH_BYTES):
        task, journal, log = pickle.loads(inbox.read(int.from_bytes(length, "little")))
        _perform_into(task, journal, log)
        bell.write(b".")


def _load_what_every_task_needs() -> None:
    """Import the numerical libraries and start numba, without waiting for the first task."""
    gc.disable()
    # A failure shows again in the first task, which can report it.
    with suppress(Exception):
        import numpy as np

        from pnbench.problems import L1

        L1(1.0).prox(np.zeros(1), 1.0)
    gc.freeze()
    gc.enable()


def _perform_into(task: bytes, journal_path: Path, log_path: Path) -> None:
    with journal_path.open("ab") as journal, log_path.open("ab") as log:
        for output in 1, 2:
            os.dup2(log.fileno(), output)

        def report(kind: str, content: Any) -> None:
            try:
                journal.write(frame((kind, content)))
                journal.flush()
            except OSError:
                os._exit(JOURNAL_FULL)

        perform(task, report)


if __name__ == "__main__":
    main()
