"""A sweep of the graphical lasso (Friedman, Hastie and Tibshirani 2008), on working sets.

The dual problem maximises log det W subject to |W − S| ≤ the penalty's weights. Its block update
for column j is W·β, where β solves a lasso in the other columns of W. Both matrices are scaled so
that W has a unit diagonal, which makes the weight of entry (i, j) l1·units[i]·units[j].
"""

from typing import Any, NamedTuple

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import inlined, kernel, prefetch
from pnbench.problems.matrices.lines import LOOKAHEAD
from pnbench.solvers.wspn.screening.working_set import largest, outside_interval
from pnbench.solvers.wspn.subproblem.cholesky import cholesky_solve

# So many zeros may join a lasso at once, or one for each nonzero. More means fewer products with W,
# and larger lassos.
_NEWCOMERS = 24
# A single column touches a cache line for each entry, so up to so many are written together.
_MOST_PENDING = 16
# These bound each loop. Only rounding errors would reach them.
_MOST_ROUNDS, _MOST_FACTORS = 100, 60


class Lassos(NamedTuple):
    """Each column's β, as its first `counts[j]` variables and values, and 1 − βᵀWβ."""

    variables: Any
    values: Matrix
    counts: Indices
    schur_complements: Vector


@kernel
def sweep(
    S: Matrix,
    W: Matrix,
    units: Vector,
    l1: float,
    lassos: Lassos,
    first: int,
    tolerance: float,
    relaxation: float,
) -> tuple[int, float]:
    """Update the columns of W from `first` on, and return where it ended and their squared change.

    It ends early at a column whose lasso needs more room than `lassos` has.
    """
    side, room, real = len(W), lassos.values.shape[1], W.dtype.type
    buffer, vectors = np.empty(room * (room + 8), W.dtype), np.empty((3, side), W.dtype)
    column, weights, excess = vectors[0], vectors[1], vectors[2]
    squares, pending = 0.0, first
    for j in range(first, side):
        variables, values, count = lassos.variables[j], lassos.values[j], lassos.counts[j]
        targets, weight = S[j], real(l1 * units[j])
        for i in range(side):
            weights[i] = weight * units[i]
        for _ in range(_MOST_ROUNDS):
            for a in range(count):
                catch_up(W, variables[a], pending, j)
            count = _solve_lasso(W, targets, weights, variables[:count], values, buffer, tolerance)
            combine_rows(W, variables[:count], values, column)
            for i in range(side):
                excess[i] = abs(column[i] - targets[i]) - weights[i]
            for a in range(count):
                excess[variables[a]] = 0
            excess[j], lassos.counts[j] = 0, count
            enlarged = _admit(excess, real(tolerance), variables, values, count)
            if enlarged == count:
                break
            if enlarged > room:
                mirror_pending(W, side, pending, j, True)
                return j, squares
            count = enlarged
        explained = 0.0
        for a in range(lassos.counts[j]):
            explained += values[a] * column[variables[a]]
        lassos.schur_complements[j], column[j] = 1 - explained, 1
        catch_up(W, j, pending, j)
        squares += _replace(W, j, column, targets, weights, real(relaxation))
        pending = mirror_pending(W, side, pending, j + 1, j + 1 == side)
    return side, squares


@kernel
def _replace(
    W: Matrix, j: int, column: Vector, targets: Vector, weights: Vector, relaxation: float
) -> float:
    """Move row j towards `column`, within its bounds. Return the squared distance."""
    row, squares = W[j], W.dtype.type(0)
    for i in range(len(row)):
        move = column[i] - row[i]
        squares += move * move
        moved = min(
            max(row[i] + relaxation * move, targets[i] - weights[i]), targets[i] + weights[i]
        )
        # Entries decay along a chain, and arithmetic on denormal numbers is slow.
        row[i] = moved if abs(moved) > W.dtype.type(1e-18) else W.dtype.type(0)
    row[j] = 1
    return squares


@inlined
def catch_up(W: Matrix, i: int, pending: int, end: int) -> None:
    """Bring row i up to date before it is read.

    The rows from `pending` to before `end` have changed, but are not yet copied to their columns.
    """
    row, start = np.uint64(i), i + 1 if pending <= i < end else pending
    for k in range(np.uint64(start), np.uint64(end)):
        W[row, k] = W[k, row]


