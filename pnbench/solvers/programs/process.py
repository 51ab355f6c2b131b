"""A program's processes: their lines in and out, what they use, and their end."""

import os
import select
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from pnbench.system.memory import peak_megabytes
from pnbench.system.watchdog import Watchdog

_LONGEST_LINE, _ERROR_BYTES, _PIPE_BYTES = 1000, 400, 2**16
_POLL_SECONDS = 0.2
# glibc raises these limits once a process has freed a large block, as ours has by loading the data.
# Without them a program's temporary arrays are mapped anew in every step, at up to twice the time.
_WARM_HEAP = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}


class Process:
    """A running program. When it is closed, or pnbench dies, all that it has started is ended."""

    def __init__(self, command: Sequence[str], folder: str | None, exchange: Path) -> None:
        self._unread, self._errors, self._peaks = b"", b"", dict[int, float]()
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
                process_group=self._watchdog.group,
            )
        except BaseException:
            self._watchdog.close()
            raise
        assert self._child.stderr
        self._open_errors = [self._child.stderr.fileno()]
        self._watchdog.watch(self._child.pid)
        self._family = [psutil.Process(self._child.pid)]

    def say(self, line: str) -> None:
        assert self._child.stdin
        with suppress(BrokenPipeError):
            self._child.stdin.write(f"{line}\n".encode())

    def hear(self, deadline: float) -> str | None:
        """Return the end of its next line, or None if it has ended, or raise TimeoutError."""
        assert self._child.stdout
        output = self._child.stdout.fileno()
        while b"\n" not in self._unread:
            self._unread = self._unread[-_LONGEST_LINE:]
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError
            # Asked first, so that whatever it said before it ended is still read.
            has_ended = self._child.poll() is not None
            wait = 0 if has_ended else min(left, _POLL_SECONDS)
            ready = select.select([output, *self._open_errors], [], [], wait)[0]
            if output in ready:
                if not (piece := os.read(output, _PIPE_BYTES)):
                    break
                # A progress bar ends its lines with a carriage return.
                self._unread += piece.replace(b"\r", b"\n")
            elif has_ended:
                # One of its children holds the pipe open.
                break
            elif ready:
                self._read_errors()
        if not self._unread:
            return None
        line, _, self._unread = self._unread.partition(b"\n")
        return line[-_LONGEST_LINE:].decode(errors="replace").strip()

    def exit_status(self) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            return self._child.wait(_POLL_SECONDS)
        return None

    def last_errors(self) -> str:
        self._read_errors()
        return " ".join(self._errors.decode(errors="replace").split())

    def _read_errors(self) -> None:
        """Read what is waiting on the error output, and keep only its end."""
        for pipe in select.select(self._open_errors, [], [], 0)[0]:
            if piece := os.read(pipe, _PIPE_BYTES):
                self._errors = (self._errors + piece)[-_ERROR_BYTES:]
            else:
                self._open_errors = []

    def find_family(self) -> None:
        """Find the command's descendants, since it may be a wrapper whose child does the work."""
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
        with self._child:
            pass
