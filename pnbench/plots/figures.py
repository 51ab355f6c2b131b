"""Drawing each kind of figure with matplotlib."""

from collections.abc import Iterable
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import (
    Locator,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    StrMethodFormatter,
)

from pnbench.numerics.arrays import Matrix, Vector
from pnbench.plots.canvas import Canvas, panel_grid
from pnbench.plots.curve_layout import MOST_PANELS, NEIGHBOURS, Plot, diverged_in_words, plots_of
from pnbench.plots.methods import method_notes
from pnbench.plots.style import LineStyle, axis_name, line_styles, paler
from pnbench.plots.table_data import tolerance_text
from pnbench.results.labels import Label
from pnbench.results.outputs import Curves, Output, Profile, Scaling, Trajectory, Weights
from pnbench.results.reading import Panel, Results
from pnbench.verdicts.fits import log_log_slope, scaling_points
from pnbench.verdicts.measures import is_measured, measures_of

# A dual method leaves no exact zeros; weights below this share of the largest are shown as zero.
_NEGLIGIBLE = 1e-3
_MOST_MAPS = 8
# So many digits fit into matplotlib's unit of space for ticks, which is three ems.
_DIGITS = 4.5
_GAP = "relative gap $(F-F^*)/|F^*|$"

#: A label in a legend, and the keywords for its line.
Entry = tuple[str, dict[str, Any]]


def draw_weights(results: Results, spec: Weights) -> Figure | None:
    if not (maps := weight_maps(results, spec)):
        return None
    figure, all_axes = panel_grid(len(maps), 1, results.style, (7, 2))
    for axes, (panel, series, weights) in zip(all_axes, maps, strict=True):
        largest = np.abs(weights).max() or 1.0
        shown = np.ma.masked_where(np.abs(weights) < _NEGLIGIBLE * largest, weights)[
            : spec.features
        ]
        limit = float(np.abs(shown.filled(0)).max()) or 1.0
        image = axes.imshow(shown.T, "RdBu_r", vmin=-limit, vmax=limit, aspect="auto")
        title = f"{panel.title}: {results.label_of(series)}"
        figure.label(axes, [title], f"the first {len(shown)} features", "task")
        axes.set_facecolor("#bbbbbb")
        axes.grid(False)
        figure.colorbar(image, ax=axes, label="weight", pad=0.02)
    zero = {"marker": "s", "markersize": 8, "color": "#bbbbbb", "linestyle": "none"}
    entry = f"zero, or under {_NEGLIGIBLE:g} of the largest weight", zero
    return _finished(figure, results, spec, [entry])


def weight_maps(results: Results, spec: Weights) -> list[tuple[Panel, str, Matrix]]:
    """Return the solutions that a figure shows, each with a row for each feature."""
    maps: list[tuple[Panel, str, Matrix]] = []
    for panel in results.panels(spec):
        facts = panel.case.facts
        for record in (series.record for series in panel.series):
            if record.solution and facts.get("tasks") and len(maps) < _MOST_MAPS:
                parts = results.array(record.solution).reshape(
                    -1, facts["features"], facts["tasks"]
                )
                maps.append((panel, record.series, parts.sum(axis=0)))
    return maps


def _finished(
    figure: Canvas,
    results: Results,
    spec: Output,
    legend: Iterable[Entry],
    remark: str = "",
    more: Iterable[str] = (),
) -> Figure:
    """Add the legend, the title, and all that a reader who has only the figure must know."""
    has_title = results.style.titles
    notes = [*more, *method_notes(results, spec)]
    cautions = results.cautions(any(map(is_measured, measures_of(spec))))
    title = ": ".join(filter(None, [spec.title * has_title, remark]))
    note = results.with_labels(" ".join(notes)) if has_title else ""
    figure.finish([title, note, *(f"Caution: {one}" for one in cautions)], [*legend])
    return figure


def _axis_label(measure: str) -> str:
    return Label(_GAP) if measure == "gap" else axis_name(measure)


def draw_curves(results: Results, spec: Curves) -> Figure | None:
    every = plots_of(results, spec)
    if not every:
        return None
    plots = every[:MOST_PANELS]
    per_case = len(spec.x) * max(len(spec.y), 1)
    columns = min(per_case, 3) if per_case > 1 else (2 if len(plots) in (2, 4) else 3)
    figure, all_axes = panel_grid(len(plots), columns, results.style)
    styles = line_styles(results)
    for axes, plot in zip(all_axes, plots, strict=True):
        _draw_plot(axes, plot, styles)
        figure.label(axes, plot.heading, _axis_label(plot.x_name), _axis_label(plot.y))
    lines = [line for plot in plots for line in plot.lines]
    legend = {line.series: (line.legend, styles[line.series].line()) for line in lines}
    if any(line.neighbours for line in lines):
        legend[NEIGHBOURS] = NEIGHBOURS, {"color": "#b0b0b0", "linewidth": 0.7}
    remark = f"the first {MOST_PANELS} of {len(every)} panels" if len(every) > MOST_PANELS else ""
    return _finished(
        figure, results, spec, legend.values(), remark, diverged_in_words(results, plots)
    )


