"""Reading a results folder, and selecting series of runs from it."""

import copy
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from pnbench.errors import InputError
from pnbench.inputs.validation import first_finding
from pnbench.numerics.arrays import Vector
from pnbench.results.csv_files import read_trace
from pnbench.results.format import FORMAT_VERSION, CaseRecord, Manifest, Row, RunRecord, Tuning
from pnbench.results.integrity import damaged_file
from pnbench.results.labels import Label, with_sources
from pnbench.results.outputs import Outputs, Selection, selects
from pnbench.results.style import SolverStyle, Style
from pnbench.results.summary import summarise, summarise_at

#: Measures that accumulate, so that a run which missed a tolerance has only a lower bound.
COSTS = ("iterations", "inner_iterations", "outer", "inner", "evaluations", "passes", "seconds")
_STOCHASTIC = ("prox-svrg", "prox-sgd", "opda-fm", "opda-qn", "opda-sgd")


@dataclass(frozen=True)
class StoredRun:
    record: RunRecord
    case: CaseRecord
    trace: list[Row]

    def at(self, tolerance: float | None) -> Row:
        """Return the summary row at a tolerance, with the measures that derive from it."""
        row = summarise_at(self.record, self.case, self.trace, tolerance)
        # The IRPN paper lists the iterations of a method without an inner loop as inner ones.
        is_nested = bool(self.trace) and self.trace[-1]["inner_iterations"] > 0
        row["outer"] = row["iterations"] if is_nested else math.nan
        row["inner"] = row["inner_iterations" if is_nested else "iterations"]
        row["seconds_per_iteration"] = row["seconds"] / max(row["iterations"], 1)
        row["inner_per_iteration"] = row["inner"] / max(row["iterations"], 1)
        return row


@dataclass(frozen=True)
class Series:
    """The repetitions of one solver on one data set and variant."""

    runs: list[StoredRun]

    @property
    def record(self) -> RunRecord:
        return self.runs[0].record

    @property
    def case(self) -> CaseRecord:
        return self.runs[0].case

    @property
    def has_epochs(self) -> bool:
        """Tell whether its iterations are epochs of mini-batches."""
        return self.record.solver in _STOCHASTIC

    def is_called(self, names: Sequence[str]) -> bool:
        """Tell whether a name is its own. An added solver is not one that a config's names mean."""
        record = self.record
        return bool(
            {record.label, record.series, *[record.solver] * (not record.added)} & set(names)
        )

    def values(self, measure: str, tolerance: float | None) -> Vector:
        """Return the measure in each repetition, or infinity where the tolerance was not met."""
        rows = [run.at(tolerance) for run in self.runs]
        missed = [tolerance is not None and row["status"] != "converged" for row in rows]
        values = np.array([row.get(measure) for row in rows], dtype=np.float64)
        return np.where(missed, np.inf, values)

    def median(self, measure: str, tolerance: float | None) -> float:
        return float(np.median(self.values(measure, tolerance)))


@dataclass(frozen=True)
class Panel:
    """The series of one data set and variant."""

    series: list[Series]
    #: For a searched series' label, those at the grid values on either side.
    neighbours: dict[str, list[Series]]
    #: And those at every value that was tried, in ascending order.
    tried: dict[str, list[Series]] = field(default_factory=dict)

    @property
    def case(self) -> CaseRecord:
        return self.series[0].case

    @property
    def title(self) -> str:
        return ", ".join(filter(None, [self.case.dataset, self.case.variant]))

    @property
    def tightest(self) -> float | None:
        return min(self.case.tolerances, default=None)


