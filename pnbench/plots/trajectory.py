"""The iterates of a two-variable problem, over the contours of its objective."""

import numpy as np
from matplotlib.figure import Figure

from pnbench.plots.style import finish, line_styles, panel_grid, plain
from pnbench.results.outputs import Trajectory
from pnbench.results.reading import Results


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
