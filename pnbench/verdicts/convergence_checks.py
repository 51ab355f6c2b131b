"""The checks of one solver alone: whether it converges, how fast, and how its cost scales."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.results.reading import Panel, Results, Series
from pnbench.verdicts import claims
from pnbench.verdicts.findings import Finding, called, lacking_measure, levels, spelled, too_few
from pnbench.verdicts.fits import convergence_order, log_log_slope
from pnbench.verdicts.measures import is_drawn, outer_errors, sample_of, stride_of
from pnbench.verdicts.rates import trend_of
from pnbench.verdicts.statistics import LEAST_REPETITIONS, Sample

# Below this share of the first error, or ten times the certificate, ratios show only rounding.
_ROUNDING_LEVEL = 1e-13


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
            if _is_too_few(series):
                holds, numbers = None, f"{numbers}, {too_few(count)}"
            yield Finding(panel.title, numbers, holds)


def check_rate(results: Results, check: claims.Rate, panels: list[Panel]) -> Iterator[Finding]:
    for panel in panels:
        for series in called(panel, check.solvers):
            name = series.record.series
            if series.record.sampled:
                yield from lacking_measure(panel, series, "iterations")
                continue
            trend = trend_of(_mean_errors(series), max(map(stride_of, series.runs)))
            found = {None: "no clear rate", "none": "no convergence"}.get(trend.rate, trend.rate)
            ratios = ", ".join(f"{ratio:.3g}" for ratio in trend.ratios)
            numbers = f"ratios of successive errors, early to late: {name} {ratios}, so {found}"
            holds = trend.is_among(check.is_)
            if not ratios:
                numbers = f"{name}: too few iterations to show a rate"
            elif _is_too_few(series):
                holds, numbers = None, f"{numbers}, {too_few(len(series.runs))}"
            yield Finding(panel.title, numbers, holds)


def _mean_errors(series: Series) -> Vector:
    """Return the repetitions' geometric mean error, while all are above rounding level."""
    curves = []
    for run in series.runs:
        errors = outer_errors(run)
        certified = 10 * (run.case.accuracy or 0) if run.case.metric == "gap" else 0
        is_noise = errors <= max(_ROUNDING_LEVEL * errors[:1].sum(), certified)
        curves.append(np.log(errors[~np.logical_or.accumulate(is_noise)]))
    length = min(map(len, curves))
    return np.exp(np.mean([curve[:length] for curve in curves], axis=0))


def check_order(results: Results, check: claims.Order, panels: list[Panel]) -> Iterator[Finding]:
    for panel in panels:
        for series in called(panel, check.solvers):
            orders = np.array([convergence_order(outer_errors(run)) for run in series.runs])
            name = series.record.series
            if np.isnan(orders).any() or any(r.record.status != "converged" for r in series.runs):
                yield Finding(panel.title, f"{name}: too little convergence to fit an order", None)
                continue
            varies = is_drawn(series) or np.ptp(orders) > 0
            yield _bounded(panel.title, f"order of convergence: {name}", orders, varies, check)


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
        yield _bounded(case, what, slopes, any(sample.varies for sample in samples), check)


def _bounded(
    case: str, what: str, values: Vector, varies: bool, check: claims.Order | claims.Slope
) -> Finding:
    sample = Sample(list(range(len(values))), values, values, varies)
    if sample.is_too_few:
        return Finding(case, f"{what} {sample.seen()}, {too_few(len(values))}", None)
    found = sample.mean()
    numbers = f"{what} {found}" + (" at 95% confidence" if varies else "")
    return Finding(case, numbers, found.within(*check.limits))


def _is_too_few(series: Series) -> bool:
    return is_drawn(series) and len(series.runs) < LEAST_REPETITIONS
