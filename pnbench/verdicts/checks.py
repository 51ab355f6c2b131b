"""Evaluating each kind of check. A check yields findings, each true, false or undecided."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from pnbench.results.reading import Panel, Results, Series
from pnbench.verdicts import claims
from pnbench.verdicts.claims import OVER_ONE
from pnbench.verdicts.findings import (
    NOISY,
    Finding,
    bounded,
    called,
    lacking_measure,
    levels,
    spelled,
    tested,
    too_few,
)
from pnbench.verdicts.fits import log_log_slope
from pnbench.verdicts.measures import has_too_few_draws, is_drawn, is_time, sample_of
from pnbench.verdicts.statistics import Range, Sample
from pnbench.verdicts.theorem_checks import (
    check_bound,
    check_decay,
    check_order,
    check_rate,
    check_unit_steps,
)


def check_reaches(
    results: Results, check: claims.Reaches, panels: list[Panel]
) -> Iterator[Finding]:
    for panel in panels:
        for series, level in product(called(panel, check.solvers), levels(check, panel)):
            measure = "seconds" if series.record.sampled else "iterations"
            if not (spent := sample_of(series, measure, level)):
                continue
            count, stuck = len(series.runs), int(np.sum(spent.lows == math.inf))
            never_reaches = 2 * stuck > count and (spent.highs == math.inf).all()
            holds = True if spent.is_exact else False if never_reaches else None
            numbers = f"{spelled(measure, level)}: {series.record.series} {spent.seen()}"
            if stuck:
                final = np.median([run.trace[-1][run.case.metric] for run in series.runs])
                numbers += (
                    f", {stuck} of {count} runs stay near a {series.case.metric} of {final:.2g}"
                )
            if has_too_few_draws(series):
                holds, numbers = None, f"{numbers}, {too_few(count)}"
            yield Finding(panel.title, numbers, holds)


def check_slope(results: Results, check: claims.Slope, panels: list[Panel]) -> Iterator[Finding]:
    curves: dict[tuple[str, str], list[tuple[Panel, Series]]] = {}
    for panel in (panel for panel in panels if panel.case.facts.get(check.x)):
        for series in called(panel, check.solvers):
            # Slices of one set make a curve; so do whole sets of several sizes.
            whole = panel.case.whole_dataset
            source = whole if whole != panel.case.dataset else ""
            curves.setdefault((series.record.series, source), []).append((panel, series))
    for (name, _), points in curves.items():
        samples, gaps = [], []
        for panel, series in points:
            if not (sample := sample_of(series, check.measure, panel.tightest)):
                gaps += lacking_measure(panel, series, check.measure)
            elif not sample.is_exact or not (sample.highs > 0).all():
                cause = f"{spelled(check.measure, panel.tightest)}: {name} {sample.seen()}"
                gaps.append(Finding(panel.title, f"{cause}, which leaves the slope open", None))
            else:
                samples.append(sample)
        sizes = np.array([panel.case.facts[check.x] for panel, _ in points], dtype=float)
        case = points[0][0].case.whole_dataset
        if len(set(sizes)) < 3:
            gaps.append(Finding(case, f"{name}: a slope needs three sizes", None))
        if gaps or len(samples) < len(points):
            yield from gaps
            continue
        count = min(len(sample.repetitions) for sample in samples)
        values = np.array([sample.highs[:count] for sample in samples])
        slopes = np.array([log_log_slope(sizes, of_repetition)[0] for of_repetition in values.T])
        what = f"slope of {check.measure} against {check.x}: {name}"
        yield bounded(case, what, slopes, any(sample.varies for sample in samples), check.limits)


@dataclass(frozen=True)
class _Lead:
    """A rival's measure over a solver's, on one case at one level."""

    panel: Panel
    one: Series
    rival: Series
    measure: str
    level: float | None
    own: Sample
    other: Sample

    @property
    def name(self) -> str:
        names = f"{self.rival.record.series} over {self.one.record.series}"
        return f"{spelled(self.measure, self.level)}, {names}"

    @property
    def ratios(self) -> Sample:
        return self.other.over(self.own)

    def judged(self, results: Results, least: float, most: float | None = None) -> Finding:
        ratios = self.ratios
        sides = ((self.one, self.own), (self.rival, self.other))
        values = ", ".join(f"{series.record.series} {sample.seen()}" for series, sample in sides)
        numbers = f"{spelled(self.measure, self.level)}: {values}, {_ratio_text(ratios)}"
        test = ratios.geometric_mean, (least, most), ratios.varies
        found = tested(self.panel.title, numbers, *test, self.level)
        if found.holds is False and is_time(self.measure):
            return replace(found, numbers=numbers + self._other_ratios(results))
        return found

    def _other_ratios(self, results: Results) -> str:
        """Word the ratios of counts, which tell a slow method from a slow implementation."""
        pair = self.one, self.rival
        own, other = (results.published(series, self.measure, self.level) for series in pair)
        words = f", published ratio {other / own:.3g}" if own and other else ""
        for count in ("iterations", "passes"):
            mine, theirs = (sample_of(series, count, self.level) for series in pair)
            if mine and theirs and mine.is_exact and theirs.is_exact:
                words += f", our ratio in {count} {theirs.over(mine).seen().middle:.3g}"
        return words


def _ratio_text(ratios: Sample) -> str:
    if ratios.is_too_few:
        return too_few(len(ratios.repetitions))
    found = ratios.geometric_mean()
    if found.low == math.inf or found.high == 0:
        return "only one gets there"
    text = f"at most {found.high:.3g}" if found.low == 0 and found.high < math.inf else str(found)
    return f"ratio {text}" + (" at 95% confidence" if ratios.varies and text != "unknown" else "")


def _leads(check: Any, panels: list[Panel]) -> tuple[list[_Lead], list[Finding]]:
    """Return the possible comparisons, and a finding for each solver without the measure."""
    leads, gaps = [], []
    for panel in panels:
        pairs = product(called(panel, check.solvers), called(panel, check.rivals))
        for (one, rival), level in product(pairs, levels(check, panel)):
            own, other = (sample_of(series, check.measure, level) for series in (one, rival))
            if own and other:
                leads.append(_Lead(panel, one, rival, check.measure, level, own, other))
            for series in (s for s, sample in ((one, own), (rival, other)) if not sample):
                gaps += lacking_measure(panel, series, check.measure)
    return leads, list(dict.fromkeys(gaps))


def _compare(
    results: Results, check: claims.Beats | claims.Similar, panels: list[Panel]
) -> list[Finding]:
    leads, gaps = _leads(check, panels)
    return [lead.judged(results, *check.limits) for lead in leads] + gaps


def _widens(results: Results, check: claims.Widens, panels: list[Panel]) -> Iterator[Finding]:
    (earlier, gaps), (later, more_gaps) = (
        _leads(check, [panel for panel in panels if name == panel.case.variant])
        for name in check.variants
    )
    before = {(lead.panel.case.dataset, lead.name): lead for lead in earlier}
    for lead in later:
        if first := before.pop((lead.panel.case.dataset, lead.name), None):
            # A smaller deficit is no wider lead.
            yield lead.judged(results, OVER_ONE)
            growth = lead.ratios.over(first.ratios)
            numbers = (
                f"{lead.name}, at {' over '.join(check.variants[::-1])}: {_ratio_text(growth)}"
            )
            test = growth.geometric_mean, (OVER_ONE, None), growth.varies
            yield tested(lead.panel.case.dataset, numbers, *test, lead.level)
        else:
            yield Finding(lead.panel.title, f"{lead.name}: not run at {check.variants[0]}", None)
    for lead in before.values():
        yield Finding(lead.panel.title, f"{lead.name}: not run at {check.variants[1]}", None)
    yield from gaps + more_gaps


def _published(
    results: Results, check: claims.NearPublished, panels: list[Panel]
) -> Iterator[Finding]:
    tables = {(table.dataset, table.variant) for table in results.outputs.published}
    for panel in (p for p in panels if (p.case.source, p.case.variant) in tables):
        for series, level in product(called(panel, check.solvers), levels(check, panel)):
            published = results.published(series, check.measure, level)
            own = sample_of(series, check.measure, level)
            name = f"{spelled(check.measure, level)}: {series.record.series}"
            if published is None:
                yield Finding(panel.title, f"{name} has no published value", None)
            elif own is None:
                yield from lacking_measure(panel, series, check.measure)
            else:
                found = _agreement(results, check, series, own, published)
                numbers = f"{name} {own.seen()}, published {published:g}{found.numbers}"
                yield replace(found, case=panel.title, numbers=numbers, tolerance=level)


def _agreement(
    results: Results, check: claims.NearPublished, series: Series, own: Sample, published: float
) -> Finding:
    """Compare with a published value. It is one draw, so it fails only if no draw would give it."""
    allowed = max(check.within * published, check.slack)
    band, count = (published - allowed, published + allowed), len(own.repetitions)
    share = own.seen().middle / published if published and own.is_exact else None
    found = tested("", "", own.next_draw, band, own.varies)
    found = replace(
        found, estimate=None if share is None else Range(share, share, share), why_open=""
    )
    # A second repetition that agrees has shown that rounding does not move the value.
    is_spread_unknown = results.manifest.config.get("perturb") and count == 1
    if own.is_too_few or (found.holds is False and is_spread_unknown):
        return replace(found, holds=None, numbers=f", {too_few(count)}")
    if found.holds is False:
        return found
    if own.varies and own.is_exact and not (is_drawn(series) or is_time(check.measure)):
        # A range that merely reaches the published value neither confirms nor refutes it.
        holds = band[0] <= own.seen().middle <= band[1] or None
        return replace(found, holds=holds, numbers=", and rounding alone moves ours")
    return replace(found, holds=own.mean().within(*band) or None, why_open=NOISY)


CHECKS: dict[str, Callable[[Results, Any, list[Panel]], Iterator[Finding] | list[Finding]]] = {
    "beats": _compare,
    "similar": _compare,
    "widens": _widens,
    "published": _published,
    "reaches": check_reaches,
    "rate": check_rate,
    "order": check_order,
    "decay": check_decay,
    "slope": check_slope,
    "unit_steps": check_unit_steps,
    "bound": check_bound,
}
