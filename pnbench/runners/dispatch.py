"""Getting the outcome of each run: from the store, from another experiment, or from a worker."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pnbench.results.format import Row, RunRecord
from pnbench.results.store import Store
from pnbench.runners.deduplication import is_time_judged
from pnbench.runners.progress import StudyProgress
from pnbench.runners.records import record_from_report
from pnbench.runners.run_cache import RunCache
from pnbench.runners.tasks.timed_run import RunTask
from pnbench.runners.workers.executors import Executor
from pnbench.verdicts.claims import Claim

Key = TypeVar("Key")


@dataclass(frozen=True)
class Settings:
    """The options of a study that come from its caller, and not from its config."""

    out: Path
    jobs: int = 1
    scheduler: str | None = None
    force: bool = False
    skip_missing: bool = False
    download_limit: int | None = None
    #: On the monotonic clock; runs that have not finished by then are skipped.
    deadline: float | None = None
    #: The folder above several experiments. It enables sharing runs and skipping repetitions.
    shared: Path | None = None
    #: How many runs may share the machine where only their counts are wanted.
    counting_jobs: int = 1
    #: The folder above the experiments whose runs a study with added solvers may take.
    donors: Path | None = None


class Dispatcher:
    """The source of each run's outcome: the cache if it has the run, and else a worker."""

    def __init__(
        self,
        executor: Executor,
        store: Store | RunCache,
        settings: Settings,
        progress: StudyProgress,
        claims: list[Claim],
    ) -> None:
        self._cache = store if isinstance(store, RunCache) else RunCache(store, settings.shared)
        self._executor, self._settings = executor, settings
        self._progress, self._claims = progress, claims

    def outcomes(
        self, tasks: dict[Key, RunTask]
    ) -> Iterator[tuple[Key, RunRecord, list[Row], bool]]:
        """Yield each task's key, record and trace, and whether they were stored already."""
        settings = self._settings
        pending: list[tuple[Key, RunTask]] = []
        for key, task in tasks.items():
            may_share = not is_time_judged(task.run, self._claims)
            may_share |= bool(settings.donors and not self._claims)
            if not settings.force and (stored := self._cache.find(task, may_share)):
                yield key, *stored, True
            else:
                pending.append((key, task))

        def watch(index: int, row: Row) -> None:
            run = pending[index][1].run
            self._progress.running(run.method.label, run.case.stop.metric, row)

        for index, report in self._executor.map([task for _, task in pending], watch):
            key, task = pending[index]
            record = record_from_report(task.run, report, settings.jobs, task.stop)
            solution = report.value.solution if report.value else None
            record = self._cache.save(task, record, report.rows, solution, report.output)
            yield key, record, report.rows, False
