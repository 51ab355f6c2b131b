"""Who was fastest in a study, by how much and how surely, in a sentence or two."""

import math
from collections import Counter
from dataclasses import dataclass

from pnbench.results.reading import Panel, Results
from pnbench.verdicts.measures import sample_of
from pnbench.verdicts.statistics import CONFIDENCE, LEAST_REPETITIONS, Sample

_MOST_NAMED = 3


@dataclass(frozen=True)
class _Standing:
    goal: str
    winner: str
    runner_up: str
    #: The runner-up's time over the winner's; None if no other solver got there.
    lead: float | None
    #: None if there are too few repetitions to tell.
    is_sure: bool | None


def standings(results: Results) -> str:
    """Say which solver was fastest, or nothing unless several ran towards a tolerance."""
    panels = [p for p in results.panels() if len(p.series) > 1 and p.case.tolerances]
    is_race = bool(results.manifest.config.get("race"))
    found = [standing for panel in panels if (standing := _standing(panel, is_race))]
    if not found:
        return "No solver was timed to a tolerance, so none is the fastest." if panels else ""
    goals = {standing.goal for standing in found}
    goal = goals.pop() if len(goals) == 1 else "the tightest tolerance that any solver met"
    wins = Counter(standing.winner for standing in found).most_common()
    (first, count), others = wins[0], wins[1:]
    where = "" if len(panels) == 1 else f" in {count} of {len(panels)} cases"
    own = [standing for standing in found if standing.winner == first]
    sentence = f"{first} was fastest to {goal}{where}, {_margin(own)}"
    if others:
        named = [f"{name} in {count}" for name, count in others[:_MOST_NAMED]]
        rest = sum(count for _, count in others[_MOST_NAMED:])
        sentence += "; " + ", ".join(named + [f"others in {rest}"] * bool(rest))
    return f"{sentence}. {_certainty(first, own)}"


def _standing(panel: Panel, is_race: bool) -> _Standing | None:
    for tolerance in sorted(panel.case.tolerances):
        timed = [
            (series.median("seconds", tolerance), series.record.series, sample)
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
            return _Standing(goal, winner, runner_up, lead, _beats(own, rivals))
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
