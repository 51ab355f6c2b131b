"""What an operation costs, in dense entries read. Counts, not clocks, keep runs repeatable."""

import math

from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.matrices.data_matrix import DataMatrix

#: The cost of an iteration's bookkeeping in Python.
INTERPRETER = 2**18
#: The cost of an entry that is found through its index.
SPARSE_ENTRY = 2.0
#: The cost of a multiplication and an addition within a product of matrices.
MULTIPLY_ADD = 0.06


def of_pass(matrix: DataMatrix, entries: float | None = None) -> float:
    """Return the cost of a product with the matrix, or with so many of its entries."""
    return (matrix.entries if entries is None else entries) * (
        SPARSE_ENTRY if matrix.is_sparse else 1.0
    )


def of_product(loss: LinearLoss) -> float:
    """Return the cost of a loss's predictions. Several tasks share each entry that is read."""
    return of_pass(loss.matrix) * (1 + (loss.tasks - 1) / 4)


def of_gram(matrix: DataMatrix, size: int, entries: int, width: int | None = None) -> float:
    """Return the cost of a Gram matrix on all rows of `size` columns, made the cheaper way."""
    return min(of_blocks(matrix, size, entries, width), _of_pairs(matrix, size, entries))


def prefers_blocks(matrix: DataMatrix, size: int, entries: int, width: int | None = None) -> bool:
    """Say whether dense blocks give a Gram matrix more cheaply than pairs of sparse entries."""
    return of_blocks(matrix, size, entries, width) <= _of_pairs(matrix, size, entries)


def of_blocks(matrix: DataMatrix, size: int, entries: int, width: int | None = None) -> float:
    """Return the cost of copying columns into dense blocks and multiplying `width`/2 by all."""
    cells = matrix.shape[0] * size
    # Sparse entries are scattered over a background, which takes about twice as long.
    copying = (of_pass(matrix, None if matrix.by_rows else entries) + cells) * (
        1 + matrix.is_sparse
    )
    return copying + cells * MULTIPLY_ADD * (width or size) / 2


def _of_pairs(matrix: DataMatrix, size: int, entries: int) -> float:
    """Return the cost of multiplying each sparse row's entries, with any conversion to rows."""
    if not matrix.is_sparse:
        return math.inf
    read = (2 if matrix.by_rows else 12) * matrix.entries
    return SPARSE_ENTRY * (read + size * size) + entries * entries / (2 * matrix.shape[0])


def of_iteration(matrix: DataMatrix) -> float:
    """Return the cost of a line search and the gradient after it, without the subproblem."""
    return INTERPRETER + 1.5 * of_pass(matrix) + 8 * matrix.shape[0]
