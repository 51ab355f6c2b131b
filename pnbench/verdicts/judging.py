"""The verdict on each claim, computed from stored results."""

from dataclasses import dataclass
from typing import Literal

from pnbench.results.format import CaseRecord
from pnbench.results.outputs import Selection
from pnbench.results.reading import Panel, Results
from pnbench.verdicts.checks import CHECKS, Finding
from pnbench.verdicts.claims import Claim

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


def verdicts(results: Results) -> list[Verdict]:
    """One for each claim on the paper's data, and one more where other data were run."""
    found = []
    paper_data = results.outputs.paper_data
    for claim in results.outputs.claims:
        wanted = claim.datasets or paper_data
        panels = results.panels(Selection(variants=claim.check.variants))
        named = [(panel, _paper_name(panel.case, claim)) for panel in panels]
        own = [panel for panel, name in named if name in wanted]
        other = [panel for panel, name in named if name not in paper_data]
        lacking = [name for name in wanted if all(name != known for _, known in named)]
        found.append(_judge(results, claim, own, True, lacking))
        # A claim about particular sets says nothing of others, unless it is about scaling.
        is_general = not claim.datasets or claim.check.kind == "slope"
        if is_general and (elsewhere := _judge(results, claim, other, False, [])).findings:
            found.append(elsewhere)
    return found


def _paper_name(case: CaseRecord, claim: Claim) -> str | None:
    """The name under which `paper_data` could list this case's data."""
    if case.generated or "values" in case.data:
        return case.data.get("label")
    # Only a study of scaling is about slices of a set.
    return case.source or (case.sliced_from if claim.check.kind == "slope" else None)


def _judge(
    results: Results, claim: Claim, panels: list[Panel], on_paper_data: bool, lacking: list[str]
) -> Verdict:
    findings = list(CHECKS[claim.check.kind](results, claim.check, panels))
    findings += _absences(results, claim, panels) if findings else []
    datasets = list(dict.fromkeys(panel.case.whole_dataset for panel in panels))
    if getattr(claim.check, "across", "all") == "most":
        holds = _most(findings, len(lacking))
    else:
        holds = _all(findings)
    outcome: Outcome = (
        "inconclusive" if holds is None else "reproduced" if holds else "not reproduced"
    )
    return Verdict(
        claim, outcome if findings else "not run", on_paper_data, findings, datasets, lacking
    )


def _absences(results: Results, claim: Claim, panels: list[Panel]) -> list[Finding]:
    """A comparison that could not be made must not pass for one that held."""
    names = [*claim.check.solvers, *getattr(claim.check, "rivals", [])]
    titles = {(panel.case.dataset, panel.case.variant): panel.title for panel in panels}
    broken = [
        Finding(titles[run.dataset, run.variant], f"{run.series}: {run.status}", None)
        for run in results.manifest.runs
        if run.status in ("failed", "skipped") and (run.dataset, run.variant) in titles
        if {run.label, run.series, run.solver} & set(names)
    ]
    return [*dict.fromkeys(broken)] + [
        Finding(panels[0].title, f"{name}: not run", None)
        for name in names
        if not any(series.is_called([name]) for panel in panels for series in panel.series)
    ]


def _all(findings: list[Finding]) -> bool | None:
    answers = {finding.holds for finding in findings}
    return False if False in answers else None if None in answers else True


def _most(findings: list[Finding], absent: int) -> bool | None:
    """A majority of all the cases, so the absent ones can leave it open."""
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
