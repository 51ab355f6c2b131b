"""A paper's part of the committed record, joined with the notes that explain it."""

import json
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pydantic import ValidationError

from pnbench.errors import InputError
from pnbench.inputs.validation import Section, first_finding
from pnbench.planning.yaml_reader import read_yaml
from pnbench.results.papers import Paper

RECORD = Path("docs/record")
STAND_INS, NOTES = RECORD / "stand-ins", RECORD / "notes"

_FAILED = "not reproduced"


class Explanation(Section):
    claims: list[str]
    #: Of a paper's claim that fails. An assumption of ours is no such cause: it needs a `caveat`.
    cause: Literal["paper", "machine"] | None = None
    why: str


class Notes(Section):
    """What we write about a paper's results, in Markdown."""

    #: The findings in one sentence, and in a few paragraphs.
    sentence: str
    findings: str
    #: A file in the paper's folder of the record.
    key_figure: str
    caption: str
    theorems: str
    #: On the paper's figures and tables that no experiment makes.
    other_items: str = ""
    explanations: list[Explanation] = []


@dataclass
class Claim:
    """A claim, with its evidence on the data that count and on other data."""

    number: int
    stored: dict[str, Any]
    counted: dict[str, Any]
    other: dict[str, Any]
    explanation: Explanation | None = None

    @property
    def lacking(self) -> list[str]:
        return [title for title, cell in self.counted.items() if cell["verdict"] == "not run"]

    @property
    def has_failed(self) -> bool:
        cells = self.stored, *self.counted.values(), *self.other.values()
        return any(cell["verdict"] == _FAILED for cell in cells)

    @property
    def reasons(self) -> list[str]:
        """List why the claim is inconclusive, on the data that count and then on other data."""
        elsewhere = [
            f"On {title} it is open. {' '.join(cell['reasons'])}"
            for title, cell in self.other.items()
            if cell["reasons"]
        ]
        return [*self.stored["reasons"], *elsewhere]


@dataclass
class Entry:
    """A paper's part of the record: on the data that count, and on stand-ins."""

    paper: Paper
    notes: Notes
    own: dict[str, Any]
    stand_ins: dict[str, Any]
    claims: list[Claim] = field(default_factory=list)

    @property
    def papers_claims(self) -> list[Claim]:
        return [claim for claim in self.claims if not claim.stored["is_ours"]]

    @property
    def our_claims(self) -> list[Claim]:
        return [claim for claim in self.claims if claim.stored["is_ours"]]

    @property
    def tally(self) -> Counter[str]:
        return Counter(claim.stored["verdict"] for claim in self.papers_claims)

    @property
    def partly_judged(self) -> int:
        judged = (claim for claim in self.papers_claims if claim.stored["verdict"] != "not run")
        return sum(bool(claim.lacking) for claim in judged)

    @property
    def absent_data(self) -> list[str]:
        data = (item for one in self.own["experiments"] for item in one["data"].items())
        return [*dict.fromkeys(title for title, content in data if not content)]

    def stand_in_of(self, experiment: dict[str, Any]) -> dict[str, Any] | None:
        ran = (one for one in self.stand_ins["experiments"] if one["runs"])
        return next((one for one in ran if one["name"] == experiment["name"]), None)

    @property
    def provenance(self) -> dict[str, list[str]]:
        """Return the distinct values of each fact about where and when the runs took place."""
        parts = self.own, self.stand_ins
        facts = [e["provenance"] for part in parts for e in part["experiments"] if e["runs"]]
        found = {
            key: sorted({str(one[key]) for one in facts})
            for key in ("date", "pnbench", "cpu", "cores")
        }
        return found | {"commit": sorted({part["commit"] for part in parts})}


def read_entry(root: Path, paper: Paper) -> Entry:
    """Read a paper's record and notes. No failure may lack its explanation, or the reverse."""
    own, stand_ins = (
        json.loads((root / folder / paper.folder / "record.json").read_text("utf-8"))
        for folder in (RECORD, STAND_INS)
    )
    path = root / NOTES / f"{paper.folder}.yaml"
    document = read_yaml(path)
    try:
        entry = Entry(paper, Notes.model_validate(document.content), own, stand_ins)
    except ValidationError as error:
        raise document.locate(first_finding(error)) from None
    counts = {column["title"] for column in own["columns"] if column["is_papers"]}
    elsewhere = {claim["says"]: claim["on"] for claim in stand_ins["claims"]}
    explained = {says: one for one in entry.notes.explanations for says in one.claims}
    for stored in own["claims"]:
        counted = {title: cell for title, cell in stored["on"].items() if title in counts}
        other = {title: cell for title, cell in stored["on"].items() if title not in counts}
        other |= elsewhere.get(stored["says"], {})
        if stored["is_ours"] and stored["verdict"] == "not run" and not other:
            continue
        number = len(entry.claims) + 1
        claim = Claim(number, stored, counted, other, explained.pop(stored["says"], None))
        _require_explanation(claim, path)
        entry.claims.append(claim)
    if explained:
        raise InputError(f"{path}: the record has no such claim: {next(iter(explained))}")
    if not (root / RECORD / paper.folder / entry.notes.key_figure).is_file():
        raise InputError(f"{path}: the record has no figure {entry.notes.key_figure}")
    return entry


def _require_explanation(claim: Claim, path: Path) -> None:
    says, given = claim.stored["says"], claim.explanation
    is_refuted = claim.stored["verdict"] == _FAILED and not claim.stored["is_ours"]
    if (claim.has_failed and not given) or (is_refuted and given and not given.cause):
        raise InputError(f"{path}: give the cause of this failure: {says}")
    if given and not (claim.has_failed or claim.reasons):
        raise InputError(f"{path}: this claim did not fail: {says}")
