"""Baselines: the part of a study's results that the regression check compares."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from pnbench.errors import InputError
from pnbench.inputs.validation import first_finding
from pnbench.results.csv_files import as_text, read_records, records_to_csv
from pnbench.results.format import FORMAT_VERSION, CaseRecord, Reference, Row
from pnbench.results.reading import Results, StoredRun, read_manifest
from pnbench.system.storage import as_json, write_together

COUNTS = ("iterations", "inner_iterations", "evaluations", "passes")
#: A stored trace keeps the first iterate below each of so many levels per factor of ten.
LEVELS_PER_DECADE = 4

_NAMES = ("dataset", "variant", "label")
#: Baselines written before version 0.3.0 have only these numbers, and no traces.
_FIRST_NUMBERS = ("repetition", "tolerance", "iterations", "evaluations", "objective")
_LATER_NUMBERS = ("inner_iterations", "passes", "gap")
_TRACE_NUMBERS = ("repetition", *COUNTS, "error")

#: The data set, the variant and the label, as a CSV file holds them.
Key = tuple[str, str, str]


class Setting(BaseModel):
    """What one solver was given on one case."""

    dataset: str
    variant: str
    label: str
    solver: str
    options: dict[str, Any]
    seed: int
    #: Whether the solver or the data depend on the repetition's seed.
    is_random: bool
    metric: str
    #: These change the runs even if the optimum stays the same.
    conditions: dict[str, Any]
    #: The other keys of the problem and of the data.
    description: dict[str, Any]
    optimum: Reference | None
    #: The repetitions that `max_seconds` ended.
    out_of_time: list[int]


@dataclass(frozen=True)
class RunExtract:
    """A run's summary rows, from the loosest tolerance to the tightest, and its thinned trace."""

    rows: list[Row]
    #: Each row has the costs, and as `error` the least value of the metric so far.
    trace: list[Row] = field(default_factory=list)


@dataclass(frozen=True)
class Extract:
    """The runs of one solver on one case, by repetition."""

    runs: dict[int, RunExtract]
    #: A baseline written before version 0.3.0 has none.
    setting: Setting | None = None

    @property
    def tolerances(self) -> list[float | None]:
        levels = (row["tolerance"] for row in next(iter(self.runs.values())).rows)
        return [None if level is None or math.isnan(level) else level for level in levels]


def runs_by_key(results: Results) -> dict[Key, list[StoredRun]]:
    grouped: dict[Key, list[StoredRun]] = {}
    for run in results.runs:
        grouped.setdefault(_key(vars(run.record)), []).append(run)
    return grouped


def extract(runs: list[StoredRun], seed: int, levels: list[float | None] | None = None) -> Extract:
    """Return what the check compares of a solver's repetitions, by default at their tolerances."""
    record, case = runs[0].record, runs[0].case
    options = {key: value for key, value in record.options.items() if key != "folder"}
    setting = Setting(
        **{name: getattr(record, name) for name in _NAMES},
        solver=_without_folders(record.solver),
        options=_without_folders(options),
        seed=seed,
        is_random=any(run.record.is_random or run.case.redrawn for run in runs),
        metric=case.metric,
        conditions=_conditions(runs, seed),
        description=_description(case),
        optimum=case.reference,
        out_of_time=[run.record.repetition for run in runs if run.record.out_of_time],
    )
    extracts = {
        run.record.repetition: RunExtract([*map(run.at, levels or case.levels)], _thinned(run))
        for run in runs
    }
    return Extract(extracts, setting)


def seed_of(results: Results) -> int:
    return int(results.manifest.config.get("seed", 0))


def write_baseline(results: Results, baseline: Path) -> None:
    """Keep only what the check reads, so that a baseline says nothing about its machine."""
    is_taken = any((baseline / n).exists() for n in ("manifest.json", "summary.csv", "traces.csv"))
    if is_taken and not read_manifest(baseline).get("baseline"):
        raise InputError(f"{baseline}: this holds full results, which --update would replace")
    records = results.manifest.runs
    if not results.manifest.complete or any(r.status in ("failed", "skipped") for r in records):
        raise InputError(f"{results.folder}: a baseline needs every run, and none failed")
    extracts = [extract(runs, seed_of(results)) for runs in runs_by_key(results).values()]
    runs = [run for one in extracts for run in one.runs.values()]
    summary = [row for run in runs for row in run.rows]
    traces = [run.rows[0] | row for run in runs for row in run.trace]
    settings = [one.setting.model_dump(mode="json") for one in extracts if one.setting]
    manifest = {"format_version": FORMAT_VERSION, "baseline": True, "settings": settings}
    contents: dict[Path, str | bytes] = {baseline / "manifest.json": as_json(manifest)}
    for name, rows, columns in [
        ("summary.csv", summary, (*_NAMES, "status", *_FIRST_NUMBERS, *_LATER_NUMBERS)),
        ("traces.csv", traces, (*_NAMES, *_TRACE_NUMBERS)),
    ]:
        kept = [{column: row[column] for column in columns} for row in rows]
        contents[baseline / name] = records_to_csv(kept, columns)
    write_together(contents)


