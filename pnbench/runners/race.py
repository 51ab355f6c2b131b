"""Finding the two fastest solvers of each case without waiting for the others."""

import math

from pnbench.planning.plan import Run
from pnbench.results.reading import Series, StoredRun
from pnbench.runners.search import SearchKey, search_key

# A solver is out at this multiple of the runner-up's time. Less is quicker, and risks that noise
# removes a contender.
_MARGIN = 2.0


def time_to_finish(run: StoredRun) -> float:
    """Return a run's seconds to the tightest tolerance, or infinity if it did not get there."""
    return Series([run]).median("seconds", run.case.levels[-1])


def race_limit(run: Run, earlier: dict[SearchKey, list[StoredRun]]) -> float:
    """Return the seconds beyond which a run is out, given the first repetitions so far."""
    case = search_key(run)[:2]
    times = sorted(time_to_finish(runs[0]) for key, runs in earlier.items() if key[:2] == case)
    return _MARGIN * times[1] if len(times) > 1 else math.inf
