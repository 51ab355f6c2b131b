"""Datafits that are written for one sample at a time, and that kernels take as an argument.

Each such class has a type of its own in numba. So a kernel is compiled anew for it, with its
formulas in place of the calls of `value_at` and the like.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import (
    NativeValue,
    make_attribute_wrapper,
    models,
    overload,
    register_model,
    unbox,
)

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import fingerprint, inlined, kernel
from pnbench.numerics.threads import in_parts, parts_for
from pnbench.problems.datafits.base import AlongLine, Datafit, Samples
from pnbench.problems.penalties.base import weight_at

# Sums over so many samples stay in the cache, and lose few digits.
_BLOCK = 1000


class CompiledDatafit(Datafit):
    """The base of a datafit whose formulas are compiled.

    A subclass has four static, inlined functions, each of which ends in the argument `parameter`.
    `value_at(z, y)` and `derivative_at(z, y)` stand alone. `curvature_at(z, y, derivative)` and
    `change_at(z, y, derivative, shift)` may save work by using the derivative at z. The last
    returns ℓ(z + shift) − ℓ(z) without cancellation, for shifts of less than `small_shift`.
    """

    is_compiled = is_nonnegative = True
    #: A constant of the loss, such as Huber's threshold.
    parameter = 0.0
    small_shift = np.inf

    def __eq__(self, other: Any) -> bool:
        return type(other) is type(self) and other.parameter == self.parameter

    def __hash__(self) -> int:
        return hash((type(self), self.parameter))

    @property
    def _numba_type_(self) -> Any:
        return _type_of(type(self))

    def value(self, z: Vector, y: Vector) -> Vector:
        return _values(self, z, y)

    def derivative(self, z: Vector, y: Vector) -> Vector:
        return _derivatives(self, z, y)

    def curvature(self, z: Vector, y: Vector) -> Vector:
        return _curvatures(self, z, y)

    def total_change(self, samples: Samples, shifts: Vector) -> float:
        return _total_change(self, *samples, shifts)

    def move(
        self, samples: Samples, shifts: Vector, length: float
    ) -> tuple[Samples, Vector, AlongLine]:
        # NumPy asks for huge pages, which spares long vectors most of their page faults.
        count = len(shifts)
        z, derivatives, curvatures = np.empty(count), np.empty(count), np.empty(count)
        arguments = self, *samples, shifts, length, z, derivatives, curvatures
        sums = in_parts(
            lambda part: move_along(*arguments, part.start, part.stop), count, parts_for(4 * count)
        )
        line = AlongLine(*(sums[0] if len(sums) == 1 else np.sum(sums, axis=0).tolist()))
        return Samples(z, derivatives, *samples[2:]), curvatures, line


def for_datafit(loop: Any, datafit: Datafit) -> Any:
    """Return a kernel itself, or its Python form if it could not evaluate this datafit."""
    return loop if datafit.is_compiled else loop.py_func


class _DatafitType(types.Type):
    def __init__(self, kind: Any) -> None:
        self.kind = kind
        # The name has a hash of the formulas, so that no cached kernel outlives a change of them.
        super().__init__(f"{kind.__name__}_{fingerprint(kind.value_at.py_func)}")


_type_of: Any = cache(_DatafitType)


@register_model(_DatafitType)
class _Model(models.StructModel):
    def __init__(self, manager: Any, datafit_type: Any) -> None:
        super().__init__(manager, datafit_type, [("parameter", types.float64)])


make_attribute_wrapper(_DatafitType, "parameter", "parameter")


@unbox(_DatafitType)
def _unbox(datafit_type: Any, datafit: Any, unboxer: Any) -> Any:
    native = cgutils.create_struct_proxy(datafit_type)(unboxer.context, unboxer.builder)
    parameter = unboxer.pyapi.object_getattr_string(datafit, "parameter")
    native.parameter = unboxer.pyapi.float_as_double(parameter)
    unboxer.pyapi.decref(parameter)
    return NativeValue(native._getvalue())


def _formula(name: str) -> Callable[..., float]:
    """Return the function by which kernels call the datafit's static function of this name."""

    def in_kernels(datafit: Datafit, *arguments: float) -> float:
        raise NotImplementedError("for use inside kernels")

    def for_type(datafit: Any, *arguments: Any) -> Any:
        formula = getattr(datafit.kind, name)
        return lambda datafit, *arguments: formula(*arguments, datafit.parameter)

    overload(in_kernels, strict=False, jit_options={"forceinline": True})(for_type)
    return in_kernels


