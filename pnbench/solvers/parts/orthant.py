"""The orthant-wise operators of OWL-QN and OPDA (Wangni, equations 8 and 9, Proposition 6)."""

from enum import IntEnum

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import inlined, kernel
from pnbench.problems.penalties.base import soft_threshold, weight_at


@inlined
def pseudo(gradient: float, x: float, l1: float) -> float:
    """Return ψ, the subgradient of least size."""
    return gradient + l1 if x > 0 else gradient - l1 if x < 0 else soft_threshold(gradient, l1)


@inlined
def aligned(value: float, reference: float) -> float:
    """Return π: the value if it has the reference's sign, and else zero. A NaN stays a NaN."""
    return 0.0 if value * reference <= 0 else value


@inlined
def passive(value: float, previous: float, threshold: float) -> float:
    """Return φ: soft thresholding that stops at zero where the sign would change."""
    return 0.0 if value * previous < 0 else soft_threshold(value, threshold)


@kernel
def pseudo_gradient(gradient: Vector, x: Vector, l1: float | Vector) -> Vector:
    steepest = np.empty(len(x))
    for j in range(len(x)):
        steepest[j] = pseudo(gradient[j], x[j], weight_at(l1, j))
    return steepest


@kernel
def orthant_step(x: Vector, direction: Vector, steepest: Vector, step: float) -> Vector:
    """Return x − step·π(direction; steepest), projected on the orthant of x."""
    moved = np.empty(len(x))
    for j in range(len(x)):
        value = x[j] - step * aligned(direction[j], steepest[j])
        moved[j] = 0.0 if value * x[j] < 0 else value
    return moved


class Rule(IntEnum):
    """The rule by which a stochastic method turns its direction v into a step."""

    PROX = 0
    PASSIVE = 1
    #: v is first aligned with the mini-batch's pseudo-gradient (equation 18).
    PRINTED = 2
    #: v is replaced by its pseudo-gradient, so the penalty acts twice.
    PRINTED_SGD = 3
    #: v is a quasi-Newton direction, which is first aligned with the gradient (Remark 4).
    REMARK = 4


@kernel
def take_step(
    rule: int, x: Vector, v: Vector, batch: Vector, step: float, l1: float | Vector
) -> None:
    """Update x in place. `batch` is the gradient that a rule aligns with, if it does."""
    if rule == Rule.PROX:
        for j in range(len(x)):
            x[j] = soft_threshold(x[j] - step * v[j], step * weight_at(l1, j))
    elif rule == Rule.PASSIVE:
        for j in range(len(x)):
            x[j] = passive(x[j] - step * v[j], x[j], step * weight_at(l1, j))
    elif rule != Rule.PRINTED_SGD:
        for j in range(len(x)):
            weight = weight_at(l1, j)
            reference = pseudo(batch[j], x[j], weight) if rule == Rule.PRINTED else batch[j]
            slope = aligned(v[j], reference)
            x[j] = passive(x[j] - step * slope, x[j], step * weight)
    else:
        for j in range(len(x)):
            weight = weight_at(l1, j)
            x[j] = passive(x[j] - step * pseudo(v[j], x[j], weight), x[j], step * weight)
