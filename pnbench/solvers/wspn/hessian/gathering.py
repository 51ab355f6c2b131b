"""Copying columns out of a matrix in any layout into dense ones, centred and scaled."""

from typing import Any

import numpy as np
from numba import prange, types
from numba.extending import overload

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel, threaded
from pnbench.numerics.threads import parts_for, share
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.matrices.lines import Lines, span


def gather(matrix: DataMatrix, working: Indices, roots: Vector, centres: Vector, out: Any) -> None:
    """Fill a row of `out` with each of these dense columns, less its centre and times `roots`."""
    source = matrix.lines, matrix.by_rows
    _gather_all(parts_for(4 * out.size), *source, working, roots, centres, out)


@threaded
def _gather_all(
    parts: int,
    lines: Matrix,
    by_rows: bool,
    working: Indices,
    roots: Vector,
    centres: Vector,
    out: Any,
) -> None:
    rows = np.arange(len(roots))
    for part in prange(parts):
        start, stop = share(len(rows), part, parts)
        gather_rows(
            lines, by_rows, rows[start:stop], working, roots[start:stop], centres, out, start
        )


@kernel
def gather_rows(
    lines: Matrix,
    by_rows: bool,
    rows: Indices,
    working: Indices,
    scales: Vector,
    centres: Vector,
    columns: Any,
    offset: int,
) -> None:
    """Copy some rows of the working columns, centred and scaled, to `columns` at `offset`."""
    if by_rows:
        # Through a tile, so that both the rows and the columns are met in long runs.
        tile = np.empty((min(128, len(rows)), len(working) | 1), columns.dtype)
        for first in range(0, len(rows), 128):
            height = min(128, len(rows) - first)
            for r in range(height):
                source, target, scale = lines[rows[first + r]], tile[r], scales[first + r]
                for k in range(len(working)):
                    target[k] = scale * (source[np.uint64(working[k])] - centres[k])
            for k in range(len(working)):
                column = columns[k, offset + first :]
                for r in range(height):
                    column[r] = tile[r, k]
        return
    for k in range(len(working)):
        source, column, centre = lines[working[k]], columns[k, offset:], centres[k]
        for r in range(len(rows)):
            column[r] = scales[r] * (source[np.uint64(rows[r])] - centre)


def fill_block(lines: Lines, *arguments: Any) -> None:
    """Do what `gather_rows` does, for a sparse matrix too."""
    raise NotImplementedError("for use inside kernels")


@overload(fill_block, strict=False)
def _fill_block(lines: Any, *arguments: Any) -> Any:
    fill = gather_rows if isinstance(lines, types.Array) else _scatter_rows
    return lambda lines, *arguments: fill(lines, *arguments)


@kernel
def _scatter_rows(
    lines: Lines,
    by_rows: bool,
    rows: Indices,
    working: Indices,
    scales: Vector,
    centres: Vector,
    columns: Any,
    offset: int,
) -> None:
    for k in range(len(working)):
        column, centre = columns[k, offset:], centres[k]
        for r in range(len(rows)):
            column[r] = -scales[r] * centre
    if by_rows:
        _scatter_from_rows(lines, rows, working, scales, centres, columns, offset)
    else:
        _scatter_from_columns(lines, rows, working, scales, centres, columns, offset)


@kernel
def _scatter_from_rows(
    lines: Lines,
    rows: Indices,
    working: Indices,
    scales: Vector,
    centres: Vector,
    columns: Any,
    offset: int,
) -> None:
    places = _places(working, 0, working.max() + 2)
    for r, i in enumerate(rows):
        start, stop = span(lines, i)
        for position in range(start, stop):
            k = places[min(np.int64(lines[1][position]), len(places) - 1)]
            if k >= 0:
                columns[k, offset + r] = scales[r] * (lines[2][position] - centres[k])


@kernel
def _scatter_from_columns(
    lines: Lines,
    rows: Indices,
    working: Indices,
    scales: Vector,
    centres: Vector,
    columns: Any,
    offset: int,
) -> None:
    first, end = rows[0], rows[-1] + 1
    places = _places(rows, first, end)
    for k, j in enumerate(working):
        start, stop = span(lines, j)
        indices, values = lines[1][start:stop], lines[2][start:stop]
        column, centre = columns[k, offset:], centres[k]
        low, high = np.searchsorted(indices, first), np.searchsorted(indices, end)
        for p in range(np.uint64(low), np.uint64(high)):
            r = places[np.uint64(indices[p] - first)]
            if r >= 0:
                column[np.uint32(r)] = scales[np.uint32(r)] * (values[p] - centre)


@kernel
def _places(indices: Indices, first: int, end: int) -> Any:
    """Return the place among the indices of each number from `first` to before `end`, or −1."""
    places = np.full(end - first, -1, np.int32)
    for k, index in enumerate(indices):
        places[index - first] = k
    return places
