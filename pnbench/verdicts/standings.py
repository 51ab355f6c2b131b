"""Who was fastest in a study, and how an added solver fared, in a sentence or two."""

import math
from collections import Counter
from dataclasses import dataclass

from pnbench.results.reading import Panel, Results, Series
from pnbench.verdicts.measures import sample_of
from pnbench.verdicts.statistics import CONFIDENCE, LEAST_REPETITIONS, Sample

_MOST_NAMED = 3


@dataclass(frozen=True)
class _Standing:
    case: str
    goal: str
    winner: str
    runner_up: str
    #: The runner-up's time over the winner's; None if no other solver got there.
    lead: float | None
    #: None if there are too few repetitions to tell.
    is_sure: bool | None


def lead(results: Results, has_verdicts: bool) -> str:
    """Return the sentences that open a report. A paper's experiment opens with its verdicts."""
    added = dict.fromkeys(run.series for run in results.manifest.runs if run.added)
    if added:
        return " ".join(_how_it_fared(results, name) for name in added)
    return "" if has_verdicts else standings(results)


def standings(results: Results) -> str:
    """Say which solver was fastest, or nothing unless several ran towards a tolerance."""
    panels = [p for p in results.panels() if len(p.series) > 1 and p.case.tolerances]
    is_race = bool(results.manifest.config.get("race"))
    found = [standing for panel in panels if (standing := _standing(results, panel, is_race))]
    if not found:
        if any(_cost(one, "seconds") < math.inf for panel in panels for one in panel.series):
            return "No case has the times of two solvers, so there is nothing to compare."
        return "No solver was timed to a tolerance, so none is the fastest." if panels else ""
    goals = {standing.goal for standing in found}
    goal = goals.pop() if len(goals) == 1 else "the tightest tolerance that any solver met"
    wins = Counter(standing.winner for standing in found).most_common()
    (first, count), others = wins[0], wins[1:]

    def won_by(name: str) -> str:
        return _named([standing.case for standing in found if standing.winner == name])

    where = "" if len(panels) == 1 else f" in {count} of {len(panels)} cases"
    where += won_by(first) if count < len(panels) else ""
    own = [standing for standing in found if standing.winner == first]
    sentence = f"{first} was fastest to {goal}{where}, {_margin(own)}"
    if others:
        named = [f"{name} in {count}{won_by(name)}" for name, count in others[:_MOST_NAMED]]
        rest = sum(count for _, count in others[_MOST_NAMED:])
        sentence += "; " + ", ".join(named + [f"others in {rest}"] * bool(rest))
    return f"{sentence}. {_certainty(first, own)}"


def _named(cases: list[str]) -> str:
    """Name the first few cases, in parentheses."""
    more = [f"and {len(cases) - _MOST_NAMED} more"] * (len(cases) > _MOST_NAMED)
    return f" ({'; '.join(cases[:_MOST_NAMED] + more)})" if cases else ""


def _how_it_fared(results: Results, name: str) -> str:
    """Compare an added solver with the best of the config's own, in work and in time."""
    races = [
        (own, [series for series in panel.series if not series.record.added])
        for panel in results.panels()
        for own in panel.series
        if own.record.series == name and own.record.status != "failed"
    ]
    records = [run for run in results.manifest.runs if run.series == name]
    name = results.label_of(name)
    if not races:
        return f"{name} has no result, since its run was {records[0].status}: {records[0].reason}."
    levels = {min(own.case.tolerances, default=None) for own, _ in races}
    if None in levels:
        ends = [(own, min(rivals, key=_objective)) for own, rivals in races if rivals]
        wins = sum(_objective(own) <= _objective(best) for own, best in ends)
        return f"{name} ended with the lowest objective in {wins} of {len(ends)} cases."
    metric = races[0][0].case.metric.replace("_", " ")
    goal = f"a {metric} of {levels.pop():g}" if len(levels) == 1 else "the tightest tolerance"
    met = [(own, rivals) for own, rivals in races if _cost(own, "seconds") < math.inf]
    where = "" if len(races) == 1 else f" in {len(met) or 'any'} of {len(races)} cases"
    if len(met) < len(races):
        where += _named([", ".join(filter(None, [s.case.dataset, s.case.variant])) for s, _ in met])
    if not met:
        return f"{name} did not reach {goal}{where}."
    # Runs that were taken from another experiment have not taken turns with this solver.
    is_timed = not any(s.record.taken_from for own, rivals in met for s in [own, *rivals])
    costs = ["evaluations", *["seconds"] * is_timed]
    clauses = [clause for cost in costs if (clause := _against_best(results, met, cost))]
    sentence = f"{name} reached {goal}{where}" + (
        f", with {' and '.join(clauses).removesuffix(',')}." if clauses else "."
    )
    if all(math.isnan(_cost(own, "evaluations")) for own, _ in met):
        sentence += " It reports no evaluations, so it is absent where those are drawn."
    return sentence


