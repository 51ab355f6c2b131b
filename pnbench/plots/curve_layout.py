"""What a panel of curves shows, and on which axes. The picture and the chart both draw this."""

from dataclasses import dataclass

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.plots.curve_data import (
    ERRORS,
    HIGHEST,
    LOGARITHMIC,
    Curve,
    floor_of,
    median_curve,
    x_limit,
)
from pnbench.plots.style import BOUND
from pnbench.results.csv_files import to_csv
from pnbench.results.format import RunRecord
from pnbench.results.outputs import Curves, selects
from pnbench.results.reading import Panel, Results
from pnbench.verdicts.claims import Bound
from pnbench.verdicts.findings import called
from pnbench.verdicts.theorem_checks import bound_at, column_of

MOST_PANELS = 48
NEIGHBOURS = "pale: neighbours of the best value"
_MARKERS = 6
_BOUND_POINTS = 100


@dataclass(frozen=True)
class Line:
    series: str
    legend: str
    curve: Curve
    #: The points that carry a marker.
    marked: list[int]
    #: Of a search: the trials on either side of the best value.
    neighbours: list[Curve]


@dataclass(frozen=True)
class Plot:
    #: The case, and the values that a search chose.
    heading: list[str]
    x: str
    y: str
    log_x: bool
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    lines: list[Line]
    #: The measure that names the x axis, which for a stochastic solver's iterations is epochs.
    x_name: str

    @property
    def log_y(self) -> bool:
        return self.y in LOGARITHMIC


def plots_of(results: Results, spec: Curves) -> list[Plot]:
    return [
        plot
        for panel in results.panels(spec)
        for y in spec.y or [panel.case.metric]
        for x in spec.x
        if (plot := _plot(results, panel, x, y, spec.log_x))
    ]


def plotted_points(plots: list[Plot]) -> str:
    """Return the plotted points as CSV. `low` and `high` are the band over repetitions."""
    rows: list[list[object]] = [["case", "solver", "x_axis", "y_axis", "x", "y", "low", "high"]]
    for plot in plots:
        for line in plot.lines:
            columns = line.curve.x, line.curve.y, *(line.curve.band or (line.curve.y,) * 2)
            names = plot.heading[0], line.series, plot.x_name, plot.y
            rows += [[*names, *point] for point in np.column_stack(columns).tolist()]
    return to_csv(rows)


def _plot(results: Results, panel: Panel, x: str, y: str, log_x: bool) -> Plot | None:
    drawn = [(series, curve) for series in panel.series if (curve := median_curve(series, x, y))]
    if not drawn:
        return None
    curves = [curve for _, curve in drawn]
    right = max(curve.x[-1] for curve in curves)
    # A bound is judged at every iteration, so all of them are shown.
    bound = _bound(results, panel, y, float(right)) if x == "iterations" else None
    if not (log_x or bound):
        right = x_limit(curves, y)
    log_x = bool(log_x and right > 0)
    lines = []
    for turn, (series, curve) in enumerate(drawn):
        record, shown = series.record, _within_axis(curve, log_x)
        is_tuned_here = record.search and record.search.scope == "case"
        around = (
            panel.neighbours[record.label] if is_tuned_here and results.style.neighbours else []
        )
        beside, label = (median_curve(one, x, y) for one in around), results.label_of(record.series)
        lines.append(
            Line(
                record.series,
                f"{label} (sampled by reruns)"
                if record.sampled and label == record.series
                else label,
                shown,
                _marker_positions(np.log(shown.x) if log_x else shown.x[shown.x <= right], turn),
                [_within_axis(one, log_x) for one in beside if one],
            )
        )
    if bound:
        lines.append(bound)
        curves.append(Curve(bound.curve.x[:1], bound.curve.y[:1]))
    best = _best_values(results, [series.record for series, _ in drawn])
    ranges = _x_range(lines, float(right), log_x), _y_range(panel, curves, y, right)
    has_epochs = x == "iterations" and all(series.has_epochs for series, _ in drawn)
    return Plot([panel.title, *best], x, y, log_x, *ranges, lines, "epochs" if has_epochs else x)