def _draw_plot(axes: Axes, plot: Plot, styles: dict[str, LineStyle]) -> None:
    for line in plot.lines:
        style, curve = styles[line.series], line.curve
        for beside in line.neighbours:
            pale = style.line(marker="", linewidth=0.7, color=paler(style.colour), zorder=1.5)
            axes.plot(beside.x, beside.y, **pale)
        axes.plot(curve.x, curve.y, **style.line(markevery=line.marked))
        if curve.band:
            axes.fill_between(curve.x, *curve.band, color=style.colour, alpha=0.15, linewidth=0)
    axes.set(xlim=plot.x_range, ylim=plot.y_range)
    axes.set(xscale="log" if plot.log_x else "linear", yscale="log" if plot.log_y else "linear")
    if plot.log_x:
        _space_log_ticks(axes, plot.x_range[1] / plot.x_range[0])
    else:
        axes.xaxis.set_major_locator(_RoomyLocator(integer=plot.x not in ("seconds", "passes")))


class _RoomyLocator(MaxNLocator):
    """Up to five intervals, and fewer where labels such as 0.0125 would touch."""

    def __call__(self) -> Any:
        axis = cast(Axis, self.axis)
        high = float(f"{axis.get_view_interval()[1]:.2g}")
        length = len(f"{high:g}") + (high < 10) + 1
        self.set_params(nbins=int(np.clip(_DIGITS * axis.get_tick_space() / length, 2, 5)))
        return super().__call__()


class _RoomyLogLocator(Locator):
    """Round numbers on a short logarithmic axis, without those whose labels would touch."""

    def __call__(self) -> Any:
        axis = cast(Axis, self.axis)
        low, high = axis.get_view_interval()
        source = LogLocator(subs=[1, 3] if high > 10 * low else [1, 2, 5])
        candidates = (source if high > 5 * low else MaxNLocator(5)).tick_values(low, high)
        digits, ticks = _DIGITS * axis.get_tick_space() / np.log(high / low), list[float]()
        for tick in (float(tick) for tick in candidates if low <= tick <= high):
            needed = (len(f"{ticks[-1]:g}{tick:g}") / 2 + 1) if ticks else 0
            if not ticks or digits * np.log(tick / ticks[-1]) >= needed:
                ticks.append(tick)
        return ticks


def _space_log_ticks(axes: Axes, span: float) -> None:
    """Keep the labels of a short logarithmic axis from overlapping."""
    axes.xaxis.set_minor_formatter(NullFormatter())
    if span < 100:
        axes.xaxis.set_major_locator(_RoomyLogLocator())
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))


def performance_ratios(
    panels: list[Panel], measure: str, tolerance: float | None = None
) -> dict[str, Vector]:
    """Return each series' cost over the best, by case and tolerance; a miss is infinite."""
    names = list(dict.fromkeys(one.record.series for panel in panels for one in panel.series))
    rows = []
    for panel in panels:
        for level in panel.case.tolerances if tolerance is None else [tolerance]:
            costs = {one.record.series: one.median(measure, level) for one in panel.series}
            row = np.nan_to_num(
                [costs.get(name, np.inf) for name in names], nan=np.inf, posinf=np.inf
            )
            # A problem that its start solves ranks nobody.
            if row.min() > 0:
                rows.append(row / row.min() if np.isfinite(row.min()) else row)
    return dict(zip(names, np.array(rows).T, strict=True)) if rows else {}


def profile_steps(ratios: dict[str, Vector]) -> dict[str, tuple[Vector, Vector]]:
    """Return the ratios at which each profile rises, and the share of problems within each."""
    every = np.concatenate([*ratios.values()])
    widest, found = 1.5 * every[np.isfinite(every)].max(initial=2), {}
    for name, own in ratios.items():
        steps = np.concatenate([[1], np.sort(own[np.isfinite(own)]), [widest]])
        found[name] = steps, np.mean(own <= steps[:, None], axis=1)
    return found