def _against_best(results: Results, races: list[tuple[Series, list[Series]]], cost: str) -> str:
    ratios, names = [], set()
    for own, rivals in races:
        known = [rival for rival in rivals if 0 < _cost(rival, cost) < math.inf]
        if known and _cost(own, cost) < math.inf:
            best = min(known, key=lambda rival: _cost(rival, cost))
            ratios.append(_cost(own, cost) / _cost(best, cost))
            names.add(results.label_of(best.record.series))
    if not ratios:
        return ""
    span = " to ".join(dict.fromkeys(map(_factor, (min(ratios), max(ratios)))))
    what, role = (
        ("time", "the fastest other solver")
        if cost == "seconds"
        else (cost, "the other solver with the fewest")
    )
    return f"{span} times the {what} of " + (f"{names.pop()}, {role}," if len(names) == 1 else role)


def _cost(series: Series, cost: str) -> float:
    return series.median(cost, min(series.case.tolerances))


def _objective(series: Series) -> float:
    objective = series.median("objective", None)
    return math.inf if math.isnan(objective) else objective


def _standing(results: Results, panel: Panel, is_race: bool) -> _Standing | None:
    for tolerance in sorted(panel.case.tolerances):
        timed = [
            (series.median("seconds", tolerance), results.label_of(series.record.series), sample)
            for series in panel.series
            if (sample := sample_of(series, "seconds", tolerance))
        ]
        timed.sort(key=lambda entry: entry[0])
        if len(timed) > 1 and 0 < timed[0][0] < math.inf:
            (best, winner, own), (second, runner_up, _) = timed[:2]
            goal = f"a {panel.case.metric.replace('_', ' ')} of {tolerance:g}"
            lead = second / best if second < math.inf else None
            # A race does not repeat the solvers that are far behind.
            rivals = [entry[2] for entry in timed[1 : 2 if is_race else None]]
            return _Standing(panel.title, goal, winner, runner_up, lead, _beats(own, rivals))
    return None


def _beats(own: Sample, rivals: list[Sample]) -> bool | None:
    ratios = [rival.over(own) for rival in rivals]
    if any(ratio.is_too_few for ratio in ratios):
        return None
    return all(ratio.geometric_mean().low > 1 for ratio in ratios)


def _margin(own: list[_Standing]) -> str:
    leads = sorted(standing.lead for standing in own if standing.lead)
    if not leads:
        return "which no other solver reached"
    span = " to ".join(dict.fromkeys(_factor(lead) for lead in (leads[0], leads[-1])))
    rivals = {standing.runner_up for standing in own if standing.lead}
    text = f"{span} times as fast as {rivals.pop() if len(rivals) == 1 else 'the runner-up'}"
    return text + (" where another got there" if len(leads) < len(own) else "")


def _factor(lead: float) -> str:
    return f"{lead:.{2 if lead < 1.1 else 1 if lead < 10 else 0}f}"


def _certainty(winner: str, own: list[_Standing]) -> str:
    if all(standing.is_sure is None for standing in own):
        return f"It takes {LEAST_REPETITIONS} repetitions to tell such a lead from noise."
    sure, level = sum(bool(standing.is_sure) for standing in own), f"{CONFIDENCE:.0%} confidence"
    if not sure:
        return f"At {level}, {winner}'s lead may be noise."
    share = "" if len(own) == 1 else f" in {'each' if sure == len(own) else sure} of its wins"
    return f"{winner}'s lead holds at {level}{share}."
