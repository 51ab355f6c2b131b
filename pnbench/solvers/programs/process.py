"""A program's processes: their lines in and out, what they use, and their end."""

import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from pnbench.system.memory import peak_megabytes
from pnbench.system.watchdog import Watchdog

_LONGEST_LINE, _ERROR_BYTES, _PIPE_BYTES = 1000, 400, 2**16
_POLL_SECONDS, _MOST_UNREAD_LINES = 0.2, 1000
# glibc raises these limits once a process has freed a large block, as ours has by loading the data.
# Without them a program's temporary arrays are mapped anew in every step, at up to twice the time.
_WARM_HEAP = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}


class Process:
    """A running program. When it is closed, or pnbench dies, all that it has started is ended."""

    def __init__(self, command: Sequence[str], folder: str | None, exchange: Path) -> None:
        self._errors, self._peaks = b"", dict[int, float]()
        # Bounded, so that a program which floods its output waits. None stands for the end.
        self._lines: queue.Queue[bytes | None] = queue.Queue(_MOST_UNREAD_LINES)
        self._is_closed = self._is_silent = False
        self._watchdog = Watchdog(exchange)
        variables = {"PNBENCH_EXCHANGE": str(exchange), **self._watchdog.mark}
        try:
            self._child = subprocess.Popen(
                command,
                bufsize=0,
                cwd=folder,
                env=_WARM_HEAP | os.environ | variables,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,
            )
        except BaseException:
            self._watchdog.close()
            raise
        self._watchdog.watch(self._child.pid)
        self._family: list[psutil.Process] = []
        self.find_family()
        # Threads, since Windows cannot wait for a pipe with a time limit.
        threading.Thread(target=self._read_lines, daemon=True).start()
        self._error_reader = threading.Thread(target=self._read_errors, daemon=True)
        self._error_reader.start()

    def say(self, line: str) -> None:
        assert self._child.stdin
        with suppress(OSError):
            self._child.stdin.write(f"{line}\n".encode())

    def hear(self, deadline: float) -> str | None:
        """Return the end of its next line, or None if it has ended, or raise TimeoutError."""
        while not self._is_silent:
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError
            # Asked first, so that whatever it said before it ended is still read.
            has_ended = self._child.poll() is not None
            try:
                if (line := self._lines.get(timeout=min(left, _POLL_SECONDS))) is not None:
                    return line[-_LONGEST_LINE:].decode(errors="replace").strip()
                self._is_silent = True
            except queue.Empty:
                # If it has ended, one of its children holds the pipe open.
                self._is_silent = has_ended
        return None

    def exit_status(self) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            return self._child.wait(_POLL_SECONDS)
        return None

    def last_errors(self) -> str:
        self._error_reader.join(_POLL_SECONDS)
        return " ".join(self._errors.decode(errors="replace").split())

    def _read_lines(self) -> None:
        assert self._child.stdout
        unread = b""
        with self._child.stdout as pipe:
            while piece := pipe.read(_PIPE_BYTES):
                # A progress bar ends its lines with a carriage return.
                *lines, unread = (
                    (unread[-_LONGEST_LINE:] + piece).replace(b"\r", b"\n").split(b"\n")
                )
                for line in filter(None, lines):
                    self._pass_on(line)
        self._pass_on(unread)
        self._pass_on(None)

    def _pass_on(self, line: bytes | None) -> None:
        while not self._is_closed:
            with suppress(queue.Full):
                self._lines.put(line, timeout=_POLL_SECONDS)
                break

    def _read_errors(self) -> None:
        """Read the error output, and keep only its end."""
        assert self._child.stderr
        with self._child.stderr as pipe:
            while piece := pipe.read(_PIPE_BYTES):
                self._errors = (self._errors + piece)[-_ERROR_BYTES:]

    def find_family(self) -> None:
        """Find the command's descendants, since it may be a wrapper whose child does the work."""
        with suppress(psutil.Error):
            self._family = self._family or [psutil.Process(self._child.pid)]
            self._family[1:] = self._family[0].children(recursive=True)
        for member in self._family:
            self._watchdog.watch(member.pid)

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
        """Return the summed peak memory of the program and the descendants seen so far."""
        for member in self._family:
            with suppress(psutil.Error):
                now = peak_megabytes(member.pid) or member.memory_info().rss / 1e6
                self._peaks[member.pid] = max(now, self._peaks.get(member.pid, 0))
        return sum(self._peaks.values()) or None

    def close(self) -> None:
        self.find_family()
        self.peak_megabytes()
        self._watchdog.close()
        self._is_closed = True
        assert self._child.stdin
        self._child.stdin.close()
        self._child.wait()
