"""Convergence curves."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pnbench.arrays import Vector
from pnbench.plots.curve_data import LOGARITHMIC, Curve, floor_of, median_curve, x_limit
from pnbench.plots.style import Look, axis_name, finish, looks_of, paler, panel_grid, plain
from pnbench.results.outputs import Curves
from pnbench.results.reading import Panel, Results, Series

_MOST_PANELS = 48
_MARKERS = 6


def draw_curves(results: Results, spec: Curves) -> Figure | None:
    cells = [
        (panel, x, y)
        for panel in results.panels(spec)
        for y in spec.y or [panel.case.metric]
        for x in spec.x
        if any(median_curve(series, x, y) for series in panel.series)
    ]
    if not cells:
        return None
    title = spec.title
    if len(cells) > _MOST_PANELS:
        title, cells = (
            f"{title} (first {_MOST_PANELS} of {len(cells)} panels)",
            cells[:_MOST_PANELS],
        )
    per_case = len(spec.x) * max(len(spec.y), 1)
    columns = min(per_case, 3) if per_case > 1 else (2 if len(cells) in (2, 4) else 3)
    figure, all_axes = panel_grid(len(cells), columns)
    looks = looks_of(results)
    legend: dict[str, dict[str, Any]] = {}
    for axes, (panel, x, y) in zip(all_axes, cells, strict=True):
        legend |= _draw_panel(axes, panel, x, y, spec.log_x, looks)
    if any(around for panel, _, _ in cells for around in panel.neighbours.values()):
        legend["pale: neighbours of the best value"] = {"color": "#b0b0b0", "linewidth": 0.7}
    return finish(figure, title, legend)


def _draw_panel(
    axes: Axes, panel: Panel, x: str, y: str, log_x: bool, looks: dict[str, Look]
) -> dict[str, dict[str, Any]]:
    drawn = [(series, curve) for series in panel.series if (curve := median_curve(series, x, y))]
    curves = [curve for _, curve in drawn]
    right = max(c.x[-1] for c in curves) if log_x else x_limit(curves, y)
    legend = {}
    for index, (series, curve) in enumerate(drawn):
        look = looks[series.record.series]
        for neighbour in panel.neighbours[series.record.label]:
            if beside := median_curve(neighbour, x, y):
                pale = look.line(marker="", linewidth=0.7, color=paler(look.colour), zorder=1.5)
                axes.plot(beside.x, beside.y, **pale)
        shown = curve.x > 0 if log_x else slice(None)
        xs, ys = curve.x[shown], curve.y[shown]
        marked = _marker_positions(np.log(xs) if log_x else xs[xs <= right], index)
        axes.plot(xs, ys, **look.line(markevery=marked))
        if curve.band:
            low, high = (edge[shown] for edge in curve.band)
            axes.fill_between(xs, low, high, color=look.colour, alpha=0.15, linewidth=0)
        legend[_legend_name(series)] = look.line()
    searched = [f"{s.record.searched:g}" for s, _ in drawn if s.record.searched is not None]
    best = [f"best, in legend order: {', '.join(searched)}"] if searched else []
    axes.set_title("\n".join(plain(line) for line in [panel.title, *best]))
    axes.set(xlabel=axis_name(x), ylabel=axis_name(y))
    _set_x_range(axes, x, right, log_x)
    _set_y_range(axes, panel, curves, y, right)
    return legend


def _marker_positions(xs: Vector, turn: int) -> list[int]:
    """Evenly along the axis, and staggered so that curves that coincide stay apart."""
    if len(xs) <= 2 * _MARKERS:
        return list(range(len(xs)))
    shares = (np.arange(_MARKERS) + 0.2 + 0.618 * turn % 0.8) / _MARKERS
    return sorted(set(np.searchsorted(xs, xs[0] + shares * (xs[-1] - xs[0])).tolist()))


def _legend_name(series: Series) -> str:
    return series.record.series + (" (sampled by reruns)" if series.record.sampled else "")


def _set_x_range(axes: Axes, x: str, right: float, log_x: bool) -> None:
    if log_x and right > 0:
        axes.set_xscale("log")
        return
    axes.set_xlim(0, 1.03 * right or 1)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=x not in ("seconds", "passes")))


def _set_y_range(axes: Axes, panel: Panel, curves: list[Curve], y: str, right: float) -> None:
    values = np.concatenate([curve.y[: np.sum(curve.x <= right) + 1] for curve in curves])
    start = max(curve.y[0] for curve in curves)
    if y not in LOGARITHMIC:
        low, high = values.min(), values.max()
        if y == "objective":
            high = min(high, start + 0.3 * abs(start - low))
        margin = 0.04 * (high - low) or 0.5
        axes.set_ylim(low - margin, high + margin)
        return
    floor = max(floor_of(series, y) for series in panel.series)
    wanted = (panel.tightest or 0) / 30 if y == panel.case.metric else 0
    top = 3 * min(values.max(), 100 * start)
    axes.set_yscale("log")
    bottom = max(floor, min(max(values.min() / 3, wanted), top / 30))
    axes.set_ylim(bottom, max(top, 10 * bottom))
