"""The verdict on each claim, computed from stored results."""

from dataclasses import dataclass, field
from typing import Literal

from pnbench.results.format import CaseRecord
from pnbench.results.outputs import Selection, selects
from pnbench.results.reading import COSTS, Panel, Results
from pnbench.verdicts import safeguards
from pnbench.verdicts.claims import Claim
from pnbench.verdicts.findings import Finding, all_hold, called, corrected, count_comparisons
from pnbench.verdicts.measures import is_measured, is_time, threads_in_words

Outcome = Literal["reproduced", "not reproduced", "inconclusive", "not run"]

_NO_MAJORITY = (
    "The claim is about most of several data sets, and those that were not run could decide it."
)


@dataclass(frozen=True)
class Verdict:
    claim: Claim
    outcome: Outcome
    on_paper_data: bool
    findings: list[Finding]
    #: The data sets behind it, and those of the paper's that were not run.
    datasets: list[str]
    lacking: list[str]
    #: The solvers that it compares, by whose code they are. The empty string is pnbench.
    implementers: dict[str, list[str]] = field(default_factory=dict)
    #: Those of `lacking` that only wait for a command with more time.
    postponed: list[str] = field(default_factory=list)
    #: Those of `lacking` that wait for a package, with its name.
    packages: dict[str, str] = field(default_factory=dict)
    #: No result of these runs could have refuted the claim.
    is_one_sided: bool = False
    #: Sentences on what limits the verdict, whichever way it goes.
    remarks: list[str] = field(default_factory=list)
    threads: int = 1

    @property
    def reasons(self) -> list[str]:
        """List why the verdict is inconclusive, or nothing if it is not."""
        if self.outcome != "inconclusive":
            return []
        undecided = (finding for finding in self.findings if finding.holds is None)
        found = [one.why_open or f"On {one.case}: {one.numbers}." for one in undecided]
        return [*dict.fromkeys(found)] or [_NO_MAJORITY]

    @property
    def rests_on(self) -> str:
        """Name the kind of evidence behind the verdict, which says how far it carries."""
        measure = self._measure
        if is_measured(measure):
            what = "times" if is_time(measure) else "memory use"
            owners = (
                f"{owner or 'our code'} for {', '.join(solvers)}"
                for owner, solvers in self.implementers.items()
            )
            return (
                f"the {what} of {' and of '.join(owners)}"
                if any(self.implementers)
                else f"our {what}"
            )
        return "counts" if measure in (*COSTS, "inner_per_iteration") else "computed values"

    @property
    def basis(self) -> str:
        is_local = is_measured(self._measure)
        reach = "this code on this machine" if is_local else "any implementation"
        reach += f", on {threads_in_words(self.threads)}" * is_time(self._measure)
        return f"Rests on {self.rests_on}, and so speaks of {reach}."

    @property
    def _measure(self) -> str:
        check = self.claim.check
        return "iterations" if check.kind == "reaches" else getattr(check, "measure", "iterations")


def in_a_word(claim: Claim, outcome: Outcome) -> str:
    """Return an outcome as pages show it. Runs cannot show that a theorem holds."""
    return "consistent" if outcome == "reproduced" and claim.is_theorem else outcome


def verdicts(results: Results) -> list[Verdict]:
    """Judge each claim on the paper's data, and once more if other data were run."""
    found = []
    paper_data = results.outputs.counted_data
    for claim in results.outputs.claims:
        found.append(verdict_on_paper_data(results, claim))
        names = {key: _paper_name(case, claim) for key, case in results.manifest.cases.items()}
        other = {key for key, name in names.items() if name not in paper_data}
        elsewhere = _judge(results, claim, other if _is_general(claim) else set(), None)
        if elsewhere.outcome != "not run":
            found.append(elsewhere)
    return found


def verdict_on_paper_data(results: Results, claim: Claim, comparisons: int = 0) -> Verdict:
    """Judge a claim, which makes so many `comparisons` if other experiments state it too."""
    wanted, cases = claim.datasets or results.outputs.counted_data, results.manifest.cases
    own = {key for key, case in cases.items() if _paper_name(case, claim) in wanted}
    return _judge(results, claim, own, wanted, comparisons)


