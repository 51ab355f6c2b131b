"""Running a whole config: reuse what is stored, run the rest, and write the results."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import pnbench
from pnbench.errors import MissingDataError
from pnbench.planning.config import ConfigFile
from pnbench.planning.plan import Case, Run
from pnbench.planning.solver_choice import Method
from pnbench.problems.separation import NO_MINIMISER
from pnbench.results.format import CaseRecord, Manifest, Row, RunRecord, Status
from pnbench.results.reading import StoredRun
from pnbench.results.store import Store
from pnbench.runners import provenance
from pnbench.runners.dispatch import Dispatcher, Settings
from pnbench.runners.preflight import Survey, survey_cases
from pnbench.runners.progress import StudyProgress
from pnbench.runners.records import case_record, run_record
from pnbench.runners.reuse import sources_of
from pnbench.runners.search import SearchKey, Trial, search_key, searches_in, tune_together
from pnbench.runners.tasks.parcel import plugin_sources
from pnbench.runners.tasks.prepare_case import Prepared, PrepareTask
from pnbench.runners.tasks.timed_run import RunTask
from pnbench.runners.workers.cluster import DaskExecutor
from pnbench.runners.workers.executors import Executor, LocalExecutor
from pnbench.solvers.registry import create_solver, require_package
from pnbench.terminal import inform, warn


@dataclass(frozen=True)
class Tally:
    ran: int
    reused: int
    failed: int
    skipped: int


def run_study(file: ConfigFile, runs: list[Run], settings: Settings) -> Tally:
    runs, trials = searches_in(runs)
    surveys = survey_cases(file, [*runs, *trials.values()], settings.download_limit)
    absences = [_absence(run, surveys[run.case.key]) for run in runs]
    reasons = list(dict.fromkeys(filter(None, absences)))
    if all(absences) and not settings.skip_missing:
        raise MissingDataError("\n".join(reasons))
    for reason in reasons:
        warn(f"not run: {reason}")
    _say_what_was_read(runs, surveys)
    with Store(settings.out) as store, closing(_executor(file, runs, settings)) as executor:
        study = _Study(file, runs, trials, surveys, store, settings)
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


def _say_what_was_read(runs: list[Run], surveys: dict[str, Survey]) -> None:
    read = {run.case.dataset.title: surveys[run.case.key].facts.get("read") for run in runs[::-1]}
    for title, words in reversed(read.items()):
        if words:
            inform(f"{title}: " + "; ".join(f"{key} {text}" for key, text in words.items()))


def _code_of(run: Run) -> tuple[str, str]:
    return run.case.key, run.method.series


def _absence(run: Run, survey: Survey) -> str:
    """Why the run cannot take place on this machine, if it cannot."""
    try:
        require_package(run.method.name, create_solver(run.method.name, run.method.options))
    except MissingDataError as error:
        return survey.missing or str(error)
    return survey.missing


def _executor(file: ConfigFile, runs: list[Run], settings: Settings) -> Executor:
    threads, fresh = file.config.threads, file.config.fresh_workers
    if settings.scheduler:
        names = [name for run in runs for name in (run.method.name, run.case.problem.type)]
        return DaskExecutor(settings.scheduler, threads, fresh, plugin_sources(names))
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
        trials: dict[SearchKey, Run],
        surveys: dict[str, Survey],
        store: Store,
        settings: Settings,
    ) -> None:
        self.file, self.runs, self.surveys = file, runs, surveys
        self.store, self.settings = store, settings
        self.trials = trials
        self.cases = {run.case.key: run.case for run in [*runs, *trials.values()]}
        self.tried: list[RunRecord] = []
        self.prepared: dict[str, Prepared] = {}
        self.finished: dict[int, tuple[RunRecord, list[Row]]] = {}
        self.reused = 0
        # Taken now, so that an edit while the study waits is not mistaken for the planned code.
        self.sources = {
            _code_of(run): sources_of(run, str(surveys[run.case.key].content))
            for run in {_code_of(run): run for run in [*runs, *trials.values()]}.values()
        }
        self.progress = StudyProgress(len(runs))

    def run(self, executor: Executor, absences: Sequence[str]) -> None:
        present = [run for run, absence in zip(self.runs, absences, strict=True) if not absence]
        searched = {search_key(run) for run in present}
        trials = [trial for key, trial in self.trials.items() if key in searched]
        cases = {run.case.key: run.case for run in [*present, *trials]}
        obstacles = self._prepare(executor, cases)
        dispatcher = Dispatcher(executor, self.store, self.settings, self.progress)
        tuned = self._search(dispatcher, [t for t in trials if t.case.key not in obstacles])
        tasks: dict[int, RunTask] = {}
        for position, run in enumerate(self.runs):
            key, trial = search_key(run), self.trials.get(search_key(run))
            obstacle = obstacles.get(run.case.key) or obstacles.get(trial.case.key if trial else "")
            if absences[position] or obstacle:
                status: Status = "skipped" if absences[position] else "failed"
                self._give_up(position, status, absences[position] or str(obstacle))
            elif not trial or key in tuned:
                tasks[position] = self._task(replace(run, method=tuned.get(key, run.method)))
        for position, record, rows, reused in dispatcher.outcomes(tasks):
            self.reused += reused
            self._finish(position, record, rows, reused)
        for position in sorted(set(range(len(self.runs))) - set(self.finished)):
            reason = "the time allowed was spent; repeat the command to go on"
            self._give_up(position, "skipped", reason)

    def _search(self, dispatcher: Dispatcher, trials: list[Run]) -> dict[SearchKey, Method]:
        """The best method of each search that ends in time."""
        if not (search := self.file.config.search):
            return {}

        def try_out(wanted: dict[SearchKey, Trial]) -> Iterator[tuple[SearchKey, StoredRun]]:
            tasks = {k: self._task(run, (search.cost, most)) for k, (run, most) in wanted.items()}
            for key, record, rows, reused in dispatcher.outcomes(tasks):
                self.tried.append(record)
                self.progress.finished(record, rows, reused)
                yield key, StoredRun(record, self._case_record(record.case), rows)

        return tune_together(trials, search, try_out)

    def _task(self, run: Run, hopeless_at: tuple[str, float] | None = None) -> RunTask:
        content = str(self.surveys[run.case.key].content)
        keeps_solution, sources = self.file.config.needs_solutions, self.sources[_code_of(run)]
        prepared = self.prepared[run.case.key]
        return RunTask(run, content, prepared, keeps_solution, sources, hopeless_at)

    def _give_up(self, position: int, status: Status, reason: str) -> None:
        """Record a run that did not take place, and so has no searched value either."""
        run = self.runs[position]
        untuned = replace(run.method, label=run.method.series, searched=None)
        self._finish(position, run_record(replace(run, method=untuned), status, reason), [])

    def _case_record(self, key: str) -> CaseRecord:
        return case_record(self.cases[key], self.surveys[key], self.prepared.get(key))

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
                cause = "no nonzero optimum could be certified; use metric: relative_residual"
                obstacles[case.key] = cause if report.value.has_minimiser else NO_MINIMISER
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
            cases={key: self._case_record(key) for key in self.cases},
            trials=self.tried,
            runs=[self.finished[position][0] for position in sorted(self.finished)],
        )
