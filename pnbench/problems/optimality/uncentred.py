"""The columns of a linear model whose mean is far larger than their standard deviation.

Such columns are nearly parallel to one another and to the intercept. No step in a single variable
gains anything then, although a step in two may, so an optimality test must look at pairs.
"""

import numpy as np
from scipy import sparse

from pnbench.numerics.arrays import Vector
from pnbench.problems.losses.linear import LinearLoss

# A mean of up to so many standard deviations hides at most four digits of the objective's gap.
_HARMLESS_MEAN = 100
_BLOCK_ENTRIES = 2**20


class UncentredColumns:
    """Finds the uncentred columns of a loss, among which any intercept counts.

    Parameters
    ----------
    loss : LinearLoss
        A logistic or least-squares loss.
    column_squares : numpy.ndarray
        The sum of each column's squares.
    """

    def __init__(self, loss: LinearLoss, column_squares: Vector) -> None:
        means = loss.rmatvec(shares := np.full(loss.samples, loss.sample_weights / loss.samples))
        self.columns = np.flatnonzero(
            means**2 * (1 + _HARMLESS_MEAN**-2) > column_squares / loss.samples
        )
        self._means, variances = means[self.columns], np.zeros(len(self.columns))
        features = self.columns[self.columns < loss.matrix.shape[1]]
        width = max(_BLOCK_ENTRIES // loss.samples, 1)
        for start in range(0, len(features), width):
            block = loss.matrix.array[:, features[start : start + width]]
            block = block.toarray() if sparse.issparse(block) else block
            # Subtracting the first row gives a constant column a variance of exactly zero.
            block = block - block[0]
            variances[start : start + block.shape[1]] = shares @ (block - shares @ block) ** 2
        ridges = np.broadcast_to(loss.ridges, loss.size)[self.columns]
        self._curvatures = loss.kind.largest_curvature * variances + 2 * ridges

    def paired_step_square(self, x: Vector, gradient: Vector, l1_weights: Vector) -> float:
        """Return the squared length of a proximal step that keeps the mean prediction fixed.

        Each uncentred variable moves against one of them, the pivot, which cancels its mean. With
        an intercept as the pivot, this is the proximal step on centred data.

        Parameters
        ----------
        x, gradient : numpy.ndarray
            The point, and the gradient of the loss there.
        l1_weights : numpy.ndarray
            Each variable's weight in the l1 penalty.

        Returns
        -------
        float
            The squared length, in the metric of the curvatures along those pairs.
        """
        if len(self.columns) < 2:
            return 0.0
        x, gradient, weights = x[self.columns], gradient[self.columns], l1_weights[self.columns]
        # The pivot should be away from the kink of its penalty, and as constant as can be.
        is_at_kink = (x == 0) & (weights > 0)
        pivot = np.lexsort((self._curvatures / self._means**2, is_at_kink))[0]
        ratios = self._means / self._means[pivot]
        gradient = gradient - ratios * (gradient[pivot] + weights[pivot] * np.sign(x[pivot]))
        weights = weights + is_at_kink[pivot] * np.abs(ratios) * weights[pivot]
        curvatures = self._curvatures + ratios**2 * self._curvatures[pivot]
        step = np.clip(curvatures * x, gradient - weights, gradient + weights)
        moves = (curvatures > 0) & (np.arange(len(x)) != pivot)
        return float(np.sum(step[moves] ** 2 / curvatures[moves]))
