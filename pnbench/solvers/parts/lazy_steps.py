"""Stochastic steps on sparse rows that touch only a batch's own features.

Between two batches that hold a feature, its variable takes the same step again and again:
x ← soft_threshold(decay·x − drift, threshold). While x keeps its sign that map is affine, so any
number of steps, and the sum of the iterates on the way, cost one look-up.
"""

from typing import Any

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import inlined, kernel
from pnbench.problems.datafits.base import Datafit
from pnbench.problems.datafits.compiled import derivative_at
from pnbench.problems.matrices.lines import Lines, entry, span
from pnbench.problems.penalties.base import soft_threshold
from pnbench.solvers.parts.orthant import passive

#: The datafit, the rows, the targets and the ridge weight or weights.
LinearModel = tuple[Datafit, Lines, Vector, Any]
#: Each sample's derivative at the reference point, and the gradient there without its ridge part.
LinearAnchor = tuple[Vector, Vector]

# A feature's state is one row, so that a visit costs one cache line. PUSH is the batch's share of
# the drift in the step after the STEPS that x has taken, which waits for the next visit.
_X, _DRIFT, _PUSH, _STEPS = 0, 1, 2, 3


@kernel
def lazy_steps(
    model: LinearModel,
    anchor: LinearAnchor,
    batches: Indices,
    is_passive: bool,
    x: Vector,
    step: float,
    l1: float,
) -> Vector:
    """Advance x in place by a step for each batch, and return the sum of the iterates."""
    datafit, rows, targets, ridge = model
    anchor_derivatives, anchor_gradient = anchor
    threshold, decay = step * l1, 1 - 2 * ridge * step
    table = _geometric_sums(decay, len(batches))
    state, total = np.zeros((len(x), 4)), np.zeros(len(x))
    for j in range(len(x)):
        state[j, _X], state[j, _DRIFT] = x[j], step * anchor_gradient[j]
    scale = step / batches.shape[1]
    for k in range(len(batches)):
        for i in batches[k]:
            start, stop = span(rows, i)
            prediction = 0.0
            for position in range(start, stop):
                j, value = entry(rows, i, position)
                if state[j, _STEPS] < k:
                    _catch_up(state, total, j, k, table, threshold, is_passive)
                prediction += value * state[j, _X]
            push = scale * (derivative_at(datafit, prediction, targets[i]) - anchor_derivatives[i])
            for position in range(start, stop):
                j, value = entry(rows, i, position)
                state[j, _PUSH] += push * value
    for j in range(len(x)):
        if state[j, _STEPS] < len(batches):
            _catch_up(state, total, j, len(batches), table, threshold, is_passive)
        x[j] = state[j, _X]
    return total


@kernel
def _geometric_sums(decay: float, steps: int) -> Matrix:
    """Tabulate in row n: decayⁿ, the sum of the lower powers, and the sum of those sums."""
    table = np.zeros((steps + 2, 3))
    table[0, 0] = 1.0
    for n in range(1, len(table)):
        table[n, 0] = decay * table[n - 1, 0]
        table[n, 1] = table[n - 1, 1] + table[n - 1, 0]
        table[n, 2] = table[n - 1, 2] + table[n, 1]
    return table


@inlined
def one_step(x: float, decay: float, drift: float, threshold: float, is_passive: bool) -> float:
    moved = decay * x - drift
    return passive(moved, x, threshold) if is_passive else soft_threshold(moved, threshold)


@inlined
def _catch_up(
    state: Matrix,
    total: Vector,
    j: int,
    now: int,
    table: Matrix,
    threshold: float,
    is_passive: bool,
) -> None:
    decay, drift = table[1, 0], state[j, _DRIFT]
    left = now - int(state[j, _STEPS]) - 1
    x = summed = one_step(state[j, _X], decay, drift + state[j, _PUSH], threshold, is_passive)
    while left > 0 and (x != 0 or abs(drift) > threshold):
        sign = np.sign(x) if x != 0 else -np.sign(drift)
        net_drift = drift + sign * threshold
        # The iterates are monotone, so bisection finds the last one that keeps the sign.
        kept = left
        if sign * (table[left, 0] * x - table[left, 1] * net_drift) <= 0:
            kept, crossed = 0, left
            while crossed - kept > 1:
                middle = (kept + crossed) // 2
                if sign * (table[middle, 0] * x - table[middle, 1] * net_drift) > 0:
                    kept = middle
                else:
                    crossed = middle
        summed += decay * table[kept, 1] * x - table[kept, 2] * net_drift
        x, left = table[kept, 0] * x - table[kept, 1] * net_drift, left - kept
        if left > 0:
            x, left = one_step(x, decay, drift, threshold, is_passive), left - 1
            summed += x
    state[j, _X], state[j, _PUSH], state[j, _STEPS] = x, 0.0, now
    if summed != 0:
        total[j] += summed
