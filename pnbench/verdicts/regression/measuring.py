"""Measuring how one solver's runs on one case have changed, and judging each change."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from statistics import geometric_mean

import numpy as np

from pnbench.results.baseline import COUNTS, Extract, RunExtract, level_below
from pnbench.results.format import Row
from pnbench.verdicts.measures import TIMING_RESOLUTION
from pnbench.verdicts.regression.changes import Change, Outcome
from pnbench.verdicts.statistics import CONFIDENCE, LEAST_REPETITIONS, ratio_of_means

#: Two objectives or weights that differ by less than this share are taken to be equal.
ROUNDING = 1e-9
# Rounding can tip a line search or a restart, after which two machines count differently.
_SPARE_COUNT = 2
# Without a tolerance, errors below this share of the first one may be rounding.
_FLOOR = 1e-10
_ALONG = "along the trace"
_BROKEN = ("failed", "skipped", "diverged")


@dataclass(frozen=True)
class Rules:
    slack: float
    #: How many pairs of a solver and a case share the risk of a false alarm.
    pairs: int
    #: Whether both sides ran in turns on one machine, so that their seconds can be compared.
    judges_time: bool = False


def compare_runs(before: Extract, after: Extract, rules: Rules) -> list[Change]:
    """Compare the runs of one solver on one problem, at the baseline's tolerances."""
    absent = sorted(before.runs.keys() - after.runs.keys())
    changes = [Change("worse", "this run is missing", repetition=number) for number in absent]
    shared = sorted(before.runs.keys() & after.runs.keys())
    is_random = _varies(before) or _varies(after)
    if is_random and len(shared) >= LEAST_REPETITIONS:
        changes += _together(before, after, rules)
    else:
        changes += _merged({n: [*_one_run(before, after, n, rules.slack)] for n in shared})
        seeds = {one.setting.seed for one in (before, after) if one.setting}
        if is_random and len(seeds) > 1:
            advice = (
                f"it takes {LEAST_REPETITIONS} repetitions to tell a change from another seed's"
            )
            changes.append(Change("changed", advice))
    is_broken = any(run.rows[-1]["status"] in _BROKEN for run in after.runs.values())
    if rules.judges_time and len(shared) >= LEAST_REPETITIONS and not is_broken:
        changes += _costs_together(before, after, ("seconds",), rules)
    return changes


def _varies(one: Extract) -> bool:
    if one.setting and one.setting.is_random:
        return True
    met = [[row for row in run.rows if row["status"] == "converged"] for run in one.runs.values()]
    return len({repr([row[count] for row in rows for count in COUNTS]) for rows in met if rows}) > 1


def _merged(by_repetition: dict[int, list[Change]]) -> list[Change]:
    """List the changes once if every repetition shows the same."""
    if len({repr(changes) for changes in by_repetition.values()}) == 1:
        return next(iter(by_repetition.values()))
    return [replace(one, repetition=n) for n, changes in by_repetition.items() for one in changes]


def _one_run(before: Extract, after: Extract, repetition: int, slack: float) -> Iterator[Change]:
    """Judge a run whose counts are the same whenever its code is."""
    old, new = before.runs[repetition], after.runs[repetition]
    for tolerance, was, now in zip(before.tolerances, old.rows, new.rows, strict=False):
        if was["status"] != now["status"]:
            is_worse = now["status"] in _BROKEN or was["status"] == "converged"
            is_better = was["status"] in _BROKEN or now["status"] == "converged"
            outcome: Outcome = "worse" if is_worse else "better" if is_better else "changed"
            yield Change(outcome, _new_status(was, now), _at(tolerance))
            if now["status"] in _BROKEN:
                return
        elif was["status"] == "converged":
            for count in COUNTS:
                yield from _count(count, _at(tolerance), was[count], now[count], slack)
    if levels := _common_levels(before, after):
        for count in COUNTS:
            spent, spends = (_cost_along(run, count, levels) for run in (old, new))
            yield from _count(count, _ALONG, spent, spends, slack)
    is_timed_out = bool(after.setting and repetition in after.setting.out_of_time)
    yield from _final_objective(old.rows[-1], new.rows[-1], is_timed_out, slack)


