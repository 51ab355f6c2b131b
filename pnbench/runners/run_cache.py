"""The cache of finished runs, which decides whether a planned run has been done already.

The cache is the results folders themselves. A run is stored under a name that ends in its key, a
hash of its settings, data and code. The machine and the number of jobs are not in the key, so that
a study can be finished elsewhere; each record states them.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pnbench.numerics.arrays import Vector
from pnbench.planning.plan import Case, Run
from pnbench.planning.schema import Config
from pnbench.results.format import TRIAL, Row, RunRecord
from pnbench.results.store import Store
from pnbench.runners.deduplication import claims_about, counts_alone, is_time_judged
from pnbench.runners.digests import RUN_CODE, codes_of, sources_of
from pnbench.runners.provenance import code_digest
from pnbench.runners.records import run_record
from pnbench.runners.search import search_key
from pnbench.runners.tasks.loaded_files import are_unchanged
from pnbench.runners.tasks.timed_run import RunTask
from pnbench.system.storage import digest, slug

Stored = tuple[RunRecord, list[Row]]

# Windows limits a whole path to 260 characters.
_LONGEST_WORD = 30
_NAMING_FIELDS = (
    "case",
    "dataset",
    "variant",
    "label",
    "series",
    "searched",
    "search",
    "repetition",
    "added",
)


def conditions_of(run: Run) -> str:
    """Return a hash of the settings that decide a run's iterates, without labels or folders."""
    case, method = _portable(run.case), run.method
    every_option = replace(method, options=method.options | method.defaults).portable_options
    return digest(
        case.dataset.model_dump(exclude={"label"}),
        case.problem.model_dump(),
        (case.start.model_dump(), case.start_seed, case.threads),
        (case.stop.model_dump(exclude={"tolerances"}), case.stop.tolerances[-1:]),
        (method.short_name, every_option, run.seeds, run.perturbation, method.revision),
    )


def run_key(task: RunTask) -> str:
    """Return a hash of a run's settings, data, certified optimum and code."""
    return digest(
        conditions_of(task.run),
        task.content,
        (task.prepared.weights, task.prepared.reference),
        (task.prune_at, task.keeps_solution, task.needs_time, task.has_fresh_worker),
        (task.sources, task.rivals, code_digest(*RUN_CODE)),
    )[:16]


def keys_of_cases(
    config: Config, runs: list[Run], contents: dict[str, str | None]
) -> dict[str, str]:
    """Return for each case a hash of all that decides its runs, given the hashes of the data.

    If a manifest has the same, the case is done, and nothing need be loaded to know that.
    """
    settings = config.model_dump(include={"search", "race", "reference", "fresh_workers"})
    shared = settings, config.needs_solutions, counts_alone(config), code_digest(*RUN_CODE)
    by_case: dict[str, list[Any]] = {}
    for run in runs:
        method, claims = run.method, config.claims
        uses = is_time_judged(run, claims), bool(claims_about(run, claims))
        sources = None if run.repetition > 0 else sources_of(run, str(contents[run.case.key]))
        names = method.label, method.series, repr(method.search)
        by_case.setdefault(run.case.key, []).append((conditions_of(run), names, uses, sources))
    return {key: digest(shared, own)[:16] for key, own in by_case.items()}


def stem(task: RunTask) -> str:
    """Return the name of a run's files, `words-labels-entry.key`.

    `labels` is a hash of the run's labels, and `entry` one of the rest of its place in the config.
    A finished run replaces those that differ only in the key, so the runs of other budgets or other
    data are kept.
    """
    run, case, method = task.run, _portable(task.run.case), task.run.method
    labels = case.dataset.title, case.variant, method.label
    words = "_".join(slug(label)[:_LONGEST_WORD] for label in labels if label)
    turn = "trial" if run.repetition == TRIAL else run.repetition
    dataset = case.dataset.model_copy(update={"label": None})
    unlabelled = replace(case, dataset=dataset, group="", variant="").key
    entry = digest(unlabelled, task.content, method.short_name, method.portable_options)
    return f"{words}_{turn}-{digest(labels, method.series)[:4]}-{entry[:8]}.{run_key(task)}"


