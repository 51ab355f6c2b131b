"""Evaluating each kind of check. A check yields findings, each true, false or undecided."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from pnbench.results.reading import COSTS, Panel, Results, Series, StoredRun
from pnbench.verdicts import claims
from pnbench.verdicts.fits import convergence_order, log_log_slope, scaling_points

# Times are never surer than this, even where few repetitions happen to agree.
_TIMING_NOISE = 1.05


@dataclass(frozen=True)
class Finding:
    case: str
    numbers: str
    #: None if the spread of the repetitions, or a budget, leaves it open.
    holds: bool | None


@dataclass(frozen=True)
class Range:
    """What the repetitions allow a measure to be."""

    low: float
    high: float
    middle: float

    def __str__(self) -> str:
        if self.low == math.inf:
            return "never"
        if self.high == math.inf:
            return f"at least {self.low:.4g}"
        is_tight = f"{self.low:.3g}" == f"{self.high:.3g}"
        return f"{self.middle:.4g}" + ("" if is_tight else f" ({self.low:.3g} to {self.high:.3g})")

    def widened(self, measure: str) -> "Range":
        noise = _TIMING_NOISE if measure.startswith("seconds") else 1
        return Range(self.low / noise, self.high * noise, self.middle)

    def over(self, other: "Range") -> "Range":
        with np.errstate(all="ignore"):
            low, high, middle = np.divide(
                [self.low, self.high, self.middle], [other.high, other.low, other.middle]
            )
        # Two misses, or two zeros, say nothing about their ratio.
        return Range(0 if np.isnan(low) else low, math.inf if np.isnan(high) else high, middle)

    def within(self, least: float, most: float | None) -> bool | None:
        most = math.inf if most is None else most
        if self.high < least or self.low > most:
            return False
        return True if least <= self.low and self.high <= most else None


def measure_range(series: Series, measure: str, tolerance: float | None) -> Range | None:
    bounds = [_bounds(run, measure, tolerance) for run in series.runs]
    lows, highs = np.array(bounds).T
    if np.isnan(lows).any():
        return None
    return Range(float(lows.min()), float(highs.max()), float(np.median(lows)))


def _bounds(run: StoredRun, measure: str, tolerance: float | None) -> tuple[float, float]:
    row = run.at(tolerance)
    value = row.get(measure)
    if value is None or row["status"] == "failed":
        return math.nan, math.nan
    if tolerance is None or measure not in COSTS:
        return value, value
    if run.case.metric == "gap" and (run.case.accuracy or 0) > tolerance:
        return 0, math.inf
    if row["status"] == "converged":
        return value, value
    return value if row["status"] == "budget" else math.inf, math.inf


def _levels(check: claims.Measured, panel: Panel) -> list[float | None]:
    return [None if level == "end" else level for level in check.at] or [panel.tightest]


def _called(panel: Panel, names: list[str]) -> list[Series]:
    return [series for series in panel.series if series.is_called(names)]


def _at(measure: str, tolerance: float | None) -> str:
    where = "at the end" if tolerance is None else f"at {tolerance:g}"
    return f"{measure.replace('_', ' ')} {where}"


def _leads(check: Any, panel: Panel) -> Iterator[tuple[str, str, Range]]:
    """For each pair and level: its name, its numbers, and the rival's measure over the solver's."""
    pairs = product(_called(panel, check.solvers), _called(panel, check.rivals))
    for (one, rival), level in product(pairs, _levels(check, panel)):
        own, other = (measure_range(series, check.measure, level) for series in (one, rival))
        if own and other:
            names, at = (one.record.series, rival.record.series), _at(check.measure, level)
            lead = other.widened(check.measure).over(own.widened(check.measure))
            numbers = f"{at}: {names[0]} {own}, {names[1]} {other}"
            yield f"{at}, {names[1]} over {names[0]}", numbers, lead


def _beats(results: Results, check: claims.Beats, panels: list[Panel]) -> Iterator[Finding]:
    # A tie is no win.
    least = math.nextafter(check.factor, math.inf) if check.factor == 1 else check.factor
    for panel in panels:
        for _, numbers, lead in _leads(check, panel):
            yield Finding(panel.title, numbers, lead.within(least, None))


def _similar(results: Results, check: claims.Similar, panels: list[Panel]) -> Iterator[Finding]:
    for panel in panels:
        for _, numbers, lead in _leads(check, panel):
            yield Finding(panel.title, numbers, lead.within(1 / check.factor, check.factor))


def _widens(results: Results, check: claims.Widens, panels: list[Panel]) -> Iterator[Finding]:
    first, second = ([p for p in panels if name == p.case.variant] for name in check.variants)
    for before, after in product(first, second):
        if before.case.dataset != after.case.dataset:
            continue
        earlier = {name: lead for name, _, lead in _leads(check, before)}
        for name, _, lead in _leads(check, after):
            if name in earlier:
                pairs = zip((earlier[name], lead), check.variants, strict=True)
                numbers = f"{name}: " + ", ".join(f"{ratio} at {where}" for ratio, where in pairs)
                growth = lead.over(earlier[name])
                yield Finding(
                    after.case.dataset, numbers, growth.within(math.nextafter(1, 2), None)
                )


def _published(
    results: Results, check: claims.NearPublished, panels: list[Panel]
) -> Iterator[Finding]:
    for panel in panels:
        for series, level in product(_called(panel, check.solvers), _levels(check, panel)):
            published = results.published(series, check.measure, level)
            if published is not None and (own := measure_range(series, check.measure, level)):
                allowed = max(check.within * published, check.slack)
                ours = f"{series.record.series} {own}"
                numbers = f"{_at(check.measure, level)}: {ours}, published {published:g}"
                yield Finding(
                    panel.title, numbers, own.within(published - allowed, published + allowed)
                )


def _reaches(results: Results, check: claims.Reaches, panels: list[Panel]) -> Iterator[Finding]:
    for panel in panels:
        for series, level in product(_called(panel, check.solvers), _levels(check, panel)):
            if spent := measure_range(series, "iterations", level):
                holds = True if spent.high < math.inf else False if spent.low == math.inf else None
                numbers = f"{_at('iterations', level)}: {series.record.series} {spent}"
                yield Finding(panel.title, numbers, holds)


def _order(results: Results, check: claims.Order, panels: list[Panel]) -> Iterator[Finding]:
    for panel in panels:
        for series in _called(panel, check.solvers):
            orders = np.array([convergence_order(_errors(run)) for run in series.runs])
            name = series.record.series
            if np.isnan(orders).any() or any(r.record.status != "converged" for r in series.runs):
                yield Finding(panel.title, f"{name}: too little convergence to fit an order", None)
                continue
            found = Range(orders.min(), orders.max(), float(np.median(orders)))
            numbers = f"order of convergence: {name} {found}"
            yield Finding(panel.title, numbers, found.within(check.at_least, check.at_most))


def _errors(run: StoredRun) -> Any:
    """The metric at each outer iterate, while it means something."""
    last = {row["iterations"]: row[run.case.metric] for row in run.trace}
    errors = np.array([*last.values()])
    # A run that records inner iterates may have stopped in the middle of its last iteration.
    errors = errors[:-1] if run.record.options.get("report_inner") else errors
    return errors[errors > ((run.case.accuracy or 0) if run.case.metric == "gap" else 0)]


def _slope(results: Results, check: claims.Slope, panels: list[Panel]) -> Iterator[Finding]:
    for name, (sizes, at_size) in scaling_points(panels, check.x, check.measure, None).items():
        if at_size[0].is_called(check.solvers):
            level = panels[0].tightest
            values = np.array([series.median(check.measure, level) for series in at_size])
            slope, error = log_log_slope(sizes, values)
            found = Range(slope - 2 * error, slope + 2 * error, slope)
            numbers = (
                f"slope of {check.measure} against {check.x}: {name} {slope:.2f} ± {2 * error:.2f}"
            )
            case = at_size[0].case.whole_dataset
            yield Finding(case, numbers, found.within(check.at_least, check.at_most))


CHECKS: dict[str, Callable[[Results, Any, list[Panel]], Iterator[Finding]]] = {
    "beats": _beats,
    "similar": _similar,
    "widens": _widens,
    "published": _published,
    "reaches": _reaches,
    "order": _order,
    "slope": _slope,
}
