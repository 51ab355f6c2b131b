"""The comparisons of a claim that could not be made. None may pass for one that held."""

from pnbench.results.format import CaseRecord
from pnbench.results.outputs import selects
from pnbench.results.reading import Panel, Results
from pnbench.verdicts.claims import Claim
from pnbench.verdicts.findings import Finding, called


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
