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


@kernel
def outsiders(gradient: Vector, bar: float, near: float, room: int) -> tuple[Indices, float]:
    """If any exceeds `bar`: about `room` of the largest above `near`. And the excesses' size."""
    squares, count = 0.0, 0
    for j in range(len(gradient)):
        squares += max(abs(gradient[j]) - bar, 0.0) ** 2
        count += abs(gradient[j]) > near
    if not squares > 0:
        return np.zeros(0, np.int64), 0.0
    candidates, pulls, size = np.empty(count + 1, np.int64), np.empty(count + 1), 0
    for j in range(len(gradient)):
        candidates[size], pulls[size] = j, abs(gradient[j])
        size += abs(gradient[j]) > near
    least, kept = _nth_largest(pulls[:size], room) if size > room else 0.0, 0
    for k in range(size):
        candidates[kept] = candidates[k]
        kept += pulls[k] >= least
    return candidates[:kept], np.sqrt(squares)
