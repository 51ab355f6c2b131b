"""Claims against data sets. A claim that several experiments check has one row, and counts once."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from pnbench.results.reading import Results
from pnbench.verdicts.claims import Claim
from pnbench.verdicts.judging import Outcome, Verdict, verdicts_by_dataset

OUTCOMES: tuple[Outcome, ...] = ("reproduced", "not reproduced", "inconclusive", "not run")
SIGNS = dict(zip(OUTCOMES, "✓✗?–", strict=True))
_PRECEDENCE: tuple[Outcome, ...] = ("not reproduced", "inconclusive", "reproduced")


def combined(outcomes: Iterable[Outcome]) -> Outcome:
    """Combine outcomes: one failure refutes a claim, and one open comparison leaves it open."""
    seen = set(outcomes)
    return next((outcome for outcome in _PRECEDENCE if outcome in seen), "not run")


@dataclass(frozen=True)
class Evidence:
    experiment: str
    verdict: Verdict


@dataclass
class ClaimRow:
    claim: Claim
    places: list[str] = field(default_factory=list)
    #: Each experiment's verdict on all of the paper's data together.
    wholes: list[Verdict] = field(default_factory=list)
    cells: dict[str, list[Evidence]] = field(default_factory=dict)

    @property
    def outcome(self) -> Outcome:
        return combined(verdict.outcome for verdict in self.wholes)

    def outcome_on(self, dataset: str) -> Outcome:
        return combined(evidence.verdict.outcome for evidence in self.cells[dataset])


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    is_papers: bool


@dataclass(frozen=True)
class Scoreboard:
    columns: list[Column]
    rows: list[ClaimRow]

    @property
    def tally(self) -> Counter[str]:
        """Count the outcomes of the paper's own claims on its own data."""
        return Counter(row.outcome for row in self.rows if not row.claim.ours)


def scoreboard(experiments: Iterable[tuple[Results, list[Verdict]]]) -> Scoreboard:
    rows: dict[tuple[str, bool, int], ClaimRow] = {}
    columns: dict[str, Column] = {}
    for results, verdicts in experiments:
        # Two claims of one config stay two, even in the same words.
        seen: Counter[str] = Counter()
        for whole in (verdict for verdict in verdicts if verdict.on_paper_data):
            claim = whole.claim
            seen[claim.says] += 1
            row = rows.setdefault((claim.says, claim.ours, seen[claim.says]), ClaimRow(claim))
            row.wholes.append(whole)
            row.places += [claim.where] * (claim.where not in row.places)
            for key, verdict in verdicts_by_dataset(results, claim).items():
                row.cells.setdefault(key, []).append(Evidence(results.manifest.name, verdict))
                if verdict.datasets or key not in columns:
                    title = ", ".join(verdict.datasets) or key
                    columns[key] = Column(key, title, verdict.on_paper_data)
    return Scoreboard(
        sorted(columns.values(), key=lambda column: not column.is_papers),
        sorted(rows.values(), key=lambda row: row.claim.ours),
    )
