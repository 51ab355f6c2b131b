"""The nonsmooth part of an objective, and its simplest case, the l1 norm."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import inlined, kernel
from pnbench.problems.penalties.bounds import Bounds


class Penalty:
    """The base of a convex, possibly nonsmooth function h.

    A subclass needs only `value` and `prox`.

    Attributes
    ----------
    has_prox : bool
        Whether `prox` is exact, and cheap enough for a solver to call at every step.
    is_nonnegative : bool
        Whether h is never negative, which can sharpen a certificate of optimality.

    Examples
    --------
    >>> import numpy as np, pnbench
    >>> class Nonnegative(pnbench.problems.Penalty):
    ...     def value(self, x):
    ...         return 0.0 if (x >= 0).all() else np.inf
    ...     def prox(self, x, step):
    ...         return np.maximum(x, 0)
    >>> loss = pnbench.problems.least_squares(np.eye(2), [1, -1]).loss
    >>> pnbench.solve(pnbench.problems.Problem(loss, Nonnegative()), "fista").x.round(6)
    array([1., 0.])
    """

    #: Whether `prox` is exact and cheap enough for a solver to call at every step.
    has_prox = True
    is_nonnegative = False
    #: Makes the same penalty with another l1 weight, for a path.
    at_l1: "Callable[[float], Penalty] | None" = None
    #: The l1 weight that `at_l1` replaces.
    current_l1 = 0.0
    #: Each column's factor on that weight, unless all are 1.
    l1_factors: Vector | None = None
    #: The bounds outside which it is infinite, if it is one of pnbench's that has any.
    bounds: Bounds | None = None

    @property
    def separable(self) -> "L1 | None":
        """Return the weighted l1 norm, if the penalty is just that within any bounds."""
        return None

    def project(self, x: Vector) -> Vector:
        """Return the nearest point that is within the `bounds`, which is x itself without any."""
        return self.bounds.project(x) if self.bounds else x

    def value(self, x: Vector) -> float:
        """Return h(x)."""
        raise NotImplementedError(f"{type(self).__name__} must define value(x)")

    def prox(self, x: Vector, step: float) -> Vector:
        """Return the minimiser over u of step·h(u) + ½‖u − x‖²."""
        raise NotImplementedError(f"{type(self).__name__} must define prox(x, step)")

    def change(self, before: Vector, after: Vector) -> float:
        """Return h(after) − h(before). Override this where cancellation can be avoided."""
        return self.value(after) - self.value(before)

    def minorant(self, pull: Vector, curvature: float) -> tuple[Vector, float]:
        """Return a slope and an offset with h(u) ≥ slope·u + offset for all u.

        This affine minorant touches h at the minimiser of h(u) + ½·curvature·‖u‖² − pull·u, so
        `pull` is the linear coefficient of that problem.
        """
        touching = self.prox(pull / curvature, 1 / curvature)
        slope = pull - curvature * touching
        return slope, self.value(touching) - float(slope @ touching)

    def fresh(self) -> "Penalty":
        """Return a copy that shares no warm start with this one."""
        return self

    def gauge(self, slope: Vector) -> float:
        """Return a number t with slope·u ≤ t·h(u) for all u, or infinity if none is known."""
        return np.inf


class L1(Penalty):
    """The weighted l1 norm Σ weight·|x|.

    Parameters
    ----------
    weight : float or numpy.ndarray
        One weight for all variables, or one for each.

    Examples
    --------
    >>> import numpy as np
    >>> from pnbench.problems import L1
    >>> L1(1.0).prox(np.array([3.0, 0.5]), step=1.0)
    array([2., 0.])
    """

    is_nonnegative = True

    def __init__(self, weight: float | Vector) -> None:
        self.weight = weight
        self._weights = np.atleast_1d(np.asarray(weight, dtype=np.float64))

    @property
    def is_uniform(self) -> bool:
        return isinstance(self.weight, float) or np.ndim(self.weight) == 0

    @property
    def separable(self) -> "L1":
        return self

    def rescaled(self, factor: float, unit: float) -> "L1":
        """Return the penalty with its weights times `factor`, for variables in `unit`."""
        return L1(self.weight * factor)

    def weights(self, size: int) -> Vector:
        """Return the weight of each of `size` variables."""
        return np.full(size, self.weight, dtype=np.float64)

    def value(self, x: Vector) -> float:
        return float(np.sum(self.weight * np.abs(x)))

    def prox(self, x: Vector, step: float) -> Vector:
        return _soft_threshold_all(x, self._weights, float(step))

    def change(self, before: Vector, after: Vector) -> float:
        return _l1_change(before, after, self._weights)

    def minorant(self, pull: Vector, curvature: float) -> tuple[Vector, float]:
        return np.clip(pull, -self.weight, self.weight), 0.0

    def gauge(self, slope: Vector) -> float:
        used = slope != 0
        with np.errstate(divide="ignore"):
            return float(np.max(np.abs(slope[used]) / self.weights(len(slope))[used], initial=0))


class L1BesideIntercept(L1):
    """The l1 norm with one weight for all variables but the last, which is not penalised."""

    is_uniform = False

    def __init__(self, shared: float, size: int) -> None:
        self.shared, self._size = shared, size

    # Spelled out on first use, since a path makes many of these, and wspn needs only `shared`.
    @cached_property
    def weight(self) -> Vector:  # type: ignore[override]
        return np.append(np.full(self._size - 1, self.shared), 0.0)

    @cached_property
    def _weights(self) -> Vector:  # type: ignore[override]
        return self.weight

    def rescaled(self, factor: float, unit: float) -> L1:
        return L1BesideIntercept(self.shared * factor, self._size)


class BoundedL1(Penalty):
    """A weighted l1 norm within bounds. It is no `L1`, so that no solver overlooks them."""

    is_nonnegative = True
    bounds: Bounds

    def __init__(self, norm: L1, bounds: Bounds) -> None:
        self._norm, self.bounds = norm, bounds

    @property
    def separable(self) -> L1:
        return self._norm

    def rescaled(self, factor: float, unit: float) -> "BoundedL1":
        return BoundedL1(self._norm.rescaled(factor, unit), self.bounds.in_unit(unit))

    def value(self, x: Vector) -> float:
        return np.inf if self.bounds.are_broken(x) else self._norm.value(x)

    def prox(self, x: Vector, step: float) -> Vector:
        return self.bounds.project(self._norm.prox(x, step))

    def change(self, before: Vector, after: Vector) -> float:
        return np.inf if self.bounds.are_broken(after) else self._norm.change(before, after)

    def minorant(self, pull: Vector, curvature: float) -> tuple[Vector, float]:
        # Away from the bounds the norm's own slope has no rounding error.
        unbounded = self._norm.prox(pull / curvature, 1 / curvature)
        touching, slope = self.bounds.project(unbounded), self._norm.minorant(pull, curvature)[0]
        slope = np.where(touching == unbounded, slope, pull - curvature * touching)
        return slope, self._norm.value(touching) - float(slope @ touching)

    def gauge(self, slope: Vector) -> float:
        return self._norm.gauge(slope)


def weight_at(weight: float | Vector, variable: Any) -> float:
    """Return a variable's weight, from one weight for all or from a vector of them."""
    return float(weight[variable]) if isinstance(weight, np.ndarray) else weight


