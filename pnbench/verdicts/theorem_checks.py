"""The checks of what convergence theorems state: rates, orders, bounds and unit steps."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.results.reading import Panel, Results, Series, StoredRun
from pnbench.verdicts import claims
from pnbench.verdicts.findings import Finding, bounded, called, lacking_measure, tested, too_few
from pnbench.verdicts.fits import convergence_order, decay_exponent
from pnbench.verdicts.measures import (
    errors_above_rounding,
    has_too_few_draws,
    is_drawn,
    outer_values,
    stride_of,
)
from pnbench.verdicts.rates import trend_of
from pnbench.verdicts.statistics import Range, Sample, is_majority

# Fewer steps at the end of a run could all be full ones by luck.
_LEAST_STEPS = 3
# With so many drawn problems each is judged alone, and a sign test can find a majority.
_LEAST_PROBLEMS = 10
# Of many problems, at least this share must give a fit, or those that do would be a selection.
_FITTED_SHARE = 0.8
# An assumption that a column tends to zero counts as met once it has fallen to this share.
_FALL = 0.1


def check_rate(results: Results, check: claims.Rate, panels: list[Panel]) -> Iterator[Finding]:
    for panel in panels:
        for series in called(panel, check.solvers):
            name, runs = series.record.series, series.runs
            if series.record.sampled:
                yield from lacking_measure(panel, series, "iterations")
                continue
            if check.given:
                runs = [run for run in runs if _tends_to_zero(run, check.given[0])]
                name += f", in the {len(runs)} of {len(series.runs)} runs that meet the assumption,"
            if not runs:
                yield Finding(panel.title, f"{name} shows nothing", None)
            elif _has_many_problems(series):
                yield _rate_over_problems(panel.title, name, runs, check)
            else:
                yield _rate_of_mean(panel.title, name, Series(runs), check)


def _rate_of_mean(case: str, name: str, series: Series, check: claims.Rate) -> Finding:
    trend = trend_of(_mean_errors(series), max(map(stride_of, series.runs)))
    found = {None: "no clear rate", "none": "no convergence"}.get(trend.rate, trend.rate)
    ratios = ", ".join(f"{ratio:.3g}" for ratio in trend.ratios)
    numbers = f"ratios of successive errors, early to late: {name} {ratios}, so {found}"
    holds = trend.is_among(check.is_)
    if not ratios:
        numbers = f"{name}: too few iterations to show a rate"
    elif has_too_few_draws(series):
        holds, numbers = None, f"{numbers}, {too_few(len(series.runs))}"
    return Finding(case, numbers, holds, estimate=_exactly(trend.ratios[-1]) if ratios else None)


def _rate_over_problems(case: str, name: str, runs: list[StoredRun], check: claims.Rate) -> Finding:
    trends = [trend_of(errors_above_rounding(run), stride_of(run)) for run in runs]
    late = [trend.ratios[-1] for trend in trends if trend.ratios]
    answers = [trend.is_among(check.is_) for trend in trends]
    found = _by_majority(case, f"{name} is {' or '.join(check.is_)}", answers)
    return replace(found, estimate=_exactly(float(np.median(late))) if late else None)


def _tends_to_zero(run: StoredRun, column: str) -> bool:
    """Tell whether a column ends far below its level in the first half of the run."""
    count = len(errors_above_rounding(run))
    values = [value for k, value in outer_values(run, column).items() if k < count]
    if len(values) < 2 * _LEAST_STEPS:
        return False
    return bool(np.median(values[-_LEAST_STEPS:]) < _FALL * np.median(values[: len(values) // 2]))


def _has_many_problems(series: Series) -> bool:
    return series.case.redrawn and len(series.runs) >= _LEAST_PROBLEMS


def _by_majority(case: str, what: str, answers: list[bool | None]) -> Finding:
    """Make the finding that most problems of their kind show something, by the sign test."""
    yes, no, count = answers.count(True), answers.count(False), len(answers)

    def holds_among(comparisons: int) -> bool | None:
        if is_majority(yes, count, comparisons):
            return True
        return False if is_majority(no, count, comparisons) else None

    numbers = f"{what} on {yes} of {count} problems, and not on {no}"
    why = "Too few of the problems show clearly either what is claimed or its opposite."
    holds = holds_among(1)
    return Finding(case, numbers, holds, holds_among=holds_among, why_open=why * (holds is None))


def _exactly(value: float) -> Range:
    return Range(value, value, value)


def _mean_errors(series: Series) -> Vector:
    """Return the repetitions' geometric mean error, while all are above rounding level."""
    curves = [np.log(errors_above_rounding(run)) for run in series.runs]
    length = min(map(len, curves))
    return np.exp(np.mean([curve[:length] for curve in curves], axis=0))


