"""The report of one experiment, and the index over several. Both work offline."""

import base64
import re
from collections import Counter
from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from pnbench.plots.chart import chart_of
from pnbench.plots.figure_files import caption_notes
from pnbench.plots.methods import data_in_words, seeds_in_words, solvers_in_words
from pnbench.plots.previews import preview
from pnbench.plots.rendered import DEFAULT_FIGURE, figure_specs
from pnbench.plots.rendered import Rendered as Rendered
from pnbench.plots.table_data import Sheet
from pnbench.plots.table_rows import by_case, with_short_measures
from pnbench.plots.typesetting import readable
from pnbench.results.format import whole_title
from pnbench.results.outputs import Curves
from pnbench.results.papers import PAPERS
from pnbench.results.reading import Results
from pnbench.system.storage import slug, write_atomically
from pnbench.verdicts.rules import in_words
from pnbench.verdicts.scoreboard import OUTCOMES, SIGNS, ClaimRow, Scoreboard, scoreboard
from pnbench.verdicts.standings import lead

_LIBRARY_FILE = "pnbench-plotly.min.js"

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
    "readable": readable,
    "in_words": in_words,
    "base64": lambda content: base64.b64encode(content).decode(),
}


def report_html(rendered: Rendered, root: Path | None = None) -> str:
    """Return a study's page. It holds the charts' library, unless it lies under a `root`."""
    results = rendered.results
    main, rest = ([_exhibit(rendered, one) for one in group] for group in rendered.exhibits)
    has_curves = any(isinstance(spec, Curves) for spec in figure_specs(results))
    if not has_curves and (chart := chart_of(results, DEFAULT_FIGURE)):
        notes = caption_notes(results, DEFAULT_FIGURE)
        rest.append(
            {
                "name": None,
                "title": "Convergence",
                "anchor": "convergence",
                "chart": chart,
                "notes": notes,
            }
        )
    return _pages.get_template("report.html").render(
        rendered=rendered,
        manifest=results.manifest,
        outputs=results.outputs,
        summary=lead(results, has_verdicts=bool(rendered.verdicts)),
        main=main,
        rest=rest + [_exhibit(rendered, sheet) for sheet in rendered.standing_sheets],
        board=board_of([rendered]),
        links_of=partial(_links, [rendered], False),
        hashes={case.dataset: case.data_hash for case in results.manifest.cases.values()},
        machines=_machines(results),
        readings=data_in_words(results),
        solvers=solvers_in_words(results),
        seeds=seeds_in_words(results),
        up="../" * (results.manifest.name.count("/") + 1) if root else "",
        library=_library if any("chart" in shown for shown in main + rest) else None,
        library_file=_LIBRARY_FILE,
    )


def index_html(experiments: list[Rendered], postponed: list[str]) -> str:
    papers = _by_paper(experiments)
    waiting = [
        (rendered, dict.fromkeys(whole_title(run.dataset) for run in runs))
        for rendered in experiments
        if (runs := [run for run in rendered.results.manifest.runs if run.is_left_for_later])
    ]
    commands = {rendered.command for rendered, _ in waiting}
    return _pages.get_template("index.html").render(
        papers=papers,
        known={paper.name: paper for paper in PAPERS},
        boards={paper: board_of(of_paper) for paper, of_paper in papers.items()},
        links_of=partial(_links, experiments, True),
        outcomes=OUTCOMES,
        preview=preview,
        postponed=postponed,
        waiting=waiting,
        going_on=re.sub(r" --paper \S+" * (len(commands) > 1), "", min(commands, default="")),
    )


def reproduction_above(results: Results) -> Path | None:
    """Return the folder of the index that links to these results, if there is one."""
    folder, name = results.folder.resolve(), results.manifest.name
    root = Path(*folder.parts[: -name.count("/") - 1])
    if root / name != folder or not is_our_index(root / "index.html"):
        return None
    return (
        root
        if f'"{quote(name)}/report.html'.encode() in (root / "index.html").read_bytes()
        else None
    )


def is_part_of_reproduction(report: Path, root: Path) -> bool:
    """Tell whether a page links to an index, and finds the charts' library beside that."""
    return (root / _LIBRARY_FILE).is_file() and b'<a class="back"' in report.read_bytes()


def share_library(root: Path) -> None:
    """Write the one copy of the charts' library that the pages of a reproduction load."""
    path, content = root / _LIBRARY_FILE, _library().encode()
    if not path.is_file() or path.read_bytes() != content:
        write_atomically(path, content)


@cache
def _library() -> str:
    return files("plotly").joinpath("package_data", "plotly.min.js").read_text("utf-8")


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
    exhibit = {"name": shown.name, "title": shown.title or shown.name, "anchor": _anchor(shown)}
    if isinstance(shown, Sheet):
        return exhibit | {"sheet": shown, "sections": by_case(with_short_measures(shown))}
    exhibit["notes"] = caption_notes(rendered.results, shown)
    if isinstance(shown, Curves):
        return exhibit | {"chart": chart_of(rendered.results, shown)}
    return exhibit | {"png": rendered.images[shown.name]}


def _anchor(shown: Any) -> str:
    return f"{'table' if isinstance(shown, Sheet) else 'figure'}-{slug(shown.name)}"


def _links(experiments: list[Rendered], is_index: bool, row: ClaimRow) -> list[tuple[str, str]]:
    """Return a claim's links, as text and address: to its figure in each experiment that has it."""
    by_name, links = {one.results.manifest.name: one for one in experiments}, []
    for name, verdict in zip(row.experiments, row.wholes, strict=True):
        shown = by_name[name].exhibit_of(verdict.claim)
        title = (shown.title or shown.name).partition(": ")[0] if shown else "how to run it"
        anchor = _anchor(shown) if shown else "not-run"
        if is_index:
            links.append((f"{name}: {title}", f"{quote(name)}/report.html#{anchor}"))
        elif shown or by_name[name].setbacks("failed", "skipped"):
            links.append((title, f"#{anchor}"))
    return links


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
