"""Minimising a multi-task model over the coefficients of one feature, in a diagonal metric."""

import math

import numpy as np

from pnbench.numerics.arrays import Matrix, Vector
from pnbench.numerics.compiled import inlined, kernel
from pnbench.problems.penalties.base import soft_threshold

_MOST_NEWTON_STEPS = 30


@inlined
def row_entry(parts: Matrix, j: int, k: int) -> float:
    """Return the coefficient of feature j in task k. `parts` holds W, or else S and B."""
    return parts[0, j, k] + (parts[1, j, k] if len(parts) == 2 else 0.0)


@inlined
def minimise_row(
    wanted: Vector, curvature: Vector, l1: float, group: float, parts: Matrix, j: int
) -> None:
    """Set the row w of feature j to minimise its penalty plus ½·Σ curvature·(w − wanted)²."""
    if len(parts) == 2:
        _split_row(wanted, curvature, l1, group, parts[0, j], parts[1, j])
    else:
        _shrink_row(wanted, curvature, l1, group, parts[0, j])


@inlined
def minimise_shared_row(wanted: Vector, curvature: Vector, group: float, shared: Vector) -> None:
    """Set a row b of B alone to minimise group·‖b‖∞ + ½·Σ curvature·(b − wanted)²."""
    # With an l1 weight this large, S would take no part of the row.
    level = _shared_level(wanted, curvature, 2 * group + 1, group)
    for k in range(len(wanted)):
        shared[k] = math.copysign(min(abs(wanted[k]), level), wanted[k])


@kernel
def _split_row(
    wanted: Vector, curvature: Vector, l1: float, group: float, own: Vector, shared: Vector
) -> None:
    """Minimise over a feature's rows of S and B at once."""
    level = _shared_level(wanted, curvature, l1, group)
    for k in range(len(wanted)):
        size = abs(wanted[k])
        own[k] = math.copysign(max(size - l1 / curvature[k] - level, 0.0), wanted[k])
        shared[k] = math.copysign(min(size, level), wanted[k])


@kernel
def _shrink_row(wanted: Vector, curvature: Vector, l1: float, group: float, row: Vector) -> None:
    """Minimise over a row of the one matrix, by Newton's method on the row's norm."""
    squared_norm = 0.0
    for k in range(len(row)):
        row[k] = soft_threshold(curvature[k] * wanted[k], l1)
        squared_norm += row[k] * row[k]
    if squared_norm <= group * group:
        row[:] = 0.0
        return
    norm = (math.sqrt(squared_norm) - group) / curvature.max()
    for _ in range(_MOST_NEWTON_STEPS):
        squares = slope = 0.0
        for k in range(len(row)):
            scale = 1 / (curvature[k] * norm + group)
            squares += (row[k] * scale) ** 2
            slope += (row[k] * scale) ** 2 * scale * curvature[k]
        rise = (math.sqrt(squares) - 1) * squares / slope
        norm += rise
        if rise <= 1e-9 * norm:
            break
    for k in range(len(row)):
        row[k] *= norm / (curvature[k] * norm + group)


@inlined
def _demand(wanted: Vector, curvature: Vector, l1: float, level: float) -> float:
    total = 0.0
    for k in range(len(wanted)):
        total += min(l1, curvature[k] * max(abs(wanted[k]) - level, 0.0))
    return total


@kernel
def _shared_level(wanted: Vector, curvature: Vector, l1: float, group: float) -> float:
    """Find ‖B's row‖∞, at which the tasks' piecewise linear derivative equals `group`."""
    low, low_demand = 0.0, _demand(wanted, curvature, l1, 0.0)
    if low_demand <= group:
        return 0.0
    high, high_demand = np.inf, 0.0
    for k in range(len(wanted)):
        for knot in (abs(wanted[k]), abs(wanted[k]) - l1 / curvature[k]):
            if low < knot < high:
                demand = _demand(wanted, curvature, l1, knot)
                if demand > group:
                    low, low_demand = knot, demand
                else:
                    high, high_demand = knot, demand
    return low + (high - low) * (low_demand - group) / (low_demand - high_demand)
