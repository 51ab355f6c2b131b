"""The data matrix of a linear model, in the memory layout that a solver asks for."""

import copy
from typing import Literal, TypeAlias

import numpy as np
from scipy import sparse

from pnbench.numerics.arrays import DenseOrSparse, Vector
from pnbench.numerics.threads import parts_for
from pnbench.problems.matrices.lines import (
    sparse_lines,
    squares_by_index,
    weighted_squares,
)
from pnbench.problems.matrices.threaded_products import threaded_dots, threaded_sum

Layout: TypeAlias = Literal["any", "rows", "columns", "as given"]

# Below this share of nonzero factors, skipping the zeros beats a BLAS product.
_FEW_FACTORS = 0.3


class DataMatrix:
    """A matrix of samples by features, dense or sparse, stored by rows or by columns."""

    def __init__(self, array: DenseOrSparse) -> None:
        self.is_sparse = bool(sparse.issparse(array))
        if self.is_sparse:
            array = array if array.format in ("csr", "csc") else array.tocsr()
            array = array.astype(np.float64, copy=False)
            if not array.has_canonical_format:
                array = array.copy()
                array.sum_duplicates()
            if array.indices.dtype != np.int32 or array.indptr.dtype != np.int32:
                array = _with_short_indices(array)
            self.by_rows = array.format == "csr"
            self.lines = sparse_lines(array)
        else:
            array = np.require(array, np.float64, ["E"])
            self.by_rows = array.flags.c_contiguous or not array.flags.f_contiguous
            self.lines = np.ascontiguousarray(array if self.by_rows else array.T)
            array = self.lines if self.by_rows else self.lines.T
        self.array = array
        self.shape: tuple[int, int] = array.shape
        self.entries = int(array.size)

    def __deepcopy__(self, copies: object) -> "DataMatrix":
        """Copy the data once, so that `array` and `lines` stay views of the same numbers."""
        array = self.array.copy() if self.is_sparse else np.array(self.array, order="K")
        return DataMatrix(array).arranged("rows" if self.by_rows else "columns")

    def arranged(self, layout: Layout) -> "DataMatrix":
        if layout == "any":
            # Sparse columns let a product skip the zeros of x; a dense matrix is not worth a copy.
            return self.arranged("columns") if self.is_sparse else self
        if layout == "as given" or self.by_rows == (layout == "rows"):
            return self
        if self.is_sparse:
            return DataMatrix(self.array.tocsr() if layout == "rows" else self.array.tocsc())
        # With a single row or column both orders coincide, so the flag is set by hand.
        flipped = DataMatrix(np.asarray(self.array, order="C" if layout == "rows" else "F"))
        flipped.by_rows = layout == "rows"
        flipped.lines = flipped.array if flipped.by_rows else flipped.array.T
        return flipped

    def unmapped(self) -> "DataMatrix":
        """Copy sparse data into memory if they are mapped from a file."""
        owner = self.array.data if self.is_sparse else None
        while isinstance(owner, np.ndarray) and not isinstance(owner, np.memmap):
            owner = owner.base
        return DataMatrix(self.array.copy()) if isinstance(owner, np.memmap) else self

    def scaled(self, factor: float) -> "DataMatrix":
        return DataMatrix(self.array * factor).arranged("rows" if self.by_rows else "columns")

    def column_squares(self) -> Vector:
        if not self.is_sparse:
            return np.einsum("ij,ij->j", self.array, self.array)
        if self.by_rows:
            return squares_by_index(self.lines, self.shape[1])
        return weighted_squares(self.lines, np.ones(self.shape[0]), self.shape[1])

    def times(self, x: Vector) -> Vector:
        if self.by_rows and not np.count_nonzero(x):
            return np.zeros(self.shape[0])
        return (self._dots if self.by_rows else self._combine)(x, self.shape[0])

    def transposed_times(self, residuals: Vector) -> Vector:
        return (self._combine if self.by_rows else self._dots)(residuals, self.shape[1])

    def _dots(self, vector: Vector, count: int) -> Vector:
        return threaded_dots(parts_for(self.entries), self.lines, vector, count)

    def _combine(self, factors: Vector, length: int) -> Vector:
        skips = self.is_sparse or int(np.count_nonzero(factors)) < _FEW_FACTORS * len(factors)
        # Each part has a total of its own to clear and to add.
        parts = min(parts_for(self.entries), self.entries // (2 * length))
        return threaded_sum(parts, self.lines, factors, length, skips)


def _with_short_indices(array: DenseOrSparse) -> DenseOrSparse:
    """Convert the indices to the 32 bits that kernels take, without copying the values."""
    if max(array.nnz, *array.shape) >= 2**31:
        return array
    short = copy.copy(array)
    short.indices, short.indptr = array.indices.astype(np.int32), array.indptr.astype(np.int32)
    return short
