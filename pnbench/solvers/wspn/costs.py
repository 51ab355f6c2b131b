"""What an operation costs, in dense entries read. Counts, not clocks, keep runs repeatable."""

from pnbench.problems.matrix import DataMatrix

#: Of an iteration's bookkeeping.
INTERPRETER = 2**18
#: Of an entry that is found through its index.
SPARSE_ENTRY = 2.0
#: Of a multiplication and an addition within a product of matrices.
MULTIPLY_ADD = 0.06


def of_pass(matrix: DataMatrix, entries: float | None = None) -> float:
    """Of a product with the matrix, or with so many of its entries."""
    return (matrix.entries if entries is None else entries) * (
        SPARSE_ENTRY if matrix.is_sparse else 1.0
    )


def of_gram(matrix: DataMatrix, size: int, entries: int, width: int | None = None) -> float:
    """On all rows, and on `size` columns with so many entries."""
    samples = matrix.shape[0]
    if matrix.is_sparse:
        # Columns must first be turned into rows.
        return SPARSE_ENTRY * (
            (2 if matrix.by_rows else 12) * matrix.entries
            + entries * entries / samples
            + size * size
        )
    read = matrix.entries if matrix.by_rows else entries
    return read + entries * (1 + MULTIPLY_ADD * (width or size) / 2)


def of_iteration(matrix: DataMatrix) -> float:
    """Of a step and the gradient after it, without the model."""
    return INTERPRETER + 1.5 * of_pass(matrix) + 8 * matrix.shape[0]
