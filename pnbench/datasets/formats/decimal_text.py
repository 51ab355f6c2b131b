"""Compiled conversion of decimal text to the nearest double.

Short numbers need one exact multiplication or division. Longer ones use the high half of a
product with a table of powers of five (after Lemire 2021). Whatever that cannot round with
certainty is reported as `HARD`, for Python's `float`.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from pnbench.numerics.arrays import Bytes
from pnbench.numerics.compiled import inlined
from pnbench.problems.datafits.elementary import float_from_bits

EXACT, HARD, INVALID = 0, 1, 2

_RANGE = 280
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])


def _power_of_five(power: int) -> tuple[int, int]:
    """Return the leading 64 bits of 5^power, and the binary exponent that goes with them."""
    scaled = 5**power << 64 if power >= 0 else (1 << 1024) // 5**-power
    shift = scaled.bit_length() - 64
    return scaled >> shift, shift - (64 if power >= 0 else 1024)


_FIVES = [_power_of_five(power) for power in range(-_RANGE, _RANGE + 1)]
_FIVE_BITS = np.array([bits for bits, _ in _FIVES], dtype=np.uint64)
_FIVE_EXPONENTS = np.array([exponent for _, exponent in _FIVES], dtype=np.int64)

ONE, TEN = np.uint64(1), np.uint64(10)


@intrinsic
def _high_product(context: Any, left: Any, right: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), build


@intrinsic
def _leading_zeros(context: Any, number: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctlz(arguments[0], ir.IntType(1)(0))

    return types.uint64(types.uint64), build


@inlined
def read_digits(text: Bytes, at: Any, number: Any) -> tuple[Any, Any]:
    """Append the digits at `at` to `number`; return it and the position after them."""
    while True:
        digit = np.uint64(text[at]) - np.uint64(48)
        if digit > np.uint64(9):
            return number, at
        number = number * TEN + digit
        at += ONE


@inlined
def read_number(text: Bytes, at: Any) -> tuple[float, Any, int]:
    """Return the number at `at`, the position after it, and EXACT, HARD or INVALID.

    The text must end in a byte that is no part of a number.
    """
    negative = text[at] == 45
    at += np.uint64(negative | (text[at] == 43))
    start = at
    digits, at = read_digits(text, at, np.uint64(0))
    count, power = np.int64(at - start), np.int64(0)
    if text[at] == 46:
        fraction = at + ONE
        digits, at = read_digits(text, fraction, digits)
        power = -np.int64(at - fraction)
        count -= power
    if count == 0:
        return 0.0, at, INVALID
    if count > 19:
        while text[start] == 48 or text[start] == 46:
            count -= text[start] == 48
            start += ONE
    if text[at] | 32 == 101:
        below = text[at + ONE] == 45
        first = at + ONE + np.uint64(below | (text[at + ONE] == 43))
        exponent, at = read_digits(text, first, np.uint64(0))
        if at == first:
            return 0.0, at, INVALID
        if at - first > np.uint64(4):
            return 0.0, at, HARD
        power += -np.int64(exponent) if below else np.int64(exponent)
    if count > 19 or abs(power) > _RANGE:
        return 0.0, at, HARD
    value, outcome = _nearest_double(digits, power)
    return -value if negative else value, at, outcome


@inlined
def _nearest_double(digits: Any, power: Any) -> tuple[float, int]:
    if digits <= np.uint64(2**53) and abs(power) <= 22:
        scale = _POWERS_OF_TEN[np.uint64(abs(power))]
        exact = float(np.int64(digits))
        return exact / scale if power < 0 else exact * scale, EXACT
    if digits == np.uint64(0):
        return 0.0, EXACT
    zeros = _leading_zeros(digits)
    row = np.uint64(power + _RANGE)
    product = _high_product(digits << zeros, _FIVE_BITS[row])
    spare = np.uint64(10) + (product >> np.uint64(63))
    half = ONE << (spare - ONE)
    remainder = product & (half + half - ONE)
    # The true product is less than two units above this one, which matters only beside a tie.
    if remainder == half or remainder == half - ONE:
        return 0.0, HARD
    mantissa = np.int64(product >> spare) + np.int64(remainder > half)
    exponent = _FIVE_EXPONENTS[row] + power + 64 + np.int64(spare) - np.int64(zeros)
    return float_from_bits(((exponent + 1074) << 52) + mantissa), EXACT
