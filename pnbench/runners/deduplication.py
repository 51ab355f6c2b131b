"""Deciding which runs may be skipped or shared, because no claim could gain from doing them.

A run whose time a claim judges is never skipped. It must take turns with its rivals, or a drift in
the machine's speed would decide the verdict.
"""

from pnbench.planning.plan import Run
from pnbench.results.outputs import Outputs, selects
from pnbench.results.reading import StoredRun
from pnbench.verdicts.claims import Claim
from pnbench.verdicts.measures import is_measured, measures_of

_COUNTS = ("status", "iterations", "inner_iterations", "evaluations")


def claims_about(run: Run, claims: list[Claim]) -> list[Claim]:
    """Return the claims whose checks involve this run's solver and variant."""
    names = {run.method.label, run.method.series, run.method.short_name}
    return [
        claim
        for claim in claims
        if names & {*claim.check.solvers, *getattr(claim.check, "rivals", [])}
        if selects(claim.check.variants, run.case.group, run.case.variant)
    ]


def is_time_judged(run: Run, claims: list[Claim]) -> bool:
    """Tell whether this run's time matters. In an experiment without claims it always does."""
    measures = (getattr(claim.check, "measure", "") for claim in claims_about(run, claims))
    return not claims or any(map(is_measured, measures))


def counts_alone(config: Outputs) -> bool:
    """Tell whether no claim, figure or table of a config involves time or memory."""
    if config.figures is None or config.tables is None or not config.claims:
        return False
    described = [*config.figures, *config.tables, *(claim.check for claim in config.claims)]
    return not any(is_measured(measure) for one in described for measure in measures_of(one))


def shows_time(config: Outputs, run: Run) -> bool:
    """Tell whether a figure or a table has the time or the memory of this run's variant."""
    if config.figures is None or config.tables is None:
        return True
    return any(
        any(map(is_measured, measures_of(output)))
        for output in [*config.figures, *config.tables]
        if selects(output.variants, run.case.group, run.case.variant)
    )


def is_needless(run: Run, earlier: list[StoredRun], claims: list[Claim]) -> bool:
    """Tell whether this repetition could change no verdict, given the `earlier` ones."""
    if not earlier or is_time_judged(run, claims):
        return False
    if any(one.case.redrawn for one in earlier):
        return False
    if not claims_about(run, claims):
        return True
    if any(one.record.is_random for one in earlier):
        return False
    if not run.perturbation:
        return True
    # A verdict must not rest on rounding, so one perturbed repetition has to agree.
    counts = {
        repr([one.at(level)[count] for level in one.case.levels for count in _COUNTS])
        for one in earlier
    }
    return len(earlier) > 1 and len(counts) == 1
