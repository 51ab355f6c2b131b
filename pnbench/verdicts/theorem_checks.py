"""The checks of what convergence theorems state: rates, orders, bounds and unit steps."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.results.reading import Panel, Results, Series
from pnbench.verdicts import claims
from pnbench.verdicts.findings import Finding, bounded, called, lacking_measure, tested, too_few
from pnbench.verdicts.fits import convergence_order
from pnbench.verdicts.measures import (
    errors_above_rounding,
    has_too_few_draws,
    is_drawn,
    outer_values,
    stride_of,
)
from pnbench.verdicts.rates import trend_of
from pnbench.verdicts.statistics import Range, Sample

# Fewer steps at the end of a run could all be full ones by luck.
_LEAST_STEPS = 3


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
            elif has_too_few_draws(series):
                holds, numbers = None, f"{numbers}, {too_few(len(series.runs))}"
            last = Range(*[trend.ratios[-1]] * 3) if ratios else None
            yield Finding(panel.title, numbers, holds, estimate=last)


def _mean_errors(series: Series) -> Vector:
    """Return the repetitions' geometric mean error, while all are above rounding level."""
    curves = [np.log(errors_above_rounding(run)) for run in series.runs]
    length = min(map(len, curves))
    return np.exp(np.mean([curve[:length] for curve in curves], axis=0))


def check_order(results: Results, check: claims.Order, panels: list[Panel]) -> Iterator[Finding]:
    for panel in panels:
        for series in called(panel, check.solvers):
            orders = np.array([convergence_order(errors_above_rounding(r)) for r in series.runs])
            name = series.record.series
            if np.isnan(orders).any() or not _has_converged(series):
                yield Finding(panel.title, f"{name}: too little convergence to fit an order", None)
                continue
            varies = bool(is_drawn(series) or np.ptp(orders) > 0)
            what = f"order of convergence: {name}"
            yield bounded(panel.title, what, orders, varies, check.limits)


def check_unit_steps(
    results: Results, check: claims.UnitSteps, panels: list[Panel]
) -> Iterator[Finding]:
    """Judge the last third of the steps that were taken above rounding level."""
    for panel in panels:
        for series in called(panel, check.solvers):
            name, tails = series.record.series, []
            for run in series.runs:
                count = len(errors_above_rounding(run))
                steps = [t for k, t in outer_values(run, "step_length").items() if k < count]
                tails.append(steps[-max(len(steps) // 3, _LEAST_STEPS) :])
            if not any(outer_values(run, "step_length") for run in series.runs):
                yield from lacking_measure(panel, series, "step_length")
            elif min(map(len, tails)) < _LEAST_STEPS or not _has_converged(series):
                yield Finding(panel.title, f"{name}: too little convergence to tell", None)
            else:
                full, count = sum(tail.count(1) for tail in tails), sum(map(len, tails))
                numbers = f"{name}: {full} of the last {count} steps have length 1"
                holds = None if has_too_few_draws(series) else full == count
                yield Finding(panel.title, numbers, holds, estimate=Range(*[full / count] * 3))


def _has_converged(series: Series) -> bool:
    """Tell whether every run met its tolerance, or went on until rounding stopped it."""
    return all(
        run.record.status == "converged"
        or len(errors_above_rounding(run)) < run.trace[-1]["iterations"]
        for run in series.runs
    )


def column_of(check: claims.Bound, series: Series) -> str:
    """Return the column of the trace that a bound is about."""
    return check.column[0] if check.column else series.case.metric


def bound_at(check: claims.Bound, series: Series, iterations: Vector) -> Vector:
    """Return a bound's values at these iterations, which are positive."""
    column = column_of(check, series)
    first = np.mean([run.trace[0].get(column, math.nan) for run in series.runs])
    scale = check.constant * (float(first) if check.relative else 1)
    return scale * check.ratio**iterations / iterations**check.power


def check_bound(results: Results, check: claims.Bound, panels: list[Panel]) -> Iterator[Finding]:
    """Judge the iteration at which the repetitions' mean comes highest against the bound."""
    for panel in panels:
        for series in called(panel, check.solvers):
            column, name = column_of(check, series), series.record.series
            known = [outer_values(run, column) for run in series.runs]
            common = sorted(set.intersection(*map(set, known)) - {0})
            bounds = bound_at(check, series, np.array(common, dtype=float))
            if series.record.sampled or not common or np.isnan(bounds).any():
                yield from lacking_measure(panel, series, column)
                continue
            # A gap below the certificate may be rounding alone.
            floor = max(run.case.accuracy or 0 for run in series.runs) if column == "gap" else 0
            values = np.array([[of_run[k] for k in common] for of_run in known])
            shares = values / np.maximum(bounds, max(10 * floor, 1e-300))
            varies = bool(is_drawn(series) or np.ptp(shares, axis=0).any())
            worst = int(shares.mean(axis=0).argmax())
            sample = Sample(list(range(len(known))), shares[:, worst], shares[:, worst], varies)
            numbers = f"{column.replace('_', ' ')} over its bound, at its highest in iteration "
            numbers += f"{common[worst]} of {common[-1]}: {name} {sample.seen()}"
            if sample.is_too_few:
                yield Finding(panel.title, f"{numbers}, {too_few(len(known))}", None)
            else:
                yield _under_one(panel.title, numbers, sample, len(common))


def _under_one(case: str, numbers: str, sample: Sample, iterations: int) -> Finding:
    # Each iteration is a chance to fail, so each counts as a comparison of its own.
    def interval(comparisons: int) -> Range:
        return replace(sample.mean(), low=sample.mean(comparisons * iterations).low)

    return tested(case, numbers, interval, (None, 1), sample.varies)
