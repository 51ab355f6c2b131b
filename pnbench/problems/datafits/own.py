"""A user's datafit, which is written in NumPy."""

import math
from numbers import Real
from typing import Any

import numpy as np

from pnbench.errors import InputError
from pnbench.inputs.plugins import describe_failure
from pnbench.numerics.arrays import Vector
from pnbench.problems.datafits.base import Datafit

# The share of their terms by which the methods may disagree, which is far beyond rounding.
_SLACK = 1e-6


class OwnDatafit(Datafit):
    """Any object that has `value`, `derivative` and `curvature`, and perhaps `conjugate`."""

    has_linear_parts = True

    def __init__(self, given: Any) -> None:
        if isinstance(given, type):
            raise InputError(f"the datafit should be an object, such as {given.__name__}()")
        self.given, self._title = given, type(given).__name__
        for method in ("value", "derivative", "curvature"):
            if not callable(getattr(given, method, None)):
                raise InputError(f"the datafit {self._title} needs the method {method}(z, y)")
        self.has_conjugate = callable(getattr(given, "conjugate", None))
        bound = getattr(given, "largest_curvature", math.inf)
        if not (isinstance(bound, Real) and float(bound) > 0):
            cause = f"should be a positive number, not {bound!r:.40}"
            raise InputError(f"{self._title}.largest_curvature {cause}")
        self.largest_curvature = float(bound)

    def value(self, z: Vector, y: Vector) -> Vector:
        values = self._call("value", z, y)
        # An overflow may give ∞ − ∞, and a line search must see that as too long a step.
        return np.where(np.isnan(values) & ~np.isnan(z), np.inf, values)

    def derivative(self, z: Vector, y: Vector) -> Vector:
        return self._call("derivative", z, y)

    def curvature(self, z: Vector, y: Vector) -> Vector:
        return self._call("curvature", z, y)

    def conjugate(self, u: Vector, y: Vector) -> Vector:
        values = self._call("conjugate", u, y)
        # A formula such as u·log(u) gives NaN outside its domain.
        return np.where(np.isnan(values), np.inf, values)

    def check(self, y: Vector) -> None:
        """Refuse methods that fail on these targets, or that no one convex function can have."""
        z, shift = np.zeros(len(y)), 1e-3
        values, later_values = self._tried("value", z, y), self._tried("value", z + shift, y)
        slopes, later = self._tried("derivative", z, y), self._tried("derivative", z + shift, y)
        slack = _SLACK * shift * (np.abs(values) + np.abs(slopes))
        change = later_values - values
        is_between = (shift * slopes - slack <= change) & (change <= shift * later + slack)
        self._require(is_between, "derivative", "is not that of a convex `value`")
        self._require(self._tried("curvature", z, y) >= 0, "curvature", "is negative")
        if self.has_conjugate:
            # Fenchel and Young's equality, at z = 0.
            error = np.abs(self._tried("conjugate", slopes, y, is_finite=False) + values)
            slack = _SLACK * (np.abs(values) + np.abs(slopes) + 1)
            is_equal = ~np.isfinite(error) | (error <= slack)
            self._require(is_equal, "conjugate", "is not that of `value`, constant terms included,")

    def _tried(self, method: str, z: Vector, y: Vector, is_finite: bool = True) -> Vector:
        try:
            found = self._call(method, z, y)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{self._title}.{method}: {describe_failure(error)}") from error
        self._require(np.isfinite(found) | (not is_finite), method, "is not finite")
        return found

    def _require(self, holds: Any, method: str, fault: str) -> None:
        for row in np.flatnonzero(~holds)[:1]:
            raise InputError(f"{self._title}.{method} {fault} near z = 0 for y[{row}]")

    def _call(self, method: str, z: Vector, y: Vector) -> Vector:
        # Copies, since the method may write to its arguments or reuse the array that it returns.
        with np.errstate(all="ignore"):
            found = np.array(getattr(self.given, method)(z.copy(), y.copy()), np.float64)
        if found.shape == y.shape:
            return found
        if method == "curvature" and not found.ndim:
            return np.full(len(y), found)
        cause = f"should return a number for each of the {len(y)} samples, not shape {found.shape}"
        raise InputError(f"{self._title}.{method} {cause}")
