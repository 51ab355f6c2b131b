"""A study under way: its cases are prepared, its searches run, and then its runs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, groupby

from pnbench.errors import MissingDataError
from pnbench.planning.config import ConfigFile
from pnbench.planning.plan import Case, Run
from pnbench.planning.solver_choice import with_searched
from pnbench.problems.optimality.separation import NO_MINIMISER
from pnbench.results.format import BELOW_BOUND, CaseRecord, Manifest, Row, RunRecord
from pnbench.results.reading import StoredRun
from pnbench.results.store import Store
from pnbench.runners.deduplication import (
    counts_alone,
    is_needless,
    race_limit,
    shows_time,
    time_to_finish,
)
from pnbench.runners.digests import sources_of
from pnbench.runners.dispatch import Dispatcher, Settings
from pnbench.runners.preflight import Survey, survey_cases
from pnbench.runners.progress import StudyProgress
from pnbench.runners.records import case_record, left_for_later, manifest_of, not_run
from pnbench.runners.run_cache import RunCache, keys_of_cases
from pnbench.runners.search import (
    SearchKey,
    Trial,
    TrialKey,
    search_key,
    searches_in,
    tune_together,
    tuning_key,
)
from pnbench.runners.tasks.prepare_case import Prepared, PrepareTask
from pnbench.runners.tasks.timed_run import RunTask
from pnbench.runners.workers.executors import Executor, TimeSpentError
from pnbench.solvers.registry import create_solver, require_package
from pnbench.system.storage import digest
from pnbench.system.terminal import inform, warn
from pnbench.verdicts.measures import is_measured

_NOT_CERTIFIED = (
    "no nonzero optimum could be certified, which takes a convex loss and penalty; "
    "use metric: relative_residual"
)
_CERTIFIED_TOO_LATE = (
    "certifying the optimum ran out of time, so there is no gap; a larger max_seconds allows more"
)


class Progression:
    """The state of one study: its cases, its searches, and the runs that have finished."""

    def __init__(self, file: ConfigFile, planned: list[Run], settings: Settings) -> None:
        """Load each case, and refuse a config that cannot work before anything is run."""
        self.file, self.settings = file, settings
        self._counts_alone = counts_alone(file.config)
        self.runs, self.trials = searches_in(planned)
        every = [*self.runs, *chain(*self.trials.values())]
        self.cases = {run.case.key: run.case for run in every}
        self.prepared: dict[str, Prepared] = {}
        self.surveys = survey_cases(file, every, settings.download_limit)
        self.absences = [
            next(
                filter(None, (_absence(r, self.surveys[r.case.key]) for r in self._needs(run))), ""
            )
            for run in self.runs
        ]
        #: Why a case cannot be run, by its key; and the best value of each search.
        self._obstacles: dict[str, str] = {}
        self._tuned: dict[SearchKey, float] = {}
        #: The runs so far of each solver on each case, which may make later ones needless.
        self._earlier: dict[SearchKey, list[StoredRun]] = {}
        self.tried: list[RunRecord] = []
        self.finished: dict[int, tuple[RunRecord, list[Row]]] = {}
        self.reused, self.spared, self.is_cut = 0, set[int](), False
        # Taken now, so that an edit while the study waits is not mistaken for the planned code.
        self.sources = {
            _code_of(run): sources_of(run, str(self.surveys[run.case.key].content))
            for run in {_code_of(run): run for run in every}.values()
        }
        contents = {key: survey.content for key, survey in self.surveys.items()}
        self._keys = keys_of_cases(file.config, every, contents)
        added = {run.method.series: run for run in self.runs if run.method.is_added}.values()
        rivals = [(run.method.portable_options, self.sources[_code_of(run)][1]) for run in added]
        self._rivals = digest([run.method.short_name for run in added], rivals) if added else ""
        self.progress = StudyProgress(len(self.runs))

    def run(self, executor: Executor, store: Store, counting: Executor | None = None) -> None:
        """Prepare the cases, tune any searched option, and then do the runs.

        If `counting` is given, it prepares the cases, several at once. It also does the trials,
        unless their cost is seconds, and the runs if the config reports only counts.
        """
        config, settings = self.file.config, self.settings
        cache = RunCache(store, settings.shared or settings.donors, self.runs)
        alone = together = Dispatcher(executor, cache, settings, self.progress, config.claims)
        if counting:
            settings = replace(settings, jobs=settings.counting_jobs)
            together = Dispatcher(counting, cache, settings, self.progress, config.claims)
        costs = {run.method.search.cost for run in self.runs if run.method.search}
        present = [
            run for run, absence in zip(self.runs, self.absences, strict=True) if not absence
        ]
        cases = {needed.case.key: needed.case for run in present for needed in self._needs(run)}
        try:
            with self.progress:
                self._prepare(counting or executor, cases)
                self._search(alone if "seconds" in costs else together, present)
                self._dispatch(together if self._counts_alone else alone)
        except TimeSpentError:
            self.is_cut = True
            for position in sorted(set(range(len(self.runs))) - {*self.finished, *self.spared}):
                self._finish(position, left_for_later(self.runs[position]), [])

    def _dispatch(self, dispatcher: Dispatcher) -> None:
        """Do the runs in turns, since the earlier ones may make later ones needless."""

        def turn_of(position: int) -> int:
            if self.file.config.race:
                return position
            return self.runs[position].repetition if self.settings.shared else 0

        for _, turn in groupby(range(len(self.runs)), turn_of):
            tasks = {}
            for position in turn:
                match self._decide(position):
                    case RunTask() as task:
                        tasks[position] = task
                    case RunRecord() as record:
                        self._finish(position, record, [])
                    case None:
                        self.spared.add(position)
                        self.progress.spared()
            for position, record, rows, reused in dispatcher.outcomes(tasks):
                self.reused += reused
                self._finish(position, record, rows, reused)
                stored = StoredRun(record, self._case_record(record.case), rows)
                self._earlier.setdefault(search_key(self.runs[position]), []).append(stored)

    def _decide(self, position: int) -> RunTask | RunRecord | None:
        """Return a run's task, the record of why it cannot be done, or None if it is needless."""
        run, config = self.runs[position], self.file.config
        key = search_key(run)
        if absence := self.absences[position]:
            return not_run(run, "skipped", absence)
        if obstacle := self._obstacle(run):
            return not_run(run, "failed", obstacle)
        own = self._earlier.get(key, [])
        limit = race_limit(run, self._earlier) if config.race else math.inf
        if own and time_to_finish(own[0]) > limit:
            return None
        if self.settings.shared and is_needless(run, own, config.claims):
            return None
        if search := run.method.search:
            value = self._tuned[tuning_key(run)]
            run = replace(run, method=with_searched(run.method, search.option, value))
        task = self._task(run)
        return task if own or limit == math.inf else replace(task, prune_at=("seconds", limit))

    def _needs(self, run: Run) -> list[Run]:
        """Return the run, and the trials without which its option cannot be tuned."""
        if not (search := run.method.search):
            return [run]
        trials = self.trials[tuning_key(run)]
        return [run, *(t for t in trials if search.datasets or search_key(t) == search_key(run))]

    def _obstacle(self, run: Run) -> str:
        obstacles = (self._obstacles.get(needed.case.key) for needed in self._needs(run))
        return next(filter(None, obstacles), "")

    def _search(self, dispatcher: Dispatcher, present: list[Run]) -> None:
        """Find the best value of each search that one of these runs waits for."""
        searches: dict[SearchKey, dict[SearchKey, Run]] = {}
        for run in (run for run in present if not self._obstacle(run)):
            for trial in self._needs(run)[1:]:
                searches.setdefault(tuning_key(run), {})[search_key(trial)] = trial

        def try_out(wanted: dict[TrialKey, Trial]) -> Iterator[tuple[TrialKey, StoredRun]]:
            tasks = {
                key: self._task(run, (run.method.search.cost, most))
                for key, (run, most) in wanted.items()
                if run.method.search
            }
            for key, record, rows, reused in dispatcher.outcomes(tasks):
                self.tried.append(record)
                self.progress.finished(record, rows, reused)
                yield key, StoredRun(record, self._case_record(record.case), rows)

        self._tuned = tune_together({k: [*own.values()] for k, own in searches.items()}, try_out)

    def _task(self, run: Run, prune_at: tuple[str, float] | None = None) -> RunTask:
        content = str(self.surveys[run.case.key].content)
        keeps_solution, sources = self.file.config.needs_solutions, self.sources[_code_of(run)]
        prepared = self.prepared[run.case.key]
        needs_time = is_measured(prune_at[0]) if prune_at else not self._counts_alone
        fresh = self.file.config.fresh_workers
        task = RunTask(run, content, prepared, keeps_solution, sources, prune_at, needs_time, fresh)
        is_compared = self._rivals and not prune_at and shows_time(self.file.config, run)
        return replace(task, rivals=self._rivals) if is_compared else task

    def _case_record(self, key: str) -> CaseRecord:
        return case_record(self.cases[key], self.surveys[key], self.prepared.get(key))

    def _prepare(self, executor: Executor, cases: dict[str, Case]) -> None:
        """Fill `prepared`, and note the reason for each case that cannot run."""
        tasks = [
            PrepareTask(case, str(self.surveys[key].content), self.file.config.reference)
            for key, case in cases.items()
        ]
        reports = dict(executor.map(tasks, lambda index, row: None))
        late = [index for index, report in reports.items() if report.timed_out]
        again = [replace(tasks[index], has_timed_out=True) for index in late]
        reports |= {late[k]: report for k, report in executor.map(again, lambda index, row: None)}
        for index, report in reports.items():
            case = tasks[index].case
            if report.output:
                # There is no run whose log could take it.
                inform(report.output.decode(errors="replace").rstrip())
            if index in late:
                warn(f"{case.title}: {_CERTIFIED_TOO_LATE}")
            if report.error:
                self._obstacles[case.key] = f"the case could not be prepared: {report.error}"
                continue
            self.prepared[case.key] = report.value
            reference, stop = report.value.reference, case.stop
            if stop.metric == "gap" and reference is None:
                cause = _CERTIFIED_TOO_LATE if index in late else _NOT_CERTIFIED
                self._obstacles[case.key] = cause if report.value.has_minimiser else NO_MINIMISER
            elif stop.metric == "gap" and min(stop.tolerances, default=1) < reference.accuracy:
                warn(
                    f"{case.title}: F* is certified to {reference.accuracy:.1e} only, "
                    "so no tighter gap counts as met"
                )

    def _finish(
        self, position: int, record: RunRecord, rows: list[Row], reused: bool = False
    ) -> None:
        self.finished[position] = record, rows
        self.progress.finished(record, rows, reused)

    def records(self) -> list[RunRecord]:
        """Return the finished runs' records. A run to a gap fails with its case's certificate."""
        failure = {"status": "failed", "reason": BELOW_BOUND, "has_false_bound": True}
        void = {key for key in self._refuted() if self.cases[key].stop.metric == "gap"}
        return [
            record.model_copy(update=failure) if record.case in void and rows else record
            for _, (record, rows) in sorted(self.finished.items())
        ]

    def _refuted(self) -> set[str]:
        """Return the cases in which a run has shown the certificate to be false."""
        every = [*(record for record, _ in self.finished.values()), *self.tried]
        return {record.case for record in every if record.has_false_bound}

    def traces(self) -> list[list[Row]]:
        return [self.finished[position][1] for position in sorted(self.finished)]

    def manifest(self) -> Manifest:
        cases = {key: self._case_record(key) for key in self.cases}
        for key in self._refuted():
            cases[key].reference = None
        runs = self.records()
        is_complete = len(runs) + len(self.spared) == len(self.runs)
        if is_complete and not self.is_cut:
            for key, case in cases.items():
                case.runs_key = self._keys[key]
        return manifest_of(self.file, cases, runs, self.tried, is_complete)


def _code_of(run: Run) -> tuple[str, str]:
    return run.case.key, run.method.series


def _absence(run: Run, survey: Survey) -> str:
    """Return why the run cannot take place on this machine, or an empty string if it can."""
    try:
        require_package(run.method.name, create_solver(run.method.name, run.method.options))
    except MissingDataError as error:
        return survey.missing or str(error)
    return survey.missing
