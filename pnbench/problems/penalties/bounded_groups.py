"""The prox of a group's norm within bounds, each of which takes a search in one number.

Both kernels change x in place, and leave the clipping to the caller. `box` has a row with the two
bounds of each variable.
"""

import math

import numpy as np

from pnbench.numerics.arrays import EPSILON, Matrix, Vector
from pnbench.numerics.compiled import inlined, kernel

# Newton's method needs a few steps. Only rounding errors would keep it going.
_MOST_STEPS = 100


@inlined
def _clipped(value: float, box: Matrix, i: int) -> float:
    return min(max(value, box[i, 0]), box[i, 1])


@kernel
def shrink_two_norm(x: Vector, box: Matrix, radius: float) -> None:
    """Multiply x by the factor t at which ‖clip(t·x)‖·(1 − t)/t, which falls, is the radius."""
    squares = 0.0
    for i in range(len(x)):
        if _clipped(0.0, box, i) != 0:
            squares = np.inf
        elif _clipped(x[i], box, i) != 0:
            squares += x[i] * x[i]
    low, high = 0.0, 1.0
    factor = 1 - radius / math.sqrt(squares) if squares > radius * radius else 0.0
    for _ in range(_MOST_STEPS if factor else 0):
        free = held = 0.0
        for i in range(len(x)):
            value = _clipped(factor * x[i], box, i)
            if value == factor * x[i]:
                free += x[i] * x[i]
            else:
                held += (value / factor) ** 2
        norm = math.sqrt(free + held)
        excess = norm * (1 - factor) - radius
        low, high = (factor, high) if excess > 0 else (low, factor)
        step = excess / (norm + (1 - factor) * held / (factor * norm))
        if not abs(step) > 2 * EPSILON * factor:
            break
        factor = factor + step if low < factor + step < high else (low + high) / 2
    for i in range(len(x)):
        x[i] *= factor


@kernel
def shrink_max_norm(x: Vector, box: Matrix, radius: float) -> None:
    """Cut x off at the level where the variables that it holds back exceed it by the radius."""
    level = 0.0
    for i in range(len(x)):
        level = max(level, abs(_clipped(0.0, box, i)))
    # Each round but the last passes the value at which one more variable stops.
    for _ in range(len(x)):
        total, count, nearest = 0.0, 0, np.inf
        for i in range(len(x)):
            stop = abs(_clipped(x[i], box, i))
            if stop > level:
                total, count, nearest = total + abs(x[i]), count + 1, min(nearest, stop)
        if not total - radius > count * level:
            break
        level = min((total - radius) / count, nearest)
        if level < nearest:
            break
    for i in range(len(x)):
        x[i] = min(max(x[i], -level), level)
