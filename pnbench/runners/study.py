"""Running a whole config: reuse what is stored, run the rest, and write the results."""

import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import pnbench
from pnbench.errors import MissingDataError
from pnbench.planning.config import ConfigFile
from pnbench.planning.plan import Case, Run
from pnbench.results.format import CaseRecord, Manifest, Row, RunRecord, Status
from pnbench.results.store import Store
from pnbench.runners import provenance
from pnbench.runners.preflight import Survey, survey_cases
from pnbench.runners.progress import StudyProgress
from pnbench.runners.records import case_record, run_record, settled, stem
from pnbench.runners.reuse import sources_of
from pnbench.runners.tasks.prepare_case import Prepared, PrepareTask
from pnbench.runners.tasks.timed_run import RunTask
from pnbench.runners.workers.executors import DaskExecutor, Executor, LocalExecutor
from pnbench.solvers.registry import create_solver, require_package
from pnbench.terminal import warn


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


@dataclass(frozen=True)
class Tally:
    ran: int
    reused: int
    failed: int
    skipped: int


def run_study(file: ConfigFile, runs: list[Run], settings: Settings) -> Tally:
    surveys = survey_cases(file, runs, settings.download_limit)
    absences = [_absence(run, surveys[run.case.key]) for run in runs]
    reasons = list(dict.fromkeys(filter(None, absences)))
    if all(absences) and not settings.skip_missing:
        raise MissingDataError("\n".join(reasons))
    for reason in reasons:
        warn(f"not run: {reason}")
    with Store(settings.out) as store, closing(_executor(file, settings)) as executor:
        study = _Study(file, runs, surveys, store, settings)
        store.claim(study.manifest())
        try:
            with study.progress:
                study.run(executor, absences)
        except KeyboardInterrupt:
            store.publish(study.manifest(), study.traces())
            raise
        store.publish(study.manifest(), study.traces())
    statuses = [record.status for record, _ in study.finished.values()]
    skipped = statuses.count("skipped")
    return Tally(
        len(runs) - study.reused - skipped, study.reused, statuses.count("failed"), skipped
    )


def _absence(run: Run, survey: Survey) -> str:
    """Why the run cannot take place on this machine, if it cannot."""
    try:
        require_package(run.method.name, create_solver(run.method.name, run.method.options))
    except MissingDataError as error:
        return survey.missing or str(error)
    return survey.missing


def _executor(file: ConfigFile, settings: Settings) -> Executor:
    threads, fresh = file.config.threads, file.config.fresh_workers
    if settings.scheduler:
        return DaskExecutor(settings.scheduler, threads, fresh)
    cores = provenance.usable_cores()
    if settings.jobs * threads > cores:
        warn(f"{settings.jobs} × {threads} threads share {cores} cores, which will distort timings")
    elif settings.jobs > 1:
        warn("parallel jobs share caches and memory bandwidth, which disturbs timings")
    return LocalExecutor(settings.jobs, threads, fresh)


class _Study:
    def __init__(
        self,
        file: ConfigFile,
        runs: list[Run],
        surveys: dict[str, Survey],
        store: Store,
        settings: Settings,
    ) -> None:
        self.file, self.runs, self.surveys = file, runs, surveys
        self.store, self.settings = store, settings
        self.cases = {run.case.key: run.case for run in runs}
        self.prepared: dict[str, Prepared] = {}
        self.finished: dict[int, tuple[RunRecord, list[Row]]] = {}
        self.reused = 0
        self.progress = StudyProgress(len(runs))

    def run(self, executor: Executor, absences: Sequence[str]) -> None:
        present = [run for run, absence in zip(self.runs, absences, strict=True) if not absence]
        obstacles = self._prepare(executor, {run.case.key: run.case for run in present})
        pending: list[tuple[int, str, RunTask]] = []
        for position, run in enumerate(self.runs):
            key = run.case.key
            if absences[position] or key in obstacles:
                status: Status = "skipped" if absences[position] else "failed"
                reason = absences[position] or obstacles[key]
                self._finish(position, run_record(run, status, reason), [])
                continue
            content = str(self.surveys[key].content)
            keeps_solution, sources = self.file.config.needs_solutions, sources_of(run, content)
            task = RunTask(run, content, self.prepared[key], keeps_solution, sources)
            name = stem(task)
            if not self.settings.force and (stored := self.store.reusable(name)):
                self.reused += 1
                self._finish(position, *stored, reused=True)
            else:
                pending.append((position, name, task))

        def watch(index: int, row: Row) -> None:
            run = pending[index][2].run
            self.progress.running(run.method.label, run.case.stop.metric, row)

        for index, report in executor.map([task for _, _, task in pending], watch):
            position, name, task = pending[index]
            record = settled(task.run, report, self.settings.jobs)
            solution = report.value.solution if report.value else None
            self._finish(
                position, self.store.save(name, record, report.rows, solution), report.rows
            )
            if self.settings.deadline and time.monotonic() > self.settings.deadline:
                break
        for position, _, task in pending:
            if position not in self.finished:
                reason = "the time allowed was spent; repeat the command to go on"
                self._finish(position, run_record(task.run, "skipped", reason), [])

    def _prepare(self, executor: Executor, cases: dict[str, Case]) -> dict[str, str]:
        """Fill `prepared`, and return the reason for each case that cannot run."""
        tasks = [
            PrepareTask(case, str(self.surveys[key].content), self.file.config.reference)
            for key, case in cases.items()
        ]
        obstacles = {}
        for index, report in executor.map(tasks, lambda index, row: None):
            case = tasks[index].case
            if report.error:
                obstacles[case.key] = f"the case could not be prepared: {report.error}"
                continue
            self.prepared[case.key] = report.value
            reference, stop = report.value.reference, case.stop
            if stop.metric == "gap" and reference is None:
                obstacles[case.key] = "no nonzero optimum could be certified; use metric: residual"
            elif stop.metric == "gap" and min(stop.tolerances, default=1) < reference.accuracy:
                warn(
                    f"{case.dataset.title}: F* is certified to {reference.accuracy:.1e} only, "
                    "so no tighter gap counts as met"
                )
        return obstacles

    def _finish(
        self, position: int, record: RunRecord, rows: list[Row], reused: bool = False
    ) -> None:
        self.finished[position] = record, rows
        self.progress.finished(record, rows, reused)

    def traces(self) -> list[list[Row]]:
        return [self.finished[position][1] for position in sorted(self.finished)]

    def manifest(self) -> Manifest:
        cases: dict[str, CaseRecord] = {
            key: case_record(case, self.surveys[key], self.prepared.get(key))
            for key, case in self.cases.items()
        }
        return Manifest(
            name=self.file.name,
            created=datetime.now(UTC).isoformat(timespec="seconds"),
            complete=len(self.finished) == len(self.runs),
            pnbench=pnbench.__version__,
            commit=provenance.commit(),
            packages=provenance.package_versions(),
            machine=provenance.machine() | {"blas_threads": self.file.config.threads},
            threads=self.file.config.threads,
            config=self.file.config.model_dump(mode="json", exclude={"full", "extends", "fill"}),
            cases=cases,
            runs=[self.finished[position][0] for position in sorted(self.finished)],
        )
