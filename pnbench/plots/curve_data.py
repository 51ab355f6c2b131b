"""The points of a convergence curve, and the part of the axes worth showing."""

from dataclasses import dataclass

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.results.reading import Series, StoredRun
from pnbench.verdicts.measures import errors_above_rounding

#: The measures that a solver drives to zero, and all that get a logarithmic axis.
ERRORS = ("gap", "residual", "relative_residual")
LOGARITHMIC = (*ERRORS, "error_ratio", "dennis_more", "subproblem_error")
#: An axis shows errors up to this multiple of the first. A run that goes higher has diverged.
HIGHEST = 100
#: The range of more runs than this would fill a panel, so their band has the middle half.
MOST_FOR_RANGE = 20
_ROUNDED_AT_THE_END = ("error_ratio", "dennis_more", "step_length")

# Stands for zero on a logarithmic axis.
_SMALLEST_RESIDUAL = 1e-17
# A solver this many times slower than the median one runs off the axis.
_STRETCH = 6


@dataclass(frozen=True)
class Curve:
    x: Vector
    y: Vector
    #: The range over repetitions that differ in their iterates.
    band: tuple[Vector, Vector] | None = None
    #: So many repetitions diverge. They count for the median, and not for the band.
    diverged: int = 0


def floor_of(series: Series, y: str) -> float:
    """Return the least value of the measure `y` that is more than rounding error."""
    if y == "gap":
        return max(run.case.accuracy or 0 for run in series.runs)
    return _SMALLEST_RESIDUAL if y in LOGARITHMIC else -np.inf


def median_curve(series: Series, x: str, y: str) -> Curve | None:
    floor = floor_of(series, y)
    curves = [curve for run in series.runs if (curve := _run_curve(run, x, y, floor))]
    if not curves:
        return None
    if all(np.array_equal(curve.y, curves[0].y) for curve in curves):
        return Curve(np.median([curve.x for curve in curves], axis=0), curves[0].y)
    grid = sorted(curves, key=lambda curve: curve.x[-1])[len(curves) // 2].x
    forward, back = (np.log, np.exp) if y in LOGARITHMIC else (np.asarray, np.asarray)
    values = np.array([back(np.interp(grid, curve.x, forward(curve.y))) for curve in curves])
    values = np.maximum(values, floor)
    is_bounded = np.array([y not in ERRORS or c.y.max() <= HIGHEST * c.y[0] for c in curves])
    bounded = values[is_bounded]
    shares = (0.25, 0.75) if len(series.runs) > MOST_FOR_RANGE else (0, 1)
    band = tuple(np.quantile(bounded, shares, axis=0)) if len(bounded) > 1 else None
    return Curve(grid, np.median(values, axis=0), band, int(np.sum(~is_bounded)))


def _run_curve(run: StoredRun, x: str, y: str, floor: float) -> Curve | None:
    xs = np.array([row[x] for row in run.trace])
    if y == "inner_steps":
        ys = np.diff([row["inner_iterations"] for row in run.trace], prepend=np.nan)
        # A thinned trace has several iterations to a row.
        ys /= np.maximum(np.diff([row["iterations"] for row in run.trace], prepend=0), 1)
    elif y in _ROUNDED_AT_THE_END:
        ys = _above_rounding(run, y)
    else:
        ys = np.array([row.get(y, np.nan) for row in run.trace])
    # An error of zero ends its curve, below. Any other zero has no place on a logarithmic axis.
    kept = np.isfinite(xs) & np.isfinite(ys) & ((ys > floor) | (y in ERRORS))
    # A count that is known at the start alone is one that the solver does not report.
    is_unknown = len(xs) > 1 and not np.isfinite(xs[1:]).any()
    if is_unknown or (x == "iterations" and not run.record.has_iterations):
        return None
    if run.record.sampled:
        # A tighter rerun is now and then quicker.
        kept &= xs <= np.fmin.accumulate(xs[::-1])[::-1]
    else:
        kept[:-1] &= xs[1:] > xs[:-1]
    xs, ys = xs[kept], ys[kept]
    if not len(xs) or (x == "inner_iterations" and not xs.any()):
        return None
    reached = np.flatnonzero(ys <= floor)
    end = reached[0] + 1 if len(reached) else len(ys)
    return Curve(xs[:end], np.maximum(ys[:end], floor))


def _above_rounding(run: StoredRun, y: str) -> Vector:
    """Return a measure for each row, or NaN once the run's error is down to rounding level."""
    errors = errors_above_rounding(run)
    iterations = np.array([int(row["iterations"]) for row in run.trace])
    is_known = (iterations > 0) & (iterations < len(errors))
    ys = np.array([row.get(y, np.nan) for row in run.trace])
    if y == "error_ratio":
        ys[is_known] = errors[iterations[is_known]] / errors[iterations[is_known] - 1]
    return np.where(is_known, ys, np.nan)


def x_limit(curves: list[Curve], y: str) -> float:
    """Return where the x axis ends, so that the typical solver finishes within it."""
    if y not in ERRORS:
        return max(curve.x[-1] for curve in curves)
    # A curve that levels off early must not cut short those that go on.
    halfway = np.sqrt(max(c.y[0] for c in curves) * min(c.y.min() for c in curves))
    ends = sorted(_end_of_progress(curve) for curve in curves if curve.y.min() <= halfway)
    limit = (
        min(max(map(_end_of_progress, curves)), _STRETCH * ends[(len(ends) - 1) // 2])
        if ends
        else 0
    )
    return limit or max(curve.x[-1] for curve in curves)


def _end_of_progress(curve: Curve) -> float:
    """Return the x at which a curve has done 99% of its descent, plus a margin."""
    logs = np.log(curve.y)
    arrived = np.argmax(logs <= logs.min() + 0.01 * (logs[0] - logs.min()))
    return float(min(1.2 * curve.x[arrived], curve.x[-1]))
