"""Ending all that a child process has started, also if pnbench itself is killed.

A descendant may leave its process group, as `timeout` does, or lose its parent, as a daemon does.
So each is also known by a variable in its environment. On Linux a program's descendants also
inherit a resource limit, which marks those that clear their environment. This file is run as a
script too, and therefore imports nothing of pnbench.
"""

import os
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
# Linux has not enforced this limit since version 2.4, so any value is harmless.
_UNUSED_LIMIT = getattr(psutil, "RLIMIT_LOCKS", None)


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
    group : int
        A process group, which is ended too, for that process to join.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._variable = f"{_MARK}{uuid.uuid4().hex}"
        self._roots: list[psutil.Process] = []
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__, self._variable, str(folder or "")],
            bufsize=0,
            stdin=subprocess.PIPE,
            # Another watchdog must not take this one for its own, and end it before it has acted.
            env={name: value for name, value in os.environ.items() if not name.startswith(_MARK)},
            process_group=0,
        )
        self.mark, self.group = {self._variable: "1"}, self._process.pid

    def watch(self, pid: int) -> None:
        """Watch a process and its descendants, even if they clear their environment."""
        assert self._process.stdin
        with suppress(psutil.Error, BrokenPipeError):
            self._roots.append(root := psutil.Process(pid))
            self._process.stdin.write(f"{pid} {root.create_time()}\n".encode())
            if _UNUSED_LIMIT is not None:
                with suppress(OSError, ValueError):
                    _, hard = root.rlimit(_UNUSED_LIMIT)
                    root.rlimit(_UNUSED_LIMIT, (_limit_of(self._variable), hard))

    def close(self) -> None:
        """End the watched processes now, and the watchdog with them."""
        if self._process.returncode is None:
            _end_all(self._variable, self._roots)
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.group, signal.SIGKILL)
            self._process.wait()
            assert self._process.stdin
            self._process.stdin.close()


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
                process.kill()
        ended |= found


def _limit_of(variable: str) -> int:
    """Return the value of the resource limit that marks the same processes as this variable."""
    return int(variable[-15:], 16)


def _is_marked(process: psutil.Process, variable: str) -> bool:
    with suppress(psutil.Error, OSError):
        if _UNUSED_LIMIT is not None and process.rlimit(_UNUSED_LIMIT)[0] == _limit_of(variable):
            return True
    with suppress(psutil.Error, OSError):
        return variable in process.environ()
    return False


def _wait_and_clean_up(variable: str, folder: str) -> None:
    roots = []
    # The input ends when pnbench dies.
    for pid, created in map(str.split, sys.stdin.readlines()):
        with suppress(psutil.Error):
            # A process of another age has only inherited the number.
            if abs((root := psutil.Process(int(pid))).create_time() - float(created)) < 1:
                roots.append(root)
    _end_all(variable, roots)
    if folder:
        shutil.rmtree(folder, ignore_errors=True)
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    _wait_and_clean_up(*sys.argv[1:])
