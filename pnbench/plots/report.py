"""The self-contained report of one experiment, and the index over several."""

import base64
from collections import Counter
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from pnbench.plots.chart import chart_of
from pnbench.plots.previews import preview
from pnbench.plots.rendered import DEFAULT_FIGURE, figure_specs
from pnbench.plots.rendered import Rendered as Rendered
from pnbench.plots.table_data import Sheet
from pnbench.plots.table_rows import body
from pnbench.results.format import whole_title
from pnbench.results.outputs import Curves
from pnbench.results.papers import PAPERS
from pnbench.results.reading import Results
from pnbench.system.storage import slug
from pnbench.verdicts.scoreboard import OUTCOMES, SIGNS, Scoreboard, scoreboard
from pnbench.verdicts.standings import lead

_pages = Environment(
    loader=PackageLoader("pnbench.plots", "pages"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_pages.globals["signs"] = SIGNS
_pages.filters |= {
    "slug": slug,
    "whole": whole_title,
    "base64": lambda content: base64.b64encode(content).decode(),
}


def report_html(rendered: Rendered) -> str:
    results = rendered.results
    main, rest = ([_exhibit(rendered, one) for one in group] for group in rendered.exhibits)
    has_curves = any(isinstance(spec, Curves) for spec in figure_specs(results))
    if not has_curves and (chart := chart_of(results, DEFAULT_FIGURE)):
        rest.append({"name": None, "title": "Convergence", "chart": chart})
    return _pages.get_template("report.html").render(
        rendered=rendered,
        manifest=results.manifest,
        outputs=results.outputs,
        summary=lead(results, has_verdicts=bool(rendered.verdicts)),
        main=main,
        rest=rest + [_exhibit(rendered, sheet) for sheet in rendered.standing_sheets],
        board=board_of([rendered]),
        hashes={case.dataset: case.data_hash for case in results.manifest.cases.values()},
        machines=_machines(results),
        readings={
            case.dataset: case.facts["read"]
            for case in results.manifest.cases.values()
            if "read" in case.facts
        },
    )


def index_html(experiments: list[Rendered], postponed: list[str]) -> str:
    papers = _by_paper(experiments)
    return _pages.get_template("index.html").render(
        papers=papers,
        known={paper.name: paper for paper in PAPERS},
        boards={paper: board_of(of_paper) for paper, of_paper in papers.items()},
        outcomes=OUTCOMES,
        preview=preview,
        postponed=postponed,
    )


def is_our_index(path: Path) -> bool:
    return path.is_file() and b"<title>pnbench: what reproduced</title>" in path.read_bytes()


def board_of(experiments: list[Rendered]) -> Scoreboard:
    return scoreboard((rendered.results, rendered.verdicts) for rendered in experiments)


def tally(experiments: list[Rendered]) -> Counter[str]:
    """Count the outcomes of the papers' own claims on their own data, each claim once."""
    return sum((board_of(group).tally for group in _by_paper(experiments).values()), Counter())


def _by_paper(experiments: list[Rendered]) -> dict[str, list[Rendered]]:
    papers: dict[str, list[Rendered]] = {paper.name: [] for paper in PAPERS}
    for rendered in experiments:
        papers.setdefault(rendered.results.outputs.paper or "Across papers", []).append(rendered)
    return papers


def _exhibit(rendered: Rendered, shown: Any) -> dict[str, Any]:
    """Return what the page needs to show a table, a chart of curves, or another picture."""
    exhibit = {"name": shown.name, "title": shown.title or shown.name}
    if isinstance(shown, Sheet):
        return exhibit | {"sheet": shown, "texts": body(shown)}
    if isinstance(shown, Curves):
        return exhibit | {"chart": chart_of(rendered.results, shown)}
    return exhibit | {"png": rendered.images[shown.name]}


def _machines(results: Results) -> list[dict[str, Any]]:
    """List the machines where the runs took place, which may differ from the command's."""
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
