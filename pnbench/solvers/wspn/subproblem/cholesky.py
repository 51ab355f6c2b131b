"""Cholesky factors inside kernels: for one system, or kept up to date as variables come and go."""

import math
from typing import Any, NamedTuple

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.solvers.wspn.blas import factorise


class Factor(NamedTuple):
    """A factor U with UᵀU = matrix + diag(shift) on the first `size[0]` of `variables`."""

    upper: Matrix
    variables: Indices
    size: Indices

    def with_room(self, room: int) -> "Factor":
        """Return this factor, with room for at least so many variables."""
        if room <= len(self.upper):
            return self
        room, size = max(room, len(self.upper) * 3 // 2), self.size[0]
        wider = Factor(np.empty((room, room)), np.empty(room, np.int64), self.size)
        if size:
            wider.upper[:size, :size] = self.upper[:size, :size]
            wider.variables[:size] = self.variables[:size]
        return wider


@kernel
def cholesky_solve(matrix: Matrix, vector: Vector) -> bool:
    """Overwrite `vector` with the solution; False if the matrix is not positive definite."""
    upper = matrix.copy()
    if not factorise(upper, len(upper)):
        return False
    solve_factored(upper, vector)
    return True


@kernel
def solve_factored(upper: Matrix, vector: Vector) -> None:
    _solve_transposed(upper, vector)
    for a in range(len(vector) - 1, -1, -1):
        row, rest, total = upper[a, a + 1 : len(vector)], vector[a + 1 :], vector[a]
        for b in range(len(row)):
            total -= row[b] * rest[b]
        vector[a] = total / upper[a, a]


@kernel
def _solve_transposed(upper: Matrix, vector: Vector) -> None:
    for a in range(len(vector)):
        solved = vector[a] = vector[a] / upper[a, a]
        row, rest = upper[a, a + 1 : len(vector)], vector[a + 1 :]
        for b in range(len(row)):
            rest[b] -= row[b] * solved


@kernel
def fitting_costs(factor: Factor, is_free: Any) -> tuple[float, float]:
    """Return the cost of a factor for the free variables: by updates, and from scratch."""
    support = kept = 0
    for j in range(len(is_free)):
        support += is_free[j]
    for j in factor.variables[: factor.size[0]]:
        kept += is_free[j]
    changes = support + factor.size[0] - 2 * kept
    return float(changes * support**2), support**2 * (4 + support / 24)


@kernel
def fit(factor: Factor, matrix: Matrix, shift: Vector, is_free: Any) -> bool:
    """Make this the factor for the free variables, the cheaper way. Return False if none exists."""
    by_updates, anew = fitting_costs(factor, is_free)
    if by_updates <= anew:
        is_held = np.zeros(len(is_free), np.bool_)
        for a in range(factor.size[0] - 1, -1, -1):
            is_held[factor.variables[a]] = True
            if not is_free[factor.variables[a]]:
                _remove(factor, a)
        for j in range(len(is_free)):
            if is_free[j] and not is_held[j] and not _append(factor, matrix, shift, j):
                break
        else:
            return True
    count = 0
    for j in range(len(is_free)):
        if is_free[j]:
            factor.variables[count], count = j, count + 1
    return _refactor(factor, matrix, shift, factor.variables[:count])


@kernel
def _refactor(factor: Factor, matrix: Matrix, shift: Vector, support: Indices) -> bool:
    """Factorise from scratch, with more damping if rounding asks for it."""
    factor.size[0] = 0
    for inflation in (1.0, 1e2, 1e4):
        for a, j in enumerate(support):
            source, target, rest = matrix[j], factor.upper[a, a:], support[a:]
            for b in range(len(rest)):
                target[b] = source[np.uint64(rest[b])]
            target[0] = source[j] + inflation * shift[j]
        if factorise(factor.upper, len(support)):
            factor.size[0] = len(support)
            return True
    return False


@kernel
def _append(factor: Factor, matrix: Matrix, shift: Vector, j: int) -> bool:
    upper, size = factor.upper, factor.size[0]
    column, pivot = np.empty(size), matrix[j, j] + shift[j]
    for a in range(size):
        column[a] = matrix[j, factor.variables[a]]
    _solve_transposed(upper, column)
    for a in range(size):
        upper[a, size] = column[a]
        pivot -= column[a] * column[a]
    # Without rounding it would be at least the shift.
    if not pivot > shift[j] / 2:
        return False
    upper[size, size], factor.variables[size], factor.size[0] = math.sqrt(pivot), j, size + 1
    return True


@kernel
def _remove(factor: Factor, column: int) -> None:
    """Delete a column, and restore the triangle by Givens rotations."""
    upper, size = factor.upper, factor.size[0]
    for a in range(size):
        row = upper[a, max(column, a - 1) : size]
        for b in range(len(row) - 1):
            row[b] = row[b + 1]
    for a in range(column, size - 1):
        factor.variables[a] = factor.variables[a + 1]
        above, below = upper[a, a : size - 1], upper[a + 1, a : size - 1]
        length = math.hypot(above[0], below[0])
        cosine, sine = above[0] / length, below[0] / length
        for b in range(len(above)):
            above[b], below[b] = (
                cosine * above[b] + sine * below[b],
                cosine * below[b] - sine * above[b],
            )
    factor.size[0] = size - 1
