"""The Hessian on a working set: as scaled columns B with BᵀB = ∇²f, or as that Gram matrix.

Only the direction of a step depends on these, so they may be in single precision and may leave
out rows. Gradients and objective values never do. `roots` holds the rows' scales.
"""

from typing import Any

import numpy as np
from numba import int64, prange

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel, threaded
from pnbench.numerics.threads import parts_for, share
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.matrices.lines import Lines, span
from pnbench.solvers.wspn.hessian.gathering import gather
from pnbench.solvers.wspn.hessian.gram_products import centred_gram, gram_of_rows


@kernel
def floored(curvatures: Vector) -> Vector:
    """Raise the least curvatures, in place: a feature of saturated rows would step too far."""
    floor = max(1e-6 * curvatures.sum(), 1e-14) / len(curvatures)
    for i in range(len(curvatures)):
        curvatures[i] = max(curvatures[i], floor)
    return curvatures


def entries_in(matrix: DataMatrix, working: Indices) -> int:
    """Return how many entries of the matrix must be read to get these columns."""
    if not matrix.is_sparse:
        return matrix.shape[0] * len(working)
    if matrix.by_rows:
        return matrix.entries
    return int((matrix.lines[0][working + 1] - matrix.lines[0][working]).sum())


class Columns:
    """A builder of B, from the matrix in a layout whose columns can be read."""

    def __init__(self, matrix: DataMatrix) -> None:
        self._matrix = matrix.arranged("any")

    def scaled(
        self, working: Indices, roots: Vector, dtype: Any, centres: Vector | None = None
    ) -> tuple[Lines, Vector, int]:
        """Return the columns of B, their squared norms and length. Dense ones may be centred."""
        matrix, entries = self._matrix, entries_in(self._matrix, working)
        values = np.empty(entries, dtype)
        if matrix.is_sparse:
            indices = np.empty(entries, np.uint32)
            data = matrix.lines, working, roots.astype(dtype), indices, values
            indptr, squares = _compact(parts_for(entries), *data)
            return (indptr, indices, values), squares, len(roots)
        columns = values.reshape(len(working), -1)
        gather(
            matrix, working, roots, np.zeros(len(working)) if centres is None else centres, columns
        )
        return columns, np.einsum("ij,ij->i", columns, columns).astype(np.float64), len(roots)


def dense_gram(matrix: DataMatrix, working: Indices, roots: Vector, dtype: Any) -> Matrix:
    """Return BᵀB by products of dense blocks."""
    gram, means = centred_gram(matrix, working, roots, dtype, np.flatnonzero(roots))
    return gram + (roots @ roots) * np.outer(means, means)


def sparse_gram(rows: Lines, features: int, working: Indices, roots: Vector) -> Matrix:
    """Return BᵀB from sparse rows. `working` must ascend, as the indices in a row do."""
    parts = min(parts_for(len(rows[1])), max(len(rows[1]) // len(working) ** 2, 1))
    return gram_of_rows(parts, rows, features, working, roots)


@threaded
def _compact(
    parts: int, columns: Lines, working: Indices, roots: Vector, indices: Any, values: Any
) -> tuple[Any, Vector]:
    indptr, squares = np.zeros(len(working) + 1, np.uint64), np.empty(len(working))
    for k in range(len(working)):
        start, stop = span(columns, working[k])
        indptr[k + 1] = indptr[k] + (stop - start)
    for part in prange(parts):
        _compact_some(columns, working, roots, indptr, indices, values, squares, part, parts)
    return indptr, squares


@kernel
def _compact_some(
    columns: Lines,
    working: Indices,
    roots: Vector,
    indptr: Any,
    indices: Any,
    values: Any,
    squares: Vector,
    part: int,
    parts: int,
) -> None:
    low, high = share(int64(indptr[-1]) + 1, part, parts)
    for k in range(len(working)):
        if not low <= np.int64(indptr[k]) < high:
            continue
        start, stop = span(columns, working[k])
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
