"""Convergence curves as the data of a report's chart, which `pages/charts.js` draws."""

from typing import Any

import numpy as np
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D

from pnbench.plots.curve_data import Curve
from pnbench.plots.curve_layout import MOST_PANELS, NEIGHBOURS, Plot, plots_of
from pnbench.plots.style import LineStyle, axis_name, line_styles, paler
from pnbench.results.outputs import Cost, Curves
from pnbench.results.reading import Results

_ALWAYS_OFFERED: tuple[Cost, ...] = ("seconds", "iterations", "passes")
# More points make a smoother curve and a larger page.
_MOST_POINTS = 200
_PIXELS_PER_POINT = 1.4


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
    remarks += ["band: the range over repetitions"] * any(line.curve.band for line in lines)
    if sum(plot.x in spec.x for plot in every) > MOST_PANELS:
        remarks.append(f"the first {MOST_PANELS} panels")
    return {
        "views": [{"name": name, "plots": indices} for name, indices in chosen.items()],
        "plots": {index: _plot(every[index]) for index in shown},
        "looks": [_style(series, legend, styles[series]) for series, legend in legends.items()],
        "remarks": "; ".join(remarks),
    }


def _plot(plot: Plot) -> dict[str, Any]:
    lines = [
        {
            "series": line.series,
            **_points(line.curve, plot, line.marked),
            "neighbours": [_points(curve, plot, []) for curve in line.neighbours if len(curve.x)],
        }
        for line in plot.lines
        if len(line.curve.x)
    ]
    return {
        "heading": plot.heading,
        "x": {"name": axis_name(plot.x), "isLog": plot.log_x, "range": plot.x_range},
        "y": {"name": axis_name(plot.y), "isLog": plot.log_y, "range": plot.y_range},
        "isCount": plot.x not in ("seconds", "passes"),
        "lines": lines,
    }


def _points(curve: Curve, plot: Plot, marked: list[int]) -> dict[str, Any]:
    count = min(int(np.sum(curve.x <= plot.x_range[1])) + 1, len(curve.x))
    spacing = np.geomspace if plot.log_x else np.linspace
    spread = np.arange(count) if count <= _MOST_POINTS else spacing(1, count, _MOST_POINTS) - 1
    kept = np.union1d(np.round(spread), marked).astype(int)

    def short(values: Any) -> list[float]:
        # An objective's progress lies in its later digits.
        digits = 12 if plot.y == "objective" else 5
        return [float(f"{value:.{digits}g}") for value in values[kept]]

    return {
        "x": short(curve.x),
        "y": short(curve.y),
        "band": [short(edge) for edge in curve.band or ()],
        "marked": np.searchsorted(kept, marked).tolist(),
    }


def _style(series: str, legend: str, style: LineStyle) -> dict[str, Any]:
    line, marker = style.line(), MarkerStyle(style.marker)
    # Curves are flattened to whole units, so the outline is drawn large and then shrunk.
    outlines = marker.get_path().to_polygons(
        marker.get_transform() + Affine2D().scale(100, -100), closed_only=False
    )
    size = _PIXELS_PER_POINT * line["markersize"] / 100
    return {
        "series": series,
        "legend": legend,
        "colour": style.colour,
        "pale": paler(style.colour),
        "dashes": style.dashes,
        "face": line["markerfacecolor"] if marker.is_filled() else "none",
        "marker": "".join(
            "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in size * np.asarray(outline))
            for outline in outlines
        ),
    }