def verdicts_by_dataset(results: Results, claim: Claim, comparisons: int = 0) -> dict[str, Verdict]:
    """Judge a claim on each data set. Those not in the paper have keys "other: TITLE"."""
    paper_data, cases = results.outputs.counted_data, results.manifest.cases
    names = {key: _paper_name(case, claim) for key, case in cases.items()}
    found = {
        name: _judge(
            results, claim, {key for key in cases if names[key] == name}, [name], comparisons
        )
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


def _judge(
    results: Results, claim: Claim, cases: set[str], wanted: list[str] | None, comparisons: int = 0
) -> Verdict:
    """Judge a claim on the cases with these keys. `wanted` names the paper's sets, if any."""
    every = results.panels(Selection(variants=claim.check.variants))
    panels = [panel for panel in every if panel.series[0].record.case in cases]
    ran_on = {_paper_name(panel.case, claim) for panel in panels}
    lacking = [name for name in wanted or [] if name not in ran_on]
    findings = safeguards.findings_of(results, claim, panels)
    is_one_sided = bool(findings) and not safeguards.could_fail(claim, findings, panels)
    remarks = safeguards.remarks_on(claim, findings, panels)
    by_majority = getattr(claim.check, "across", "all") == "most"
    findings = corrected(findings, max(comparisons, count_comparisons(findings)), by_majority)
    missed = absences(results, claim, cases, panels) if panels else []
    if claim.over:
        findings = safeguards.over_settings(findings, claim.over, not missed)
    if claim.caveat:
        findings = [safeguards.excused(finding, claim.caveat, panels) for finding in findings]
    findings += safeguards.controls(results, claim, panels) if findings else []
    if by_majority:
        unseen = {finding.case for finding in missed} - {finding.case for finding in findings}
        holds = _most(findings, len(lacking) + len(unseen))
    else:
        holds = all_hold(findings)
    outcome: Outcome = "inconclusive"
    if not findings:
        outcome = "not run"
    elif holds is False:
        outcome = "not reproduced"
    elif holds and not missed:
        outcome = "reproduced"
    datasets = list(dict.fromkeys(panel.case.whole_dataset for panel in panels))
    evidence = findings + missed, datasets, lacking, _implementers(claim, panels)
    later = {run.case for run in results.manifest.runs if run.is_left_for_later}
    waiting = {_paper_name(results.manifest.cases[key], claim) for key in later}
    postponed = [name for name in lacking if name in waiting]
    packages = {
        name: package
        for run in results.manifest.runs
        if (package := run.missing_package)
        if (name := _paper_name(results.manifest.cases[run.case], claim)) and name in lacking
    }
    limits = is_one_sided, remarks, results.manifest.threads
    return Verdict(claim, outcome, wanted is not None, *evidence, postponed, packages, *limits)


def _implementers(claim: Claim, panels: list[Panel]) -> dict[str, list[str]]:
    names, found = (
        [*claim.check.solvers, *getattr(claim.check, "rivals", [])],
        dict[str, list[str]](),
    )
    for name, series in {s.record.series: s for p in panels for s in called(p, names)}.items():
        record, owner = series.record, series.record.implementer
        if owner is None:
            # Releases before 0.3.0 did not store it.
            is_rerun = record.sampled and not series.case.problem.get("path")
            is_other = is_rerun or record.solver == "program" or ".py:" in record.solver
            owner = f"outside code ({record.solver})" if is_other else ""
        found.setdefault(owner, []).append(name)
    return found


def _most(findings: list[Finding], absent: int) -> bool | None:
    """Tell whether a majority of all cases holds. Absent cases can leave that open."""
    cases: dict[str, list[Finding]] = {}
    for finding in findings:
        cases.setdefault(finding.dataset or finding.case, []).append(finding)
    answers = [all_hold(own) for own in cases.values()]
    total = len(answers) + absent
    return (
        True
        if 2 * answers.count(True) > total
        else False
        if 2 * answers.count(False) >= total
        else None
    )


def absences(results: Results, claim: Claim, keys: set[str], panels: list[Panel]) -> list[Finding]:
    """List the comparisons that are lacking in the cases with these keys, of which `panels` ran."""
    check, manifest = claim.check, results.manifest
    names = [*check.solvers, *getattr(check, "rivals", [])]
    ran_on = {panel.case.source or panel.case.whole_dataset for panel in panels}

    def matters(case: CaseRecord) -> bool:
        # A data set that is not on the machine at all is listed beside the verdict instead.
        is_at_hand = case.data_hash or (case.source or case.whole_dataset) in ran_on
        return bool(is_at_hand) and selects(check.variants, case.group, case.variant)

    causes = [
        (
            ", ".join(filter(None, [run.dataset, run.variant])),
            f"{run.series}: {run.status}" + (f" ({run.reason})" if run.reason else ""),
        )
        for run in manifest.runs
        if run.status in ("failed", "skipped") and {run.label, run.series, run.solver} & set(names)
        if run.case in keys and matters(manifest.cases[run.case])
    ]
    first = panels[0].case.whole_dataset
    variants = {name for panel in panels for name in (panel.case.group, panel.case.variant)}
    causes += [(first, f"{name}: not run") for name in check.variants if name not in variants]
    causes += [
        (first, f"{name}: not run")
        for name in names
        if not any(called(panel, [name]) for panel in panels)
    ]
    if not manifest.complete:
        causes.append((first, "the study was interrupted"))
    return [Finding(case, cause, None) for case, cause in dict.fromkeys(causes)]
