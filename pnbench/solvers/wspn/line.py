"""The loss along a line of predictions, with all that a step rule asks, in one pass."""

import math

import numpy as np
from numba import prange

from pnbench.arrays import Vector
from pnbench.compiled import kernel, threaded
from pnbench.problems.elementary import negative_exp
from pnbench.problems.sample_losses import curvature_at
from pnbench.threads import share

# So many factors of at most 2 cannot overflow, and share one logarithm.
_ROWS_PER_LOGARITHM = 1000


@threaded
def along(
    parts: int,
    kind: int,
    predictions: Vector,
    slopes: Vector,
    targets: Vector,
    shifts: Vector,
    length: float,
    moved: Vector,
    turned: Vector,
) -> tuple[float, float, float, float]:
    """Fills in the predictions and slopes after a step. Returns the mean loss there; and along
    the shifts, its slope before the step, the rise of that slope, and its curvature after."""
    n, sums = len(targets), np.zeros((parts, 4))
    for part in prange(parts):
        start, stop = share(n, part, parts)
        for a in range(start, stop, _ROWS_PER_LOGARITHM):
            b = min(a + _ROWS_PER_LOGARITHM, stop)
            rows = predictions[a:b], slopes[a:b], targets[a:b], shifts[a:b]
            _add_block(kind, *rows, length, moved[a:b], turned[a:b], sums[part])
    for other in range(1, parts):
        for k in range(4):
            sums[0, k] += sums[other, k]
    return sums[0, 0] / n, sums[0, 1] / n, sums[0, 2] / n, sums[0, 3] / n


@kernel
def _add_block(
    kind: int,
    predictions: Vector,
    slopes: Vector,
    targets: Vector,
    shifts: Vector,
    length: float,
    moved: Vector,
    turned: Vector,
    sums: Vector,
) -> None:
    total = tangent = turn = bend = 0.0
    product = 1.0
    for i in range(len(targets)):
        moved[i] = predictions[i] + length * shifts[i]
    if kind == 1:
        for i in range(len(targets)):
            turned[i] = 2 * (moved[i] - targets[i])
            total += turned[i] * turned[i] / 4
    else:
        for i in range(len(targets)):
            margin = moved[i] * targets[i]
            small = negative_exp(-abs(margin))
            turned[i] = -targets[i] * (small if margin > 0 else 1.0) / (1 + small)
            total += 0.0 if margin > 0 else -margin
            product *= 1 + small
    for i in range(len(targets)):
        tangent += slopes[i] * shifts[i]
        turn += (turned[i] - slopes[i]) * shifts[i]
        bend += curvature_at(kind, turned[i]) * shifts[i] * shifts[i]
    for k, value in enumerate((total + math.log(product), tangent, turn, bend)):
        sums[k] += value


@kernel
def derivatives(kind: int, slopes: Vector, shifts: Vector) -> tuple[float, float]:
    """The mean loss's slope and curvature along the shifts."""
    slope = bend = 0.0
    for i in range(len(slopes)):
        slope += slopes[i] * shifts[i]
        bend += curvature_at(kind, slopes[i]) * shifts[i] * shifts[i]
    return slope / len(slopes), bend / len(slopes)