def check_order(results: Results, check: claims.Order, panels: list[Panel]) -> Iterator[Finding]:
    for panel in panels:
        for series in called(panel, check.solvers):
            orders = [
                convergence_order(errors_above_rounding(run)) if _has_converged(run) else math.nan
                for run in series.runs
            ]
            yield _fitted(panel.title, "order of convergence", series, orders, check)


def check_decay(results: Results, check: claims.Decay, panels: list[Panel]) -> Iterator[Finding]:
    for panel in panels:
        for series in called(panel, check.solvers):
            if series.record.sampled:
                yield from lacking_measure(panel, series, check.x)
                continue
            exponents = []
            for run in series.runs:
                errors, known = errors_above_rounding(run), outer_values(run, check.x)
                work = np.interp(np.arange(len(errors)), [*known], [*known.values()])
                exponents.append(decay_exponent(work, errors))
            what = f"exponent of the error's decay in {check.x.replace('_', ' ')}"
            yield _fitted(panel.title, what, series, exponents, check)


def _fitted(
    case: str, what: str, series: Series, fits: list[float], check: claims.Bounded
) -> Finding:
    """Judge the mean of a number that is fitted to each run. Of many, a few may lack one."""
    values, name = np.array([fit for fit in fits if not math.isnan(fit)]), series.record.series
    is_many = _has_many_problems(series)
    if len(values) < len(fits) * (_FITTED_SHARE if is_many else 1):
        return Finding(case, f"{name}: too little convergence to fit the {what}", None)
    what += f" on {len(values)} problems" * is_many
    varies = bool(is_drawn(series) or np.ptp(values) > 0)
    return bounded(case, f"{what}: {name}", values, varies, check.limits)


def check_unit_steps(
    results: Results, check: claims.UnitSteps, panels: list[Panel]
) -> Iterator[Finding]:
    """Judge the last third of the steps that were taken above rounding level."""
    for panel in panels:
        for series in called(panel, check.solvers):
            name, tails = series.record.series, [_last_steps(run) for run in series.runs]
            full, count = sum(tail.count(1) for tail in tails), sum(map(len, tails))
            if not any(outer_values(run, "step_length") for run in series.runs):
                yield from lacking_measure(panel, series, "step_length")
            elif _has_many_problems(series) and count:
                answers = [t.count(1) >= check.at_least * len(t) if t else None for t in tails]
                found = _by_majority(panel.title, f"{name} ends with unit steps", answers)
                yield replace(found, estimate=_exactly(full / count))
            elif not all(tails):
                yield Finding(panel.title, f"{name}: too little convergence to tell", None)
            else:
                numbers = f"{name}: {full} of the last {count} steps have length 1"
                holds = None if has_too_few_draws(series) else full >= check.at_least * count
                yield Finding(panel.title, numbers, holds, estimate=_exactly(full / count))


def _last_steps(run: StoredRun) -> list[float]:
    """Return the lengths of a run's last steps, or none if it is too short or has not converged."""
    count = len(errors_above_rounding(run))
    steps = [length for k, length in outer_values(run, "step_length").items() if k < count]
    if len(steps) < _LEAST_STEPS or not _has_converged(run):
        return []
    return steps[-max(len(steps) // 3, _LEAST_STEPS) :]


def _has_converged(run: StoredRun) -> bool:
    """Tell whether a run met its tolerance, or went on until rounding stopped it."""
    # The start has an error too, but a run that records inner iterates lacks its last.
    count = run.trace[-1]["iterations"] + (not run.record.options.get("report_inner"))
    is_cut = len(errors_above_rounding(run)) < count
    return run.record.status == "converged" or is_cut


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
            numbers = f"{column.replace('_', ' ')} over its bound, at its highest in "
            numbers += "epoch " if series.has_epochs else "iteration "
            numbers += f"{common[worst]} of {common[-1]}: {name} {sample.seen()}"
            if sample.is_too_few:
                yield Finding(panel.title, f"{numbers}, {too_few(len(known))}", None)
            else:
                yield _under_one(panel.title, numbers, sample, len(common))


def _under_one(case: str, numbers: str, sample: Sample, iterations: int) -> Finding:
    # Each iteration is a chance to fail, so each counts as a comparison of its own.
    def interval(comparisons: int) -> Range:
        chances = comparisons * iterations
        return replace(sample.mean(), low=max(sample.mean(chances).low, sample.floor(chances)))

    return tested(case, numbers, interval, (None, 1), sample.varies)
