"""The Hessian on a working set: as scaled columns B with BᵀB = ∇²f, or as that Gram matrix.

Only the direction of a step depends on these, so they may be in single precision and may leave
out rows. Gradients and objective values never do. `roots` holds the rows' scales.
"""

from typing import Any

import numpy as np
from scipy.linalg import blas

from pnbench.arrays import Indices, Matrix, Vector
from pnbench.compiled import kernel
from pnbench.problems.lines import Lines, entry, span
from pnbench.problems.matrix import DataMatrix

# Rows are gathered and multiplied in blocks that stay in the cache.
_BLOCK_ENTRIES = 2**19


@kernel
def floored(weights: Vector) -> Vector:
    """Raise the least curvatures, in place: a feature of saturated rows would step too far."""
    floor = max(1e-6 * weights.sum(), 1e-14) / len(weights)
    for i in range(len(weights)):
        weights[i] = max(weights[i], floor)
    return weights


def entries_in(matrix: DataMatrix, working: Indices) -> int:
    if not matrix.is_sparse:
        return matrix.shape[0] * len(working)
    return int((matrix.lines[0][working + 1] - matrix.lines[0][working]).sum())


class Columns:
    """Builds B in memory that it keeps, since fresh pages would cost as much as filling them."""

    def __init__(self, matrix: DataMatrix) -> None:
        self._matrix = matrix
        self._buffers: dict[Any, Any] = {}

    def scaled(self, working: Indices, roots: Vector, dtype: Any) -> tuple[Lines, Vector, int]:
        """The columns of B, their squared norms, and their length."""
        matrix, entries = self._matrix, entries_in(self._matrix, working)
        values = self._buffer(dtype, entries)
        if matrix.is_sparse:
            indices = self._buffer(np.uint16 if len(roots) <= 2**16 else np.uint32, entries)
            indptr, squares = _compact(matrix.lines, working, roots.astype(dtype), indices, values)
            return (indptr, indices, values), squares, len(roots)
        columns = values.reshape(len(working), -1)
        _gather(matrix.lines, matrix.by_rows, np.arange(len(roots)), working, roots, columns)
        return columns, np.einsum("ij,ij->i", columns, columns).astype(np.float64), len(roots)

    def _buffer(self, dtype: Any, entries: int) -> Any:
        if len(self._buffers.get(dtype, ())) <= entries:
            self._buffers[dtype] = np.empty(2 * entries + 1, dtype)
        return self._buffers[dtype][:entries]


def dense_gram(matrix: DataMatrix, working: Indices, roots: Vector, dtype: Any) -> Matrix:
    rows, size = np.flatnonzero(roots), len(working)
    height = max(_BLOCK_ENTRIES // size, 512)
    rank_update = blas.ssyrk if dtype == np.float32 else blas.dsyrk
    gram = np.zeros((size, size))
    buffer = np.empty(size * min(height, len(rows)), dtype)
    for start in range(0, len(rows), height):
        part = rows[start : start + height]
        block = buffer[: size * len(part)].reshape(size, -1)
        _gather(matrix.lines, matrix.by_rows, part, working, roots[part], block)
        gram += rank_update(1.0, block.T, trans=1).T
    return _symmetrise(gram)


@kernel
def sparse_gram(rows: Lines, features: int, working: Indices, roots: Vector) -> Matrix:
    """`working` must ascend, as the indices in a row do."""
    places = np.full(features, -1, np.int32)
    for k in range(len(working)):
        places[working[k]] = k
    gram = np.zeros((len(working), len(working)))
    indices, values = np.empty(len(working) + 1, np.uint32), np.empty(len(working) + 1)
    for i in range(len(roots)):
        if roots[i] == 0:
            continue
        count = np.uint64(0)
        start, stop = span(rows, i)
        for position in range(start, stop):
            j, value = entry(rows, i, position)
            indices[count], values[count] = places[j], roots[i] * value
            count += np.uint64(places[j] >= 0)
        for a in range(count):
            row, factor = indices[a], values[a]
            for b in range(a + np.uint64(1)):
                gram[row, indices[b]] += factor * values[b]
    return _symmetrise(gram)


@kernel
def _symmetrise(lower: Matrix) -> Matrix:
    for i in range(len(lower)):
        for j in range(i):
            lower[j, i] = lower[i, j]
    return lower


@kernel
def _gather(
    lines: Matrix, by_rows: bool, rows: Indices, working: Indices, roots: Vector, columns: Any
) -> None:
    if by_rows:
        # Tiles of 16 rows fill whole cache lines of the columns.
        for first in range(0, len(rows), 16):
            for r in range(first, min(first + 16, len(rows))):
                for k in range(len(working)):
                    columns[k, r] = roots[r] * lines[rows[r], np.uint64(working[k])]
        return
    is_range = len(rows) > 0 and rows[-1] - rows[0] + 1 == len(rows)
    for k in range(len(working)):
        source, column = lines[working[k]], columns[k]
        if is_range:
            source = source[rows[0] :]
            for r in range(len(rows)):
                column[r] = roots[r] * source[r]
        else:
            for r in range(len(rows)):
                column[r] = roots[r] * source[np.uint64(rows[r])]


@kernel
def _compact(
    columns: Lines, working: Indices, roots: Vector, indices: Any, values: Any
) -> tuple[Any, Vector]:
    indptr, squares = np.zeros(len(working) + 1, np.uint64), np.empty(len(working))
    for k in range(len(working)):
        start, stop = span(columns, working[k])
        indptr[k + 1] = indptr[k] + (stop - start)
        rows, scaled = indices[indptr[k] : indptr[k + 1]], values[indptr[k] : indptr[k + 1]]
        source_rows, source = columns[1][start:stop], columns[2][start:stop]
        # Three plain loops, of which two vectorise, beat one that does not.
        for p in range(len(rows)):
            rows[p], scaled[p] = source_rows[p], source[p]
        for p in range(len(rows)):
            scaled[p] *= roots[rows[p]]
        total = values.dtype.type(0)
        for p in range(len(rows)):
            total += scaled[p] * scaled[p]
        squares[k] = total
    return indptr, squares
