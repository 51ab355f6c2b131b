"""The main loop of a worker process: tasks in on stdin, a journal of events out on stdout."""

import ctypes
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

from pnbench.errors import PnbenchError
from pnbench.inputs.plugins import describe_failure
from pnbench.system.terminal import messages

#: What a task is called with, to send out events of a kind as they happen.
Journal = Callable[[str, Any], None]

LENGTH_BYTES = 8
#: The exit status of a worker that cannot even report why it stops.
JOURNAL_FULL = 74
_PR_SET_PDEATHSIG = 1


def frame(message: Any) -> bytes:
    body = pickle.dumps(message)
    return len(body).to_bytes(LENGTH_BYTES, "little") + body


def main() -> None:
    if sys.platform == "linux":
        # The kernel ends this process with its parent, even inside compiled code.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    journal, inbox = os.fdopen(os.dup(1), "wb"), os.fdopen(os.dup(0), "rb")
    # What a solver prints must not reach the journal, nor what it reads come from the inbox.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # The command has loaded the same data, and has given every warning about them.
    messages.quiet = True
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        while length := inbox.read(LENGTH_BYTES):
            tasks.put(inbox.read(int.from_bytes(length, "little")))
        os._exit(0)

    def report(kind: str, content: Any) -> None:
        try:
            journal.write(frame((kind, content)))
            journal.flush()
        except OSError:
            os._exit(JOURNAL_FULL)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        request = tasks.get()
        try:
            ending = "done", pickle.loads(request)(report)
        except MemoryError:
            ending = "error", "out of memory"
        except PnbenchError as error:
            ending = "error", str(error)
        except (Exception, SystemExit) as error:
            ending = "error", describe_failure(error)
        report(*ending)


if __name__ == "__main__":
    main()
