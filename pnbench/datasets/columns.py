"""Taking columns from a matrix. For a sparse one the cost is that of its entries, not its width."""

from typing import Any

import numpy as np
from scipy import sparse

from pnbench.numerics.arrays import DenseOrSparse, Vector


def column_of(X: DenseOrSparse, column: int) -> Vector:
    """Return one column as a dense vector."""
    return np.array(
        X[:, column : column + 1].toarray().ravel() if sparse.issparse(X) else X[:, column]
    )


def without_columns(X: DenseOrSparse, columns: list[int]) -> Any:
    """Return the matrix without these columns, which must be distinct."""
    if not columns:
        return X
    if not sparse.issparse(X):
        return np.delete(X, columns, axis=1)
    entries, gone = X.tocoo(), np.sort(columns)
    kept = ~np.isin(entries.col, gone, kind="sort")
    indices = entries.row[kept], entries.col[kept] - np.searchsorted(gone, entries.col[kept])
    return sparse.csr_matrix((entries.data[kept], indices), (X.shape[0], X.shape[1] - len(gone)))
