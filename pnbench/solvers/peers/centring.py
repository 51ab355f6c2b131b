"""An intercept for a least-squares path routine that has none, as its own estimators get one."""

from typing import Any

import numpy as np

from pnbench.numerics.arrays import Matrix
from pnbench.problems.losses.linear import LinearLoss

_FIRST_ROWS = 1000


class Centred:
    def __init__(self, loss: LinearLoss) -> None:
        self._loss = loss
        self.X, self.y = loss.matrix.array, loss.targets
        #: For sparse data, which scikit-learn and celer centre implicitly.
        self.keywords: dict[str, Any] = {}
        if not loss.has_intercept:
            return
        self._means = np.asarray(self.X.mean(axis=0)).ravel()
        self.y = self.y - self.y.mean()
        if loss.matrix.is_sparse:
            self.keywords = {"X_offset": self._means, "X_scale": np.ones(len(self._means))}
        else:
            self.X = np.subtract(self.X, self._means, order="F")

    def nonempty_columns(self) -> Any:
        """Return a mask of the columns that are not zero, at the cost of few rows where it can."""
        if self._loss.matrix.is_sparse:
            return np.diff(self.X.indptr) > 0
        used = self.X[:_FIRST_ROWS].any(axis=0)
        used[~used] = [self.X[:, j].any() for j in np.flatnonzero(~used)]
        return used

    def solutions(self, coefficients: Matrix) -> Matrix:
        """Return a row for each column of coefficients, with any intercept last."""
        if not self._loss.has_intercept:
            return coefficients.T
        intercepts = self._loss.targets.mean() - self._means @ coefficients
        return np.column_stack([coefficients.T, intercepts])
