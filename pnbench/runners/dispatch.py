"""Getting the outcome of each run: from the store, from another experiment, or from a worker."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pnbench.results.format import Row, RunRecord
from pnbench.results.store import Store
from pnbench.runners.deduplication import SharedRuns, is_timed
from pnbench.runners.progress import StudyProgress
from pnbench.runners.records import settled, stem
from pnbench.runners.tasks.timed_run import RunTask
from pnbench.runners.workers.executors import Executor
from pnbench.verdicts.claims import Claim

Key = TypeVar("Key")


@dataclass(frozen=True)
class Settings:
    """The options of a study that come from the command line, and not from its config."""

    out: Path
    jobs: int = 1
    scheduler: str | None = None
    force: bool = False
    skip_missing: bool = False
    download_limit: int | None = None
    #: On the monotonic clock; runs that have not finished by then are skipped.
    deadline: float | None = None
    #: The folder above several experiments. With it, runs that tell nothing new are spared.
    shared: Path | None = None
    #: How many runs may share the machine where only their counts are wanted.
    counting_jobs: int = 1


class Dispatcher:
    """This class decides for each run whether a stored one is reused or a worker runs it."""

    def __init__(
        self,
        executor: Executor,
        store: Store,
        settings: Settings,
        progress: StudyProgress,
        claims: list[Claim],
    ) -> None:
        self._executor, self._store = executor, store
        self._settings, self._progress = settings, progress
        self._shared, self._claims = settings.shared and SharedRuns(settings.shared), claims

    def outcomes(
        self, tasks: dict[Key, RunTask]
    ) -> Iterator[tuple[Key, RunRecord, list[Row], bool]]:
        """Yield each task's key, record and trace, and whether they were stored already."""
        settings = self._settings
        pending: list[tuple[Key, str, RunTask]] = []
        for key, task in tasks.items():
            name = stem(task)
            if not settings.force and (stored := self._stored(name, task)):
                # The case's key holds its paths, which may have moved.
                record = stored[0].model_copy(update={"case": task.run.case.key})
                yield key, record, stored[1], True
            else:
                pending.append((key, name, task))

        def watch(index: int, row: Row) -> None:
            run = pending[index][2].run
            self._progress.running(run.method.label, run.case.stop.metric, row)

        for index, report in self._executor.map([task for _, _, task in pending], watch):
            key, name, task = pending[index]
            record = settled(task.run, report, settings.jobs)
            solution = report.value.solution if report.value else None
            record = self._store.save(name, record, report.rows, solution)
            if self._shared and record.status != "failed":
                self._shared.offer(task, settings.out, name)
            yield key, record, report.rows, False

    def _stored(self, name: str, task: RunTask) -> tuple[RunRecord, list[Row]] | None:
        if own := self._store.reusable(name):
            return own
        if not self._shared or is_timed(task.run, self._claims):
            return None
        found = self._shared.find(task)
        return found and (self._store.save(name, *found, None), found[1])
