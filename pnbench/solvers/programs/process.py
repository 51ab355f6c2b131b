"""A program's processes: their lines in and out, what they use, and their end."""

import os
import select
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from pnbench.memory import peak_megabytes

# It outlives a killed pnbench just long enough to clean up.
_WATCHDOG = """
import os, shutil, signal, sys
sys.stdin.read()
shutil.rmtree(sys.argv[1], ignore_errors=True)
os.killpg(0, signal.SIGKILL)
"""
_LONGEST_LINE, _ERROR_BYTES = 1000, 400
_POLL_SECONDS = 0.2
# glibc raises these limits once a process has freed a large block, as ours has by loading the data.
# Without them a program's temporary arrays are mapped anew in every step, at up to twice the time.
_WARM_HEAP = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}


class Process:
    """It runs in a process group of its own, so that all that it starts can be ended."""

    def __init__(self, command: Sequence[str], folder: str | None, exchange: Path) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._unread, self._peaks = b"", dict[int, float]()
        watch = [sys.executable, "-I", "-S", "-c", _WATCHDOG, str(exchange)]
        self._watchdog = subprocess.Popen(watch, stdin=subprocess.PIPE, process_group=0)
        try:
            self._child = subprocess.Popen(
                command,
                bufsize=0,
                cwd=folder,
                env=_WARM_HEAP | os.environ | {"PNBENCH_EXCHANGE": str(exchange)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                process_group=self._watchdog.pid,
            )
        except BaseException:
            self._watchdog.communicate()
            self._errors.close()
            raise
        self._family = [psutil.Process(self._child.pid)]

    def say(self, line: str) -> None:
        assert self._child.stdin
        with suppress(BrokenPipeError):
            self._child.stdin.write(f"{line}\n".encode())

    def hear(self, deadline: float) -> str | None:
        """Its next line, or None if it has ended. After the deadline, a TimeoutError."""
        assert self._child.stdout
        output = self._child.stdout.fileno()
        while b"\n" not in self._unread and len(self._unread) < _LONGEST_LINE:
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError
            if select.select([output], [], [], min(left, _POLL_SECONDS))[0]:
                if not (piece := os.read(output, _LONGEST_LINE)):
                    break
                self._unread += piece
            elif self._child.poll() is not None:
                # One of its children holds the pipe open.
                break
        if not self._unread:
            return None
        line, _, self._unread = self._unread.partition(b"\n")
        return line.decode(errors="replace").strip()

    def exit_status(self) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            return self._child.wait(_POLL_SECONDS)
        return None

    def last_errors(self) -> str:
        size = os.fstat(self._errors.fileno()).st_size
        end = os.pread(self._errors.fileno(), _ERROR_BYTES, max(size - _ERROR_BYTES, 0))
        return " ".join(end.decode(errors="replace").split())

    def find_family(self) -> None:
        """The command may be a wrapper, whose child does the work."""
        with suppress(psutil.Error):
            self._family[1:] = self._family[0].children(recursive=True)

    def cpu_seconds(self) -> float:
        total = 0.0
        for member in self._family:
            with suppress(psutil.Error, OSError):
                times = member.cpu_times()
                total += times.children_user + times.children_system
                # Linux counts in hundredths of a second, except on a process's own clock.
                is_linux, clock = sys.platform == "linux", ~member.pid << 3 | 2
                total += time.clock_gettime(clock) if is_linux else times.user + times.system
        return total

    def peak_megabytes(self) -> float | None:
        """Of the whole family, as far as it has been seen alive."""
        for member in self._family:
            with suppress(psutil.Error):
                now = peak_megabytes(member.pid) or member.memory_info().rss / 1e6
                self._peaks[member.pid] = max(now, self._peaks.get(member.pid, 0))
        return sum(self._peaks.values()) or None

    def close(self) -> None:
        self.find_family()
        self.peak_megabytes()
        for member in self._family:
            with suppress(psutil.Error):
                member.kill()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._watchdog.pid, signal.SIGKILL)
        with self._child, self._watchdog, self._errors:
            pass
