"""A data set in memory."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from pnbench.datasets.reading import Reading
from pnbench.numerics.arrays import DenseOrSparse, Indices


@dataclass(frozen=True)
class Dataset:
    """A matrix of samples by features with any labels, or else a covariance matrix."""

    #: The file or name to quote in messages.
    source: str
    X: DenseOrSparse
    y: Any = None
    #: The line of the source that each row came from, for messages.
    lines: Indices | None = None
    is_covariance: bool = False
    test: "Dataset | None" = None
    zero_based: bool = False
    reading: Reading | None = None
    #: Whether `classes` or `threshold` has turned the labels into −1 and +1.
    is_signed: bool = False

    @property
    def nonzeros(self) -> int:
        return int(self.X.count_nonzero() if sparse.issparse(self.X) else np.count_nonzero(self.X))

    def place(self, row: int) -> str:
        where = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        return f"{self.source}, {where}"

    def take(self, rows: Any) -> "Dataset":
        y, lines = (None if array is None else array[rows] for array in (self.y, self.lines))
        return replace(self, X=self.X[rows], y=y, lines=lines)