def diverged_in_words(results: Results, plots: list[Plot]) -> list[str]:
    """Return a sentence on the runs that the bands leave out, if there are any."""
    counts: dict[str, dict[str, int]] = {}
    for plot in plots:
        for line in (line for line in plot.lines if line.curve.diverged and line.curve.band):
            # A case has one panel for each pair of axes, and its runs count once.
            counts.setdefault(line.series, {})[plot.heading[0]] = line.curve.diverged
    words = [f"{sum(own.values())} of {results.label_of(name)}" for name, own in counts.items()]
    return [f"The bands leave out runs that diverge: {', '.join(words)}."] * bool(words)


def _best_values(results: Results, records: list[RunRecord]) -> list[str]:
    """Word the values that were chosen for this case, if there are any."""
    tuned = [
        (one, one.search.option) for one in records if one.search and one.search.scope == "case"
    ]
    if len(tuned) == len(records) and len({option for _, option in tuned}) == 1:
        values = ", ".join(f"{one.searched:g}" for one in records)
        return [f"best {tuned[0][1]} of each: {values}"]
    words = [f"{results.label_of(one.series)}: {option} {one.searched:g}" for one, option in tuned]
    return [results.with_labels("; ".join(words))] if words else []


def _bound(results: Results, panel: Panel, y: str, right: float) -> Line | None:
    """Return the bound that a claim puts on this measure of one of the panel's solvers."""
    if right < 1:
        return None
    case = panel.case
    for claim in results.outputs.claims:
        check = claim.check
        if isinstance(check, Bound) and selects(check.variants, case.group, case.variant):
            for series in (s for s in called(panel, check.solvers) if column_of(check, s) == y):
                iterations = np.unique(np.geomspace(1, right, _BOUND_POINTS).round())
                values = bound_at(check, series, iterations)
                is_drawable = values > 0
                if is_drawable.any():
                    legend = check.label or ("our bound" if claim.ours else BOUND)
                    curve = Curve(iterations[is_drawable], values[is_drawable])
                    return Line(BOUND, legend, curve, [], [])
    return None


def _within_axis(curve: Curve, log_x: bool) -> Curve:
    kept = curve.x > 0 if log_x else slice(None)
    band = (curve.band[0][kept], curve.band[1][kept]) if curve.band else None
    return Curve(curve.x[kept], curve.y[kept], band, curve.diverged)


def _marker_positions(xs: Vector, turn: int) -> list[int]:
    """Space markers evenly, and stagger them so that coinciding curves stay apart."""
    if len(xs) <= 2 * _MARKERS:
        return list(range(len(xs)))
    shares = (np.arange(_MARKERS) + 0.2 + 0.618 * turn % 0.8) / _MARKERS
    return sorted(set(np.searchsorted(xs, xs[0] + shares * (xs[-1] - xs[0])).tolist()))


def _x_range(lines: list[Line], right: float, log_x: bool) -> tuple[float, float]:
    if not log_x:
        return 0, 1.03 * right or 1
    left = float(min(line.curve.x[0] for line in lines if len(line.curve.x)))
    margin = max((right / left) ** 0.05, 1.1)
    return left / margin, right * margin


def _y_range(panel: Panel, curves: list[Curve], y: str, right: float) -> tuple[float, float]:
    values = np.concatenate([curve.y[: np.sum(curve.x <= right) + 1] for curve in curves])
    start = max(curve.y[0] for curve in curves)
    if y not in LOGARITHMIC:
        low, high = values.min(), values.max()
        if y == "objective":
            high = min(high, start + 0.3 * abs(start - low))
        margin = 0.04 * (high - low) or 0.5
        return float(low - margin), float(high + margin)
    if y not in ERRORS:
        return float(values.min() / 3), float(3 * values.max())
    floor = max(floor_of(series, y) for series in panel.series)
    wanted = (panel.tightest or 0) / 30 if y == panel.case.metric else 0
    top = 3 * min(values.max(), HIGHEST * start)
    bottom = max(floor, min(max(values.min() / 3, wanted), top / 30))
    return float(bottom), float(max(top, 10 * bottom))
