"""A study that is run one data set at a time. A data set is shown whole or not at all."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path

from pnbench.datasets.fetch import is_at_hand
from pnbench.datasets.loading import load
from pnbench.errors import PnbenchError
from pnbench.planning.config import ConfigFile
from pnbench.planning.plan import Run
from pnbench.results.csv_files import read_trace
from pnbench.results.format import Manifest, whole_title
from pnbench.results.integrity import damaged_file
from pnbench.results.reading import Results
from pnbench.results.store import Store
from pnbench.runners.deduplication import is_time_judged
from pnbench.runners.dispatch import Settings
from pnbench.runners.preflight import Survey
from pnbench.runners.progression import Progression
from pnbench.runners.records import case_record, left_for_later, manifest_of
from pnbench.runners.run_cache import conditions_of, keys_of_cases
from pnbench.runners.search import searches_in
from pnbench.runners.snapshot import Snapshot
from pnbench.runners.workers.executors import LocalExecutor
from pnbench.system.environment import is_offline


@dataclass(eq=False)
class Piece:
    """All of an experiment's runs on one data set, which is the least that can decide a claim."""

    experiment: "Experiment"
    title: str
    runs: list[Run] = field(default_factory=list)
    #: What came of them, under today's code and config.
    outcome: Manifest | None = None

    def __str__(self) -> str:
        return f"{self.experiment.file.name} on {self.title}"

    @property
    def paper(self) -> str:
        return self.experiment.file.config.paper

    @property
    def dataset(self) -> str:
        return self.runs[0].case.dataset.name or self.title

    @property
    def is_absent(self) -> bool:
        """Tell whether it is known beforehand that the data cannot be had."""
        spec = self.runs[0].case.dataset
        return not is_at_hand(spec) and bool(spec.path or is_offline())

    @property
    def is_done(self) -> bool:
        statuses = {run.status for run in self.outcome.runs} if self.outcome else {"skipped"}
        return not statuses & {"skipped", "failed"}

    @cached_property
    def conditions(self) -> dict[bool, set[str]]:
        """Return the hashes of its runs' settings, grouped by whether the runs are timed."""
        found: dict[bool, set[str]] = {True: set(), False: set()}
        for run in self.runs:
            found[is_time_judged(run, self.experiment.file.config.claims)].add(conditions_of(run))
        return found


class Experiment:
    """A config and its results folder, with its runs grouped into pieces."""

    def __init__(self, file: ConfigFile, runs: list[Run], folder: Path) -> None:
        self.file, self.folder = file, folder
        pieces: dict[str, Piece] = {}
        for run in runs:
            title = whole_title(run.case.dataset.title)
            pieces.setdefault(title, Piece(self, title)).runs.append(run)
        self.pieces = list(pieces.values())
        if stored := self._stored():
            for piece in self.pieces:
                piece.outcome = self._outcome_in(stored, piece)

    def run(
        self, piece: Piece, settings: Settings, executor: LocalExecutor, counting: LocalExecutor
    ) -> bool:
        """Run a piece. Return False if the deadline came first; its finished runs are kept."""
        for one in (executor, counting):
            one.threads, one.fresh = self.file.config.threads, self.file.config.fresh_workers
        study = Progression(self.file, piece.runs, replace(settings, out=self.folder))
        with Store(self.folder) as store:
            store.claim(self._merged())
            study.run(executor, store, counting)
        if not study.is_cut:
            piece.outcome = study.manifest()
        return not study.is_cut

    def publish(self) -> None:
        """Write the manifest and the summary, unless the stored ones are current or better."""
        merged, stored = self._merged(), self._stored()
        if stored and all(
            getattr(stored, f) == getattr(merged, f) for f in ("runs", "cases", "config", "command")
        ):
            return
        # Results of other code or settings are better than none.
        if stored and _has_traces(stored) and not _has_traces(merged) and not self._damage(stored):
            return
        with Store(self.folder) as store:
            store.claim(merged)
            traces = [read_trace(self.folder / r.trace) if r.trace else [] for r in merged.runs]
            runs = [run for piece in self.pieces for run in piece.runs]
            merged, files = Snapshot(self.file, runs).completed(merged)
            store.publish(merged, traces, files)

    def _outcome_in(self, stored: Manifest, piece: Piece) -> Manifest | None:
        """Return a piece's part of the stored manifest, unless it is out of date or damaged."""
        runs, trials = searches_in(piece.runs)
        every, data = [*runs, *chain(*trials.values())], runs[0].case.dataset
        cases = {r.case.key: stored.cases[r.case.key] for r in every if r.case.key in stored.cases}
        contents = {run.case.key: None for run in every} | {
            k: c.data_hash for k, c in cases.items()
        }
        keys = keys_of_cases(self.file.config, every, contents)
        if keys != {key: case.runs_key for key, case in cases.items()}:
            return None
        # Data that have gone since take no results with them.
        if is_at_hand(data) and load(data)[1] != contents[runs[0].case.key]:
            return None
        own = [[run for run in part if run.case in cases] for part in (stored.runs, stored.trials)]
        outcome = stored.model_copy(update={"cases": cases, "runs": own[0], "trials": own[1]})
        return None if self._damage(outcome) else outcome

    def _merged(self) -> Manifest:
        parts = [piece.outcome or self._left_for_later(piece) for piece in self.pieces]
        return manifest_of(
            self.file,
            {key: case for part in parts for key, case in part.cases.items()},
            [run for part in parts for run in part.runs],
            [trial for part in parts for trial in part.trials],
        )

    def _left_for_later(self, piece: Piece) -> Manifest:
        runs, _ = searches_in(piece.runs)
        cases = {run.case.key: case_record(run.case, Survey(), None) for run in runs}
        records = [left_for_later(run) for run in runs]
        return self._blank.model_copy(update={"cases": cases, "runs": records})

    @cached_property
    def _blank(self) -> Manifest:
        return manifest_of(self.file, {}, [], [])

    def _stored(self) -> Manifest | None:
        with suppress(PnbenchError):
            return Results(self.folder).manifest
        return None

    def _damage(self, manifest: Manifest) -> bool:
        return any(damaged_file(self.folder, run) for run in manifest.runs_and_trials)


def _has_traces(manifest: Manifest) -> bool:
    return any(run.trace for run in manifest.runs)
