"""The loss of one prediction against one target: logistic or squared."""

from enum import IntEnum

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import inlined, kernel
from pnbench.problems.losses.elementary import negative_exp, small_expm1, unit_log1p


class SampleLoss(IntEnum):
    """The kind of a sample's loss. Kernels take it as an integer, and so compile only once."""

    LOGISTIC = 0
    SQUARED = 1

    @property
    def largest_curvature(self) -> float:
        return 0.25 if self is SampleLoss.LOGISTIC else 2.0

    def total_conjugate(
        self, loss_derivatives: Vector, targets: Vector, weights: Vector | float = 1.0
    ) -> float:
        """Return the sum of the weighted losses' convex conjugates, which may be infinite."""
        unweighted = loss_derivatives / weights
        if self is SampleLoss.SQUARED:
            return float(loss_derivatives @ targets + loss_derivatives @ unweighted / 4)
        from scipy.special import entr  # Slow to import, and no solver needs it.

        misfit = -unweighted * targets
        return -float(np.sum(weights * (entr(misfit) + entr(1 - misfit))))


@inlined
def derivative_at(kind: int, prediction: float, target: float) -> float:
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
def curvature_at(kind: int, derivative: float) -> float:
    return 2.0 if kind == 1 else abs(derivative) * (1 - abs(derivative))


@inlined
def _small_logistic_change(derivative: float, target: float, shift: float) -> float:
    return unit_log1p(abs(derivative) * small_expm1(-target * shift))


@inlined
def change_at(
    kind: int, prediction: float, derivative: float, target: float, shift: float
) -> float:
    """Return loss(prediction + shift) − loss(prediction), accurately for a small shift."""
    if kind == 1:
        return shift * (derivative + shift)
    if abs(shift) < 0.25:
        return _small_logistic_change(derivative, target, shift)
    return loss_at(0, prediction + shift, target) - loss_at(0, prediction, target)


# The loops below test `kind` outside, because a branch inside would stop vectorisation.


@kernel
def derivatives_at(kind: int, predictions: Vector, targets: Vector) -> Vector:
    loss_derivatives = np.empty(len(targets))
    if kind == 1:
        for i in range(len(targets)):
            loss_derivatives[i] = derivative_at(1, predictions[i], targets[i])
    else:
        for i in range(len(targets)):
            loss_derivatives[i] = derivative_at(0, predictions[i], targets[i])
    return loss_derivatives


@kernel
def losses_at(kind: int, predictions: Vector, targets: Vector) -> Vector:
    losses = np.empty(len(targets))
    if kind == 1:
        for i in range(len(targets)):
            losses[i] = loss_at(1, predictions[i], targets[i])
    else:
        for i in range(len(targets)):
            losses[i] = loss_at(0, predictions[i], targets[i])
    return losses


def total_loss(kind: int, predictions: Vector, targets: Vector) -> float:
    # NumPy's pairwise sum keeps the rounding error from growing with the number of samples.
    return float(losses_at(kind, predictions, targets).sum())


@kernel
def curvatures_at(kind: int, loss_derivatives: Vector, weight: float) -> Vector:
    curvatures = np.empty(len(loss_derivatives))
    for i in range(len(loss_derivatives)):
        curvatures[i] = weight * curvature_at(kind, loss_derivatives[i])
    return curvatures


@kernel
def logistic_curvature_drifts(
    loss_derivatives: Vector, last: Vector, kept: Vector
) -> tuple[float, float]:
    """Do the work of `LinearLoss.curvature_drifts` for the logistic loss."""
    total = moving = aged = 1e-14
    for i in range(len(loss_derivatives)):
        weight = curvature_at(0, loss_derivatives[i])
        total, moving = total + weight, moving + abs(weight - curvature_at(0, last[i]))
        aged += abs(weight - curvature_at(0, kept[i]))
    return moving / total, aged / total


@kernel
def total_change(
    kind: int,
    predictions: Vector,
    loss_derivatives: Vector,
    targets: Vector,
    prediction_change: Vector,
) -> float:
    total = 0.0
    if kind == 1:
        for i in range(len(targets)):
            total += change_at(
                1, predictions[i], loss_derivatives[i], targets[i], prediction_change[i]
            )
        return total
    large = 0
    for i in range(len(targets)):
        is_small = abs(prediction_change[i]) < 0.25
        large += not is_small
        total += _small_logistic_change(
            loss_derivatives[i], targets[i], prediction_change[i] if is_small else 0.0
        )
    if large:
        for i in range(len(targets)):
            before = loss_at(0, predictions[i], targets[i])
            after = loss_at(0, predictions[i] + prediction_change[i], targets[i])
            total += 0.0 if abs(prediction_change[i]) < 0.25 else after - before
    return total
