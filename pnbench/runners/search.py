"""Tuning one option of one solver on one case, by trials that have a seed of their own."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace

from pnbench.errors import InputError
from pnbench.planning.plan import Run
from pnbench.planning.schema import Search
from pnbench.planning.solver_choice import Method, with_searched
from pnbench.results.reading import Series, StoredRun, search_rank

#: The data set, the variant and the series.
SearchKey = tuple[str, str, str]
#: A run, and the cost at which to give it up.
Trial = tuple[Run, float]
TryOut = Callable[[dict[SearchKey, Trial]], Iterator[tuple[SearchKey, StoredRun]]]

# More extensions reach further from a poor grid, at a trial each.
_MOST_EXTENSIONS = 6
# Refining ends once the best value's neighbours are this close; a tenfold grid takes three rounds.
_CLOSE_RATIO, _MOST_REFINEMENTS = 1.5, 4
# A trial that has spent more than the best cannot win. The margin lets figures show its course.
_PRUNING_FACTOR = 1.25


def search_key(run: Run) -> SearchKey:
    return run.case.dataset.title, run.case.variant, run.method.series


def searches_in(runs: list[Run]) -> tuple[list[Run], dict[SearchKey, Run]]:
    """Return the runs with each searched grid reduced to one run, and a trial for each search."""
    kept: dict[tuple[SearchKey, int], Run] = {}
    for run in runs:
        kept.setdefault((search_key(run), run.repetition), run)
    firsts = (
        run for run in kept.values() if run.method.searched is not None and not run.repetition
    )
    return list(kept.values()), {search_key(run): run.as_trial() for run in firsts}


def tune_together(trials: list[Run], search: Search, try_out: TryOut) -> dict[SearchKey, Method]:
    """Return each search's best method. The searches advance in step, to share the workers."""
    tunings = {search_key(trial): tune(trial, search) for trial in trials}
    wanted = {key: next(tuning) for key, tuning in tunings.items()}
    tuned = {}
    while wanted:
        outcomes, wanted = dict(try_out(wanted)), {}
        for key, tuning in tunings.items():
            try:
                if key in outcomes:
                    wanted[key] = tuning.send(outcomes[key])
            except StopIteration as ended:
                tuned[key] = ended.value
    return tuned


def tune(trial: Run, search: Search) -> Generator[Trial, StoredRun, Method]:
    """Try the grid, extend it while the best value is at an edge, and refine around the best."""
    ranks: dict[float, tuple[float, ...]] = {}
    is_whole = isinstance(trial.method.defaults.get(search.option), int)

    def best() -> float:
        return min(ranks, key=ranks.__getitem__)

    def attempt(value: float) -> Generator[Trial, StoredRun, bool]:
        try:
            method = with_searched(trial.method, search.option, value)
        except InputError:
            return False
        if value in ranks:
            return False
        limit = _PRUNING_FACTOR * ranks[best()][0] if ranks else math.inf
        outcome = yield replace(trial, method=method), limit
        ranks[value] = search_rank(Series([outcome]), search.cost)
        return True

    def tidy(value: float) -> float:
        return float(round(value) if is_whole else f"{value:.2g}")

    grid = sorted(set(search.values))
    # The middle is the likeliest to converge, and so to bound what the others may spend.
    for index in sorted(range(len(grid)), key=lambda index: abs(2 * index - len(grid) + 1)):
        yield from attempt(grid[index])
    for _ in range(_MOST_EXTENSIONS):
        if len(around := _neighbours(sorted(ranks), best())) != 1:
            break
        if not (yield from attempt(tidy(_along(around[0], best(), 2)))):
            break
    for _ in range(_MOST_REFINEMENTS):
        centre = best()
        for neighbour in _neighbours(sorted(ranks), centre):
            low, high = sorted((neighbour, centre))
            if low <= 0 or high > _CLOSE_RATIO * low:
                yield from attempt(tidy(_along(low, high, 0.5)))
    return with_searched(trial.method, search.option, best())


def _neighbours(values: list[float], value: float) -> list[float]:
    index = values.index(value)
    return values[max(index - 1, 0) : index] + values[index + 1 : index + 2]


def _along(first: float, second: float, share: float) -> float:
    """Interpolate or extrapolate from `first` to `second`, geometrically if both are positive."""
    if min(first, second) > 0:
        return float(first * (second / first) ** share)
    return first + share * (second - first)
