"""The files that go with a figure: its plotted points as CSV, and a LaTeX float."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pnbench.plots.curve_data import MOST_FOR_RANGE
from pnbench.plots.curve_layout import diverged_in_words, plots_of, plotted_points
from pnbench.plots.figures import performance_ratios, profile_steps, weight_maps
from pnbench.plots.latex_table import FIT_TO_LINE
from pnbench.plots.methods import method_notes
from pnbench.plots.typesetting import as_tex
from pnbench.results.csv_files import to_csv
from pnbench.results.outputs import Curves, Profile, Scaling, Trajectory, Weights
from pnbench.results.reading import Results
from pnbench.system.storage import slug
from pnbench.verdicts.fits import scaling_points

# A wider figure spans both columns of a page.
_COLUMN_INCHES = 3.6
#: A higher figure leaves no room for its caption.
PAGE_INCHES = 7.2


def points_csv(results: Results, spec: Any) -> str:
    if isinstance(spec, Curves):
        return plotted_points(plots_of(results, spec))
    return to_csv(_ROWS[spec.kind](results, spec))


def caption_notes(results: Results, spec: Any) -> list[str]:
    """Return the sentences that belong in a figure's caption, after its title."""
    panels = results.panels(spec)
    counts = sorted({len(series.runs) for panel in panels for series in panel.series})
    notes = []
    if counts[-1] > 1 and isinstance(spec, Curves | Scaling | Profile):
        notes.append(f"Medians of {'up to ' * (len(counts) > 1)}{counts[-1]} runs.")
    if isinstance(spec, Curves):
        plots = plots_of(results, spec)
        if any(line.curve.band for plot in plots for line in plot.lines):
            many = f", or for over {MOST_FOR_RANGE} runs their middle half"
            notes.append(f"A band is their range{many * (counts[-1] > MOST_FOR_RANGE)}.")
        notes += diverged_in_words(results, plots)
        sampled = (s.record.series for panel in panels for s in panel.series if s.record.sampled)
        if names := ", ".join(map(results.label_of, dict.fromkeys(sampled))):
            notes.append(f"Each point of {names} is a rerun from the start.")
    return notes + method_notes(results, spec)


def as_float(results: Results, spec: Any, width: float, height: float) -> str:
    """Return a figure's LaTeX float, which has the PDF at its own size if the page allows."""
    kind, name = "figure" if width <= _COLUMN_INCHES else "figure*", slug(spec.name)
    title = f"{(spec.title or spec.name.capitalize()).rstrip('.')}."
    caption = as_tex(results.with_labels(" ".join([title, *caption_notes(results, spec)])))
    fit = r"[height=0.85\textheight]" if height > PAGE_INCHES else ""
    lines = [
        r"% Needs \usepackage{amsmath,amssymb,graphicx}, and this folder in \graphicspath.",
        rf"\begin{{{kind}}}",
        r"\centering",
        rf"{FIT_TO_LINE}{{\includegraphics{fit}{{{name}.pdf}}}}",
        rf"\caption{{{caption}}}\label{{fig:{name}}}",
        rf"\end{{{kind}}}",
    ]
    return "\n".join(lines) + "\n"


def _profile(results: Results, spec: Profile) -> Iterator[list[Any]]:
    yield ["solver", "measure", "ratio", "share"]
    ratios = performance_ratios(results.panels(spec), spec.measure, spec.tolerance)
    for name, columns in profile_steps(ratios).items():
        yield from ([name, spec.measure, *point] for point in np.column_stack(columns).tolist())


def _scaling(results: Results, spec: Scaling) -> Iterator[list[Any]]:
    yield ["case", "solver", "x_axis", "y_axis", "x", "y", "low", "high"]
    panels = results.panels(spec)
    tolerance = spec.tolerance or panels[0].tightest
    for y in spec.y:
        for name, (sizes, at_size) in scaling_points(panels, spec.x, y, tolerance).items():
            for size, series in zip(sizes.tolist(), at_size, strict=True):
                values = series.values(y, tolerance)
                spread = (float(f(values)) for f in (np.median, np.min, np.max))
                yield [series.case.dataset, name, spec.x, y, size, *spread]


def _trajectory(results: Results, spec: Trajectory) -> Iterator[list[Any]]:
    yield ["case", "solver", "iterations", "x1", "x2"]
    for panel in (panel for panel in results.panels(spec) if "landscape" in panel.case.facts):
        for series in panel.series:
            for row in series.runs[0].trace:
                yield [panel.title, series.record.series, row["iterations"], row["x1"], row["x2"]]


def _weights(results: Results, spec: Weights) -> Iterator[list[Any]]:
    yield ["case", "solver", "feature", "task", "weight"]
    for panel, name, weights in weight_maps(results, spec):
        for (feature, task), weight in np.ndenumerate(weights[: spec.features]):
            yield [panel.title, name, feature, task, float(weight)]


_ROWS: dict[str, Any] = {
    "profile": _profile,
    "scaling": _scaling,
    "trajectory": _trajectory,
    "weights": _weights,
}
