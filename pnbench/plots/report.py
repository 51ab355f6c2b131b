"""The self-contained report of one experiment, and the index over several."""

import base64
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from pnbench.plots.curve_data import LOGARITHMIC, floor_of, median_curve, x_limit
from pnbench.plots.style import axis_name, looks_of
from pnbench.plots.table_data import Sheet
from pnbench.plots.table_text import body
from pnbench.results.reading import Panel, Results
from pnbench.verdicts.judging import Verdict

_AXES = ("seconds", "iterations", "passes")
_MOST_POINTS, _MOST_CHARTS = 300, 48

_pages = Environment(
    loader=PackageLoader("pnbench.plots", "pages"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class Rendered:
    results: Results
    verdicts: list[Verdict]
    #: The tables that the config describes, and those that every report has.
    sheets: list[Sheet]
    standing_sheets: list[Sheet]
    #: PNG images by title.
    images: dict[str, bytes]

    def setbacks(self, *statuses: str) -> list[tuple[str, str, str, int]]:
        """Runs of these statuses: what, status, reason and how many."""
        counts = Counter(
            (
                run.dataset + ("" if run.status == "skipped" else f": {run.label}"),
                run.status,
                run.reason,
            )
            for run in self.results.manifest.runs
            if run.status in statuses
        )
        return [(*key, count) for key, count in counts.items()]


def report_html(rendered: Rendered) -> str:
    results = rendered.results
    panels = results.panels()
    looks = looks_of(results)
    shown = dict.fromkeys(one.record.series for panel in panels for one in panel.series)
    return _pages.get_template("report.html").render(
        rendered=rendered,
        manifest=results.manifest,
        outputs=results.outputs,
        images={title: base64.b64encode(png).decode() for title, png in rendered.images.items()},
        body=body,
        hashes={case.dataset: case.data_hash for case in results.manifest.cases.values()},
        machines=_machines(results),
        readings={
            case.dataset: case.facts["read"]
            for case in results.manifest.cases.values()
            if "read" in case.facts
        },
        curves={
            "looks": [{"name": name, **vars(looks[name])} for name in shown],
            "charts": [chart for panel in panels[:_MOST_CHARTS] if (chart := _chart(panel))],
            "axes": {x: axis_name(x) for x in _AXES},
        },
    )


def index_html(experiments: list[Rendered], postponed: list[str]) -> str:
    papers: dict[str, list[Rendered]] = {}
    for rendered in experiments:
        papers.setdefault(rendered.results.outputs.paper or "Across papers", []).append(rendered)
    tallies = {paper: tally(of_paper) for paper, of_paper in papers.items()}
    return _pages.get_template("index.html").render(
        papers=papers, tallies=tallies, postponed=postponed
    )


def tally(experiments: list[Rendered]) -> Counter[str]:
    """The outcomes of the papers' own claims on the papers' own data."""
    return Counter(
        verdict.outcome
        for rendered in experiments
        for verdict in rendered.verdicts
        if verdict.on_paper_data and not verdict.claim.ours
    )


def _chart(panel: Panel) -> dict[str, Any] | None:
    y = panel.case.metric if panel.case.tolerances else "objective"
    views = {}
    for x in _AXES:
        curves = {s.record.series: curve for s in panel.series if (curve := median_curve(s, x, y))}
        views[x] = {
            name: {"x": _thinned(c.x), "y": _thinned(c.y), "end": float(x_limit([c], y))}
            for name, c in curves.items()
            if len(c.x) > 1
        }
    floor = max(floor_of(series, y) for series in panel.series) if y in LOGARITHMIC else None
    chart = {"title": panel.title, "y": axis_name(y), "floor": floor, "views": views}
    return chart if any(views.values()) else None


def _thinned(values: Any) -> list[float]:
    kept = np.unique(np.linspace(0, len(values) - 1, _MOST_POINTS).round().astype(int))
    return [float(f"{value:.6g}") for value in values[kept]]


def _machines(results: Results) -> list[dict[str, Any]]:
    """Where the runs took place, which need not be where the command was given."""
    runs = [run for run in results.manifest.runs if run.machine]
    unknown = {"cores": "?", "system": "", "blas": []}
    by_host: dict[tuple[str, str], dict[str, Any]] = {}
    for run in runs:
        machine = run.machine or {}
        seen = by_host.setdefault(
            (machine["host"], machine["cpu"]), unknown | machine | {"runs": 0, "jobs": 1}
        )
        seen["runs"] += 1
        seen["jobs"] = max(seen["jobs"], run.jobs)
    return list(by_host.values()) or [results.manifest.machine]
