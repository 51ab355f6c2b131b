"""Choosing the working set, which is the variables that one Newton step may move."""

import math

import numpy as np

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import inlined, kernel
from pnbench.problems.losses.linear import LinearLoss
from pnbench.solvers.wspn import penalty
from pnbench.solvers.wspn.penalty import Weights, weight_at


def least_newcomers(loss: LinearLoss) -> int:
    """Return the number of variables whose Hessian costs about as much as one gradient."""
    if loss.matrix.is_sparse:
        return max(128, loss.size // 100)
    return max(32, min(int(5 * loss.size**0.5), loss.samples // 2))


@kernel
def select_working_set(
    x: Vector, gradient: Vector, features: int, l1: Weights, least: int, growth: float
) -> tuple[Indices, float, float, float]:
    """Return the working set, the norm of the minimal subgradient on it, h(x), and the residual.

    The first `features` entries of x are penalised, and any further entry is the intercept.
    """
    working, norm = choose_working_set(x[:features], gradient[:features], l1, least, growth)
    squares = value = 0.0
    for j in range(features):
        squares += penalty.residual(weight_at(l1, j), x[j], gradient[j]) ** 2
        value += penalty.value(weight_at(l1, j), x[j])
    free = gradient[-1] if len(x) > features else 0.0
    return working, math.hypot(norm, free), value, math.hypot(math.sqrt(squares), free)


@kernel
def choose_working_set(
    x: Vector, gradient: Vector, l1: Weights, least: int, growth: float
) -> tuple[Indices, float]:
    """Return the working set, and the norm of the minimal subgradient on it.

    It holds the nonzeros, and of the zeros with |gradient| > l1 the largest: `growth` for each
    nonzero, and at least `least`.
    """
    candidates, size = np.empty(len(x) + 1, np.int64), 0
    for j in range(len(x)):
        candidates[size] = j
        size += (x[j] != 0) | (abs(gradient[j]) > penalty.threshold(weight_at(l1, j)))
    magnitudes, zeros = np.empty(size + 1), 0
    for j in candidates[:size]:
        magnitudes[zeros] = excess(l1, j, gradient[j])
        zeros += x[j] == 0
    room = max(least, int(growth * (size - zeros)))
    threshold = nth_largest(magnitudes[:zeros], room) if zeros > room else 0.0
    kept, squares = 0, 0.0
    for j in candidates[:size]:
        if x[j] != 0 or excess(l1, j, gradient[j]) >= threshold:
            candidates[kept] = j
            kept += 1
            squares += penalty.least_subgradient(weight_at(l1, j), x[j], gradient[j]) ** 2
    return candidates[:kept], np.sqrt(squares)


@kernel
def nonzero_places(x: Vector) -> Indices:
    """Do what `np.flatnonzero` does, which takes numba a second to compile."""
    places, count = np.empty(len(x) + 1, np.int64), 0
    for j in range(len(x)):
        places[count] = j
        count += x[j] != 0
    return places[:count].copy()


@inlined
def excess(l1: Weights, j: int, gradient: float) -> float:
    """Return by how much a gradient exceeds that up to which variable j is optimal at zero."""
    return abs(gradient) - penalty.threshold(weight_at(l1, j))


@kernel
def nth_largest(values: Vector, rank: int) -> float:
    """Estimate the value of this rank by bisection, which vectorises better than a partition."""
    low = high = values[0]
    for i in range(len(values)):
        low, high = min(low, values[i]), max(high, values[i])
    for _ in range(12):
        middle, above = math.sqrt(low) * math.sqrt(high), 0
        for i in range(len(values)):
            above += values[i] >= middle
        low, high = (middle, high) if above >= rank else (low, middle)
    return low


@kernel
def violators(
    gradient: Vector, threshold: Weights, near: Weights, room: int
) -> tuple[Indices, float]:
    """Return the columns to admit, and the norm of the amounts by which any exceed `threshold`.

    If none does, none is admitted. Otherwise about `room` of the largest above `near` are.
    """
    squares, count = 0.0, 0
    for j in range(len(gradient)):
        squares += max(excess(threshold, j, gradient[j]), 0.0) ** 2
        count += excess(near, j, gradient[j]) > 0
    if not squares > 0:
        return np.zeros(0, np.int64), 0.0
    candidates, magnitudes, size = np.empty(count + 1, np.int64), np.empty(count + 1), 0
    for j in range(len(gradient)):
        candidates[size], magnitudes[size] = j, excess(near, j, gradient[j])
        size += magnitudes[size] > 0
    least, kept = nth_largest(magnitudes[:size], room) if size > room else 0.0, 0
    for k in range(size):
        candidates[kept] = candidates[k]
        kept += magnitudes[k] >= least
    return candidates[:kept], np.sqrt(squares)
