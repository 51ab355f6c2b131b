"""Lower and upper bounds on the variables."""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload

from pnbench.numerics.arrays import Matrix, Vector


class Bounds(NamedTuple):
    """The constraint lower ≤ x ≤ upper, with an entry for each variable. Some may be infinite."""

    lower: Vector
    upper: Vector

    def project(self, x: Vector) -> Vector:
        """Return the nearest point within the bounds."""
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def are_broken(self, x: Vector) -> bool:
        return bool((x < self.lower).any() or (x > self.upper).any())

    def are_active(self, x: Vector) -> Any:
        """Tell for each variable whether it is at a bound."""
        return (x <= self.lower) | (x >= self.upper)

    def widened(self) -> "Bounds":
        """Return the bounds with one further variable, which is free."""
        return Bounds(np.append(self.lower, -np.inf), np.append(self.upper, np.inf))

    def in_unit(self, unit: float) -> "Bounds":
        return Bounds(self.lower / unit, self.upper / unit)


def as_box(bounds: Bounds | None, size: int) -> Matrix:
    """Return a row with each variable's two bounds, or rows without entries if there are none."""
    return np.column_stack(bounds) if bounds else np.zeros((size, 0))


def within(bounds: Bounds | None, variable: int, value: float) -> float:
    """Return the nearest value that a variable may take. Without bounds, this compiles away."""
    return min(max(value, bounds[0][variable]), bounds[1][variable]) if bounds else value


@overload(within, inline="always", strict=False)
def _within(bounds: Any, variable: Any, value: Any) -> Any:
    if isinstance(bounds, types.NoneType):
        return lambda bounds, variable, value: value
    return lambda bounds, variable, value: min(max(value, bounds[0][variable]), bounds[1][variable])