class Results:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        path = folder / "manifest.json"
        try:
            self.manifest = Manifest.model_validate(read_manifest(folder))
            described = {k: v for k, v in self.manifest.config.items() if k in Outputs.model_fields}
            self.outputs = Outputs.model_validate(described)
            if "perturb" not in self.manifest.config:
                self.outputs = _without_implied_floors(self.outputs)
        except ValidationError as error:
            raise InputError(f"{path}: {first_finding(error)}") from None
        if any(run.case not in self.manifest.cases for run in self.manifest.runs_and_trials):
            raise InputError(f"{path}: a run belongs to no case")
        self.style = self.outputs.style

    def in_style(self, style: Style) -> "Results":
        """Return the same results, as far as they have been read, with all that `style` sets."""
        other = copy.copy(self)
        other.style = self.style.under(style)
        vars(other).pop("solver_styles", None)
        return other

    @cached_property
    def solver_styles(self) -> dict[str, SolverStyle]:
        """The style's changes to each series."""
        return self.style.of_solvers({run.series: run.solver for run in self.manifest.runs})

    def label_of(self, series: str) -> str:
        """Return the name under which figures, tables and the report show a series."""
        style = self.solver_styles.get(series)
        return Label(style.label) if style and style.label else series

    def with_labels(self, text: str) -> str:
        """Return a sentence in which the solvers' labels keep their mathematics."""
        return with_sources(text, map(self.label_of, self.solver_styles))

    @cached_property
    def runs(self) -> list[StoredRun]:
        return [self._stored(record) for record in self.manifest.runs]

    @cached_property
    def _trials(self) -> dict[tuple[str, str, str], list[Series]]:
        found: dict[tuple[str, str, str], list[Series]] = {}
        for record in self.manifest.trials:
            of_search = found.setdefault((record.dataset, record.variant, record.series), [])
            of_search.append(Series([self._stored(record)]))
        return found

    def _stored(self, record: RunRecord) -> StoredRun:
        trace = read_trace(self.path(record.trace)) if record.trace else []
        return StoredRun(record, self.manifest.cases[record.case], trace)

    def damage(self) -> str | None:
        """Return a message on the first stored file that is not as it was written, if any."""
        for record in self.manifest.runs_and_trials:
            for stored in filter(None, [record.trace, record.solution]):
                self.path(stored)
            if path := damaged_file(self.folder, record):
                fault = (
                    f"cut short or changed{_unreadable_line(path)}" if path.exists() else "missing"
                )
                return f"{path}: this file is {fault}; repeat `pnbench run`, which redoes its run"
        return None

    def path(self, stored: str) -> Path:
        path = self.folder / stored
        if not path.resolve().is_relative_to(self.folder.resolve()):
            raise InputError(f"{self.folder / 'manifest.json'}: {stored} lies outside the folder")
        return path

    def array(self, stored: str) -> Any:
        try:
            return np.load(self.path(stored))
        except (OSError, ValueError, EOFError) as error:
            raise InputError(f"{self.folder / stored}: cannot be read ({error})") from error

    def summary(self) -> list[Row]:
        return [row for run in self.runs for row in summarise(run.record, run.case, run.trace)]

    def cautions(self, shows_times: bool = True) -> list[str]:
        """List what a reader should know before trusting the results, or only their counts."""
        runs = [run for run in self.manifest.runs if run.status != "skipped"]
        machines = sorted({f"{r.machine['host']} ({r.machine['cpu']})" for r in runs if r.machine})
        cautions = []
        if shows_times and len(machines) > 1:
            cautions.append(f"Times from different machines are mixed: {', '.join(machines)}.")
        if shows_times and any(run.jobs > 1 for run in runs):
            cautions.append("Runs shared the machine, which disturbs their times.")
        for caution in dict.fromkeys(run.caution for run in runs if run.caution):
            affected = dict.fromkeys(run.dataset for run in runs if run.caution == caution)
            cautions.append(f"On {', '.join(affected)}, {caution}.")
        if shows_times and (disturbed := sum(run.disturbed for run in runs)):
            cautions.append(
                f"{disturbed} of {len(runs)} runs lost the processor for over a tenth of their "
                "time, also when repeated; redo them with --force on an idle machine."
            )
        set_up = [(run.series, run.setup_seconds) for run in runs if run.setup_seconds]
        if shows_times and (longest := dict(sorted(set_up))):
            listed = ", ".join(f"{name} {seconds:.2g} s" for name, seconds in longest.items())
            cautions.append(f"As in benchopt, the times leave out a set-up of up to: {listed}.")
        if not self.manifest.complete:
            cautions.append("The study was interrupted, so some runs are missing.")
        return cautions

    def panels(self, selection: Selection | None = None) -> list[Panel]:
        """Group the selected runs that left a trace by case. A search keeps its best value."""
        solvers, variants = (selection.solvers, selection.variants) if selection else ([], [])
        grouped: dict[tuple[str, str], dict[str, list[StoredRun]]] = {}
        for run in self.runs:
            if run.trace and selects(variants, run.case.group, run.case.variant):
                by_label = grouped.setdefault((run.record.dataset, run.record.variant), {})
                by_label.setdefault(run.record.label, []).append(run)
        panels = []
        for by_label in grouped.values():
            series = [Series(runs) for runs in by_label.values()]
            series = [s for s in series if not solvers or s.is_called(solvers) or s.record.added]
            if series:
                panels.append(self._searched(series))
        return panels

    def _searched(self, series: list[Series]) -> Panel:
        """Pick each search's best value, also from 0.1.0, which ran every value in full."""
        grids: dict[str, list[Series]] = {}
        for one in series:
            grids.setdefault(one.record.series, []).append(one)
        chosen, neighbours, tried = [], {}, {}
        for name, grid in grids.items():
            search = grid[0].record.search or Tuning()
            best = min(grid, key=lambda one: search_rank(one, search.cost)) if grid[1:] else grid[0]
            record = best.record
            trials = self._trials.get((record.dataset, record.variant, name), grid)
            trials = sorted(trials, key=lambda one: one.record.searched or 0)
            at = next((i for i, t in enumerate(trials) if t.record.label == record.label), 0)
            chosen.append(best)
            neighbours[record.label] = trials[max(at - 1, 0) : at] + trials[at + 1 : at + 2]
            tried[record.label] = trials
        return Panel(chosen, neighbours, tried)

    def published(self, series: Series, measure: str, tolerance: float | None) -> float | None:
        """Return the paper's value of a measure, if this series ran on the paper's data."""
        # "FISTA (as printed)" and "FISTA (as published)" both compare with the paper's "FISTA".
        names = series.record.series, series.record.series.partition(" (")[0]
        for table in self.outputs.published:
            is_same = (table.dataset, table.variant) == (series.case.source, series.case.variant)
            values = next((table.values[n] for n in names if n in table.values), {}).get(measure)
            if is_same and values:
                return dict(zip(table.tolerances, values, strict=False)).get(tolerance or 0)
        return None


