"""Choosing the working set, which is the variables that one step may move."""

import math
from typing import Any, NamedTuple

import numpy as np

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.solvers.wspn import penalty
from pnbench.solvers.wspn.penalty import Terms, term_at


class WorkingSet(NamedTuple):
    """The variables or the blocks that a step may move, and the measures of the point."""

    members: Any
    #: How far they are from optimal, in the measure that their subproblem is solved by.
    error: float
    penalty_value: float
    #: The residual on the whole strong set.
    residual: float


@kernel
def largest(sizes: Vector, room: int) -> Indices:
    """Return the places of about `room` of the largest positive sizes, with all ties, in order."""
    places, positive, count = np.empty(len(sizes) + 1, np.int64), np.empty(len(sizes) + 1), 0
    for j in range(len(sizes)):
        places[count], positive[count] = j, sizes[j]
        count += sizes[j] > 0
    if count <= room:
        return places[:count]
    least, kept = _nth_largest(positive[:count], room), 0
    for k in range(count):
        places[kept] = places[k]
        kept += positive[k] >= least
    return places[:kept]


@kernel
def outside_interval(values: Vector, low: float, high: float) -> Indices:
    """Return the places of the values outside an interval, quickly if there are few."""
    places, count = np.empty(len(values) + 1, np.int64), 0
    for start in range(0, len(values), 32):
        stretch, is_any = values[start : start + 32], False
        for k in range(len(stretch)):
            is_any |= (stretch[k] < low) | (stretch[k] > high)
        for k in range(len(stretch) if is_any else 0):
            places[count] = start + k
            count += (stretch[k] < low) | (stretch[k] > high)
    return places[:count]


@kernel
def _nth_largest(values: Vector, rank: int) -> float:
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
def select_working_set(
    x: Vector, gradient: Vector, features: int, terms: Terms, least: int, growth: float
) -> tuple[Indices, float, float, float]:
    """Return the parts of a `WorkingSet`, whose error is the norm of the minimal subgradient.

    It holds the free variables, and the worst of those that are not optimal at their kinks:
    `growth` for each free one, and at least `least`. An entry after `features` is the intercept.
    """
    # Most variables are zeros that are optimal, which this first loop passes over quickly.
    others, count = np.empty(features + 1, np.int64), 0
    for j in range(features):
        others[count] = j
        count += (x[j] != 0) | (abs(gradient[j]) > term_at(terms, j)[0])
    sizes, free, value = np.empty(count), 0, 0.0
    errors = squares = gradient[-1] ** 2 if len(x) > features else 0.0
    for k in range(count):
        j = others[k]
        term = term_at(terms, j)
        is_free, distance = penalty.is_free(term, x[j]), penalty.distance(term, x[j], gradient[j])
        sizes[k], errors = -1.0 if is_free else distance, errors + is_free * distance**2
        squares += penalty.residual(term, x[j], gradient[j]) ** 2
        free, value = free + is_free, value + penalty.value(term, x[j])
    for k in largest(sizes, max(least, int(growth * free))):
        sizes[k], errors = -1.0, errors + sizes[k] ** 2
    kept = 0
    for k in range(count):
        others[kept] = others[k]
        kept += sizes[k] < 0
    return others[:kept], math.sqrt(errors), value, math.sqrt(squares)


@kernel
def violators(
    gradient: Vector, terms: Terms, scale: float, near: float, room: int
) -> tuple[Indices, float]:
    """Return the zeros to admit under `scale` times the gradient, and the norm of their violations.

    If none violates, none is admitted. Otherwise about `room` are, of those that would under a
    gradient that is larger by the factor `near`.
    """
    least = np.inf
    for j in range(len(terms)):
        least = min(least, terms[j, 0] / (near * scale))
    close = outside_interval(gradient, -least, least)
    sizes, squares = np.empty(len(close)), 0.0
    for k, j in enumerate(close):
        term, scaled = term_at(terms, j), scale * gradient[j]
        sizes[k] = penalty.distance(term, 0.0, near * scaled)
        squares += penalty.distance(term, 0.0, scaled) ** 2
    chosen = largest(sizes if squares > 0 else sizes[:0], room)
    for k in range(len(chosen)):
        chosen[k] = close[chosen[k]]
    return chosen, math.sqrt(squares)


@kernel
def nonzeros(x: Vector, variables: Indices) -> tuple[Indices, Vector, float]:
    """Return the `variables` at which x is not zero, its values there, and its norm."""
    support, values, count = np.empty(len(x) + 1, np.int64), np.empty(len(x) + 1), 0
    squares = 0.0
    for j in range(len(x)):
        support[count], values[count] = variables[j], x[j]
        count, squares = count + (x[j] != 0), squares + x[j] * x[j]
    return support[:count].copy(), values[:count].copy(), math.sqrt(squares)