@overload(weight_at, inline="always", strict=False)
def _weight_at(weight: Any, variable: Any) -> Any:
    if isinstance(weight, types.Array):
        return lambda weight, variable: weight[variable]
    return lambda weight, variable: weight


@inlined
def soft_threshold(value: float, threshold: float) -> float:
    """Return the proximal point of the absolute value. A NaN stays a NaN."""
    return value - min(max(value, -threshold), threshold)


@kernel
def _soft_threshold_all(x: Vector, weights: Vector, step: float) -> Vector:
    shrunk = np.empty(len(x))
    if len(weights) == 1:
        for j in range(len(x)):
            shrunk[j] = soft_threshold(x[j], step * weights[0])
    else:
        for j in range(len(x)):
            shrunk[j] = soft_threshold(x[j], step * weights[j])
    return shrunk


@inlined
def growth(before: float, after: float) -> float:
    # Kept apart so that the subtraction is not reordered with the sum around it.
    return abs(after) - abs(before)


@kernel
def _l1_change(before: Vector, after: Vector, weights: Vector) -> float:
    total = 0.0
    if len(weights) == 1:
        for j in range(len(before)):
            total += growth(before[j], after[j])
        return weights[0] * total
    for j in range(len(before)):
        total += weights[j] * growth(before[j], after[j])
    return total
