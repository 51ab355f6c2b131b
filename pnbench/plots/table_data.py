"""The cells of each kind of table."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from pnbench.plots.style import axis_name
from pnbench.results.format import CaseRecord
from pnbench.results.outputs import DatasetTable, SpeedTable, ToleranceTable
from pnbench.results.reading import COSTS, Panel, Results, Series
from pnbench.verdicts.judging import Verdict
from pnbench.verdicts.measures import is_time, sample_of

_ROW_NAMES = {"outer": "outer iter.", "inner": "inner iter.", "gap": "gap"}
_LESS_IS_BETTER = (*COSTS, "seconds_per_iteration", "peak_memory_mb", "test_error")
# At a tolerance these only show where each solver happened to cross it.
_LESS_IS_BETTER_AT_THE_END = ("objective", "gap", "residual", "relative_residual")


@dataclass(frozen=True)
class Cell:
    text: str
    published: str | None = None
    is_best: bool = False

    def __str__(self) -> str:
        return self.text if self.published is None else f"{self.text} [{self.published}]"


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    header: list[str]
    rows: list[list[Cell]]
    #: How many leading columns name the row.
    keys: int
    notes: list[str] = field(default_factory=list)
    #: If the last key names a measure: how many consecutive rows differ only in that.
    measures: int = 0

    def caption(self, mark: str = "Bold") -> str:
        """Return the table's notes, for a format that shows a row's best value by `mark`."""
        has_best = any(cell.is_best for row in self.rows for cell in row)
        return " ".join(self.notes + [f"{mark}: the best of its row."] * has_best)


def number(value: float, measure: str = "") -> str:
    if math.isnan(value):
        return "–"
    if measure.startswith("test_"):
        return f"{100 * value:.1f}%"
    if measure == "objective":
        return f"{value:.11g}"
    return f"{value:.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.3g}"


def tolerance_sheet(results: Results, spec: ToleranceTable) -> Sheet | None:
    panels = results.panels(spec)
    if not panels:
        return None
    columns = list(dict.fromkeys(one.record.series for panel in panels for one in panel.series))
    # A CSV file has no title, and must still own up to rebuilt data.
    names_case = len(panels) > 1 or panels[0].case.rebuilt
    rows = []
    for panel in panels:
        by_name = {one.record.series: one for one in panel.series}
        for tolerance in panel.case.levels:
            for measure in spec.measures:
                keys = [
                    *([panel.title] if names_case else []),
                    tolerance_text(tolerance),
                    _ROW_NAMES.get(measure, axis_name(measure)).removesuffix(" (s)" * spec.ratios),
                ]
                cells = [_cell(results, by_name.get(c), measure, tolerance, spec) for c in columns]
                scores = [_score(by_name.get(c), measure, tolerance, spec) for c in columns]
                if spec.ratios:
                    cells = _ratios([by_name.get(c) for c in columns], scores, measure, tolerance)
                rows.append([*map(Cell, keys), *_with_best(cells, scores)])
    keys = [
        *(["Case"] if names_case else []),
        panels[0].case.metric.capitalize().replace("_", " "),
        "Measure",
    ]
    title = ": ".join(filter(None, [spec.title, "" if names_case else panels[0].title]))
    notes = _notes(results, panels, [row[len(keys) :] for row in rows], spec)
    header = [*keys, *map(results.label_of, columns)]
    return Sheet(spec.name, title, header, rows, len(keys), notes, len(spec.measures))


def _ratios(
    row: list[Series | None], scores: list[float], measure: str, tolerance: float | None
) -> list[Cell]:
    """Return each median over the least of the row. A score of NaN means that there is none."""
    values = [
        series.median(measure, tolerance) if series and math.isfinite(score) else score
        for series, score in zip(row, scores, strict=True)
    ]
    least = min((value for value in values if 0 < value < math.inf), default=math.nan)
    return [Cell("missed" if value == math.inf else number(value / least)) for value in values]


def tolerance_text(tolerance: float | None) -> str:
    """Write a tolerance with all its digits, and below a thousandth with an exponent."""
    if tolerance is None:
        return "end"
    if 0 < tolerance < 1e-3:
        return np.format_float_scientific(tolerance, 14, trim="-").replace(".e", "e")
    return f"{tolerance:.15g}"


def _cell(
    results: Results,
    series: Series | None,
    measure: str,
    tolerance: float | None,
    spec: ToleranceTable,
) -> Cell:
    if series is None:
        return Cell("–")
    rows = [run.at(tolerance) for run in series.runs]
    values = np.array([row.get(measure) for row in rows], dtype=np.float64)
    text = number(float(np.mean(values) if spec.spread else np.median(values)), measure)
    if spec.spread and len(values) > 1 and text != "–":
        text += f" ± {number(float(np.std(values, ddof=1)), measure)}"
    missed = [row["status"] for row in rows if row["status"] != "converged"]
    if missed and text != "–" and (tolerance is not None or missed[0] != "budget"):
        share = "" if len(missed) == len(rows) else f" {len(missed)}/{len(rows)}"
        is_bound = measure in COSTS and tolerance is not None
        text = f"{'>' if is_bound else ''}{text} ({missed[0]}{share})"
    published = results.published(series, measure, tolerance)
    if published is None:
        return Cell(text)
    return Cell(
        text, number(published, measure) if measure.startswith("test_") else f"{published:g}"
    )


def _score(
    series: Series | None, measure: str, tolerance: float | None, spec: ToleranceTable
) -> float:
    """Return a cell's rank value: less is better, a miss is infinite, and NaN is unranked."""
    lower = _LESS_IS_BETTER + _LESS_IS_BETTER_AT_THE_END * (tolerance is None)
    if series is None or measure not in (*lower, "test_accuracy"):
        return math.nan
    if measure in COSTS and series.record.sampled and not sample_of(series, measure, tolerance):
        return math.nan
    values = series.values(measure, tolerance)
    if np.isinf(values).any() or any(run.record.status == "failed" for run in series.runs):
        return math.inf
    shown = number(float(np.mean(values) if spec.spread else np.median(values)), measure)
    return (1 if measure in lower else -1) * float(shown.rstrip("%").replace("–", "nan"))


