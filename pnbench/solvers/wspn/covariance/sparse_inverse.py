"""The log determinant and the whole inverse of a sparse positive definite matrix.

Variables are eliminated by minimum degree until the rest is dense enough for LAPACK. The inverse
then grows from that rest by Takahashi's recurrence. SciPy has no sparse Cholesky factorisation.
"""

import math
from typing import Any

import numpy as np
from scipy.linalg import lapack

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.models.inverse_covariance import mirror
from pnbench.solvers.wspn.covariance.block_descent import catch_up, combine_rows, mirror_pending

# Elimination ends once every variable is linked to one in so many of the rest. A larger number
# leaves more to LAPACK, which does more operations and each of them faster.
_DENSE = 6


def invert(
    side: int, rows: Indices, columns: Indices, values: Vector
) -> tuple[Matrix, Indices, float] | None:
    """Invert a matrix, given the nonzeros of one triangle, or return None if it is not definite.

    Returns the inverse in another order, each variable's place in that, and the log determinant.
    """
    matrix = np.zeros((side, side))
    order, pivots, bounds, links, factors, rest = _eliminate(matrix, rows, columns, values)
    if not (pivots > 0).all():
        return None
    log_determinant = float(np.log(pivots).sum())
    # The dense rest is moved to the front of the same memory, and back.
    dense = matrix.reshape(-1)[: len(rest) ** 2].reshape(len(rest), len(rest))
    if len(rest):
        _gather(matrix.reshape(-1), side, rest)
        if lapack.dpotrf(dense.T, lower=True, overwrite_a=True, clean=False)[1]:
            return None
        log_determinant += 2 * float(np.log(dense.diagonal()).sum())
        lapack.dpotri(dense.T, lower=True, overwrite_c=True)
        mirror(dense)
    places = np.argsort(np.concatenate((rest, order[::-1])))
    _complete(matrix, places, pivots, bounds, links, factors)
    return (matrix, places, log_determinant) if math.isfinite(log_determinant) else None


@kernel
def _eliminate(
    matrix: Matrix, rows: Indices, columns: Indices, values: Vector
) -> tuple[Indices, Vector, Indices, Any, Vector, Indices]:
    """Fill a matrix of zeros, and leave in it the Schur complement of the eliminated variables.

    Returns those in order, their pivots, the columns of the factor L in compressed form, and the
    variables that are left.
    """
    side = len(matrix)
    degrees, eliminated = np.zeros(side, np.int32), np.int32(2**30)
    for k in range(len(values)):
        i, j = rows[k], columns[k]
        matrix[i, j] = matrix[j, i] = values[k]
        degrees[i] += i != j
        degrees[j] += i != j
    room = side * side // (2 * _DENSE) + 2 * side + 1
    links, factors = np.empty(room, np.uint32), np.empty(room)
    order, pivots, bounds = np.empty(side, np.int64), np.empty(side), np.zeros(side + 1, np.int64)
    count = 0
    while count < side:
        least, j, start = eliminated, 0, bounds[count]
        for i in range(side):
            least = min(least, degrees[i])
        if _DENSE * least > side - count or start + side >= room:
            break
        while degrees[j] != least:
            j += 1
        row, end = matrix[j], start
        pivot, row[j], degrees[j] = row[j], 0.0, eliminated
        for i in range(side):
            links[end] = i
            end += row[i] != 0
        for a in range(start, end):
            factors[a] = -row[links[a]] / pivot
        for a in range(start, end):
            other, fill = matrix[links[a]], -1
            linked, other[j] = other[j], 0.0
            for b in range(start, end):
                fill += other[links[b]] == 0
                other[links[b]] += linked * factors[b]
            degrees[links[a]] += fill
        order[count], pivots[count], bounds[count + 1] = j, pivot, end
        count += 1
    rest, left = np.empty(side + 1, np.int64), 0
    for i in range(side):
        rest[left] = i
        left += degrees[i] < eliminated // 2
    return order[:count], pivots[:count], bounds, links, factors, rest[:left]


@kernel
def _gather(entries: Vector, side: int, rest: Indices) -> None:
    for a in range(len(rest)):
        source, target = entries[rest[a] * side :], entries[a * len(rest) :]
        for b in range(a, len(rest)):
            target[b] = source[np.uint64(rest[b])]


@kernel
def _complete(
    inverse: Matrix, places: Indices, pivots: Vector, bounds: Indices, links: Any, factors: Vector
) -> None:
    """Spread out the dense inverse, and add the eliminated variables' rows from last to first."""
    side, entries = len(inverse), inverse.reshape(-1)
    dense = pending = side - len(pivots)
    for a in range(dense - 1, 0, -1):
        source, row = entries[a * dense :], inverse[a]
        for b in range(dense - 1, -1, -1):
            row[b] = source[b]
    for j in range(dense, side):
        k, row = side - 1 - j, inverse[j]
        linked, of_linked = links[bounds[k] : bounds[k + 1]], factors[bounds[k] :]
        for a in range(len(linked)):
            linked[a] = places[linked[a]]
            catch_up(inverse, linked[a], pending, j)
        combine_rows(inverse, linked, of_linked, row[:j])
        row[j] = 1 / pivots[k]
        for a in range(len(linked)):
            row[j] += of_linked[a] * row[linked[a]]
        pending = mirror_pending(inverse, j, pending, j + 1, j + 1 == side)
