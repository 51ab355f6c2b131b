"""Running tasks on a Dask cluster, whose workers may share no folder with the command."""

import logging
import platform
import queue
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import astuple, dataclass
from typing import Any

from pnbench.errors import InputError, PnbenchError
from pnbench.runners.digests import STUDY_CODE
from pnbench.runners.provenance import code_digest
from pnbench.runners.tasks.file_bundle import FileBundle, Sources
from pnbench.runners.workers.executors import Watcher
from pnbench.runners.workers.supervisor import Report, WorkerPool
from pnbench.system.terminal import warn

_CONNECT_SECONDS = 10
_QUIET_SECONDS = 2
# A scheduler whose machine has gone closes no connection, so it is given up after this silence.
_ANSWER_SECONDS = 60


@dataclass
class Span:
    key: str
    title: str
    host: str
    #: The worker and thread.
    slot: str
    start: float
    end: float | None = None


class OverlapTracker:
    def __init__(self) -> None:
        self._spans: dict[str, Span] = {}

    def note(self, span: Span) -> None:
        """Record a task's span. The news of its start may arrive after that of its end."""
        known = self._spans.get(span.key)
        if known is None or span.end or span.start > known.start:
            self._spans[span.key] = span

    def forget(self, key: str) -> None:
        self._spans.pop(key, None)

    def of(self, span: Span) -> tuple[list[str], int]:
        """Return the titles of overlapping tasks, and the threads in use, counting its own."""
        span.end = span.end or span.start
        self.note(span)
        others = [
            other
            for other in list(self._spans.values())
            if other.host == span.host
            and other.slot != span.slot
            and other.start < span.end
            and (other.end is None or other.end > span.start)
        ]
        return sorted({other.title for other in others}), 1 + len({other.slot for other in others})


class SchedulerLostError(PnbenchError):
    """The Dask scheduler has stopped answering in the middle of a study."""


class DaskExecutor:
    """An executor in which each Dask thread supervises a worker process of its own."""

    def __init__(
        self, address: str, threads: int, fresh: bool, sources: Sources | None = None
    ) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise InputError("--scheduler needs Dask: pip install 'pnbench[cluster]'") from error
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: no Dask scheduler answers at {address}") from error
        self._address, self._sources = address, sources or {}
        self._overlaps, topic = OverlapTracker(), f"pnbench-{uuid.uuid4().hex}"
        self._client.subscribe_topic(topic, lambda event: self._overlaps.note(Span(*event[1])))
        self._settings = threads, fresh, code_digest(*STUDY_CODE), topic
        # Dask logs a traceback for a lost connection, which `map` reports in one sentence.
        self._log, self._silence = logging.getLogger("distributed.client"), lambda record: False
        self._log.addFilter(self._silence)

    def map(self, tasks: Sequence[Any], watch: Watcher) -> Iterator[tuple[int, Report]]:
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        positions = {}
        for position, task in enumerate(tasks):
            # In a list, so that Dask does not take the task for a call of its own.
            arguments = (
                [FileBundle(task, self._sources)],
                getattr(task, "title", ""),
                *self._settings,
            )
            with self._needing_scheduler():
                future = self._client.submit(
                    _execute_remotely, *arguments, pure=False, priority=-position
                )
            positions[future] = position
            future.add_done_callback(finished.put)
        while positions:
            future = self._next(finished)
            try:
                report, span = future.result()
                report.beside, report.jobs = self._overlaps.of(span)
            except Exception as error:
                # This raises if it was the scheduler that was lost, and not only the run.
                self._has_workers()
                report = Report(error=f"the cluster lost this run: {error!r:.200}")
                self._overlaps.forget(future.key)
            yield positions.pop(future), report
            future.release()

    def _next(self, finished: queue.SimpleQueue[Any]) -> Any:
        has_warned = False
        while True:
            try:
                return finished.get(timeout=_QUIET_SECONDS)
            except queue.Empty:
                if not self._has_workers() and not has_warned:
                    warn(f"the scheduler at {self._address} has no workers; waiting for one")
                    has_warned = True

    def _has_workers(self) -> bool:
        with self._needing_scheduler():
            return bool(self._client.nthreads(callback_timeout=_ANSWER_SECONDS))

    @contextmanager
    def _needing_scheduler(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise SchedulerLostError(
                f"the Dask scheduler at {self._address} no longer answers; finished runs are kept, "
                "so start it again and repeat the command"
            ) from error

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_QUIET_SECONDS)
        self._log.removeFilter(self._silence)


_remote_pool = WorkerPool()
#: The study that each Dask thread has last worked for.
_last_study: dict[str, str] = {}


def _execute_remotely(
    tasks: list[object], title: str, threads: int, fresh: bool, code: str, topic: str
) -> tuple[Report, Span]:
    from distributed import get_worker

    worker = get_worker()
    key, slot = worker.get_current_task(), f"{worker.address} {threading.get_ident()}"
    span = Span(key, title, platform.node(), slot, time.time())
    if code != code_digest(*STUDY_CODE):
        return Report(error="the Dask worker has other versions of pnbench or its libraries"), span

    def is_wanted() -> bool:
        """Dask cannot stop a thread; it only marks the task when its client has gone."""
        return getattr(worker.state.tasks.get(key), "state", "cancelled") != "cancelled"

    worker.log_event(topic, astuple(span))
    # A process of an earlier study may hold earlier versions of a user's modules.
    fresh, _last_study[slot] = fresh or _last_study.get(slot) != topic, topic
    report = _remote_pool.execute(tasks[0], threads, fresh, is_wanted=is_wanted)
    span.end = time.time()
    worker.log_event(topic, astuple(span))
    if report.machine:
        report.machine |= {"worker": str(worker.name)}
    return report, span
