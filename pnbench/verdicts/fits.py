"""Slopes and orders of convergence, fitted to stored results."""

import math

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.results.reading import Panel, Series

_ORDER_STEPS, _DECAY_STEPS = 3, 6


def scaling_points(
    panels: list[Panel], x: str, y: str, tolerance: float | None
) -> dict[str, tuple[Vector, list[Series]]]:
    """Return by series the ascending sizes at which it met the tolerance, and their runs."""
    found: dict[str, list[tuple[float, Series]]] = {}
    for panel in panels:
        for series in panel.series:
            if (
                series.case.facts.get(x)
                and 0 < series.median(y, tolerance or panel.tightest) < np.inf
            ):
                found.setdefault(series.record.series, []).append((series.case.facts[x], series))
    ordered = {name: sorted(points, key=lambda point: point[0]) for name, points in found.items()}
    return {
        name: (np.array([size for size, _ in points], float), [series for _, series in points])
        for name, points in ordered.items()
    }


def log_log_slope(sizes: Vector, values: Vector) -> tuple[float, float]:
    """Return the least-squares slope and its standard error, or NaN for too few points."""
    if len(set(sizes)) < 2:
        return math.nan, math.nan
    u, v = (logs - logs.mean() for logs in (np.log(sizes), np.log(values)))
    slope = float(u @ v / (u @ u))
    misfit = float(np.sum((v - slope * u) ** 2))
    return slope, math.sqrt(misfit / (len(u) - 2) / (u @ u)) if len(u) > 2 else math.nan


def convergence_order(errors: Vector) -> float:
    """Fit q in e[k+1] ≈ C·e[k]^q, over the last three steps or more.

    The fit covers the second half of the fall in the error's logarithm, so that a long approach
    to the region of fast convergence has no weight.
    """
    if not len(errors):
        return math.nan
    halfway = int(np.argmax(errors <= math.sqrt(errors[0] * errors[-1])))
    tail = errors[max(min(halfway, len(errors) - 1 - _ORDER_STEPS), 0) :]
    return log_log_slope(tail[:-1], tail[1:])[0] if len(tail) > _ORDER_STEPS else math.nan


def decay_exponent(work: Vector, errors: Vector) -> float:
    """Fit p in error ≈ C/work^p, over the last three quarters of the iterations."""
    start = max(len(errors) // 4, 1)
    if len(errors) - start < _DECAY_STEPS or work[start] <= 0:
        return math.nan
    return -log_log_slope(work[start:], errors[start:])[0]
