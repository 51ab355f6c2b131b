"""One paper's results, reduced to what is committed: verdicts, tables and small figures."""

import shutil
from pathlib import Path
from typing import Any

from pnbench.commands.reproduce import experiments_of
from pnbench.errors import InputError
from pnbench.plots.previews import reduced
from pnbench.plots.render import render
from pnbench.plots.rendered import Rendered
from pnbench.plots.report import board_of
from pnbench.plots.table_data import Sheet
from pnbench.plots.table_text import as_markdown
from pnbench.results.papers import Paper
from pnbench.runners.deduplication import counts_alone
from pnbench.system.storage import slug, write_atomically, write_json
from pnbench.verdicts.scoreboard import ClaimRow, Scoreboard

_FIGURE_WIDTH = 1000
_ANSWERS = {True: "holds", False: "fails", None: "open"}


def keep(paper: Paper, results: Path, folder: Path, on_papers_data: bool) -> None:
    """Replace a paper's folder of the record."""
    folders = [results / name for name in experiments_of([paper.folder])]
    # Drawing anew waits for a running command, and gives today's figures.
    every = [render(one) for one in folders if on_papers_data or one.is_dir()]
    for rendered in every:
        for what, _, reason, _ in rendered.setbacks("failed"):
            raise InputError(f"{rendered.results.folder}: {what} failed: {reason}")
    files: dict[str, str | bytes] = {}
    record = {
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
            files[name := f"{name}.png"] = reduced(rendered.images[shown.name], _FIGURE_WIDTH)
        title = shown.title or shown.name.capitalize()
        is_main = any(shown is one for one in main)
        exhibits.append({"file": name, "title": title, "is_main": is_main})
    cases = manifest.cases.values()
    later = [run for run in manifest.runs if run.is_left_for_later]
    return {
        "name": manifest.name,
        "title": rendered.results.outputs.title,
        "notes": rendered.results.outputs.notes,
        "cautions": rendered.results.cautions(not counts_alone(rendered.results.outputs)),
        "exhibits": exhibits,
        "data": {case.whole_dataset: case.data_hash for case in cases},
        "postponed": [*dict.fromkeys(manifest.cases[run.case].whole_dataset for run in later)],
        "runs": len(ran),
        "provenance": {
            "date": manifest.created[:10],
            "pnbench": manifest.pnbench,
            "commit": manifest.commit,
            "packages": manifest.packages,
            "threads": manifest.threads,
            **{key: manifest.machine[key] for key in ("cpu", "cores", "system", "blas")},
        },
    }


def _board(board: Scoreboard, wants_papers: bool) -> dict[str, Any]:
    columns = [column for column in board.columns if wants_papers or not column.is_papers]
    titles = {column.key: column.title for column in columns}
    rows = [_claim(row, titles) for row in board.rows]
    return {
        "columns": [{"title": column.title, "is_papers": column.is_papers} for column in columns],
        "claims": [row for row in rows if row["on"]],
    }


def _claim(row: ClaimRow, titles: dict[str, str]) -> dict[str, Any]:
    return {
        "says": row.claim.says,
        "where": "; ".join(row.places),
        "is_ours": row.claim.ours,
        "rests_on": row.wholes[0].rests_on,
        "verdict": row.outcome,
        "on": {
            titles[key]: {
                "verdict": row.outcome_on(key),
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
