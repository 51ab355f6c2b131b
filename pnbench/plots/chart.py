"""Convergence curves as plotly figures, which `pages/report.js` connects to a report's controls."""

import html
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D

from pnbench.numerics.arrays import Indices
from pnbench.plots.curve_data import Curve
from pnbench.plots.curve_layout import MOST_PANELS, NEIGHBOURS, Line, Plot, plots_of
from pnbench.plots.style import LineStyle, axis_name, line_styles, paler
from pnbench.results.outputs import Cost, Curves
from pnbench.results.reading import Results

_ALWAYS_OFFERED: tuple[Cost, ...] = ("seconds", "iterations", "passes")
# A curve is cut into so many stretches. More make it smoother, and the page larger.
_STRETCHES = 100
_PIXELS_PER_POINT, _LINE_WIDTH = 1.4, 1.8
_SYMBOLS = {
    **{"o": "circle", ".": "circle", "s": "square", "D": "diamond", "d": "diamond-tall"},
    **{"^": "triangle-up", "v": "triangle-down", "<": "triangle-left", ">": "triangle-right"},
    **{"P": "cross", "X": "x", "+": "cross-thin", "x": "x-thin", "*": "star", "p": "pentagon"},
    **{"h": "hexagon", "H": "hexagon2", "8": "octagon", "|": "line-ns", "_": "line-ew"},
    **{"1": "y-down", "2": "y-up", "3": "y-left", "4": "y-right"},
}


def chart_of(results: Results, spec: Curves) -> dict[str, Any] | None:
    """Return a figure's panels as a chart's data, also for the other axes on offer."""
    offered = list(dict.fromkeys([*spec.x, *_ALWAYS_OFFERED]))
    every = plots_of(results, spec.model_copy(update={"x": offered}))
    if not any(plot.x in spec.x for plot in every):
        return None
    views = {"as in the figure": spec.x} if len(spec.x) > 1 else {}
    views |= {axis_name(x): [x] for x in offered if any(plot.x == x for plot in every)}
    chosen = {
        name: [index for index, plot in enumerate(every) if plot.x in axes][:MOST_PANELS]
        for name, axes in views.items()
    }
    shown = sorted({index for indices in chosen.values() for index in indices})
    lines, styles = [line for index in shown for line in every[index].lines], line_styles(results)
    legends = {line.series: line.legend for line in lines}
    remarks = [NEIGHBOURS] * any(line.neighbours for line in lines)
    if sum(plot.x in spec.x for plot in every) > MOST_PANELS:
        remarks.append(f"the first {MOST_PANELS} panels")
    return {
        "views": [{"name": name, "plots": indices} for name, indices in chosen.items()],
        "plots": {index: _figure(every[index], styles, [*legends]) for index in shown},
        "headings": {index: every[index].heading for index in shown},
        "looks": [_style(legend, styles[series]) for series, legend in legends.items()],
        "log_x": any(every[index].log_x for index in shown),
        "log_y": any(every[index].log_y for index in shown),
        "remarks": "; ".join(remarks),
    }


def _figure(plot: Plot, styles: dict[str, LineStyle], solvers: list[str]) -> dict[str, Any]:
    """Return a panel's traces and layout. A trace's `meta` is the position of its solver."""
    traces = [
        trace | {"meta": solvers.index(line.series)}
        for line in plot.lines
        if len(line.curve.x)
        for trace in _traces(line, plot, styles[line.series])
    ]
    axes = {
        "xaxis": (plot.x_name, plot.log_x, plot.x_range),
        "yaxis": (plot.y, plot.log_y, plot.y_range),
    }
    layout = {
        key: {
            "title": {"text": _text(axis_name(measure))},
            "type": "log" if is_log else "linear",
            "range": np.log10(limits).tolist() if is_log else limits,
        }
        for key, (measure, is_log, limits) in axes.items()
    }
    return {"data": traces, "layout": layout}


