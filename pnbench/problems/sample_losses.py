"""The loss of one prediction against one target: logistic or squared."""

from enum import IntEnum

import numpy as np
from scipy.special import entr

from pnbench.arrays import Vector
from pnbench.compiled import inlined, kernel
from pnbench.problems.elementary import negative_exp, small_expm1, unit_log1p


class SampleLoss(IntEnum):
    """Kernels take the plain integer, so one compiled version serves both losses."""

    LOGISTIC = 0
    SQUARED = 1

    @property
    def largest_curvature(self) -> float:
        return 0.25 if self is SampleLoss.LOGISTIC else 2.0

    def total_conjugate(self, slopes: Vector, targets: Vector) -> float:
        """The sum of the convex conjugates; infinite outside their domain."""
        if self is SampleLoss.SQUARED:
            return float(slopes @ targets + slopes @ slopes / 4)
        misfit = -slopes * targets
        return -float(np.sum(entr(misfit) + entr(1 - misfit)))


@inlined
def slope_at(kind: int, prediction: float, target: float) -> float:
    if kind == 1:
        return 2 * (prediction - target)
    margin = prediction * target
    small = negative_exp(-abs(margin))
    return -target * (small if margin > 0 else 1.0) / (1 + small)


@inlined
def loss_at(kind: int, prediction: float, target: float) -> float:
    if kind == 1:
        return (prediction - target) * (prediction - target)
    margin = prediction * target
    return unit_log1p(negative_exp(-abs(margin))) - (0.0 if margin > 0 else margin)


@inlined
def curvature_at(kind: int, slope: float) -> float:
    return 2.0 if kind == 1 else abs(slope) * (1 - abs(slope))


@inlined
def _small_logistic_change(slope: float, target: float, shift: float) -> float:
    return unit_log1p(abs(slope) * small_expm1(-target * shift))


@inlined
def change_at(kind: int, prediction: float, slope: float, target: float, shift: float) -> float:
    """loss(prediction + shift) − loss(prediction), without cancellation for a small shift."""
    if kind == 1:
        return shift * (slope + shift)
    if abs(shift) < 0.25:
        return _small_logistic_change(slope, target, shift)
    return loss_at(0, prediction + shift, target) - loss_at(0, prediction, target)


# The loops below test `kind` outside, because a branch inside would stop vectorisation.


@kernel
def slopes_at(kind: int, predictions: Vector, targets: Vector) -> Vector:
    slopes = np.empty(len(targets))
    if kind == 1:
        for i in range(len(targets)):
            slopes[i] = slope_at(1, predictions[i], targets[i])
    else:
        for i in range(len(targets)):
            slopes[i] = slope_at(0, predictions[i], targets[i])
    return slopes


@kernel
def total_loss(kind: int, predictions: Vector, targets: Vector) -> float:
    losses = np.empty(len(targets))
    if kind == 1:
        for i in range(len(targets)):
            losses[i] = loss_at(1, predictions[i], targets[i])
    else:
        for i in range(len(targets)):
            losses[i] = loss_at(0, predictions[i], targets[i])
    # Summing by blocks keeps the rounding error from growing with the number of samples.
    total = 0.0
    for start in range(0, len(losses), 512):
        total += losses[start : start + 512].sum()
    return total


@kernel
def curvatures_at(kind: int, slopes: Vector, weight: float) -> Vector:
    curvatures = np.empty(len(slopes))
    for i in range(len(slopes)):
        curvatures[i] = weight * curvature_at(kind, slopes[i])
    return curvatures


@kernel
def total_change(
    kind: int, predictions: Vector, slopes: Vector, targets: Vector, shifts: Vector
) -> float:
    total = 0.0
    if kind == 1:
        for i in range(len(targets)):
            total += change_at(1, predictions[i], slopes[i], targets[i], shifts[i])
        return total
    large = 0
    for i in range(len(targets)):
        is_small = abs(shifts[i]) < 0.25
        large += not is_small
        total += _small_logistic_change(slopes[i], targets[i], shifts[i] if is_small else 0.0)
    if large:
        for i in range(len(targets)):
            before = loss_at(0, predictions[i], targets[i])
            after = loss_at(0, predictions[i] + shifts[i], targets[i])
            total += 0.0 if abs(shifts[i]) < 0.25 else after - before
    return total
