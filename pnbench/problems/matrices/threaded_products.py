"""Products of a matrix, given by its lines, with a vector, on several threads."""

from typing import Any

import numpy as np
from numba import prange

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel, threaded
from pnbench.numerics.threads import add_to, share
from pnbench.problems.matrices.lines import Lines, add_line, dot

# Threads take runs of lines in turn, since the lines that are skipped may lie together.
_RUNS_PER_PART = 8


def threaded_dots(parts: int, lines: Lines, vector: Vector, count: int) -> Vector:
    if isinstance(lines, np.ndarray):
        return _dense_dots(parts, lines, np.ascontiguousarray(vector))
    return _sparse_dots(parts, lines, _cuts(lines, count, parts), vector)


def threaded_sum(parts: int, lines: Lines, factors: Vector, length: int, skips: bool) -> Vector:
    """Return the sum of the lines times `factors`. With `skips`, a zero factor is free."""
    totals = [np.empty(length), np.empty((parts - 1, length))]
    if skips:
        _skipping_sums(parts, lines, _cuts(lines, len(factors), parts), factors, *totals)
    else:
        _dense_sums(parts, lines, np.ascontiguousarray(factors), *totals)
    return _add_others(parts, *totals)


def _cuts(lines: Lines, count: int, parts: int) -> Indices:
    """Return the bounds of blocks of lines that have equally many entries."""
    runs = parts * _RUNS_PER_PART
    if isinstance(lines, np.ndarray):
        return np.arange(runs + 1) * count // runs
    cuts = lines[0].searchsorted(np.arange(runs + 1, dtype=np.uint64) * lines[0][count] // runs)
    cuts[-1] = count
    return cuts


@threaded
def _dense_dots(parts: int, lines: Matrix, vector: Vector) -> Vector:
    products = np.empty(len(lines))
    for part in prange(parts):
        start, stop = share(len(lines), part, parts)
        np.dot(lines[start:stop], vector, products[start:stop])
    return products


@threaded
def _dense_sums(parts: int, lines: Matrix, factors: Vector, total: Vector, others: Matrix) -> None:
    for part in prange(parts):
        start, stop = share(len(lines), part, parts)
        np.dot(factors[start:stop], lines[start:stop], _own(part, total, others))


@threaded
def _sparse_dots(parts: int, lines: Lines, cuts: Indices, vector: Vector) -> Vector:
    products = np.empty(cuts[-1])
    for part in prange(parts):
        _dots(lines, cuts, np.int64(part), parts, vector, products)
    return products


@kernel
def _dots(lines: Lines, cuts: Indices, part: Any, parts: int, vector: Vector, out: Vector) -> None:
    for run in range(part, len(cuts) - 1, parts):
        for line in range(np.uint64(cuts[run]), np.uint64(cuts[run + 1])):
            out[line] = dot(lines, line, vector)


@threaded
def _skipping_sums(
    parts: int, lines: Lines, cuts: Indices, factors: Vector, total: Vector, others: Matrix
) -> None:
    for part in prange(parts):
        _sum(lines, cuts, np.int64(part), parts, factors, _own(part, total, others))


@kernel
def _sum(lines: Lines, cuts: Indices, part: Any, parts: int, factors: Vector, out: Vector) -> None:
    out[:] = 0
    for run in range(part, len(cuts) - 1, parts):
        for line in range(np.uint64(cuts[run]), np.uint64(cuts[run + 1])):
            if factors[line] != 0:
                add_line(lines, line, factors[line], out)


@kernel
def _own(part: int, total: Vector, others: Matrix) -> Vector:
    return others[np.int64(part) - 1] if part else total


@threaded
def _add_others(parts: int, total: Vector, others: Matrix) -> Vector:
    for part in prange(parts):
        start, stop = share(len(total), part, parts)
        for other in range(len(others)):
            add_to(others[other, start:stop], total[start:stop])
    return total