def _traces(line: Line, plot: Plot, style: LineStyle) -> list[dict[str, Any]]:
    """Return a solver's neighbours, band, curve and markers. Only the curve has a name."""

    def points(curve: Curve, kept: Any, y: Any = None) -> dict[str, Any]:
        # An objective's progress lies in its later digits.
        digits = 12 if plot.y == "objective" else 5
        columns = {"x": curve.x[kept], "y": (curve.y if y is None else y)[kept]}
        short = {k: [float(f"{v:.{digits}g}") for v in values] for k, values in columns.items()}
        return short | {"mode": "lines", "hoverinfo": "skip"}

    curve, kept = line.curve, np.union1d(_thinned(line.curve, plot), line.marked).astype(int)
    dash = ",".join(f"{_LINE_WIDTH * length:g}px" for length in style.dashes) or "solid"
    stroke = {"color": style.colour, "width": _LINE_WIDTH, "dash": dash}
    traces = [
        points(beside, _thinned(beside, plot))
        | {"line": stroke | {"color": paler(style.colour), "width": 1}}
        for beside in line.neighbours
        if len(beside.x)
    ]
    if curve.band:
        low, high = (points(curve, kept, edge) | {"line": {"width": 0}} for edge in curve.band)
        traces += [low, high | {"fill": "tonexty", "fillcolor": f"{style.colour}26"}]
    tip = "<br>".join(
        f"{_text(axis_name(name))}: %{{{axis}:.6~g}}"
        for axis, name in (("x", plot.x_name), ("y", plot.y))
    )
    named = {"name": _text(line.legend), "hoverinfo": "all", "line": stroke}
    named["hovertemplate"] = f"{named['name']}<br>{tip}<extra></extra>"
    traces.append(points(curve, kept) | named)
    if symbol := _SYMBOLS.get(style.marker):
        face = style.colour if style.is_filled else "white"
        marker = {
            "symbol": symbol,
            "size": 7,
            "color": face,
            "line": {"color": style.colour, "width": 1.3},
        }
        traces.append(points(curve, line.marked) | {"mode": "markers", "marker": marker})
    return traces


def _thinned(curve: Curve, plot: Plot) -> Indices:
    """Return the points to keep: the ends of each stretch, and its lowest and highest point.

    The stretches are shortest where the figure shows the curve, and near its start, which a
    logarithmic axis spreads out.
    """
    count = len(curve.x)
    visible = min(int(np.sum(curve.x <= plot.x_range[1])) + 1, count)
    spreads = [np.linspace(1, visible, _STRETCHES), np.linspace(1, count, _STRETCHES // 2)]
    spreads.append(np.geomspace(1, count, _STRETCHES // 2))
    ends = np.unique(np.concatenate(spreads).round().astype(int)) - 1
    extremes = [
        start + int(find(curve.y[start:end]))
        for start, end in pairwise(ends)
        for find in (np.argmin, np.argmax)
    ]
    return np.union1d(ends, extremes).astype(int)


def _text(text: str) -> str:
    """Keep plotly from reading a user's words as markup, or as a field of a template."""
    return html.escape(text, quote=False).replace("%", "&#37;")


def _style(legend: str, style: LineStyle) -> dict[str, Any]:
    """Return what the page needs to draw a solver's line beside its checkbox."""
    line, marker = style.line(), MarkerStyle(style.marker)
    # Curves are flattened to whole units, so the outline is drawn large and then shrunk.
    outlines = marker.get_path().to_polygons(
        marker.get_transform() + Affine2D().scale(100, -100), closed_only=False
    )
    size = _PIXELS_PER_POINT * line["markersize"] / 100
    return {
        "legend": legend,
        "colour": style.colour,
        "dashes": " ".join(f"{_LINE_WIDTH * length:g}" for length in style.dashes),
        "face": line["markerfacecolor"] if marker.is_filled() else "none",
        "marker": "".join(
            "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in size * np.asarray(outline))
            for outline in outlines
        ),
    }
