"""Tuning one option of one solver, by trials that have a seed of their own."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace

from pnbench.errors import InputError
from pnbench.planning.plan import Run
from pnbench.planning.solver_choice import has_whole_grid, with_searched
from pnbench.results.format import TRIAL
from pnbench.results.reading import Series, StoredRun, search_rank

#: The data set, the variant and the series.
SearchKey = tuple[str, str, str]
#: A run, and the cost at which to give it up.
Trial = tuple[Run, float]
#: A search, and the position of a case among those that it tunes on.
TrialKey = tuple[SearchKey, int]
TryOut = Callable[[dict[TrialKey, Trial]], Iterator[tuple[TrialKey, StoredRun]]]

# More extensions reach further from a poor grid, at a trial each.
_MOST_EXTENSIONS = 6
# Refining ends once the best value's neighbours are this close; a tenfold grid takes three rounds.
_CLOSE_RATIO, _MOST_REFINEMENTS = 1.5, 4
# A trial that has spent more than the best cannot win. The margin lets figures show its course.
_PRUNING_FACTOR = 1.25


def search_key(run: Run) -> SearchKey:
    return run.case.dataset.title, run.case.variant, run.method.series


def tuning_key(run: Run) -> SearchKey:
    """Return the key of the search that chooses a run's value, which cases may share."""
    search = run.method.search
    is_shared = search and search.scope == "all"
    return ("", repr(search), run.method.series) if is_shared else search_key(run)


def searches_in(runs: list[Run]) -> tuple[list[Run], dict[SearchKey, list[Run]]]:
    """Return the runs with each searched grid reduced to one run, and each search's trials.

    A search has one trial for each case that it tunes on.
    """
    kept: dict[tuple[SearchKey, int], Run] = {}
    for run in runs:
        kept.setdefault((search_key(run), run.repetition), run)
    trials: dict[SearchKey, list[Run]] = {}
    for run in kept.values():
        if (search := run.method.search) and run.repetition == (TRIAL if search.datasets else 0):
            trials.setdefault(tuning_key(run), []).append(
                run if search.datasets else run.as_trial()
            )
    return [run for run in kept.values() if run.repetition != TRIAL], trials


def tune_together(searches: dict[SearchKey, list[Run]], try_out: TryOut) -> dict[SearchKey, float]:
    """Return each search's best value. The searches advance in step, to share the workers."""
    tunings = {key: tune(trials) for key, trials in searches.items()}
    wanted = {key: next(tuning) for key, tuning in tunings.items()}
    tuned = {}
    while wanted:
        asked, wanted = wanted, {}
        trials = {(key, k): one for key, own in asked.items() for k, one in enumerate(own)}
        outcomes = dict(try_out(trials))
        for key, own in asked.items():
            try:
                wanted[key] = tunings[key].send([outcomes[key, k] for k in range(len(own))])
            except StopIteration as ended:
                tuned[key] = ended.value
    return tuned


def tune(trials: list[Run]) -> Generator[list[Trial], list[StoredRun], float]:
    """Try the grid, extend it while the best value is at an edge, and refine around the best."""
    search, is_whole = trials[0].method.search, has_whole_grid(trials[0].method)
    assert search
    ranks: dict[float, tuple[float, ...]] = {}

    def best() -> float:
        return min(ranks, key=ranks.__getitem__)

    def attempt(value: float) -> Generator[list[Trial], list[StoredRun], bool]:
        if value in ranks or value <= 0 < min(search.values):
            return False
        try:
            runs = [
                replace(t, method=with_searched(t.method, search.option, value)) for t in trials
            ]
        except InputError:
            return False
        if len(runs) == 1:
            limit = _PRUNING_FACTOR * ranks[best()][0] if ranks else math.inf
            ranks[value] = search_rank(Series((yield [(runs[0], limit)])), search.cost)
        else:
            # No trial is cut short, since other cases may make up for a loss on one.
            ranks[value] = _joint_rank((yield [(run, math.inf) for run in runs]), search.cost)
        return True

    def tidy(value: float) -> float:
        return float(round(value) if is_whole else f"{value:.2g}")

    grid = sorted(set(search.values))
    # The middle is the likeliest to converge, and so to bound what the others may spend.
    for index in sorted(range(len(grid)), key=lambda index: abs(2 * index - len(grid) + 1)):
        yield from attempt(grid[index])
    for _ in range(_MOST_EXTENSIONS * search.refine):
        if len(around := _neighbours(sorted(ranks), best())) != 1:
            break
        if not (yield from attempt(tidy(_along(around[0], best(), 2)))):
            break
    for _ in range(_MOST_REFINEMENTS * search.refine):
        centre = best()
        for neighbour in _neighbours(sorted(ranks), centre):
            low, high = sorted((neighbour, centre))
            if low <= 0 or high > _CLOSE_RATIO * low:
                yield from attempt(tidy(_along(low, high, 0.5)))
    return best()


def _joint_rank(outcomes: list[StoredRun], cost: str) -> tuple[float, ...]:
    """Return a value's sort key over several cases.

    It is the number of cases that miss the tolerance, then the number that diverge or fail, then
    the geometric mean of the others' costs, and last that of the final errors.
    """
    ranks = [search_rank(Series([outcome]), cost) for outcome in outcomes]
    spent = [rank[0] for rank in ranks if rank[0] < math.inf]
    errors = [outcome.at(None).get(outcome.case.metric, math.nan) for outcome in outcomes]
    errors = [math.inf if math.isnan(error) else error for error in errors]
    logs = (sum(math.log(max(value, 1e-300)) for value in values) for values in (spent, errors))
    return len(ranks) - len(spent), sum(rank[1] for rank in ranks), *logs


def _neighbours(values: list[float], value: float) -> list[float]:
    index = values.index(value)
    return values[max(index - 1, 0) : index] + values[index + 1 : index + 2]


def _along(first: float, second: float, share: float) -> float:
    """Interpolate or extrapolate from `first` to `second`, geometrically if both are positive."""
    if min(first, second) > 0:
        return float(first * (second / first) ** share)
    return first + share * (second - first)