class RunCache:
    """The finished runs of one results folder, and of the experiments beside it.

    Parameters
    ----------
    store : Store
        The folder of the study.
    root : pathlib.Path, optional
        The folder above the experiments that may share their runs.
    planned : sequence of Run, optional
        The study's runs. A stored run that belongs to one of them is not handed to another label.
    """

    def __init__(self, store: Store, root: Path | None = None, planned: Sequence[Run] = ()) -> None:
        self._store, self._root = store, root
        self._planned = {search_key(run): run for run in planned}
        self._by_entry: dict[str, list[str]] = {}
        for name in store.stems():
            self._by_entry.setdefault(name.rpartition("-")[2], []).append(name)
        self._by_key: dict[str, list[tuple[Path, str]]] = {}
        if root:
            for path in sorted([*root.glob("*/.runs/*.json"), *root.glob("*/*/.runs/*.json")]):
                self._index(path.parents[1], path.stem)

    def find(self, task: RunTask, may_share: bool) -> Stored | None:
        """Return the task's record and trace if they are stored and intact, under any labels.

        With `may_share`, a run with the same key in another experiment is copied into this folder.
        """
        for variant in _sufficient(task):
            own = stem(variant)
            entries = self._by_entry.get(own.rpartition("-")[2], [])
            for name in [own, *(name for name in entries if name != own)]:
                if not (found := self._store.reusable(name)):
                    continue
                record, rows = found
                # A copy from another experiment has not taken turns with this one's solvers.
                if not _is_current(record, task) or (record.taken_from and not may_share):
                    continue
                if name == own:
                    # The case's key holds its paths, which may have moved.
                    return _named_for(task, record), rows
                if not self._is_taken(record, task.run):
                    # One run is not two samples, even if two labels are given the same settings.
                    entries.remove(name)
                    return self._store.copy(own, _named_for(task, record), rows), rows
        found = self.find_shared(task) if may_share else None
        return found and (self.save(task, *found, None), found[1])

    def _is_taken(self, record: RunRecord, run: Run) -> bool:
        """Tell whether a stored run's labels still stand for its settings, which are `run`'s."""
        owner = self._planned.get((record.dataset, record.variant, record.series))
        return bool(owner and _settings(owner) == _settings(run))

    def find_shared(self, task: RunTask) -> Stored | None:
        """Return a run with the task's key from any experiment, under the task's labels."""
        if self._root is None or task.keeps_solution:
            return None
        for variant in _sufficient(task):
            for folder, name in self._by_key.get(run_key(variant), []):
                if (found := Store(folder).reusable(name)) and _is_current(found[0], task):
                    source = found[0].taken_from or folder.relative_to(self._root).as_posix()
                    # Lost time is kept by tolerance, and the two may list different ones.
                    other: dict[str, Any] = {"taken_from": source, "lost_seconds": [], "log": None}
                    return _named_for(task, found[0]).model_copy(update=other), found[1]
        return None

    def save(
        self,
        task: RunTask,
        record: RunRecord,
        rows: list[Row],
        solution: Vector | None,
        output: bytes = b"",
    ) -> RunRecord:
        """Store a run, and return its record with the names of its files."""
        self._index(self._store.folder, name := stem(task))
        return self._store.save(name, record, rows, solution, output)

    def _index(self, folder: Path, name: str) -> None:
        self._by_key.setdefault(name.rpartition(".")[2], []).append((folder, name))


def _named_for(task: RunTask, record: RunRecord) -> RunRecord:
    own = run_record(task.run, record.status, "")
    return record.model_copy(update={field: getattr(own, field) for field in _NAMING_FIELDS})


def _settings(run: Run) -> tuple[object, ...]:
    """Return what tells two solvers or two variants apart, other than their labels."""
    method, tuned = run.method, run.method.search and run.method.search.option
    options = {key: value for key, value in method.portable_options.items() if key != tuned}
    return method.short_name, options, run.case.problem, run.case.start


def _is_current(record: RunRecord, task: RunTask) -> bool:
    """Tell whether the files that a run loaded, and that its key cannot cover, are unchanged."""
    files = record.loaded_files
    return not files or are_unchanged(files, codes_of(task.run.case, task.run.method))


def _sufficient(task: RunTask) -> list[RunTask]:
    """Return the tasks whose runs would serve this one.

    A timed run also serves for its counts. The reverse does not hold, since a run that was done for
    its counts may have shared the machine.
    """
    return [task] if task.needs_time else [task, replace(task, needs_time=True)]


def _portable(case: Case) -> Case:
    """Return the case with its paths reduced to file names, so that a project can be moved."""
    paths = case.dataset.model_dump(include={"path", "test"}, exclude_none=True)
    dataset = case.dataset.model_copy(update={key: Path(path).name for key, path in paths.items()})
    problem = case.problem.model_copy(update={"type": Path(case.problem.type).name})
    return replace(case, dataset=dataset, problem=problem)
