"""Drawing each kind of figure with matplotlib."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import (
    LogFormatterSciNotation,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    StrMethodFormatter,
)

from pnbench.numerics.arrays import Matrix, Vector
from pnbench.plots.curve_layout import MOST_PANELS, NEIGHBOURS, Plot, plots_of
from pnbench.plots.style import LineStyle, axis_name, finish, line_styles, paler, panel_grid, plain
from pnbench.results.outputs import Curves, Profile, Scaling, Trajectory, Weights
from pnbench.results.reading import Panel, Results, StoredRun
from pnbench.verdicts.fits import log_log_slope, scaling_points

# A dual method leaves no exact zeros; weights below this share of the largest are shown as zero.
_NEGLIGIBLE = 1e-3
_MOST_MAPS = 8


def draw_weights(results: Results, spec: Weights) -> Figure | None:
    runs = [
        (f"{panel.title}: {series.record.series}", series.runs[0])
        for panel in results.panels(spec)
        for series in panel.series
        if series.record.solution and series.case.facts.get("tasks")
    ][:_MOST_MAPS]
    if not runs:
        return None
    figure = Figure(figsize=(7, 2 * len(runs)), layout="constrained")
    for index, (title, run) in enumerate(runs):
        weights = _weights(results, run)
        largest = np.abs(weights).max() or 1.0
        shown = np.ma.masked_where(np.abs(weights) < _NEGLIGIBLE * largest, weights)[
            : spec.features
        ]
        limit = float(np.abs(shown.filled(0)).max()) or 1.0
        axes = figure.add_subplot(len(runs), 1, index + 1, facecolor="#bbbbbb")
        image = axes.imshow(shown.T, "RdBu_r", vmin=-limit, vmax=limit, aspect="auto")
        axes.set(xlabel=f"the first {len(shown)} features", ylabel="task", title=plain(title, 90))
        axes.grid(False)
        figure.colorbar(image, label="weight", pad=0.02)
    zero = {"marker": "s", "markersize": 8, "color": "#bbbbbb", "linestyle": "none"}
    return finish(
        figure, spec.title, {f"zero, or under {_NEGLIGIBLE:g} of the largest weight": zero}
    )


def _weights(results: Results, run: StoredRun) -> Matrix:
    facts = run.case.facts
    solution = results.array(str(run.record.solution))
    return solution.reshape(-1, facts["features"], facts["tasks"]).sum(axis=0)


def draw_curves(results: Results, spec: Curves) -> Figure | None:
    every = plots_of(results, spec)
    if not every:
        return None
    plots, title = every[:MOST_PANELS], spec.title
    if len(every) > MOST_PANELS:
        title += f" (first {MOST_PANELS} of {len(every)} panels)"
    per_case = len(spec.x) * max(len(spec.y), 1)
    columns = min(per_case, 3) if per_case > 1 else (2 if len(plots) in (2, 4) else 3)
    figure, all_axes = panel_grid(len(plots), columns)
    styles = line_styles(results)
    for axes, plot in zip(all_axes, plots, strict=True):
        _draw_plot(axes, plot, styles)
    lines = [line for plot in plots for line in plot.lines]
    legend: dict[str, dict[str, Any]] = {line.legend: styles[line.series].line() for line in lines}
    if any(line.neighbours for line in lines):
        legend[NEIGHBOURS] = {"color": "#b0b0b0", "linewidth": 0.7}
    return finish(figure, title, legend)


def _draw_plot(axes: Axes, plot: Plot, styles: dict[str, LineStyle]) -> None:
    for line in plot.lines:
        style, curve = styles[line.series], line.curve
        for beside in line.neighbours:
            pale = style.line(marker="", linewidth=0.7, color=paler(style.colour), zorder=1.5)
            axes.plot(beside.x, beside.y, **pale)
        axes.plot(curve.x, curve.y, **style.line(markevery=line.marked))
        if curve.band:
            axes.fill_between(curve.x, *curve.band, color=style.colour, alpha=0.15, linewidth=0)
    axes.set_title("\n".join(map(plain, plot.heading)))
    axes.set(xlabel=axis_name(plot.x), ylabel=axis_name(plot.y))
    axes.set(xlim=plot.x_range, ylim=plot.y_range)
    axes.set(xscale="log" if plot.log_x else "linear", yscale="log" if plot.log_y else "linear")
    if plot.log_x:
        _space_log_ticks(axes, plot.x_range[1] / plot.x_range[0])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=plot.x not in ("seconds", "passes")))


def _space_log_ticks(axes: Axes, span: float) -> None:
    """Keep the labels of a short logarithmic axis from overlapping."""
    axes.xaxis.set_minor_formatter(NullFormatter())
    if span < 100:
        axes.xaxis.set_major_locator(LogLocator(subs=[1, 3]) if span > 10 else MaxNLocator(3))
        every_tick = (math.inf, math.inf)
        axes.xaxis.set_major_formatter(LogFormatterSciNotation(minor_thresholds=every_tick))


def performance_ratios(panels: list[Panel], measure: str) -> dict[str, Vector]:
    """Return each series' cost over the best, by case and tolerance; a miss is infinite."""
    names = list(dict.fromkeys(one.record.series for panel in panels for one in panel.series))
    rows = []
    for panel in panels:
        for tolerance in panel.case.tolerances:
            costs = {one.record.series: one.median(measure, tolerance) for one in panel.series}
            row = np.nan_to_num(
                [costs.get(name, np.inf) for name in names], nan=np.inf, posinf=np.inf
            )
            # A problem that its start solves ranks nobody.
            if row.min() > 0:
                rows.append(row / row.min() if np.isfinite(row.min()) else row)
    return dict(zip(names, np.array(rows).T, strict=True)) if rows else {}