value_at, derivative_at = _formula("value_at"), _formula("derivative_at")
curvature_at, _small_change_at = _formula("curvature_at"), _formula("change_at")


def _is_small(datafit: Datafit, shift: float) -> bool:
    raise NotImplementedError("for use inside kernels")


@overload(_is_small, inline="always", strict=False)
def _is_small_for_type(datafit: Any, shift: Any) -> Any:
    limit = datafit.kind.small_shift
    if limit == np.inf:
        return lambda datafit, shift: True
    return lambda datafit, shift: abs(shift) < limit


@inlined
def change_at(datafit: Datafit, z: float, y: float, derivative: float, shift: float) -> float:
    """Return ℓ(z + shift) − ℓ(z) for any shift, accurately for a small one."""
    if _is_small(datafit, shift):
        return _small_change_at(datafit, z, y, derivative, shift)
    return value_at(datafit, z + shift, y) - value_at(datafit, z, y)


@kernel
def _values(datafit: Datafit, z: Vector, y: Vector) -> Vector:
    values = np.empty(len(y))
    for i in range(len(y)):
        values[i] = value_at(datafit, z[i], y[i])
    return values


@kernel
def _derivatives(datafit: Datafit, z: Vector, y: Vector) -> Vector:
    derivatives = np.empty(len(y))
    for i in range(len(y)):
        derivatives[i] = derivative_at(datafit, z[i], y[i])
    return derivatives


@kernel
def _curvatures(datafit: Datafit, z: Vector, y: Vector) -> Vector:
    curvatures = np.empty(len(y))
    for i in range(len(y)):
        curvatures[i] = curvature_at(datafit, z[i], y[i], derivative_at(datafit, z[i], y[i]))
    return curvatures


@kernel
def _total_change(
    datafit: Datafit, z: Vector, derivatives: Vector, y: Vector, weights: Any, shifts: Vector
) -> float:
    """Add up `change_at` in two loops, of which the costlier is seldom needed."""
    total, large = 0.0, 0
    for i in range(len(y)):
        is_small = _is_small(datafit, shifts[i])
        large += not is_small
        shift = shifts[i] if is_small else 0.0
        total += weight_at(weights, i) * _small_change_at(
            datafit, z[i], y[i], derivatives[i], shift
        )
    if large:
        for i in range(len(y)):
            change = value_at(datafit, z[i] + shifts[i], y[i]) - value_at(datafit, z[i], y[i])
            total += 0.0 if _is_small(datafit, shifts[i]) else weight_at(weights, i) * change
    return total


@kernel
def move_along(
    datafit: Datafit,
    old_z: Vector,
    old_derivatives: Vector,
    y: Vector,
    weights: Any,
    shifts: Vector,
    length: float,
    z: Vector,
    derivatives: Vector,
    curvatures: Vector,
    start: int,
    stop: int,
) -> tuple[float, float, float, float]:
    """Fill in z and the two arrays after it for some samples. Return their part of `AlongLine`."""
    value = slope = slope_change = curvature = 0.0
    # Each loop has few arrays, so that it vectorises, and a block stays in the cache for the next.
    for first in range(start, stop, _BLOCK):
        low, high = np.uint64(first), np.uint64(min(first + _BLOCK, stop))
        for i in range(low, high):
            z[i] = old_z[i] + length * shifts[i]
        of_block = 0.0
        for i in range(low, high):
            prediction, target = z[i], y[i]
            of_block += weight_at(weights, i) * value_at(datafit, prediction, target)
            derivatives[i] = derivative = derivative_at(datafit, prediction, target)
            curvatures[i] = curvature_at(datafit, prediction, target, derivative)
        value += of_block
        for i in range(low, high):
            shift = weight_at(weights, i) * shifts[i]
            slope += old_derivatives[i] * shift
            slope_change += (derivatives[i] - old_derivatives[i]) * shift
            curvature += curvatures[i] * shift * shifts[i]
    return value / len(y), slope / len(y), slope_change / len(y), curvature / len(y)
