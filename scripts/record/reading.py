"""A paper's part of the committed record, joined with the notes that explain it."""

import json
import math
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pydantic import ValidationError

from pnbench.errors import InputError
from pnbench.inputs.validation import Section, first_finding
from pnbench.planning.yaml_reader import read_yaml
from pnbench.results.papers import Paper
from pnbench.verdicts.claims import Names

RECORD = Path("docs/record")
STAND_INS, NOTES = RECORD / "stand-ins", RECORD / "notes"

_FAILED = "not reproduced"


class Explanation(Section):
    claims: list[str]
    #: Of a paper's claim that fails. An assumption of ours is no such cause: it needs a `caveat`.
    cause: Literal["paper", "machine"] | None = None
    why: str


class Statement(Section):
    """One or several of a paper's numbered statements, or one that it makes in passing."""

    #: The claims that test it are those whose `where` has one of these.
    names: Names
    says: str
    status: Literal["tested", "refuted", "not testable by runs"]
    why: str = ""


class Erratum(Section):
    where: str
    printed: str
    read_as: str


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
    statements: list[Statement]
    errata: list[Erratum]
    #: If the paper describes its method in two ways: words for each of its claims' forms.
    readings: dict[str, str] = {}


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

    @property
    def remarks(self) -> list[str]:
        """List what limits the verdict, and why it is open unless an explanation says so."""
        own, reasons = self.stored["remarks"], self.stored["reasons"]
        if self.explanation:
            return [remark for remark in own if remark not in reasons]
        return own + self.reasons[len(reasons) :]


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
    def readings(self) -> dict[str, list[Claim]]:
        """Return the paper's claims under each reading of its method. Most papers have one."""
        if not self.notes.readings:
            return {"": self.papers_claims}
        return {
            words: [claim for claim in self.papers_claims if claim.stored["form"] == form]
            for form, words in self.notes.readings.items()
        }

    def tests_of(self, statement: Statement) -> list[int]:
        """Return the numbers of the paper's claims that test a statement."""
        cited = re.compile(rf"(?:{'|'.join(map(re.escape, statement.names))})(?!\.?\d)")
        return [one.number for one in self.papers_claims if cited.search(one.stored["where"])]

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


def tally_of(claims: list[Claim]) -> Counter[str]:
    """Count claims by verdict, and those of them that are one-sided or lack some of their data."""
    judged = [claim for claim in claims if claim.stored["verdict"] != "not run"]
    counts = Counter(claim.stored["verdict"] for claim in claims)
    counts["one-sided"] = sum(claim.stored["is_one_sided"] for claim in judged)
    counts["partly"] = sum(bool(claim.lacking) for claim in judged)
    return counts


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
    # Each reading has a table of its own, in which the numbers should run on.
    forms = {form: place for place, form in enumerate(entry.notes.readings)}
    for stored in sorted(
        own["claims"], key=lambda c: math.inf if c["is_ours"] else forms.get(c["form"], 0)
    ):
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
    for one in entry.notes.statements:
        if one.status != "refuted" and (one.status == "tested") != bool(entry.tests_of(one)):
            raise InputError(
                f"{path}: the claims do not bear out that {one.names[0]} is {one.status}"
            )
    if sum(map(len, entry.readings.values())) != len(entry.papers_claims):
        raise InputError(f"{path}: `readings` must have the form of each of the paper's claims")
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
