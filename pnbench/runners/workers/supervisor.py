"""Supervising worker processes, so that no solver can take the study down with it."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from pnbench.results.format import Row
from pnbench.runners.workers.main_loop import JOURNAL_FULL, LENGTH_BYTES, frame
from pnbench.system.memory import peak_megabytes
from pnbench.system.storage import temporary_folder_is_full
from pnbench.system.watchdog import Watchdog

_THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS", "NPROC"),
)
_SHORTEST_POLL_SECONDS, _LONGEST_POLL_SECONDS = 0.02, 0.2
_LOG_BYTES = 2**20

Watcher = Callable[[Row], None]
Wanted = Callable[[], bool]


@dataclass
class Report:
    """The outcome of a task: its value, an error or a time-out, and its trace so far."""

    value: Any = None
    error: str | None = None
    timed_out: bool = False
    rows: list[Row] = field(default_factory=list)
    machine: dict[str, Any] | None = None
    peak_memory_mb: float | None = None
    #: What else of the study ran on its host meanwhile, and on how many threads with its own.
    beside: list[str] = field(default_factory=list)
    jobs: int | None = None
    #: The checksums of the user's files that it loaded, beyond those that were known before.
    loaded_files: dict[str, str] = field(default_factory=dict)
    #: What it printed.
    output: bytes = b""


class Worker:
    """A spawned process that is reused until it fails.

    It writes to a file that is polled, not to a pipe: a reader woken by every row would compete
    with the solver for a core. The file also outlives a crash, which keeps the partial trace.
    """

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._journal = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._output = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._read_to = 0
        # A user's solver may start processes of its own, which must not outlive the study.
        self._watchdog = Watchdog()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", "pnbench.runners.workers.main_loop"],
            stdin=subprocess.PIPE,
            stdout=self._journal,
            stderr=self._output,
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads)) | self._watchdog.mark,
            # Ctrl-C goes to the supervisor alone, which then ends its workers.
            start_new_session=True,
        )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        if self._process.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._watchdog.close()

    def execute(
        self, task: object, watch: Watcher | None = None, is_wanted: Wanted | None = None
    ) -> Report:
        """Send a task, and read the journal until the worker finishes, dies or runs out of time."""
        self._send(task)
        time.sleep(_SHORTEST_POLL_SECONDS)
        report, is_last_kept = Report(), True
        allowed, is_compiling, heard_at, pause = (
            None,
            False,
            time.monotonic(),
            _SHORTEST_POLL_SECONDS,
        )
        while True:
            # Read before the journal, so that a dying worker's last words are not missed.
            was_alive, has_ended = self.is_alive, False
            for kind, content in self._events():
                heard_at = time.monotonic()
                if kind == "row":
                    # A row that the trace does not keep stands in only until the next arrives.
                    if not is_last_kept:
                        report.rows.pop()
                    row, allowed, is_last_kept = content
                    report.rows.append(row)
                elif kind == "trace":
                    report.rows, allowed, is_last_kept = content, None, True
                elif kind == "time limit":
                    allowed = content
                elif kind == "compiling":
                    is_compiling = content
                elif kind == "loaded":
                    report.loaded_files = content
                elif kind == "machine":
                    report.machine = content
                else:
                    setattr(report, "value" if kind == "done" else "error", content)
                    has_ended = True
            report.peak_memory_mb = peak_megabytes(self._process.pid) or report.peak_memory_mb
            if has_ended:
                return report
            if not was_alive:
                report.error = _cause_of_death(self._process.returncode)
                return report
            if allowed is not None and not is_compiling and time.monotonic() - heard_at > allowed:
                report.timed_out = True
                return report
            if is_wanted and not is_wanted():
                return Report(error="interrupted")
            if watch and report.rows:
                watch(report.rows[-1])
            time.sleep(pause)
            pause = min(1.3 * pause, _LONGEST_POLL_SECONDS)

    def take_output(self) -> bytes:
        """Return the end of what the worker has printed since the last call."""
        skipped = self._output.seek(max(self._output.seek(0, os.SEEK_END) - _LOG_BYTES, 0))
        output = self._output.read(_LOG_BYTES)
        self._output.truncate(self._output.seek(0))
        return (b"[%d earlier bytes are left out]\n" % skipped if skipped else b"") + output

    def _send(self, task: object) -> None:
        # The worker shares this file's position, which only its own writes move otherwise.
        self._journal.truncate(self._journal.seek(0))
        self._read_to = 0
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.write(frame(task))
            self._process.stdin.flush()

    def _events(self) -> Iterator[tuple[str, Any]]:
        descriptor = self._journal.fileno()
        unread = os.fstat(descriptor).st_size - self._read_to
        fresh = memoryview(os.pread(descriptor, unread, self._read_to))
        while len(fresh) >= (end := LENGTH_BYTES + int.from_bytes(fresh[:LENGTH_BYTES], "little")):
            yield pickle.loads(fresh[LENGTH_BYTES:end])
            fresh = fresh[end:]
            self._read_to += end


def _cause_of_death(code: int) -> str:
    if code == JOURNAL_FULL:
        return temporary_folder_is_full()
    if code >= 0:
        return f"the worker process exited with status {code}"
    if code == -signal.SIGKILL:
        return "the worker process was killed, which usually means that memory ran out"
    return f"the worker process crashed: {signal.strsignal(-code)}"


class WorkerPool:
    """A pool with one worker process for each calling thread."""

    def __init__(self) -> None:
        self._workers: dict[int, Worker] = {}
        self._lock = threading.Lock()
        self._is_closed = False

    def execute(
        self,
        task: object,
        threads: int,
        fresh: bool,
        watch: Watcher | None = None,
        is_wanted: Wanted | None = None,
    ) -> Report:
        with self._lock:
            if self._is_closed:
                return Report(error="interrupted")
            worker = self._workers.get(threading.get_ident())
            if worker is None or fresh or worker.threads != threads or not worker.is_alive:
                if worker:
                    worker.close()
                worker = self._workers[threading.get_ident()] = Worker(threads)
        report = worker.execute(task, watch, is_wanted)
        # A module from a folder that one solver added must not answer another's import.
        has_modules = any(name.endswith(".py") for name in report.loaded_files)
        if report.error or report.timed_out or has_modules:
            worker.close()
        report.output = worker.take_output()
        return report

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for worker in self._workers.values():
                worker.close()
