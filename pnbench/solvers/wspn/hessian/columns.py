"""The Hessian on a working set: as scaled columns B with BᵀB = ∇²f, or as that Gram matrix.

Only the direction of a step depends on these, so they may be in single precision and may leave
out rows. Gradients and objective values never do. `roots` holds the rows' scales.
"""

from typing import Any

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import inlined, kernel
from pnbench.numerics.threads import in_parts, parts_for
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.matrices.lines import Lines, span
from pnbench.solvers.wspn.hessian.gathering import gather
from pnbench.solvers.wspn.hessian.gram_products import centred_gram


@kernel
def floored(curvatures: Vector, share: float) -> Vector:
    """Return the curvatures over their number, and none below this share of their mean."""
    count, floored = len(curvatures), np.empty(len(curvatures))
    floor = max(share * curvatures.sum() / count, 1e-14)
    for i in range(count):
        floored[i] = max(curvatures[i], floor) * (1 / count)
    return floored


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
        self, working: Indices, roots: Vector, dtype: Any, centres: Vector
    ) -> tuple[Lines, Vector, int]:
        """Return the columns of B, their squared norms and length. Dense ones are centred."""
        matrix, entries = self._matrix, entries_in(self._matrix, working)
        values = np.empty(entries, dtype)
        if matrix.is_sparse:
            starts, indices = matrix.lines[0], np.empty(entries, np.uint32)
            indptr = np.zeros(len(working) + 1, np.uint64)
            np.cumsum(starts[working + 1] - starts[working], out=indptr[1:])
            squares = in_parts(
                lambda part: _compact(
                    matrix.lines, working[part], roots, indptr[part], indices, values
                ),
                len(working),
                parts_for(entries),
            )
            return (indptr, indices, values), np.concatenate(squares), len(roots)
        columns = values.reshape(len(working), -1)
        gather(matrix, working, roots, centres, columns)
        return columns, np.einsum("ij,ij->i", columns, columns).astype(np.float64), len(roots)


def dense_gram(matrix: DataMatrix, working: Indices, roots: Vector, dtype: Any) -> Matrix:
    """Return BᵀB by products of dense blocks."""
    gram, means = centred_gram(matrix, working, roots, dtype, np.flatnonzero(roots))
    return gram + (roots @ roots) * np.outer(means, means)


@inlined
def _compact(
    columns: Lines, working: Indices, roots: Vector, indptr: Any, indices: Any, values: Any
) -> Vector:
    """Copy sparse columns to their places, scaled by the roots. Return their squared norms."""
    squares = np.empty(len(working))
    for k in range(len(working)):
        (start, stop), at, total = span(columns, working[k]), indptr[k], 0.0
        for position in range(start, stop):
            row = columns[1][position]
            scaled = columns[2][position] * roots[row]
            indices[at], values[at], total = row, scaled, total + scaled * scaled
            at += np.uint64(1)
        squares[k] = total
    return squares