def read_baseline(folder: Path) -> dict[Key, Extract]:
    """Read the finished runs of a baseline or of a results folder."""
    manifest, path = read_manifest(folder), folder / "summary.csv"
    settings: dict[Key, Setting | None] = {}
    traces: dict[tuple[Key, int], list[Row]] = {}
    later: tuple[str, ...] = _LATER_NUMBERS
    if not manifest.get("baseline") and "runs" in manifest:
        results = Results(folder)
        for key, runs in runs_by_key(results).items():
            whole = extract(runs, seed_of(results))
            settings[key] = whole.setting
            traces |= {(key, repetition): run.trace for repetition, run in whole.runs.items()}
    elif "settings" in manifest:
        try:
            settings = {_key(vars(s)): s for s in map(Setting.model_validate, manifest["settings"])}
        except (ValidationError, TypeError) as error:
            cause = first_finding(error) if isinstance(error, ValidationError) else error
            raise InputError(f"{folder / 'manifest.json'}: settings: {cause}") from None
        for row in read_records(folder / "traces.csv", (*_NAMES, *_TRACE_NUMBERS), _TRACE_NUMBERS):
            traces.setdefault((_key(row), row["repetition"]), []).append(row)
    else:
        later = ()
    numbers, found = (*_FIRST_NUMBERS, *later), dict[Key, Extract]()
    for row in read_records(path, (*_NAMES, "status", *numbers), numbers):
        if not row["repetition"].is_integer():
            raise InputError(f"{path}: a repetition of {row['label']} is not a whole number")
        if row["status"] not in ("skipped", "failed"):
            key, repetition = _key(row), int(row["repetition"])
            of_key = found.setdefault(key, Extract({}, settings.get(key))).runs
            run = of_key.setdefault(repetition, RunExtract([], traces.get((key, repetition), [])))
            run.rows.append(dict.fromkeys(_LATER_NUMBERS, math.nan) | {n: row[n] for n in numbers})
            run.rows[-1]["status"] = row["status"]
    if not found:
        raise InputError(f"{path}: the baseline has no finished run")
    return found


def with_todays_choices(baseline: dict[Key, Extract], results: Results) -> dict[Key, Extract]:
    """Relabel the baseline's tuned runs, so that they are compared with today's choices."""
    runs = results.manifest.runs if results.manifest.trials else []
    chosen = {
        _key(vars(run) | {"label": f"{run.series}, {run.search.option}"}): _key(vars(run))
        for run in runs
        if run.search
    }
    grids: dict[Key, list[Extract]] = {}
    for key, one in baseline.items():
        search = key[0], key[1], key[2].rpartition("=")[0]
        grids.setdefault(chosen.get(search, key), []).append(one)
    # A baseline of version 0.1.0 holds every value of the grid.
    return {key: min(grid, key=_effort) for key, grid in grids.items()}


def level_below(error: float) -> int:
    """Return the least k with error ≤ 10^(k / LEVELS_PER_DECADE)."""
    return math.ceil(LEVELS_PER_DECADE * math.log10(min(max(error, 1e-300), 1e300)))


def _thinned(run: StoredRun) -> list[Row]:
    kept: list[Row] = []
    least = math.inf
    for row in run.trace:
        # A value that is not a number leaves the least one as it is.
        least = min(least, row.get(run.case.metric, math.nan))
        if not kept or row is run.trace[-1] or level_below(least) < level_below(kept[-1]["error"]):
            kept.append({cost: row[cost] for cost in (*COUNTS, "seconds")} | {"error": least})
            if not run.record.has_iterations:
                kept[-1]["iterations"] = math.nan
    return kept


def _conditions(runs: list[StoredRun], seed: int) -> dict[str, Any]:
    case = runs[0].case
    conditions = {"metric": case.metric, "path": case.problem.get("path"), "start": case.start}
    if "normal" in case.start and not case.start.get("redraw"):
        conditions["the start's seed"] = seed
    return case.weights | conditions | case.budgets


def _description(case: CaseRecord) -> dict[str, Any]:
    # A generated set's hash covers NumPy's version, which need not change its numbers.
    content = {"the data's hash": None if case.generated else (case.data_hash or "")[:12]}
    data = {key: value for key, value in case.data.items() if key not in ("label", "path", "test")}
    problem = {key: value for key, value in case.problem.items() if key not in case.weights}
    return dict(_without_folders(problem | data | content))


def _without_folders(value: Any) -> Any:
    """Reduce each absolute path within a value to its file's name."""
    if isinstance(value, dict):
        return {key: _without_folders(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [*map(_without_folders, value)]
    return Path(value).name if isinstance(value, str) and Path(value).is_absolute() else value


def _key(row: Row) -> Key:
    dataset, variant, label = (as_text(row[name]) for name in _NAMES)
    return dataset, variant, label


def _effort(one: Extract) -> tuple[float, ...]:
    rows = [row for run in one.runs.values() for row in run.rows]
    misses = sum(row["status"] != "converged" for row in rows)
    return misses, 0 if misses else sum(row["iterations"] for row in rows), rows[-1]["objective"]
