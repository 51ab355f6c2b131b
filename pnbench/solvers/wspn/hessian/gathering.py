"""Copying columns out of a matrix in any layout into dense ones, centred and scaled."""

from typing import Any

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.numerics.threads import in_parts, parts_for
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.matrices.lines import Lines, span

# Dense rows become columns so many at a time, so that both are met in long runs.
_TILE_ROWS = 128


def gathered(
    matrix: DataMatrix, rows: Indices, working: Indices, scales: Vector, centres: Vector, dtype: Any
) -> Any:
    """Return a row for each working column: its entries in `rows`, less its centre, times `scales`.

    The result is stored by samples if the matrix is, which needs no transposition.
    """
    size, height = len(working), len(rows)
    block = np.empty((height, size) if matrix.by_rows else (size, height), dtype)
    _KERNELS[matrix.is_sparse, matrix.by_rows](matrix.lines, rows, working, scales, centres, block)
    return block.T if matrix.by_rows else block


def gather(matrix: DataMatrix, working: Indices, roots: Vector, centres: Vector, out: Any) -> None:
    """Fill a row of `out` with each of these dense columns, less its centre and times `roots`."""
    rows = np.arange(len(roots))

    def of_columns(part: slice) -> None:
        gather_rows(matrix.lines, rows, working[part], roots, centres[part], out[part])

    def of_rows(part: slice) -> None:
        tile = np.empty((_TILE_ROWS, len(working) | 1), out.dtype)
        _transpose_rows(matrix.lines, rows[part], working, roots[part], centres, tile, out)

    work, count = (of_rows, len(rows)) if matrix.by_rows else (of_columns, len(working))
    in_parts(work, count, parts_for(4 * out.size))


@kernel
def gather_rows(
    lines: Matrix, rows: Indices, working: Indices, scales: Vector, centres: Vector, block: Any
) -> None:
    for k in range(len(working)):
        source, column, centre = lines[working[k]], block[k], centres[k]
        for r in range(len(rows)):
            column[r] = scales[r] * (source[np.uint64(rows[r])] - centre)


@kernel
def _from_dense_rows(
    lines: Matrix, rows: Indices, working: Indices, scales: Vector, centres: Vector, block: Any
) -> None:
    for r in range(len(rows)):
        source, target, scale = lines[rows[r]], block[r], scales[r]
        for k in range(len(working)):
            target[k] = scale * (source[np.uint64(working[k])] - centres[k])


@kernel
def _transpose_rows(
    lines: Matrix,
    rows: Indices,
    working: Indices,
    scales: Vector,
    centres: Vector,
    tile: Any,
    out: Any,
) -> None:
    for first in range(0, len(rows), len(tile)):
        some = rows[first : first + len(tile)]
        _from_dense_rows(lines, some, working, scales[first:], centres, tile)
        for k in range(len(working)):
            column = out[k, some[0] :]
            for r in range(len(some)):
                column[r] = tile[r, k]


@kernel
def _from_sparse_rows(
    lines: Lines, rows: Indices, working: Indices, scales: Vector, centres: Vector, block: Any
) -> None:
    end = 0
    for j in working:
        end = max(end, j + 1)
    places = _places(working, 0, end + 1)
    for r, i in enumerate(rows):
        (start, stop), target, scale = span(lines, i), block[r], scales[r]
        for k in range(len(working)):
            target[k] = -scale * centres[k]
        for position in range(start, stop):
            place = places[min(np.int64(lines[1][position]), end)]
            if place >= 0:
                target[np.uint32(place)] = scale * (lines[2][position] - centres[np.uint32(place)])


@kernel
def _from_sparse_columns(
    lines: Lines, rows: Indices, working: Indices, scales: Vector, centres: Vector, block: Any
) -> None:
    first, end = rows[0], rows[-1] + 1
    places = _places(rows, first, end)
    for k, j in enumerate(working):
        (start, stop), column, centre = span(lines, j), block[k], centres[k]
        for r in range(len(rows)):
            column[r] = -scales[r] * centre
        indices, values = lines[1][start:stop], lines[2][start:stop]
        low, high = np.searchsorted(indices, first), np.searchsorted(indices, end)
        for p in range(np.uint64(low), np.uint64(high)):
            place = places[np.uint64(indices[p] - first)]
            if place >= 0:
                column[np.uint32(place)] = scales[np.uint32(place)] * (values[p] - centre)


@kernel
def _places(indices: Indices, first: int, end: int) -> Any:
    """Return the place among the indices of each number from `first` to before `end`, or −1."""
    places = np.full(end - first, -1, np.int32)
    for k, index in enumerate(indices):
        places[index - first] = k
    return places


#: By whether the matrix is sparse, and whether it is stored by rows.
_KERNELS = {
    (False, False): gather_rows,
    (False, True): _from_dense_rows,
    (True, False): _from_sparse_columns,
    (True, True): _from_sparse_rows,
}
