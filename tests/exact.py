"""The optimum of a tiny l1 problem in 80-digit arithmetic, where no units cause rounding errors."""

from decimal import Decimal, localcontext
from itertools import product

import numpy as np

_DIGITS = 80
_exactly = np.vectorize(Decimal, otypes=[object])


class ExactProblem:
    """The mean squared or logistic loss with an l1 weight; any intercept is the last variable."""

    def __init__(self, X, y, l1, squares, intercept):
        self.A = _exactly(np.column_stack([X, *[np.ones(len(y))] * intercept]))
        self.y, self.l1, self.squares, self.features = _exactly(y), Decimal(l1), squares, X.shape[1]
        with localcontext(prec=_DIGITS, Emax=10**17, Emin=-(10**17)):
            patterns = product((0, 1, -1), repeat=self.features)
            self.optimum = min(self._objective(self._on_orthant(signs)) for signs in patterns)

    def gap(self, x):
        """The relative gap at a point given in double precision."""
        with localcontext(prec=_DIGITS, Emax=10**17, Emin=-(10**17)):
            return float(self._objective(_exactly(x)) / self.optimum - 1)

    def _objective(self, x):
        predictions = self.A @ x
        if self.squares:
            losses = (predictions - self.y) ** 2
        else:
            losses = [max(-m, 0) + (1 + (-abs(m)).exp()).ln() for m in self.y * predictions]
        return sum(losses) / len(self.y) + self.l1 * sum(abs(x[: self.features]))

    def _on_orthant(self, signs):
        """Newton's method with the signs fixed. For the optimum's signs it finds the optimum."""
        x, signs = _exactly(np.zeros(self.A.shape[1])), [*signs, 0]
        free = [j for j in range(len(x)) if signs[j] or j == self.features]
        A, slope = self.A[:, free], len(self.y) * self.l1 * np.array(signs, object)[free]
        for _ in range(bool(free) * (1 if self.squares else 9)):
            predictions = self.A @ x
            if self.squares:
                derivatives, curvatures = 2 * (predictions - self.y), 2
            elif max(abs(predictions)) > 100:
                break
            else:
                misfits = 1 / (1 + np.exp(self.y * predictions))
                derivatives, curvatures = -self.y * misfits, misfits * (1 - misfits)
            x[free] -= _solve(A.T * curvatures @ A, A.T @ derivatives + slope)
        return x


def _solve(matrix, vector):
    """Gauss–Jordan elimination, which needs no pivoting for a positive definite matrix."""
    rows = np.column_stack([matrix, vector])
    for k in range(len(rows)):
        pivot = rows[k] / rows[k, k]
        rows -= np.outer(rows[:, k], pivot)
        rows[k] = pivot
    return rows[:, -1]
