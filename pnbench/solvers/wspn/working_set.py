"""Choosing the variables that a Newton step may move."""

import numpy as np

from pnbench.arrays import Indices, Vector
from pnbench.compiled import kernel
from pnbench.solvers.parts.orthant import pseudo


@kernel
def choose_working_set(
    x: Vector, gradient: Vector, l1: float, least: int, growth: float
) -> tuple[Indices, float]:
    """The nonzeros and the zeros that most want to move; and the size of their subgradients."""
    candidates, size = np.empty(len(x) + 1, np.int64), 0
    for j in range(len(x)):
        candidates[size] = j
        size += (x[j] != 0) | (abs(gradient[j]) > l1)
    pulls, zeros = np.empty(size + 1), 0
    for j in candidates[:size]:
        pulls[zeros] = abs(gradient[j])
        zeros += x[j] == 0
    room = max(least, int(growth * (size - zeros)))
    bar = _nth_largest(pulls[:zeros], room) if zeros > room else 0.0
    kept, squares = 0, 0.0
    for j in candidates[:size]:
        if x[j] != 0 or abs(gradient[j]) >= bar:
            candidates[kept] = j
            kept += 1
            squares += pseudo(gradient[j], x[j], l1) ** 2
    return candidates[:kept], np.sqrt(squares)


@kernel
def _nth_largest(values: Vector, rank: int) -> float:
    """Roughly, by bisection on a count, which vectorises where a partition would not."""
    low, high = values.min(), values.max()
    for _ in range(12):
        middle, above = np.sqrt(low * high), 0
        for i in range(len(values)):
            above += values[i] >= middle
        low, high = (middle, high) if above >= rank else (low, middle)
    return low
