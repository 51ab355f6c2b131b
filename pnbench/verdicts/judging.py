"""The verdict on each claim, computed from stored results."""

from dataclasses import dataclass
from typing import Literal

from pnbench.results.format import CaseRecord
from pnbench.results.outputs import Selection
from pnbench.results.reading import COSTS, Results
from pnbench.verdicts.absences import absences
from pnbench.verdicts.checks import CHECKS
from pnbench.verdicts.claims import Claim
from pnbench.verdicts.findings import Finding
from pnbench.verdicts.measures import is_time

Outcome = Literal["reproduced", "not reproduced", "inconclusive", "not run"]


@dataclass(frozen=True)
class Verdict:
    claim: Claim
    outcome: Outcome
    on_paper_data: bool
    findings: list[Finding]
    #: The data sets behind it, and those of the paper's that were not run.
    datasets: list[str]
    lacking: list[str]

    @property
    def rests_on(self) -> str:
        """Name the kind of evidence behind the verdict, which says how far it carries."""
        check = self.claim.check
        measure = (
            "iterations" if check.kind == "reaches" else getattr(check, "measure", "iterations")
        )
        if is_time(measure):
            return "our times"
        if measure == "peak_memory_mb":
            return "our memory use"
        return "counts" if measure in (*COSTS, "inner_per_iteration") else "computed values"

    @property
    def basis(self) -> str:
        is_ours = self.rests_on.startswith("our")
        reach = "this code on this machine" if is_ours else "any implementation"
        return f"Rests on {self.rests_on}, and so speaks of {reach}."


def verdicts(results: Results) -> list[Verdict]:
    """Judge each claim on the paper's data, and once more if other data were run."""
    found = []
    paper_data = results.outputs.paper_data
    for claim in results.outputs.claims:
        wanted = claim.datasets or paper_data
        names = {key: _paper_name(case, claim) for key, case in results.manifest.cases.items()}
        own = {key for key, name in names.items() if name in wanted}
        found.append(_judge(results, claim, own, wanted))
        other = {key for key, name in names.items() if name not in paper_data}
        elsewhere = _judge(results, claim, other if _is_general(claim) else set(), None)
        if elsewhere.outcome != "not run":
            found.append(elsewhere)
    return found


def verdicts_by_dataset(results: Results, claim: Claim) -> dict[str, Verdict]:
    """Judge a claim on each data set. Those not in the paper have keys "other: TITLE"."""
    paper_data, cases = results.outputs.paper_data, results.manifest.cases
    names = {key: _paper_name(case, claim) for key, case in cases.items()}
    found = {
        name: _judge(results, claim, {key for key in cases if names[key] == name}, [name])
        for name in claim.datasets or paper_data
    }
    others: dict[str, set[str]] = {}
    for key, case in cases.items():
        if names[key] not in paper_data and _is_general(claim):
            others.setdefault(case.whole_dataset, set()).add(key)
    for title, keys in others.items():
        if (verdict := _judge(results, claim, keys, None)).outcome != "not run":
            found[f"other: {title}"] = verdict
    return found


def _is_general(claim: Claim) -> bool:
    """Tell whether a claim extends to other data: it names no set, or is about scaling."""
    return not claim.datasets or claim.check.kind == "slope"


def _paper_name(case: CaseRecord, claim: Claim) -> str | None:
    """Return the name under which `paper_data` could list this case's data."""
    if case.generated or "values" in case.data:
        return case.data.get("label")
    # Only a study of scaling is about slices of a set.
    return case.source or (case.sliced_from if claim.check.kind == "slope" else None)


def _judge(results: Results, claim: Claim, cases: set[str], wanted: list[str] | None) -> Verdict:
    """Judge a claim on the cases with these keys. `wanted` names the paper's sets, if any."""
    every = results.panels(Selection(variants=claim.check.variants))
    panels = [panel for panel in every if panel.series[0].record.case in cases]
    ran_on = {_paper_name(panel.case, claim) for panel in panels}
    lacking = [name for name in wanted or [] if name not in ran_on]
    findings = list(CHECKS[claim.check.kind](results, claim.check, panels))
    missed = absences(results, claim, cases, panels) if panels else []
    if getattr(claim.check, "across", "all") == "most":
        unseen = {finding.case for finding in missed} - {finding.case for finding in findings}
        holds = _most(findings, len(lacking) + len(unseen))
    else:
        holds = _all(findings)
    outcome: Outcome = "inconclusive"
    if not findings:
        outcome = "not run"
    elif holds is False:
        outcome = "not reproduced"
    elif holds and not missed:
        outcome = "reproduced"
    datasets = list(dict.fromkeys(panel.case.whole_dataset for panel in panels))
    return Verdict(claim, outcome, wanted is not None, findings + missed, datasets, lacking)


def _all(findings: list[Finding]) -> bool | None:
    answers = {finding.holds for finding in findings}
    return False if False in answers else None if None in answers else True


def _most(findings: list[Finding], absent: int) -> bool | None:
    """Tell whether a majority of all cases holds. Absent cases can leave that open."""
    cases = {finding.case for finding in findings}
    answers = [_all([finding for finding in findings if finding.case == case]) for case in cases]
    total = len(answers) + absent
    return (
        True
        if 2 * answers.count(True) > total
        else False
        if 2 * answers.count(False) >= total
        else None
    )
