"""Cost against problem size, on logarithmic axes, with the fitted slope."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from pnbench.plots.style import axis_name, finish, line_styles, panel_grid, plain
from pnbench.results.outputs import Scaling
from pnbench.results.reading import Results
from pnbench.verdicts.fits import log_log_slope, scaling_points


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
