"""Minimising a Gram model exactly, by an active-set method (after Lawson and Hanson 1974).

Among nearly collinear columns no variable can move alone, nor stop at zero while the others go on.
So each stop is followed by a new Newton step, from a Cholesky factor that is kept up to date.
"""

import math

import numpy as np

from pnbench.arrays import Indices, Matrix, Vector
from pnbench.compiled import kernel
from pnbench.problems.lines import dot
from pnbench.solvers.wspn.descent import Model

_MOST_ROUNDS = 50


@kernel
def minimise_exactly(model: Model, u: Vector, tolerance: float) -> int:
    """Improve u in place, and return the number of factorisations."""
    signs, slopes = np.empty(len(u)), np.empty(len(u))
    for rounds in range(_MOST_ROUNDS):
        step = u - model.x
        for j in range(len(u)):
            smooth = model.gradient[j] + dot(model.lines, j, step) + model.shift[j] * step[j]
            signs[j] = np.sign(u[j]) if u[j] != 0 else -np.sign(smooth) * (abs(smooth) > model.l1)
            slopes[j] = smooth + signs[j] * model.l1 if signs[j] != 0 else 0.0
        free = np.flatnonzero(signs)
        has_newcomers = len(free) > np.count_nonzero(u)
        if math.sqrt(slopes @ slopes) <= tolerance or (rounds and not has_newcomers):
            return rounds
        factor = _factor(model, free)
        if not len(factor) or not _descend(factor, free, signs, slopes[free], u):
            return rounds + 1
    return _MOST_ROUNDS


@kernel
def _factor(model: Model, free: Indices) -> Matrix:
    """Upper triangular, with more damping if rounding asks for it; empty if none helps."""
    matrix = np.empty((len(free), len(free)))
    for a, j in enumerate(free):
        for b, k in enumerate(free):
            matrix[a, b] = model.lines[j, k]
    for inflation in (1.0, 1e2, 1e4):
        for a, j in enumerate(free):
            matrix[a, a] = model.lines[j, j] + inflation * model.shift[j]
        try:
            return np.ascontiguousarray(np.linalg.cholesky(matrix).T)
        except Exception:
            pass
    return matrix[:0]


@kernel
def _descend(factor: Matrix, free: Indices, signs: Vector, slopes: Vector, u: Vector) -> bool:
    """To the minimiser with these signs, shedding each variable that reaches zero on the way."""
    has_moved = False
    for size in range(len(free), 0, -1):
        step = _newton_step(factor, slopes[:size])
        length, stopped = 1.0, -1
        for a in range(size):
            j = free[a]
            if step[a] * signs[j] < 0 and -u[j] / step[a] < length:
                length, stopped = max(-u[j] / step[a], 0.0), a
        has_moved |= length > 0
        for a in range(size):
            u[free[a]] += length * step[a]
            slopes[a] *= 1 - length
        if stopped < 0:
            break
        u[free[stopped]] = 0.0
        for a in range(stopped, size - 1):
            free[a], slopes[a] = free[a + 1], slopes[a + 1]
        _remove_column(factor, size, stopped)
    return has_moved


@kernel
def _newton_step(factor: Matrix, slopes: Vector) -> Vector:
    size, step = len(slopes), -slopes
    for a in range(size):
        solved = step[a] = step[a] / factor[a, a]
        row, rest = factor[a, a + 1 : size], step[a + 1 :]
        for b in range(len(row)):
            rest[b] -= row[b] * solved
    for a in range(size - 1, -1, -1):
        row, rest, total = factor[a, a + 1 : size], step[a + 1 :], step[a]
        for b in range(len(row)):
            total -= row[b] * rest[b]
        step[a] = total / factor[a, a]
    return step


@kernel
def _remove_column(factor: Matrix, size: int, column: int) -> None:
    """Close the gap, and restore the triangle by Givens rotations."""
    for a in range(size):
        row = factor[a, max(column, a - 1) : size]
        for b in range(len(row) - 1):
            row[b] = row[b + 1]
    for a in range(column, size - 1):
        upper, lower = factor[a, a : size - 1], factor[a + 1, a : size - 1]
        length = math.hypot(upper[0], lower[0])
        cosine, sine = upper[0] / length, lower[0] / length
        for b in range(len(upper)):
            upper[b], lower[b] = (
                cosine * upper[b] + sine * lower[b],
                cosine * lower[b] - sine * upper[b],
            )