def _count(name: str, where: str, was: float, now: float, slack: float) -> Iterator[Change]:
    if math.isnan(was) or math.isnan(now) or not (was or now):
        return
    outcome: Outcome = "same" if math.isclose(was, now, rel_tol=ROUNDING) else "changed"
    # Inner iterations where there were none show another method, and not a slower one.
    if now > (1 + slack) * was + _SPARE_COUNT and (was or name != "inner_iterations"):
        outcome = "worse"
    elif was > (1 + slack) * now + _SPARE_COUNT:
        outcome = "better"
    yield Change(outcome, name.replace("_", " "), where, was, now)


def _final_objective(was: Row, now: Row, is_timed_out: bool, slack: float) -> Iterator[Change]:
    # A run that a slower machine cut off sooner has no comparable end.
    if is_timed_out and not now["iterations"] >= was["iterations"]:
        return
    # Two runs that meet a tolerance may stop anywhere within it.
    within = ROUNDING + np.nan_to_num(was["tolerance"] or 0)
    has_converged = was["status"] == "converged"
    allowed = within + (0 if has_converged else slack * max(np.nan_to_num(was["gap"]), 0))
    rise = (now["objective"] - was["objective"]) / (abs(was["objective"]) or 1)
    outcome: Outcome = "same" if abs(rise) <= within else "changed"
    if was["status"] not in _BROKEN and not rise <= allowed:
        outcome = "worse"
    elif rise < -allowed and not has_converged:
        outcome = "better"
    if outcome == "worse" or not has_converged:
        yield Change(outcome, "final objective", "", was["objective"], now["objective"])


def _together(before: Extract, after: Extract, rules: Rules) -> Iterator[Change]:
    """Judge the repetitions of a random solver together."""
    old_ends, new_ends = ([run.rows[-1] for run in one.runs.values()] for one in (before, after))
    seen = {row["status"] for row in old_ends}
    if broken := [row for row in new_ends if row["status"] in set(_BROKEN) - seen]:
        share = f" in {len(broken)} of {len(new_ends)} repetitions"
        yield Change("worse", _new_status(old_ends[0], broken[0]) + share)
        return
    for index, tolerance in enumerate(before.tolerances):
        was, now = (_share_met(one, index) for one in (before, after))
        if was != now:
            outcomes: dict[tuple[float, float], Outcome] = {(1, 0): "worse", (0, 1): "better"}
            words = f"{now:.0%} of the repetitions meet the tolerance, and {was:.0%} did"
            yield Change(outcomes.get((was, now), "changed"), words, _at(tolerance))
    yield from _costs_together(before, after, COUNTS, rules)
    is_timed_out = any(one.setting and one.setting.out_of_time for one in (before, after))
    if min(_share_met(before, -1), _share_met(after, -1)) < 1 and not is_timed_out:
        yield from _tested(*_final_error(before, after), "", before, after, rules)


def _costs_together(
    before: Extract, after: Extract, costs: tuple[str, ...], rules: Rules
) -> Iterator[Change]:
    """Test the costs along the trace, and to the tightest tolerance that the baseline always met.

    A repetition that now misses this tolerance counts with all that it has spent.
    """
    met = [index for index in range(len(before.tolerances)) if _share_met(before, index) == 1]
    levels = _common_levels(before, after)
    for cost in costs:
        for index in met[-1:]:
            where = _at(before.tolerances[index])
            yield from _tested(cost, _cost_at(index, cost), where, before, after, rules)
        if levels:
            yield from _tested(cost, _cost_over(levels, cost), _ALONG, before, after, rules)


def _cost_at(index: int, cost: str) -> Callable[[RunExtract], float]:
    return lambda run: run.rows[index][cost]


def _cost_over(levels: range, cost: str) -> Callable[[RunExtract], float]:
    return lambda run: _cost_along(run, cost, levels)


