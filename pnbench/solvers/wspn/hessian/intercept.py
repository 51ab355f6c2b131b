"""Eliminating an intercept from a quadratic model, which centres the other columns."""

from typing import NamedTuple

import numpy as np

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.losses.linear import LinearLoss


class Centring(NamedTuple):
    #: The columns' means, with the samples' curvatures as weights.
    means: Vector
    #: The intercept's curvature, which is the sum of those weights, or zero without an intercept.
    total: float


def centring_of(loss: LinearLoss, curvatures: Vector, variables: Indices) -> Centring:
    if not loss.has_intercept:
        return Centring(np.zeros(len(variables)), 0.0)
    total = float(curvatures.sum())
    return Centring(loss.rmatvec(curvatures)[variables] / total, total)


@kernel
def reduced_gradient(centring: Centring, gradient: Vector, variables: Indices) -> Vector:
    """Return the model's gradient in these variables, with the intercept at its best."""
    reduced, of_intercept = np.empty(len(variables)), gradient[-1] if centring.total else 0.0
    for a, j in enumerate(variables):
        reduced[a] = gradient[j] - of_intercept * centring.means[a]
    return reduced


@kernel
def completed(
    centring: Centring, x: Vector, gradient: Vector, variables: Indices, values: Vector
) -> Vector:
    """Return x with these values of some variables, and with the model's best intercept."""
    target, drift = x.copy(), 0.0
    for a, j in enumerate(variables):
        target[j], drift = values[a], drift + centring.means[a] * (values[a] - x[j])
    if centring.total:
        target[-1] -= gradient[-1] / centring.total + drift
    return target