def _with_best(cells: list[Cell], scores: list[float]) -> list[Cell]:
    """Mark the cells with the best score, unless all scores are equal."""
    ranked = {score for score in scores if not math.isnan(score)}
    best = min(ranked) if len(ranked) > 1 else None
    return [replace(cell, is_best=score == best) for cell, score in zip(cells, scores, strict=True)]


def _notes(
    results: Results, panels: list[Panel], rows: list[list[Cell]], spec: ToleranceTable
) -> list[str]:
    """Return the notes under a table, whose `rows` are given without the cells that name them."""
    every = [series for panel in panels for series in panel.series]
    notes = []
    if (count := max(len(series.runs) for series in every)) > 1:
        runs = "; ".join([f"{count} runs", *_fewer_runs(panels, count)])
        notes.append(f"{'Mean ± standard deviation' if spec.spread else 'Median'} of {runs}.")
    if spec.ratios:
        notes.append("Each median is divided by the least in its row.")
    elif any(cell.published for row in rows for cell in row):
        notes.append("In brackets: the paper's values; those times are from the authors' machine.")
    elif results.outputs.published and not any(
        table.dataset == panel.case.source
        for table in results.outputs.published
        for panel in panels
    ):
        notes.append("These are not the paper's data, so its values are left out.")
    if any("(" in cell.text for row in rows for cell in row):
        notes.append("A status in parentheses marks runs that ended short of the tolerance.")
    shows_times = any(map(is_time, spec.measures))
    if shows_times and any(run.record.disturbed for series in every for run in series.runs):
        notes.append("Some runs lost the processor, so their times are too long.")
    if any(panel.case.problem.get("path") for panel in panels):
        notes.append("The errors of a path are those of its worst weight.")
    if any(series.record.sampled and series.record.counts_reruns is None for series in every):
        notes.append("The iterations of an outside library count its reruns.")
    return notes


def _fewer_runs(panels: list[Panel], most: int) -> list[str]:
    """Write a note on each solver that had fewer runs than the most, naming the cases."""
    cases: dict[tuple[int, str], list[str]] = {}
    for panel in panels:
        counts = {series.record.series: len(series.runs) for series in panel.series}
        if len(distinct := set(counts.values())) == 1:
            counts = {"all": distinct.pop()}
        for name, count in counts.items():
            if count < most:
                cases.setdefault((count, name), []).append(panel.title)
    names: dict[tuple[int, str], list[str]] = {}
    for (count, name), titles in cases.items():
        where = "" if len(titles) == len(panels) else f" on {' and '.join(titles)}"
        names.setdefault((count, where), []).append(name)
    return [f"{count} for {', '.join(who)}{where}" for (count, where), who in names.items()]


