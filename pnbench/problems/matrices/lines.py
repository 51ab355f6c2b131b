"""Kernels over the contiguous lines of a matrix, written once for dense and sparse storage.

The lines are the rows of a C-ordered array, or the rows or columns of a compressed sparse
matrix given as (indptr, indices, data). Indices are unsigned, which spares numba's check for
negative ones in every inner loop.
"""

from typing import Any, TypeAlias

import numpy as np
from numba import types
from numba.extending import overload

from pnbench.numerics.arrays import DenseOrSparse, Vector
from pnbench.numerics.compiled import inlined, inlined_sum, kernel, prefetch

Lines: TypeAlias = Any

#: Lines are asked for this early: late enough to stay in the cache, early enough to arrive.
LOOKAHEAD = 8


def sparse_lines(matrix: DenseOrSparse) -> Lines:
    indices = matrix.indices.astype(np.int32, copy=False).view(np.uint32)
    return matrix.indptr.astype(np.uint64), indices, matrix.data


def span(lines: Lines, line: int) -> tuple[int, int]:
    """Return the range of positions that `entry` accepts for this line."""
    raise NotImplementedError("for use inside kernels")


def entry(lines: Lines, line: int, position: int) -> tuple[int, float]:
    """Return the index and the value of a stored entry."""
    raise NotImplementedError("for use inside kernels")


@overload(span, inline="always", strict=False)
def _span(lines: Any, line: Any) -> Any:
    if isinstance(lines, types.Array):
        return lambda lines, line: (np.uint64(0), np.uint64(lines.shape[1]))
    return lambda lines, line: (lines[0][np.uint64(line)], lines[0][np.uint64(line + 1)])


@overload(entry, inline="always", strict=False)
def _entry(lines: Any, line: Any, position: Any) -> Any:
    if isinstance(lines, types.Array):
        return lambda lines, line, position: (position, lines[np.uint64(line), position])
    return lambda lines, line, position: (lines[1][position], lines[2][position])


def prefetch_lines(lines: Lines, near: int, far: int) -> None:
    """Ask for the first entries of the line that is needed soon, and for where a later one is."""
    raise NotImplementedError("for use inside kernels")


@overload(prefetch_lines, inline="always", strict=False)
def _prefetch_lines(lines: Any, near: Any, far: Any) -> Any:
    def dense(lines: Any, near: Any, far: Any) -> None:
        prefetch(lines, near * lines.shape[1])
        prefetch(lines, near * lines.shape[1] + 8)

    def compressed(lines: Any, near: Any, far: Any) -> None:
        prefetch(lines[0], far)
        start = np.int64(lines[0][np.uint64(near)])
        for offset in (0, 8, 16):
            prefetch(lines[1], start + offset)
            prefetch(lines[2], start + offset)

    return dense if isinstance(lines, types.Array) else compressed


def dot(lines: Lines, line: int, vector: Vector) -> float:
    """Return a line's inner product with a vector."""
    raise NotImplementedError("for use inside kernels")


@overload(dot, strict=False, jit_options={"forceinline": True})
def _dot(lines: Any, line: Any, vector: Any) -> Any:
    product = _dense_dot if isinstance(lines, types.Array) else _sparse_dot
    return lambda lines, line, vector: product(lines, line, vector)


@inlined_sum
def _dense_dot(lines: Lines, line: int, vector: Vector) -> float:
    total = vector.dtype.type(0)
    for position in range(lines.shape[1]):
        total += lines[np.uint64(line), position] * vector[position]
    return total


@inlined
def _sparse_dot(lines: Lines, line: int, vector: Vector) -> float:
    """Add up four sums in turn. A vector unit would gather, which takes up to thrice as long."""
    (_, indices, values), (at, stop) = lines, span(lines, line)
    steps: Any = np.uint64(1), np.uint64(2), np.uint64(3), np.uint64(4)
    one, two, three, four = steps
    a = b = c = d = vector.dtype.type(0)
    while at + three < stop:
        a += values[at] * vector[indices[at]]
        b += values[at + one] * vector[indices[at + one]]
        c += values[at + two] * vector[indices[at + two]]
        d += values[at + three] * vector[indices[at + three]]
        at += four
    while at < stop:
        a, at = a + values[at] * vector[indices[at]], at + one
    return (a + b) + (c + d)


@inlined
def add_line(lines: Lines, line: int, factor: float, vector: Vector) -> None:
    start, stop = span(lines, line)
    for position in range(start, stop):
        index, value = entry(lines, line, position)
        vector[index] += factor * value


@inlined
def add_weighted_line(
    lines: Lines, line: int, factor: float, factors_by_index: Vector, vector: Vector
) -> None:
    start, stop = span(lines, line)
    for position in range(start, stop):
        index, value = entry(lines, line, position)
        vector[index] += factor * value * factors_by_index[index]


@kernel
def dots(lines: Lines, vector: Vector, count: int) -> Vector:
    """Return every line's inner product with `vector`."""
    products = np.empty(count)
    for line in range(count):
        products[line] = dot(lines, line, vector)
    return products


@kernel
def combine(lines: Lines, factors: Vector, length: int) -> Vector:
    """Return the sum of the lines times `factors`. A zero factor costs nothing."""
    total = np.zeros(length)
    for line in range(len(factors)):
        if factors[line] != 0:
            add_line(lines, line, factors[line], total)
    return total


@kernel
def weighted_squares(lines: Lines, factors_by_index: Vector, count: int) -> Vector:
    """Return every line's sum of squares, each square times the factor of its index."""
    squares = np.empty(count)
    for line in range(count):
        total = 0.0
        start, stop = span(lines, line)
        for position in range(start, stop):
            index, value = entry(lines, line, position)
            total += factors_by_index[index] * value * value
        squares[line] = total
    return squares


@kernel
def squares_by_index(lines: Lines, length: int) -> Vector:
    """Return the sum of squares at each index, across sparse lines."""
    squares = np.zeros(length)
    for position in range(lines[0][-1]):
        squares[lines[1][position]] += lines[2][position] ** 2
    return squares
