"""Claims against data sets. A claim that several experiments check has one row, and counts once."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from pnbench.results.reading import Results
from pnbench.verdicts.claims import Claim
from pnbench.verdicts.findings import count_comparisons
from pnbench.verdicts.judging import (
    Outcome,
    Verdict,
    in_a_word,
    verdict_on_paper_data,
    verdicts_by_dataset,
)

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
    #: The experiment of each of `wholes`.
    experiments: list[str] = field(default_factory=list)

    @property
    def outcome(self) -> Outcome:
        return combined(verdict.outcome for verdict in self.wholes)

    @property
    def reasons(self) -> list[str]:
        """List why the claim is inconclusive, or nothing if it is not."""
        verdicts = self.wholes if self.outcome == "inconclusive" else []
        return [*dict.fromkeys(reason for verdict in verdicts for reason in verdict.reasons)]

    @property
    def word(self) -> str:
        return in_a_word(self.claim, self.outcome)

    @property
    def is_one_sided(self) -> bool:
        """Tell whether it has a verdict, and no result could have refuted it."""
        judged = [verdict for verdict in self.wholes if verdict.outcome != "not run"]
        return bool(judged) and all(verdict.is_one_sided for verdict in judged)

    @property
    def remarks(self) -> list[str]:
        """List what limits the verdict, and then the other reasons why it is inconclusive."""
        limits = [*dict.fromkeys(one for verdict in self.wholes for one in verdict.remarks)]
        return limits + [one for one in self.reasons if not any(one in said for said in limits)]

    @property
    def lacking(self) -> dict[str, list[str]]:
        """List the paper's data sets that were not run, under the reason why not."""
        later = dict.fromkeys(name for verdict in self.wholes for name in verdict.postponed)
        every = dict.fromkeys(name for verdict in self.wholes for name in verdict.lacking)
        packages = {name: p for verdict in self.wholes for name, p in verdict.packages.items()}
        reasons: dict[str, list[str]] = {}
        for name in every:
            reason = f"needs {packages[name]}" if name in packages else "no data"
            reasons.setdefault("left for later" if name in later else reason, []).append(name)
        return reasons

    def outcome_on(self, dataset: str) -> Outcome:
        return combined(evidence.verdict.outcome for evidence in self.cells[dataset])


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    is_papers: bool
    #: We chose it for claims that name no data. It counts as the paper's data do.
    is_chosen: bool = False


@dataclass(frozen=True)
class Scoreboard:
    columns: list[Column]
    rows: list[ClaimRow]

    @property
    def tally(self) -> Counter[str]:
        """Count the outcomes of the paper's own claims on its own data."""
        return Counter(row.outcome for row in self.rows if not row.claim.ours)

    @property
    def one_sided(self) -> int:
        """Count the paper's claims that have a verdict, and that could not have been refuted."""
        return sum(row.is_one_sided for row in self.rows if not row.claim.ours)

    @property
    def partly_judged(self) -> int:
        """Count the paper's claims that have a verdict although some of their data were not run."""
        judged = (row for row in self.rows if not row.claim.ours and row.outcome != "not run")
        return sum(bool(row.lacking) for row in judged)


def scoreboard(experiments: Iterable[tuple[Results, list[Verdict]]]) -> Scoreboard:
    statements: dict[tuple[str, bool, int], list[tuple[Results, Verdict]]] = {}
    for results, verdicts in experiments:
        # Two claims of one config stay two, even in the same words.
        seen: Counter[str] = Counter()
        for whole in (verdict for verdict in verdicts if verdict.on_paper_data):
            says = whole.claim.says
            seen[says] += 1
            statements.setdefault((says, whole.claim.ours, seen[says]), []).append((results, whole))
    rows, columns = [], dict[str, Column]()
    papers = {n for stated in statements.values() for r, _ in stated for n in r.outputs.paper_data}
    for stated in statements.values():
        # A claim has one chance to fail by luck, however many experiments test it.
        comparisons = sum(count_comparisons(whole.findings) for _, whole in stated)
        rows.append(row := ClaimRow(stated[0][1].claim))
        for results, whole in stated:
            claim = whole.claim
            row.wholes.append(verdict_on_paper_data(results, claim, comparisons))
            row.experiments.append(results.manifest.name)
            row.places += [claim.where] * (claim.where not in row.places)
            for key, verdict in verdicts_by_dataset(results, claim, comparisons).items():
                row.cells.setdefault(key, []).append(Evidence(results.manifest.name, verdict))
                if verdict.datasets or key not in columns:
                    title, counts = ", ".join(verdict.datasets) or key, verdict.on_paper_data
                    columns[key] = Column(key, title, counts, counts and key not in papers)
    return Scoreboard(
        sorted(columns.values(), key=lambda column: (not column.is_papers, column.is_chosen)),
        sorted(rows, key=lambda row: row.claim.ours),
    )
