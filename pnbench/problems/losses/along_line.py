"""The loss along a line of predictions, with all that a step rule asks, in one pass."""

import math

import numpy as np
from numba import prange

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import kernel, threaded
from pnbench.numerics.threads import share
from pnbench.problems.losses.elementary import negative_exp
from pnbench.problems.losses.sample_losses import curvature_at

# So many factors of at most 2 cannot overflow, and share one logarithm.
_ROWS_PER_LOGARITHM = 1000


@threaded
def move_along(
    parts: int,
    kind: int,
    predictions: Vector,
    loss_derivatives: Vector,
    targets: Vector,
    prediction_change: Vector,
    length: float,
    moved: Vector,
    new_derivatives: Vector,
) -> tuple[float, float, float, float]:
    """Fill in the predictions and loss derivatives after a step, for `LinearPoint.move`."""
    n, sums = len(targets), np.zeros((parts, 4))
    for part in prange(parts):
        start, stop = share(n, part, parts)
        for a in range(start, stop, _ROWS_PER_LOGARITHM):
            b = min(a + _ROWS_PER_LOGARITHM, stop)
            rows = predictions[a:b], loss_derivatives[a:b], targets[a:b], prediction_change[a:b]
            _add_block(kind, *rows, length, moved[a:b], new_derivatives[a:b], sums[part])
    for other in range(1, parts):
        for k in range(4):
            sums[0, k] += sums[other, k]
    return sums[0, 0] / n, sums[0, 1] / n, sums[0, 2] / n, sums[0, 3] / n


@kernel
def _add_block(
    kind: int,
    predictions: Vector,
    loss_derivatives: Vector,
    targets: Vector,
    prediction_change: Vector,
    length: float,
    moved: Vector,
    new_derivatives: Vector,
    sums: Vector,
) -> None:
    total = tangent = slope_change = curvature = 0.0
    product = 1.0
    for i in range(len(targets)):
        moved[i] = predictions[i] + length * prediction_change[i]
    if kind == 1:
        for i in range(len(targets)):
            new_derivatives[i] = 2 * (moved[i] - targets[i])
            total += new_derivatives[i] * new_derivatives[i] / 4
    else:
        for i in range(len(targets)):
            margin = moved[i] * targets[i]
            small = negative_exp(-abs(margin))
            new_derivatives[i] = -targets[i] * (small if margin > 0 else 1.0) / (1 + small)
            total += 0.0 if margin > 0 else -margin
            product *= 1 + small
    for i in range(len(targets)):
        tangent += loss_derivatives[i] * prediction_change[i]
        slope_change += (new_derivatives[i] - loss_derivatives[i]) * prediction_change[i]
        curvature += (
            curvature_at(kind, new_derivatives[i]) * prediction_change[i] * prediction_change[i]
        )
    for k, value in enumerate((total + math.log(product), tangent, slope_change, curvature)):
        sums[k] += value


@kernel
def directional_derivatives(
    kind: int, loss_derivatives: Vector, prediction_change: Vector
) -> tuple[float, float]:
    """Return the mean loss's slope and curvature along a change of the predictions."""
    slope = curvature = 0.0
    for i in range(len(loss_derivatives)):
        slope += loss_derivatives[i] * prediction_change[i]
        curvature += (
            curvature_at(kind, loss_derivatives[i]) * prediction_change[i] * prediction_change[i]
        )
    return slope / len(loss_derivatives), curvature / len(loss_derivatives)