def draw_profile(results: Results, spec: Profile) -> Figure | None:
    panels = results.panels(spec)
    if not (ratios := performance_ratios(panels, spec.measure, spec.tolerance)):
        return None
    figure, (axes,) = panel_grid(1, 1, results.style, (5.6, 3.8))
    styles, legend = line_styles(results), []
    for name, (steps, shares) in profile_steps(ratios).items():
        legend.append((results.label_of(name), line := styles[name].line()))
        marked = slice(1, -1, max(1, len(steps) // 6))
        axes.plot(steps, shares, drawstyle="steps-post", markevery=marked, **line)
    axes.set(xscale="log", xlim=(0.95, steps[-1]), ylim=(-0.02, 1.02))
    _space_log_ticks(axes, steps[-1])
    count, metrics = len(ratios[name]), {panel.case.metric.replace("_", " ") for panel in panels}
    levels = {level for panel in panels for level in panel.case.tolerances}
    level = next(iter(levels)) if spec.tolerance is None and len(levels) == 1 else spec.tolerance
    title = f"{count} problem{'s' * (count > 1)}" + (
        ": each case at each tolerance"
        if level is None
        else f", to a {' or '.join(sorted(metrics))} of {tolerance_text(level)}"
    )
    if marked_sets := {p.case.whole_dataset for p in panels if p.case.rebuilt}:
        title += f", with {', '.join(sorted(marked_sets))}"
    measure = "time" if spec.measure == "seconds" else spec.measure.replace("_", " ")
    x, y = rf"performance ratio $\tau$ ({measure})", r"fraction of problems within $\tau$"
    figure.label(axes, [title], Label(x), Label(y))
    return _finished(figure, results, spec, legend)


def draw_scaling(results: Results, spec: Scaling) -> Figure | None:
    panels = results.panels(spec)
    tolerance = spec.tolerance or (panels[0].tightest if panels else None)
    cells = [
        (y, points) for y in spec.y if (points := scaling_points(panels, spec.x, y, tolerance))
    ]
    if not cells:
        return None
    figure, all_axes = panel_grid(len(cells), 3, results.style)
    styles, legend = line_styles(results), {}
    for axes, (y, points) in zip(all_axes, cells, strict=True):
        slopes = []
        for name, (sizes, at_size) in points.items():
            values = [series.values(y, tolerance) for series in at_size]
            medians, style = np.array([np.median(v) for v in values]), styles[name]
            axes.plot(sizes, medians, **style.line(linestyle="none"))
            axes.vlines(sizes, [min(v) for v in values], [max(v) for v in values], style.colour)
            slope, _ = log_log_slope(sizes, medians)
            if np.isfinite(slope):
                level = np.exp(np.mean(np.log(medians) - slope * np.log(sizes)))
                axes.plot(sizes, level * sizes**slope, **style.line(marker="", linewidth=0.8))
                slopes.append(f"{slope:.2f}")
            legend[name] = results.label_of(name), style.line()
        axes.set(xscale="log", yscale="log")
        title = f"fitted slope {', '.join(slopes) or 'needs two sizes'}"
        title += ", in the legend's order" * (len(slopes) > 1)
        figure.label(axes, [title], axis_name(spec.x), _axis_label(y))
        for axis, (low, high) in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
            steps = (1,) if high > 100 * low else (1, 2, 5) if high > 4 * low else range(1, 10)
            axis.set_major_locator(LogLocator(subs=list(steps)))
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(NullFormatter())
    sources = dict.fromkeys(panel.case.whole_dataset for panel in panels)
    is_sliced = any(panel.case.dataset != panel.case.whole_dataset for panel in panels)
    data = f"{'slices of ' if is_sliced else ''}{', '.join(sources)}"
    return _finished(figure, results, spec, legend.values(), data)


def draw_trajectories(results: Results, spec: Trajectory) -> Figure | None:
    panels = [panel for panel in results.panels(spec) if "landscape" in panel.case.facts]
    if not panels:
        return None
    figure, all_axes = panel_grid(len(panels), 2, results.style)
    styles, legend = line_styles(results), {}
    for axes, panel in zip(all_axes, panels, strict=True):
        ticks, heights = (
            np.array(panel.case.facts["landscape"][key]) for key in ("ticks", "heights")
        )
        levels = np.unique(np.quantile(heights, np.linspace(0.1, 0.98, 14) ** 2))
        axes.contour(
            ticks, ticks, heights, levels, colors="#bbbbbb", linewidths=0.6, linestyles="-"
        )
        for index, series in enumerate(panel.series):
            path = [(row["x1"], row["x2"]) for row in series.runs[0].trace]
            line = styles[series.record.series].line(linewidth=2.2 - 0.5 * min(index, 3))
            axes.plot(*zip(*path, strict=True), **line)
            legend[series.record.series] = results.label_of(series.record.series), line
        limits = ticks[0], ticks[-1]
        axes.set(xlim=limits, ylim=limits)
        figure.label(axes, [panel.title], Label("$x_1$"), Label("$x_2$"))
        axes.set_aspect("equal")
        axes.grid(False)
    return _finished(figure, results, spec, legend.values())
