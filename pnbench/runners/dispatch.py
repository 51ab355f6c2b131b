"""Getting the outcome of each run: from the store, or else from a worker while time lasts."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pnbench.results.format import Row, RunRecord
from pnbench.results.store import Store
from pnbench.runners.progress import StudyProgress
from pnbench.runners.records import settled, stem
from pnbench.runners.tasks.timed_run import RunTask
from pnbench.runners.workers.executors import Executor

Key = TypeVar("Key")


@dataclass(frozen=True)
class Settings:
    out: Path
    jobs: int = 1
    scheduler: str | None = None
    force: bool = False
    skip_missing: bool = False
    download_limit: int | None = None
    #: On the monotonic clock; runs that would start later are skipped.
    deadline: float | None = None


class Dispatcher:
    def __init__(
        self, executor: Executor, store: Store, settings: Settings, progress: StudyProgress
    ) -> None:
        self._executor, self._store = executor, store
        self._settings, self._progress = settings, progress
        self._is_out_of_time = False

    def outcomes(
        self, tasks: dict[Key, RunTask]
    ) -> Iterator[tuple[Key, RunRecord, list[Row], bool]]:
        """Each task's key, record and trace, and whether they were stored already."""
        settings = self._settings
        pending: list[tuple[Key, str, RunTask]] = []
        for key, task in tasks.items():
            name = stem(task)
            if not settings.force and (stored := self._store.reusable(name)):
                # The case's key holds its paths, which may have moved.
                record = stored[0].model_copy(update={"case": task.run.case.key})
                yield key, record, stored[1], True
            elif not self._is_out_of_time:
                pending.append((key, name, task))

        def watch(index: int, row: Row) -> None:
            run = pending[index][2].run
            self._progress.running(run.method.label, run.case.stop.metric, row)

        for index, report in self._executor.map([task for _, _, task in pending], watch):
            key, name, task = pending[index]
            record = settled(task.run, report, settings.jobs)
            solution = report.value.solution if report.value else None
            yield key, self._store.save(name, record, report.rows, solution), report.rows, False
            if settings.deadline and time.monotonic() > settings.deadline:
                self._is_out_of_time = True
                return
