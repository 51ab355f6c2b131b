"""What keeps a check fair: ranges of settings and caveats for failures, controls for successes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from pnbench.results.outputs import selects
from pnbench.results.reading import Panel, Results
from pnbench.verdicts.checks import CHECKS
from pnbench.verdicts.claims import Caveat, Claim, Over
from pnbench.verdicts.findings import Finding, all_hold, called


def findings_of(results: Results, claim: Claim, panels: list[Panel]) -> list[Finding]:
    """Evaluate a claim's check, once for each of its settings on each data set."""
    check, evaluate = claim.check, CHECKS[claim.check.kind]
    if not claim.over:
        return list(evaluate(results, check, panels))
    by, parts = claim.over.by, dict[tuple[str, str, str], list[Panel]]()
    for panel in panels:
        case = panel.case
        source = case.source or case.sliced_from or case.whole_dataset
        place = case.dataset * ("data" in by), case.variant * ("variants" in by)
        parts.setdefault((source, *place), []).append(panel)
    found, roles = [], [role for role in ("solvers", "rivals") if role in by]
    for (source, *names), own in parts.items():
        choices = [
            dict.fromkeys(s.record.series for p in own for s in called(p, getattr(check, role)))
            for role in roles
        ]
        for chosen in product(*choices):
            one = check.model_copy(update={r: [s] for r, s in zip(roles, chosen, strict=True)})
            setting = ", ".join(filter(None, [*names, *chosen]))
            found += [
                replace(f, dataset=source, setting=setting) for f in evaluate(results, one, own)
            ]
    return found


def over_settings(findings: list[Finding], over: Over, is_complete: bool) -> list[Finding]:
    """Leave failures open, except on a data set where the claim fails with each of its settings."""
    judged = []
    for finding in findings:
        if finding.holds is False:
            settings = _by_setting(findings, finding.dataset).values()
            if len(settings) == 1:
                finding = _left_open(finding, over, "only one setting was tried")
            elif not (is_complete and all(all_hold(own) is False for own in settings)):
                finding = _left_open(finding, over, "the claim is not missed with every setting")
        judged.append(finding)
    return judged


def _left_open(finding: Finding, over: Over, reason: str) -> Finding:
    why = f"The paper does not give {over.what}, and {reason}."
    numbers = f"{finding.numbers}, which misses the claim with this setting"
    return replace(finding, numbers=numbers, holds=None, why_open=why)


def _by_setting(findings: list[Finding], dataset: str) -> dict[str, list[Finding]]:
    found: dict[str, list[Finding]] = {}
    for finding in (finding for finding in findings if finding.dataset == dataset):
        found.setdefault(finding.setting, []).append(finding)
    return found


def is_covered(finding: Finding, caveat: Caveat | None, panels: list[Panel]) -> bool:
    """Tell whether a comparison rests on an assumption of ours."""
    if not caveat or (caveat.at and finding.tolerance not in caveat.at):
        return False
    return finding.case in {
        title
        for panel in panels
        if not caveat.datasets
        or {panel.case.source, panel.case.sliced_from, panel.case.dataset} & {*caveat.datasets}
        if selects(caveat.variants, panel.case.group, panel.case.variant)
        # A slope, or the growth of a lead, is a finding about a whole data set.
        for title in [
            panel.title,
            *[panel.case.dataset, panel.case.whole_dataset] * (not caveat.variants),
        ]
    }


def excused(finding: Finding, caveat: Caveat, panels: list[Panel]) -> Finding:
    """Leave a failed comparison open if it rests on an assumption of ours."""
    if finding.holds is not False or not is_covered(finding, caveat, panels):
        return finding
    numbers = f"{finding.numbers}, which misses the claim but cannot refute it ({caveat.reason})"
    return replace(finding, numbers=numbers, holds=None, why_open=caveat.reason)


def could_fail(claim: Claim, findings: list[Finding], panels: list[Panel]) -> bool:
    """Tell whether any of these comparisons would have refuted the claim, had it missed."""
    return any(
        not is_covered(finding, claim.caveat, panels)
        and (not claim.over or len(_by_setting(findings, finding.dataset)) > 1)
        for finding in findings
    )


def remarks_on(claim: Claim, findings: list[Finding], panels: list[Panel]) -> list[str]:
    """Word what limits a verdict, whichever way it goes."""
    remarks = []
    if claim.over and findings:
        tried = "; ".join(dict.fromkeys(filter(None, (one.setting for one in findings))))
        count = max(len(_by_setting(findings, one.dataset)) for one in findings)
        how = f"it is judged over: {tried}" if count > 1 else "only one setting was tried"
        remarks.append(f"The paper does not give {claim.over.what}, and {how}.")
    covered = [is_covered(finding, claim.caveat, panels) for finding in findings]
    if claim.caveat and any(covered):
        where = "" if all(covered) else " in those comparisons"
        remarks.append(f"{claim.caveat.reason} So a miss{where} cannot refute the claim.")
    return remarks + [claim.note] * bool(claim.note)


def controls(results: Results, claim: Claim, panels: list[Panel]) -> Iterator[Finding]:
    """Yield a finding for each control and case, which holds if the control fails the check."""
    check = claim.check
    for panel, name in product(panels, getattr(check, "control", [])):
        if not called(panel, check.solvers):
            continue
        # A control need not meet the theorem's assumptions.
        changes: dict[str, list[str]] = {"solvers": [name]}
        changes |= {"given": []} if check.kind == "rate" else {}
        found = list(CHECKS[check.kind](results, check.model_copy(update=changes), [panel]))
        numbers = "; ".join(one.numbers for one in found) or f"{name}: not run"
        if all_hold(found) is False:
            yield Finding(panel.title, f"the control fails, as it must: {numbers}", True)
        else:
            why = f"The control, {name}, is not seen to fail the check on {panel.title}."
            yield Finding(panel.title, f"the control does not fail: {numbers}", None, why_open=why)