def _final_error(before: Extract, after: Extract) -> tuple[str, Callable[[RunExtract], float]]:
    """Return the name of the measure of a run's end, and the function that takes it."""
    assert after.setting
    if before.setting and all(run.trace for run in before.runs.values()):
        floor = _floor(before)
        name = f"final {after.setting.metric}"
        return name, lambda run: max(run.trace[-1]["error"], floor)
    if not (optimum := after.setting.optimum):
        return "final objective", lambda run: run.rows[-1]["objective"]
    return "final gap", lambda run: max(optimum.gap(run.rows[-1]["objective"]), ROUNDING)


def _tested(
    name: str,
    measure: Callable[[RunExtract], float],
    where: str,
    before: Extract,
    after: Extract,
    rules: Rules,
) -> Iterator[Change]:
    """Yield the change in a measure's geometric mean, if every repetition has the measure."""
    was, now = (np.array([*map(measure, one.runs.values())], float) for one in (before, after))
    if not all(0 < value < math.inf for value in (*was, *now)):
        return
    # The counts move together, and so share a test at the tolerance and one along the trace.
    # A third is of the final errors, and times have two more.
    risk = (1 - CONFIDENCE) / (rules.pairs * (5 if rules.judges_time else 3))
    seeds = {one.setting.seed for one in (before, after) if one.setting}
    is_paired = len(seeds) == 1 and [*before.runs] == [*after.runs]
    is_time, most = name == "seconds", 1 + rules.slack
    ratio = ratio_of_means(now, was, risk, is_paired, TIMING_RESOLUTION if is_time else 1.0)
    is_same = ratio.low < 1 < ratio.high if is_time else np.array_equal(was, now)
    outcome: Outcome = "same" if is_same else "changed"
    # A growth in counts fails unless it is surely within the slack, and one in time if its estimate
    # is beyond it: repetitions do not show all the noise of a machine.
    if ratio.low > 1 and (ratio.middle if is_time else ratio.high) > most:
        outcome = "worse"
    elif ratio.high < 1 and (ratio.middle if is_time else ratio.low) < 1 / most:
        outcome = "better"
    elif is_time and is_same and ratio.high > most:
        outcome = "undecided"
    interval = None if is_same and not is_time else ratio
    means = geometric_mean(was), geometric_mean(now)
    yield Change(outcome, name.replace("_", " "), where, *means, interval)


def _common_levels(before: Extract, after: Extract) -> range:
    """Return the error levels that every run of the baseline passed, above its floor.

    A run that `max_seconds` ended limits the levels too, since a slower machine is no regression.
    """
    assert after.setting
    old = [run.trace for run in before.runs.values()]
    if not all(old) or not all(run.trace for run in after.runs.values()):
        return range(0)
    cut = [after.runs[repetition].trace for repetition in after.setting.out_of_time]
    end = max(_floor(before), *(trace[-1]["error"] for trace in old + cut))
    starts = [next((r["error"] for r in trace if r["error"] < math.inf), 0) for trace in old]
    return range(level_below(end), level_below(min(starts)))


def _floor(one: Extract) -> float:
    assert one.setting
    optimum, is_gap = one.setting.optimum, one.setting.metric == "gap"
    first = next(iter(one.runs.values())).trace[0]["error"]
    least = _FLOOR * (first if first < math.inf else 1)
    return one.tolerances[-1] or max(least, 100 * optimum.accuracy if optimum and is_gap else 0)


def _cost_along(run: RunExtract, cost: str, levels: range) -> float:
    """Return the geometric mean of the costs to the levels. A missed one costs the whole run."""
    reached = np.array([level_below(row["error"]) for row in run.trace])
    firsts = np.minimum(np.searchsorted(-reached, -np.array(levels)), len(reached) - 1)
    costs = np.array([run.trace[index][cost] for index in firsts])
    if np.isnan(costs).any() or not costs.any():
        return math.nan
    return geometric_mean(np.maximum(costs, costs[costs > 0].min()))


def _share_met(one: Extract, index: int) -> float:
    return float(np.mean([run.rows[index]["status"] == "converged" for run in one.runs.values()]))


def _new_status(was: Row, now: Row) -> str:
    reason = f" ({now['reason']})" if now["reason"] else ""
    return f"status {was['status']} → {now['status']}{reason}"


def _at(tolerance: float | None) -> str:
    return "" if tolerance is None else f"at {tolerance:g}"