def _unreadable_line(path: Path) -> str:
    try:
        if path.suffix == ".csv":
            read_trace(path)
    except InputError as error:
        return f" ({str(error).removeprefix(str(path)).lstrip(',: ')})"
    return ""


def _without_implied_floors(outputs: Outputs) -> Outputs:
    """Migrate the claims of 0.1.0, which stored "at most" with a lower limit of zero."""
    stored = outputs.model_dump()
    for check in (claim["check"] for claim in stored["claims"]):
        if check.get("at_least") == 0 and check["at_most"] is not None:
            check["at_least"] = None
    return Outputs.model_validate(stored)


def search_rank(series: Series, cost: str) -> tuple[float, ...]:
    """Return a trial's sort key: its cost to the tightest tolerance, then its last objective."""
    tightest = min(series.case.tolerances, default=None)
    spent = math.inf if tightest is None else series.median(cost, tightest)
    # A measure that the solver does not have ranks last.
    spent = math.inf if math.isnan(spent) else spent
    ended_badly = sum(run.record.status in ("diverged", "failed") for run in series.runs)
    return spent, ended_badly, float(np.nan_to_num(series.median("objective", None), nan=np.inf))


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / "manifest.json"
    try:
        content = json.loads(path.read_bytes())
        version = int(content["format_version"])
    except OSError as error:
        raise InputError(f"{folder}: not a results folder: it has no manifest.json") from error
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: not a pnbench manifest ({error})") from error
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: format {version} is from a later pnbench; upgrade to read it")
    return content
