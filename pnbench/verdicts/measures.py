"""From stored runs to what is known of a measure: its value, a bound, or "never"."""

import math

import numpy as np

from pnbench.inputs.validation import listed
from pnbench.numerics.arrays import Vector
from pnbench.results.reading import COSTS, Series, StoredRun
from pnbench.verdicts.rates import has_levelled_off
from pnbench.verdicts.statistics import LEAST_REPETITIONS, Sample

#: Repetitions in one process share its memory layout, so they agree better than fresh runs do.
TIMING_RESOLUTION = 1.05
# Below this share of the first error, or ten times the certificate, errors show only rounding.
_ROUNDING_LEVEL = 1e-11
# A run that ends for want of progress below this share has met rounding. The median of its errors
# down there is the level of rounding, which also distorts errors up to so many times as large.
_DEEP_STALL, _FLOOR_MARGIN = 1e-9, 30


def is_time(measure: str) -> bool:
    return measure.startswith("seconds")


def is_measured(measure: str) -> bool:
    """Tell whether a measure depends on the machine, as time and memory do."""
    return is_time(measure) or measure == "peak_memory_mb"


def threads_in_words(threads: int) -> str:
    return "one thread" if threads == 1 else f"{threads} threads"


def measures_of(described: object) -> list[str]:
    """List the measures that a figure, a table or a check uses."""
    if getattr(described, "kind", "") == "speed":
        return ["seconds"]
    keys = ("x", "y", "measure", "measures")
    return [name for key in keys for name in listed(getattr(described, key, []))]


def sample_of(series: Series, measure: str, tolerance: float | None) -> Sample | None:
    """Return a measure's sample, or None if a run failed or the solver has no such measure."""
    runs = series.runs
    lows, highs = np.array([_bounds(run, measure, tolerance) for run in runs], dtype=float).T
    if np.isnan(lows).any():
        return None
    is_cut_by_clock = tolerance is None and any(run.record.out_of_time for run in runs)
    varies = is_measured(measure) or is_cut_by_clock or is_drawn(series) or lows.max() > highs.min()
    resolution = TIMING_RESOLUTION if is_time(measure) else 1.0
    return Sample([run.record.repetition for run in runs], lows, highs, bool(varies), resolution)


def is_drawn(series: Series) -> bool:
    """Tell whether the solver or the data depend on the repetition's seed."""
    return any(run.record.is_random or run.case.redrawn for run in series.runs)


def has_too_few_draws(series: Series) -> bool:
    """Tell whether a series depends on its seed, and has too few repetitions to show how."""
    return is_drawn(series) and len(series.runs) < LEAST_REPETITIONS


def errors_above_rounding(run: StoredRun) -> Vector:
    """Return the metric at each outer iterate, until rounding error begins to decide it."""
    errors = outer_errors(run)
    if not len(errors):
        return errors
    certified = 10 * (run.case.accuracy or 0) if run.case.metric == "gap" else 0
    floor = max(_ROUNDING_LEVEL * errors[0], certified)
    is_exhausted = run.record.status == "stalled" or run.trace[-1][run.case.metric] == 0
    if is_exhausted and len(deep := errors[errors < _DEEP_STALL * errors[0]]):
        # One or two errors down there may still be on their way, but the last step was cut short.
        level = np.median(deep) if len(deep) > 2 else deep.min()
        floor = max(floor, _FLOOR_MARGIN * float(level))
    return errors[~np.logical_or.accumulate(errors <= floor)]


def outer_values(run: StoredRun, column: str) -> dict[int, float]:
    """Return a column of the trace by outer iteration, wherever it is known."""
    values = {int(row["iterations"]): row.get(column, math.nan) for row in run.trace}
    return {iteration: value for iteration, value in values.items() if not math.isnan(value)}


def outer_errors(run: StoredRun, column: str | None = None) -> Vector:
    """Return the metric at each outer iterate, while it means something.

    Between the rows of a thinned trace it is interpolated geometrically.
    """
    column = column or run.case.metric
    by_iteration = {row["iterations"]: row[column] for row in run.trace}
    iterations, errors = np.array([*by_iteration]), np.array([*by_iteration.values()])
    is_meaningful = errors > ((run.case.accuracy or 0) if column == "gap" else 0)
    # A run that records inner iterates may have stopped in the middle of its last iteration.
    is_meaningful[-1:] &= not run.record.options.get("report_inner")
    iterations, errors = iterations[is_meaningful], errors[is_meaningful]
    if stride_of(run) == 1 or not len(errors):
        return errors
    return np.exp(np.interp(np.arange(iterations[-1] + 1), iterations, np.log(errors)))


def stride_of(run: StoredRun) -> int:
    """Return the most iterations between two rows, which is 1 unless the trace was thinned."""
    return int(np.diff([row["iterations"] for row in run.trace]).max(initial=1))


def _bounds(run: StoredRun, measure: str, tolerance: float | None) -> tuple[float, float]:
    row = run.at(tolerance)
    value = row.get(measure)
    if value is None or math.isnan(value) or row["status"] == "failed":
        return math.nan, math.nan
    if run.record.sampled and not _is_reported(run, measure):
        return math.nan, math.nan
    least = value * _kept_share(run, tolerance, row["seconds"]) if is_time(measure) else value
    if tolerance is None:
        return least, value
    if run.case.metric == "gap" and (run.case.accuracy or 0) > tolerance:
        return 0, math.inf
    if row["status"] == "converged" or measure not in COSTS:
        return least, value
    return least if row["status"] == "budget" and not _is_stuck(run) else math.inf, math.inf


def _is_reported(run: StoredRun, measure: str) -> bool:
    """Tell whether a solver that is rerun has told this measure, as far as it is a count."""
    if measure == "inner_iterations":
        return bool(run.trace[-1][measure] > 0)
    is_of_iterations = measure in ("outer", "inner") or "iteration" in measure
    return run.record.has_iterations or not is_of_iterations


def _kept_share(run: StoredRun, tolerance: float | None, seconds: float) -> float:
    """Return the share of the time to this tolerance in which the run had the processor."""
    if not run.record.lost_seconds or not seconds:
        return 1.0
    passed = sum(tolerance is None or level > tolerance for level in run.case.tolerances)
    lost = run.record.lost_seconds[min(passed, len(run.record.lost_seconds) - 1)]
    return max(1 - lost / seconds, 0.0)


def _is_stuck(run: StoredRun) -> bool:
    # The gap shows steady progress that a residual can hide.
    column = "gap" if run.case.reference else run.case.metric
    is_cut = run.record.status == "budget"
    return is_cut and has_levelled_off(outer_errors(run, column), stride_of(run))