def dataset_sheet(results: Results, spec: DatasetTable) -> Sheet | None:
    cases = {case.dataset: case for case in results.manifest.cases.values()}
    if not any(case.facts for case in cases.values()):
        return None
    rows = [
        [Cell(name)]
        + [Cell(str(case.facts.get(key) or "–")) for key in ("features", "samples", "nonzeros")]
        for name, case in cases.items()
    ]
    notes = [] if all(case.facts for case in cases.values()) else ["–: the data set was not run."]
    header = ["Data set", "Features", "Samples", "Nonzeros"]
    return Sheet(spec.name, spec.title or "Data sets", header, rows, 1, notes)


def speed_sheet(results: Results, spec: SpeedTable) -> Sheet | None:
    panels = [p for p in results.panels(spec) if any(s.is_called([spec.of]) for s in p.series)]
    columns = list(dict.fromkeys(one.record.series for panel in panels for one in panel.series))
    rows, ratios = [], []
    for panel in panels:
        times = {s.record.series: s.median("seconds", panel.tightest) for s in panel.series}
        own = next(s.record.series for s in panel.series if s.is_called([spec.of]))
        others = [seconds for name, seconds in times.items() if name != own]
        fastest = min(others, default=math.inf)
        ratios.append(fastest / times[own] if math.isfinite(fastest) and times[own] else math.nan)
        # A solver that crashed is not known to be slow.
        words = {s.record.series: "failed" for s in panel.series if s.record.status == "failed"}
        cells = [
            number(times[c]).replace("inf", words.get(c, "missed")) if c in times else "–"
            for c in columns
        ]
        marked = _with_best([*map(Cell, cells)], [times.get(c, math.nan) for c in columns])
        rows.append([Cell(panel.title), *marked, Cell(number(ratios[-1]))])
    if not rows:
        return None
    with np.errstate(divide="ignore"):
        mean = float(np.exp(np.mean(np.log(ratios))))
    rows.append([*map(Cell, ["geometric mean", *[""] * len(columns), number(mean)])])
    name = results.label_of(spec.of)
    note = f"Median seconds to the tightest tolerance. Ratio: the fastest other solver over {name}."
    # The median is a note, since the rows are part of the released format.
    median = f"The median ratio is {number(float(np.median(ratios)))}."
    header = ["Case", *map(results.label_of, columns), "Ratio"]
    return Sheet(spec.name, spec.title, header, rows, 1, [note, median])


def optima_sheet(results: Results) -> Sheet | None:
    rows = {
        (case.dataset, case.variant, case.reference.value): [
            ", ".join(filter(None, [case.dataset, case.variant])),
            _weights(case),
            f"{case.reference.value:.14g}",
            f"{case.reference.accuracy:.1e}",
        ]
        for case in results.manifest.cases.values()
        if case.reference
    }
    header = ["Case", "Weights", "F*", "Certified to"]
    note = "Certified to: the duality gap at the reference point, relative to F*."
    cells = [[*map(Cell, row)] for row in rows.values()]
    return Sheet("optima", "Reference optima", header, cells, 2, [note]) if rows else None


def verdict_sheet(verdicts: list[Verdict]) -> Sheet:
    header = ["verdict", "claim", "where", "paper's data", "run on", "not run on", "numbers"]
    rows = [
        [
            verdict.outcome,
            verdict.claim.says,
            "our check" if verdict.claim.ours else verdict.claim.where,
            "yes" if verdict.on_paper_data else "no",
            "; ".join(verdict.datasets),
            "; ".join(verdict.lacking),
            _evidence(verdict) if verdict.findings else "",
        ]
        for verdict in verdicts
    ]
    return Sheet("verdicts", "Verdicts", header, [[*map(Cell, row)] for row in rows], len(header))


def _evidence(verdict: Verdict) -> str:
    numbers = "; ".join(f"{finding.case}: {finding.numbers}" for finding in verdict.findings)
    return " ".join([verdict.basis, *verdict.remarks, numbers])


def _weights(case: CaseRecord) -> str:
    words = [f"{key} = {weight:.4g}" for key, weight in case.weights.items()]
    if count := case.problem.get("path"):
        words.append(f"the last of {count} weights")
    return ", ".join(words + ["with an intercept"] * bool(case.problem.get("intercept")))
