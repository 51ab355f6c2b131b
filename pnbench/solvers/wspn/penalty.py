"""All that the kernels of wspn know of the penalty, one variable at a time.

The method suits any separable convex penalty that is smooth except at zero. Kernels receive the
penalty's parameters as `l1`, and pass them to these functions without looking inside.
"""

import math

from pnbench.numerics.compiled import inlined
from pnbench.problems.penalties.base import growth, soft_threshold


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
