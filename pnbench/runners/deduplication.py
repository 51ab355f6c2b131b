"""Deciding which runs may be skipped or shared, because no claim or race could gain from them.

A run whose time a claim judges is never skipped. It must take turns with its rivals, or a drift in
the machine's speed would decide the verdict.
"""

import math

from pnbench.planning.plan import Run
from pnbench.results.outputs import Outputs, selects
from pnbench.results.reading import Series, StoredRun
from pnbench.runners.search import SearchKey, search_key
from pnbench.verdicts.claims import Claim
from pnbench.verdicts.measures import is_measured, measures_of

_COUNTS = ("status", "iterations", "inner_iterations", "evaluations")
# A solver is out at this multiple of the runner-up's time. Less is quicker, and risks that noise
# removes a contender.
_MARGIN = 2.0


def claims_about(run: Run, claims: list[Claim]) -> list[Claim]:
    """Return the claims whose checks involve this run's solver and variant."""
    names = {run.method.label, run.method.series, run.method.short_name}
    return [
        claim
        for claim in claims
        if names & {*claim.check.names}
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


def time_to_finish(run: StoredRun) -> float:
    """Return a run's seconds to the tightest tolerance, or infinity if it did not get there."""
    return Series([run]).median("seconds", run.case.levels[-1])


def race_limit(run: Run, earlier: dict[SearchKey, list[StoredRun]]) -> float:
    """Return the seconds beyond which a run is out, given the first repetitions so far."""
    case = search_key(run)[:2]
    times = sorted(time_to_finish(runs[0]) for key, runs in earlier.items() if key[:2] == case)
    return _MARGIN * times[1] if len(times) > 1 else math.inf
