"""The checks of one solver alone: whether it converges, and how its cost scales."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from pnbench.results.reading import Panel, Results, Series
from pnbench.verdicts import claims
from pnbench.verdicts.findings import (
    Finding,
    bounded,
    called,
    lacking_measure,
    levels,
    spelled,
    too_few,
)
from pnbench.verdicts.fits import log_log_slope
from pnbench.verdicts.measures import has_too_few_draws, sample_of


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
