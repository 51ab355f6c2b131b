"""A multi-task solution as a heat map."""

import numpy as np
from matplotlib.figure import Figure

from pnbench.numerics.arrays import Matrix
from pnbench.plots.style import finish, plain
from pnbench.results.outputs import Weights
from pnbench.results.reading import Results, StoredRun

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
