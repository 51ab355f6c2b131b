"""All that the kernels of wspn know of the penalty, one variable at a time.

The method suits any separable convex penalty that is smooth except at zero. Kernels receive its
weights as `l1`, one for all variables or one for each, and pick a variable's by `weight_at`.
"""

import math
from typing import cast

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import inlined
from pnbench.problems import L1, Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.penalties.base import growth, soft_threshold
from pnbench.problems.penalties.base import weight_at as weight_at
from pnbench.solvers.needs import ONE_L1, l1_weight

Weights = float | Vector


def weights_of(problem: Problem) -> Weights:
    """Return the l1 weights of a linear model's columns, as one number if the penalty has one."""
    if ONE_L1.met(problem):
        return l1_weight(problem)
    loss = cast(LinearLoss, problem.loss)
    return cast(L1, problem.penalty).weights(loss.size)[: loss.matrix.shape[1]]


def on(l1: Weights, variables: Indices) -> Weights:
    """Return the weights of some variables."""
    return l1 if isinstance(l1, float) else l1[variables]


def least(l1: Weights) -> float:
    return l1 if isinstance(l1, float) else float(l1.min(initial=math.inf))


@inlined
def value(l1: float, x: float) -> float:
    """Return h(x)."""
    return l1 * abs(x)


@inlined
def change(l1: float, before: float, after: float) -> float:
    """Return h(after) − h(before), without cancellation."""
    return l1 * growth(before, after)


@inlined
def slope(l1: float, x: float) -> float:
    """Return h′(x), for a nonzero x."""
    return math.copysign(l1, x)


@inlined
def threshold(l1: float) -> float:
    """Return the size of gradient up to which a variable is optimal at zero."""
    return l1


@inlined
def prox(l1: float, x: float, curvature: float) -> float:
    """Return the minimiser over u of h(u) + ½·curvature·(u − x)²."""
    return soft_threshold(x, l1 / curvature)


@inlined
def residual(l1: float, x: float, gradient: float) -> float:
    """Return x − prox(x − gradient), without cancellation."""
    return min(max(x, gradient - l1), gradient + l1)


@inlined
def least_subgradient(l1: float, x: float, gradient: float) -> float:
    """Return the element of gradient + ∂h(x) that is nearest to zero."""
    return gradient + slope(l1, x) if x != 0 else soft_threshold(gradient, l1)
