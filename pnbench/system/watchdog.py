"""Ending all that a child process has started, also if pnbench itself is killed.

A descendant may lose its parent, as a daemon does, so each is also known by a variable in its
environment. This file is run as a script too, and therefore imports nothing of pnbench.
"""

import shutil
import signal
import subprocess
import sys
import uuid
from contextlib import suppress
from pathlib import Path

import psutil

_MARK = "PNBENCH_WATCHED_"
# A process may start another between being found and being ended.
_MOST_ROUNDS = 10
_DYING_SECONDS = 2


class Watchdog:
    """A process that waits for pnbench to die, and then ends the processes that it watches.

    Parameters
    ----------
    folder : pathlib.Path, optional
        A temporary folder, which it then removes too.

    Attributes
    ----------
    mark : dict
        The variable to add to the environment of the process that is to be watched.
    """

    def __init__(self, folder: Path | None = None) -> None:
        # In capitals, as Windows stores it.
        self._variable = f"{_MARK}{uuid.uuid4().hex.upper()}"
        self._roots: list[psutil.Process] = []
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__, self._variable, str(folder or "")],
            bufsize=0,
            stdin=subprocess.PIPE,
            start_new_session=True,
        )
        self.mark = {self._variable: "1"}

    def watch(self, pid: int) -> None:
        """Watch a process and its descendants, even if they clear their environment."""
        assert self._process.stdin
        with suppress(psutil.Error, OSError):
            if (root := psutil.Process(pid)) not in self._roots:
                self._roots.append(root)
                self._process.stdin.write(f"{pid} {root.create_time()}\n".encode())

    def close(self) -> None:
        """End the watched processes now, and the watchdog with them."""
        if self._process.returncode is None:
            _end_all(self._variable, self._roots)
            self._process.kill()
            self._process.communicate()


def crash_of(status: int) -> str:
    """Say in words how a process has crashed, or return the empty string if it has not."""
    if status < 0:
        return f"crashed: {signal.strsignal(-status)}"
    return f"crashed with Windows' exception {status:#x}" if status >= 0xC0000000 else ""


def _end_all(variable: str, roots: list[psutil.Process]) -> None:
    ended: set[psutil.Process] = set()
    for _ in range(_MOST_ROUNDS):
        found = {*roots, *(p for p in psutil.process_iter() if _is_marked(p, variable))}
        for process in list(found):
            with suppress(psutil.Error):
                found.update(process.children(recursive=True))
        if found <= ended:
            return
        for process in found - ended:
            with suppress(psutil.Error):
                # A descendant's own watchdog has a folder to remove, and then ends by itself.
                if __file__ not in process.cmdline():
                    process.kill()
        ended |= found


def _is_marked(process: psutil.Process, variable: str) -> bool:
    with suppress(psutil.Error, OSError):
        return variable in process.environ()
    return False


def _wait_and_clean_up(variable: str, folder: str) -> None:
    # On Windows, Ctrl-C reaches every process of the console.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    roots = []
    # The input ends when pnbench dies.
    for pid, created in map(str.split, sys.stdin.readlines()):
        with suppress(psutil.Error):
            # A process of another age has only inherited the number.
            if abs((root := psutil.Process(int(pid))).create_time() - float(created)) < 1:
                roots.append(root)
    _end_all(variable, roots)
    if folder:
        # Windows removes no file that a dying process still has open.
        psutil.wait_procs(roots, _DYING_SECONDS)
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _wait_and_clean_up(*sys.argv[1:])