def draw_profile(results: Results, spec: Profile) -> Figure | None:
    ratios = performance_ratios(results.panels(spec), spec.measure)
    if not ratios:
        return None
    every = np.concatenate([*ratios.values()])
    widest = 1.5 * every[np.isfinite(every)].max(initial=2)
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes, styles, legend = figure.add_subplot(), line_styles(results), {}
    for name, own in ratios.items():
        steps = np.concatenate([[1], np.sort(own[np.isfinite(own)]), [widest]])
        shares = np.mean(own <= steps[:, None], axis=1)
        legend[name] = styles[name].line()
        marked = slice(1, -1, max(1, len(steps) // 6))
        axes.plot(steps, shares, drawstyle="steps-post", markevery=marked, **legend[name])
    axes.set(xscale="log", xlim=(0.95, widest), ylim=(-0.02, 1.02))
    axes.set(xlabel=f"{axis_name(spec.measure).removesuffix(' (s)')} over the best solver's")
    axes.set(ylabel="share of problems solved")
    title = f"{len(every) // len(ratios)} problems: each case at each tolerance"
    if rebuilt := {p.case.whole_dataset for p in results.panels(spec) if p.case.rebuilt}:
        title += f", with {', '.join(sorted(rebuilt))}"
    axes.set_title(plain(title, 80))
    return finish(figure, spec.title, legend)


def draw_scaling(results: Results, spec: Scaling) -> Figure | None:
    panels = results.panels(spec)
    tolerance = spec.tolerance or (panels[0].tightest if panels else None)
    cells = [
        (y, points) for y in spec.y if (points := scaling_points(panels, spec.x, y, tolerance))
    ]
    if not cells:
        return None
    figure, all_axes = panel_grid(len(cells), 3)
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
            legend[name] = style.line()
        axes.set(xscale="log", yscale="log", xlabel=axis_name(spec.x), ylabel=axis_name(y))
        axes.set_title(plain(f"fitted slope {', '.join(slopes) or 'needs two sizes'}"))
        for axis, (low, high) in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
            steps = (1,) if high > 100 * low else (1, 2, 5) if high > 4 * low else range(1, 10)
            axis.set_major_locator(LogLocator(subs=list(steps)))
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(NullFormatter())
    sources = dict.fromkeys(panel.case.whole_dataset for panel in panels)
    is_sliced = any(panel.case.dataset != panel.case.whole_dataset for panel in panels)
    data = f"{'slices of ' if is_sliced else ''}{', '.join(sources)}"
    return finish(figure, ": ".join(filter(None, [spec.title, data])), legend)


def draw_trajectories(results: Results, spec: Trajectory) -> Figure | None:
    panels = [panel for panel in results.panels(spec) if "landscape" in panel.case.facts]
    if not panels:
        return None
    figure, all_axes = panel_grid(len(panels), 2)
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
            legend[series.record.series] = line
        limits = ticks[0], ticks[-1]
        axes.set(xlim=limits, ylim=limits, xlabel="x1", ylabel="x2", title=plain(panel.title))
        axes.set_aspect("equal")
        axes.grid(False)
    return finish(figure, spec.title, legend)
