"""The record as a docs page, and as the README's summary."""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pnbench.errors import InputError
from pnbench.plots.table_text import markdown_text
from pnbench.results.papers import PAPERS, Paper
from pnbench.verdicts.scoreboard import OUTCOMES, SIGNS

RECORD = Path("docs/record")
STAND_INS = RECORD / "stand-ins"
BEGIN, END = "<!-- Made from the record by `make pages`. -->\n", "<!-- End of the made part. -->\n"
CAUSES = {"paper": "the paper", "machine": "the machine", "ours": "an assumption of ours"}

_templates = Environment(
    loader=FileSystemLoader(Path(__file__).parent),
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_templates.filters["text"] = markdown_text
_templates.globals |= {"outcomes": OUTCOMES, "signs": SIGNS, "causes": CAUSES}


@dataclass(frozen=True)
class Entry:
    """A paper's part of the record: on its own data, and on stand-ins."""

    paper: Paper
    folder: Path
    own: dict[str, Any]
    stand_ins: dict[str, Any]

    @property
    def tally(self) -> Counter[str]:
        return Counter(claim["verdict"] for claim in self.own["claims"] if not claim["is_ours"])

    @property
    def data_run(self) -> list[str]:
        """Those of the paper's sets that were."""
        cells = [cell for claim in self.own["claims"] for cell in claim["on"].items()]
        run = {title for title, cell in cells if cell["verdict"] != "not run"}
        return [c["title"] for c in self.own["columns"] if c["is_papers"] and c["title"] in run]

    @property
    def provenance(self) -> list[dict[str, Any]]:
        ran = [e for part in (self.own, self.stand_ins) for e in part["experiments"] if e["runs"]]
        return list({json.dumps(e["provenance"]): e["provenance"] for e in ran}.values())

    def table(self, name: str) -> str:
        return (self.folder / name).read_text("utf-8")


def generated(root: Path) -> dict[Path, str]:
    """Each page with the text that it should have."""
    causes_path = root / RECORD / "causes.yaml"
    causes = yaml.safe_load(causes_path.read_text("utf-8"))
    entries = []
    for paper in PAPERS:
        folder = root / RECORD / paper.folder
        record = {"own": _read(folder), "stand_ins": _read(root / STAND_INS / paper.folder)}
        for key, part in record.items():
            place = f"{causes_path}: {paper.name}, {key}"
            part["failures"] = _explained(part, causes.get(paper.name, {}).get(key, []), place)
        entries.append(Entry(paper, folder, **record))
    readme = (root / "README.md").read_text("utf-8")
    before, after = readme.partition(BEGIN)[0], readme.partition(END)[2]
    summary = _templates.get_template("summary.md.jinja").render(entries=entries)
    return {
        root / "README.md": before + BEGIN + summary + END + after,
        root / "docs/record.md": _templates.get_template("page.md.jinja").render(entries=entries),
    }


def _read(folder: Path) -> dict[str, Any]:
    if not folder.exists():
        return {"experiments": [], "columns": [], "claims": []}
    return json.loads((folder / "record.json").read_text("utf-8"))


def _explained(part: dict[str, Any], causes: list[Any], place: str) -> list[dict[str, Any]]:
    """Each claim that failed on any data, with its cause. No cause may be missing or left over."""
    by_claim = {says: cause for cause in causes for says in cause["claims"]}
    failures = []
    for claim in part["claims"]:
        if failed := [k for k, cell in claim["on"].items() if cell["verdict"] == "not reproduced"]:
            cause = by_claim.pop(claim["says"], None)
            if not cause or cause["cause"] not in CAUSES:
                raise InputError(f"{place}: give the cause of this failure: {claim['says']}")
            numbers = [line for title in failed for line in claim["on"][title]["numbers"]]
            fails = [line.removeprefix("fails: ") for line in numbers if line.startswith("fails")]
            compared = sum(len(cell["numbers"]) for cell in claim["on"].values())
            failures.append(claim | cause | {"fails": fails, "compared": compared})
    if by_claim:
        raise InputError(f"{place}: this claim did not fail: {next(iter(by_claim))}")
    return failures
