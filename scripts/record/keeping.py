"""One paper's results, reduced to what is committed: verdicts, tables, figures and their points."""

import math
import re
import shutil
from pathlib import Path
from typing import Any

from pnbench.commands.reproduce import experiments_of
from pnbench.errors import InputError
from pnbench.plots.figure_files import points_csv
from pnbench.plots.render import as_svg, render
from pnbench.plots.rendered import Rendered
from pnbench.plots.report import board_of
from pnbench.plots.table_data import Sheet
from pnbench.plots.table_text import as_markdown
from pnbench.results.papers import Paper
from pnbench.runners.deduplication import counts_alone
from pnbench.system.storage import slug, write_atomically, write_json
from pnbench.verdicts.findings import Finding
from pnbench.verdicts.scoreboard import ClaimRow, Scoreboard

_ANSWERS = {True: "holds", False: "fails", None: "open"}
_RATIO = "rival ÷ solver"
_ESTIMATES = {
    **dict.fromkeys(("beats", "similar", "widens"), _RATIO),
    "published": "ours ÷ paper's",
    "rate": "late error ratio",
    "order": "order",
    "decay": "exponent",
    "slope": "slope",
    "bound": "error ÷ bound",
    "unit_steps": "share of unit steps",
}


def keep(paper: Paper, results: Path, folder: Path, on_papers_data: bool, commit: str) -> None:
    """Replace a paper's folder of the record with results that are current at this commit."""
    folders = [results / name for name in experiments_of([paper.folder])]
    # Drawing anew waits for a running command, and gives today's figures.
    every = [render(one) for one in folders if on_papers_data or one.is_dir()]
    for rendered in every:
        for what, _, reason, _ in rendered.setbacks("failed"):
            raise InputError(f"{rendered.results.folder}: {what} failed: {reason}")
    files: dict[str, str | bytes] = {}
    record = {
        "commit": commit,
        "experiments": [_experiment(rendered, files) for rendered in every],
        **_board(board_of(every), on_papers_data),
    }
    shutil.rmtree(folder, ignore_errors=True)
    for name, content in files.items():
        write_atomically(folder / name, content)
    write_json(folder / "record.json", record)


def _experiment(rendered: Rendered, files: dict[str, str | bytes]) -> dict[str, Any]:
    manifest = rendered.results.manifest
    ran = [run for run in manifest.runs if run.trace]
    main, rest = rendered.exhibits
    searches = [sheet for sheet in rendered.standing_sheets if sheet.name == "search"]
    exhibits = []
    for shown in [*main, *rest, *searches] if ran else []:
        name = f"{manifest.name.partition('/')[2]}-{slug(shown.name)}"
        if isinstance(shown, Sheet):
            files[name := f"{name}.md"] = as_markdown(shown)
        else:
            files[f"{name}.csv"] = _shortened(points_csv(rendered.results, shown))
            files[name := f"{name}.svg"] = as_svg(rendered.results, shown)
        # After a colon comes a subtitle or the case. An untitled table is called after its case.
        title = "Summary" if shown.name == "summary" else shown.title.partition(": ")[0]
        exhibits.append({"file": name, "title": title or shown.name.capitalize()})
    cases = manifest.cases.values()
    return {
        "name": manifest.name,
        "title": rendered.results.outputs.title,
        "notes": rendered.results.outputs.notes,
        "cautions": rendered.results.cautions(not counts_alone(rendered.results.outputs)),
        "exhibits": exhibits,
        "data": {case.whole_dataset: case.data_hash for case in cases},
        "runs": len(ran),
        "provenance": {
            "date": manifest.created[:10],
            "pnbench": manifest.pnbench,
            "packages": manifest.packages,
            "threads": manifest.threads,
            **{key: manifest.machine[key] for key in ("cpu", "cores", "system", "blas")},
        },
    }


def _shortened(table: str) -> str:
    """Round a CSV table's numbers to six digits, which is more than a figure shows."""
    return re.sub(r"\d+\.\d{7,}(e[+-]\d+)?", lambda found: f"{float(found[0]):.6g}", table)


def _board(board: Scoreboard, wants_papers: bool) -> dict[str, Any]:
    columns = [column for column in board.columns if wants_papers or not column.is_papers]
    titles = {column.key: column.title for column in columns}
    rows = [_claim(row, titles) for row in board.rows]
    return {
        "columns": [
            {"title": column.title, "is_papers": column.is_papers, "is_chosen": column.is_chosen}
            for column in columns
        ],
        "claims": [row for row in rows if row["on"]],
    }


def _claim(row: ClaimRow, titles: dict[str, str]) -> dict[str, Any]:
    return {
        "says": row.claim.says,
        "where": "; ".join(row.places),
        "is_ours": row.claim.ours,
        "form": row.claim.form,
        "is_theorem": row.claim.is_theorem,
        "is_one_sided": row.is_one_sided,
        "remarks": row.remarks,
        "rests_on": row.wholes[0].rests_on,
        "verdict": row.outcome,
        "reasons": row.reasons,
        "measured": _measured(row, [found for whole in row.wholes for found in whole.findings]),
        "on": {
            titles[key]: {
                "verdict": row.outcome_on(key),
                "reasons": [*dict.fromkeys(why for one in evidence for why in one.verdict.reasons)],
                "measured": _measured(row, [f for one in evidence for f in one.verdict.findings]),
                "numbers": [
                    f"{_ANSWERS[found.holds]}: {one.experiment}, {found.case}: {found.numbers}"
                    for one in evidence
                    for found in one.verdict.findings
                ],
            }
            for key, evidence in row.cells.items()
            if key in titles
        },
    }


def _measured(row: ClaimRow, findings: list[Finding]) -> str:
    """Word the least and the greatest of a claim's estimates. Unfinished runs give only bounds."""
    values = []
    for found in filter(None, (finding.estimate for finding in findings)):
        if found.low == found.high or (found.low != 0 and math.isfinite(found.high - found.low)):
            middle = found.low if found.low == found.high else found.middle
            values.append((middle, _rounded(middle)))
        elif found.low > 0:
            values.append((found.low, f"over {_rounded(found.low)}"))
        elif math.isfinite(found.high):
            values.append((found.high, f"under {_rounded(found.high)}"))
    if not values:
        return ""
    span = " to ".join(dict.fromkeys(text for _, text in (min(values), max(values))))
    return f"{_ESTIMATES[row.claim.check.kind]}: {span}"


def _rounded(value: float) -> str:
    if value == math.inf:
        return "∞"
    return (
        f"{value:.0f}"
        if 10 <= value < 1e4
        else f"{value:.2f}"
        if 0.1 <= value < 10
        else f"{value:.2g}"
    )
