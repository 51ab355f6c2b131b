"""Supervising worker processes, so that no solver can take the study down with it."""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, cast

from pnbench.runners.workers.main_loop import JOURNAL_FULL, LENGTH_BYTES, frame
from pnbench.system.memory import peak_megabytes
from pnbench.system.storage import temporary_folder_is_full
from pnbench.system.watchdog import Watchdog, crash_of

if TYPE_CHECKING:
    from pnbench.results.format import Row

_THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS", "NPROC"),
)
_POLL_SECONDS, _SIGKILL = 0.1, 9
#: The field of a report that each kind of event sets.
_FIELDS = {
    **{"time limit": "allowed", "compiling": "is_compiling", "loaded": "loaded_files"},
    **{"machine": "machine", "done": "value", "error": "error"},
}
_LOG_BYTES = 2**20

Watcher = Callable[["Row"], None]
Wanted = Callable[[], bool]


@dataclass
class Report:
    """The outcome of a task: its value, an error or a time-out, and its trace so far."""

    value: Any = None
    error: str | None = None
    timed_out: bool = False
    rows: list["Row"] = field(default_factory=list)
    machine: dict[str, Any] | None = None
    peak_memory_mb: float | None = None
    #: What else of the study ran on its host meanwhile, and on how many threads with its own.
    beside: list[str] = field(default_factory=list)
    jobs: int | None = None
    #: The checksums of the user's files that it loaded, beyond those that were known before.
    loaded_files: dict[str, str] = field(default_factory=dict)
    #: What it printed.
    output: bytes = b""
    #: While the task runs: the seconds that it may take until its next event, if there is a limit.
    allowed: float | None = None
    is_compiling: bool = False
    has_ended: bool = False
    _is_last_row_kept: bool = True

    def note(self, kind: str, content: Any) -> None:
        """Take in one event of the task's journal."""
        if kind == "row":
            # A row that the trace does not keep stands in only until the next arrives.
            if not self._is_last_row_kept:
                self.rows.pop()
            row, self.allowed, self._is_last_row_kept = content
            self.rows.append(row)
        elif kind == "trace":
            self.rows, self.allowed, self._is_last_row_kept = content, None, True
        else:
            setattr(self, _FIELDS[kind], content)
            self.has_ended = kind in ("done", "error")


class Worker:
    """A spawned process that is reused until it fails.

    It writes to a file that is polled, not to a pipe: a reader woken by every row would compete
    with the solver for a core. The file also outlives a crash, which keeps the partial trace.
    """

    def __init__(self, threads: int) -> None:
        self.threads, self._tasks = threads, count()
        self._folder = Path(tempfile.mkdtemp(prefix="pnbench-"))
        # A user's solver may start processes of its own, which must not outlive the study.
        self._watchdog = Watchdog(self._folder)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", "pnbench.runners.workers.main_loop"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads)) | self._watchdog.mark,
            start_new_session=True,
        )
        self._watchdog.watch(self._process.pid)
        self._has_rung = threading.Event()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        self._watchdog.close()
        self._process.wait()
        with suppress(OSError):
            cast(IO[bytes], self._process.stdin).close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def execute(
        self, task: object, watch: Watcher | None = None, is_wanted: Wanted | None = None
    ) -> Report:
        """Send a task, and read the journal until the worker finishes, dies or runs out of time."""
        number = next(self._tasks)
        paths = [self._folder / f"{number}.{kind}" for kind in ("journal", "log")]
        with paths[0].open("w+b", buffering=0) as journal, paths[1].open("w+b", buffering=0) as log:
            self._has_rung.clear()
            with suppress(OSError, ValueError):
                inbox = cast(IO[bytes], self._process.stdin)
                inbox.write(frame((pickle.dumps(task), *paths)))
                inbox.flush()
            report = self._follow(journal, watch, is_wanted)
            skipped = log.seek(max(log.seek(0, os.SEEK_END) - _LOG_BYTES, 0))
            report.output = b"[%d earlier bytes are left out]\n" % skipped if skipped else b""
            report.output += log.read(_LOG_BYTES)
        for path in paths:
            # On Windows a file that the worker still has open stays until its folder goes.
            with suppress(OSError):
                path.unlink()
        return report

    def _listen(self) -> None:
        """Wake the supervisor when the worker has finished a task, or has died."""
        with cast(IO[bytes], self._process.stdout) as bell:
            while bell.read(1):
                self._has_rung.set()
        self._has_rung.set()

    def _follow(
        self, journal: IO[bytes], watch: Watcher | None, is_wanted: Wanted | None
    ) -> Report:
        report, heard_at = Report(), time.monotonic()
        while True:
            if self._has_rung.wait(_POLL_SECONDS):
                self._has_rung.clear()
            # Asked before the journal is read, so that a dying worker's last words are not missed.
            was_alive = self.is_alive
            for kind, content in _events(journal):
                report.note(kind, content)
                heard_at = time.monotonic()
            if report.has_ended:
                return report
            report.peak_memory_mb = peak_megabytes(self._process.pid) or report.peak_memory_mb
            if not was_alive:
                report.error = _cause_of_death(self._process.returncode)
                return report
            allowed = None if report.is_compiling else report.allowed
            if allowed is not None and time.monotonic() - heard_at > allowed:
                report.timed_out = True
                return report
            if is_wanted and not is_wanted():
                return Report(error="interrupted")
            if watch and report.rows:
                watch(report.rows[-1])


def _events(journal: IO[bytes]) -> Iterator[tuple[str, Any]]:
    """Yield the whole events that have been added to a journal, and leave a partial one unread."""
    fresh = memoryview(journal.read())
    while len(fresh) >= (end := LENGTH_BYTES + int.from_bytes(fresh[:LENGTH_BYTES], "little")):
        yield pickle.loads(fresh[LENGTH_BYTES:end])
        fresh = fresh[end:]
    journal.seek(-len(fresh), os.SEEK_CUR)


def _cause_of_death(code: int) -> str:
    if code == JOURNAL_FULL:
        return temporary_folder_is_full()
    if code == -_SIGKILL:
        return "the worker process was killed, which usually means that memory ran out"
    return f"the worker process {crash_of(code) or f'exited with status {code}'}"


_early: list[Worker] = []


@contextmanager
def worker_started_early(threads: int) -> Iterator[None]:
    """Start a worker for a pool to adopt, so that both import their libraries at once."""
    _early.append(Worker(threads))
    try:
        yield
    finally:
        while _early:
            _early.pop().close()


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
            if worker is None and _early:
                worker = self._workers[threading.get_ident()] = _early.pop()
                fresh = False
            if worker is None or fresh or worker.threads != threads or not worker.is_alive:
                if worker:
                    worker.close()
                worker = self._workers[threading.get_ident()] = Worker(threads)
        report = worker.execute(task, watch, is_wanted)
        # A module from a folder that one solver added must not answer another's import.
        has_modules = any(name.endswith(".py") for name in report.loaded_files)
        if report.error or report.timed_out or has_modules:
            worker.close()
        return report

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for worker in self._workers.values():
                worker.close()
