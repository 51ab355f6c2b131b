"""Copying dense columns out of a matrix in either layout, centred and scaled."""

from typing import Any

import numpy as np
from numba import prange

from pnbench.arrays import Indices, Matrix, Vector
from pnbench.compiled import kernel, threaded
from pnbench.problems.matrix import DataMatrix
from pnbench.threads import parts_for, share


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
    is_range = len(rows) > 0 and rows[-1] - rows[0] + 1 == len(rows)
    for k in range(len(working)):
        source, column, centre = lines[working[k]], columns[k, offset:], centres[k]
        if is_range:
            source = source[rows[0] :]
            for r in range(len(rows)):
                column[r] = scales[r] * (source[r] - centre)
        else:
            for r in range(len(rows)):
                column[r] = scales[r] * (source[np.uint64(rows[r])] - centre)