@kernel
def mirror_pending(W: Matrix, rows: int, pending: int, end: int, is_last: bool) -> int:
    """Copy new rows into their columns once there are enough. Return the first that still waits."""
    if not is_last and end - pending < min(len(W) // 64, _MOST_PENDING):
        return pending
    for i in range(rows):
        prefetch(W, (i + LOOKAHEAD) * len(W) + pending)
        prefetch(W, (i + LOOKAHEAD) * len(W) + end - 1)
        catch_up(W, i, pending, end)
    return end


@kernel
def combine_rows(W: Matrix, variables: Any, values: Vector, total: Vector) -> None:
    """Add up rows times values, four at a time, so that `total` is read and written less often."""
    for i in range(len(total)):
        total[i] = 0
    whole = len(variables) // 4 * 4
    for a in range(0, whole, 4):
        p, q, r, s = W[variables[a]], W[variables[a + 1]], W[variables[a + 2]], W[variables[a + 3]]
        of_p, of_q, of_r, of_s = values[a], values[a + 1], values[a + 2], values[a + 3]
        for i in range(len(total)):
            total[i] += of_p * p[i] + of_q * q[i] + of_r * r[i] + of_s * s[i]
    for a in range(whole, len(variables)):
        p, of_p = W[variables[a]], values[a]
        for i in range(len(total)):
            total[i] += of_p * p[i]


@kernel
def _admit(excess: Vector, tolerance: float, variables: Any, values: Vector, count: int) -> int:
    """Append the worst violators if there is room, and return the count with them."""
    violators = outside_interval(excess, excess.dtype.type(-np.inf), tolerance)
    sizes = np.empty(len(violators))
    for k, i in enumerate(violators):
        sizes[k] = excess[i]
    for k in largest(sizes, max(_NEWCOMERS, count)):
        if count < len(variables):
            variables[count], values[count] = violators[k], 0
        count += 1
    return count


@kernel
def _solve_lasso(
    W: Matrix,
    targets: Vector,
    weights: Vector,
    variables: Any,
    values: Vector,
    buffer: Vector,
    tolerance: float,
) -> int:
    """Minimise ½·βᵀWβ − targets·β + Σ weights·|β| on these variables, and keep the nonzeros.

    Their block of W is gathered, so that coordinate descent reads short contiguous rows.
    """
    count = len(variables)
    width = (count + 7) // 8 * 8
    block, gradient = buffer[: count * width].reshape(count, width), np.zeros(width, W.dtype)
    for a in range(count):
        source, row, value = W[variables[a]], block[a], values[a]
        for b in range(count):
            row[b] = source[variables[b]]
        for b in range(count, width):
            row[b] = 0
        for b in range(width):
            gradient[b] += value * row[b]
        gradient[a] -= targets[variables[a]]
    # Newton's method takes over whenever the sweeps have cost about as much as its factors, or
    # sooner if the lasso is to be solved exactly.
    period = 30 + count if tolerance > 1e-12 else 10 + count // 6
    for sweeps in range(1, _MOST_FACTORS * period):
        longest = W.dtype.type(0)
        for a in range(count):
            aim, weight = values[a] - gradient[a], weights[variables[a]]
            moved = aim - min(max(aim, -weight), weight)
            move = moved - values[a]
            if move != 0:
                row, values[a], longest = block[a], moved, max(longest, abs(move))
                for b in range(width):
                    gradient[b] += move * row[b]
        if not tolerance < longest < 1e10:
            break
        if sweeps % period == 0:
            _newton_steps(block, gradient, weights, variables, values)
    kept = 0
    for a in range(count):
        variables[kept], values[kept] = variables[a], values[a]
        kept += values[a] != 0
    return kept


@kernel
def _newton_steps(
    block: Matrix, gradient: Vector, weights: Vector, variables: Any, values: Vector
) -> None:
    """Minimise over the nonzeros with their signs fixed, and again whenever one reaches zero."""
    count = len(block)
    system, step = np.empty((count, count)), np.empty(count)
    for _ in range(count):
        for a in range(count):
            weight = weights[variables[a]]
            step[a] = -(gradient[a] + (weight if values[a] > 0 else -weight)) * (values[a] != 0)
            for b in range(count):
                system[a, b] = block[a, b] * (a == b or (values[a] != 0 and values[b] != 0))
        if not cholesky_solve(system, step):
            return
        length, stopped = 1.0, -1
        for a in range(count):
            if values[a] * (values[a] + length * step[a]) < 0:
                length, stopped = -values[a] / step[a], a
        for a in range(count):
            move = -values[a] if a == stopped else length * step[a]
            values[a] += move
            for b in range(count):
                gradient[b] += move * block[a, b]
        if stopped < 0:
            return
