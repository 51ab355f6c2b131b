"""Branch-free exponentials and logarithms for the datafits.

numba calls the C library one number at a time. These polynomials compile to vector
instructions instead, and are accurate to a few units in the last place.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from pnbench.numerics.compiled import inlined

_LOG2_E = 1 / math.log(2)
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
# Adding this rounds to an integer, and leaves that integer in the low bits.
_ROUNDER = 1.5 * 2.0**52
_UNDERFLOW, _OVERFLOW = -708.0, 709.0
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13, 0, -1))
_ATANH_SERIES = tuple(2 / power for power in range(21, 0, -2))


@intrinsic
def float_from_bits(context: Any, bits: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.float64))

    return types.float64(types.int64), build


@intrinsic
def _bits_of(context: Any, number: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.int64))

    return types.int64(types.float64), build


@inlined
def small_expm1(x: float) -> float:
    """Return exp(x) − 1 for |x| ≤ 0.35."""
    c = _EXP_SERIES
    square = x * x
    # Two interleaved chains halve the latency of Horner's rule.
    even = ((((c[0] * square + c[2]) * square + c[4]) * square + c[6]) * square + c[8]) * square
    odd = ((((c[1] * square + c[3]) * square + c[5]) * square + c[7]) * square + c[9]) * square
    return x + square * ((even + c[10]) * x + (odd + c[11]))


@inlined
def negative_exp(x: float) -> float:
    """Return exp(x) for x ≤ 0, or for any other x at which it does not overflow."""
    shifted = x * _LOG2_E + _ROUNDER
    exponent = shifted - _ROUNDER
    remainder = (x - exponent * _LN2_HIGH) - exponent * _LN2_LOW
    power_of_two = float_from_bits((_bits_of(shifted) + np.int64(1023)) << np.int64(52))
    result = (1 + small_expm1(remainder)) * power_of_two
    return 0.0 if x < _UNDERFLOW else result


@inlined
def exp(x: float) -> float:
    return np.inf if x > _OVERFLOW else negative_exp(x)


@inlined
def _twice_atanh(x: float) -> float:
    """Return log((1 + x)/(1 − x)) for |x| ≤ 0.172."""
    c = _ATANH_SERIES
    square = x * x
    fourth = square * square
    even = (((c[0] * fourth + c[2]) * fourth + c[4]) * fourth + c[6]) * fourth + c[8]
    odd = (((c[1] * fourth + c[3]) * fourth + c[5]) * fourth + c[7]) * fourth + c[9]
    return 2 * x + x * square * (even * square + odd)


@inlined
def unit_log1p(x: float) -> float:
    """Return log(1 + x) for −0.29 ≤ x ≤ 1."""
    halved = x > 0.41
    numerator = x - 1 if halved else x
    denominator = x + 3 if halved else x + 2
    return _twice_atanh(numerator / denominator) + (0.6931471805599453 if halved else 0.0)


@inlined
def log(x: float) -> float:
    """Return log(x) for a positive, finite x. A subnormal x counts as about 2⁻¹⁰²³."""
    bits = _bits_of(x)
    mantissa = float_from_bits(bits & np.int64(2**52 - 1) | np.int64(1023 << 52))
    # With the rounder's bits around it, the exponent becomes a float without a conversion.
    exponent = float_from_bits(bits >> np.int64(52) | _bits_of(_ROUNDER)) - (_ROUNDER + 1023)
    return exponent * _LN2_HIGH + (unit_log1p(mantissa - 1) + exponent * _LN2_LOW)
