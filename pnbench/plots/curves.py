"""Convergence curves as a picture."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterSciNotation, LogLocator, MaxNLocator, NullFormatter

from pnbench.plots.curve_layout import MOST_PANELS, NEIGHBOURS, Plot, plots_of
from pnbench.plots.style import LineStyle, axis_name, finish, line_styles, paler, panel_grid, plain
from pnbench.results.outputs import Curves
from pnbench.results.reading import Results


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
