"""The products behind a Gram matrix, with the rows shared among threads."""

from typing import Any

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.numerics.threads import added, in_parts, parts_for
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.matrices.lines import Lines, entry, span
from pnbench.problems.models.inverse_covariance import mirror
from pnbench.solvers.wspn.hessian.gathering import gathered

# A longer sum in single precision would lose more digits than the damping allows for.
_ROWS_PER_SUM = 2048


def centred_gram(
    matrix: DataMatrix, working: Indices, roots: Vector, dtype: Any, rows: Indices, first: int = 0
) -> tuple[Matrix, Vector]:
    """Return the rows from `first` on of the centred columns' Gram matrix, and the columns' means.

    Centring about rough means keeps the digits that large ones would cost in single precision.
    """
    size, few, scales = len(working), rows[:: 1 + len(rows) // 16].copy(), roots[rows]
    shares = np.full(len(few), 1 / len(few))
    centres = gathered(matrix, few, working, shares, np.zeros(size), dtype).sum(1, np.float64)

    def of_part(part: slice) -> Matrix:
        """Return the rows of the Gram matrix, and below them the columns' weighted sums."""
        sums = np.zeros((size - first + 1, size))
        for start in range(part.start, part.stop, _ROWS_PER_SUM):
            some = slice(start, min(start + _ROWS_PER_SUM, part.stop))
            block = gathered(matrix, rows[some], working, scales[some], centres, dtype)
            # NumPy sees where this product is symmetric, and then does half the work.
            _add(block[first:] @ block.T, block @ scales[some].astype(dtype), sums)
        return sums

    # Each part has a product of its own to clear and to add.
    parts = min(parts_for(len(rows) * size), 2 * len(rows) // (size - first))
    sums = added(in_parts(of_part, len(rows), parts))
    _about_means(sums, float(scales @ scales), centres)
    return sums[:-1], centres


@kernel
def _add(products: Any, column_sums: Any, sums: Matrix) -> None:
    for a in range(len(sums)):
        source, target = products[a] if a < len(products) else column_sums, sums[a]
        for b in range(len(target)):
            target[b] += source[b]


@kernel
def _about_means(sums: Matrix, total: float, centres: Vector) -> None:
    """Move the centres to the weighted means, and correct the products for that."""
    column_sums, first = sums[-1], len(centres) + 1 - len(sums)
    for a in range(len(sums) - 1):
        row, offset = sums[a], column_sums[first + a] / total
        for b in range(len(row)):
            row[b] -= offset * column_sums[b]
    for k in range(len(centres)):
        centres[k] += column_sums[k] / total


def sparse_gram(rows: Lines, features: int, working: Indices, roots: Vector) -> Matrix:
    """Return BᵀB from sparse rows. `working` must ascend, as the indices in a row do."""
    size, places = len(working), np.full(features, -1, np.int32)
    places[working] = np.arange(size)
    parts = min(parts_for(len(rows[1])), len(rows[1]) // size**2)
    of_parts = in_parts(
        lambda part: _upper_triangle(rows, part.start, part.stop, places, roots, size),
        len(roots),
        parts,
    )
    return mirror(added(of_parts))


@kernel
def _upper_triangle(
    rows: Lines, first: int, end: int, places: Any, roots: Vector, size: int
) -> Matrix:
    indices, values, gram = (
        np.empty(size + 1, np.uint32),
        np.empty(size + 1),
        np.zeros((size, size)),
    )
    for i in range(first, end):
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
            for b in range(a, count):
                gram[row, indices[b]] += factor * values[b]
    return gram
