"""Polynomials of two variables, whose trajectories can be drawn over their contours."""

import numpy as np

from pnbench.errors import InputError
from pnbench.numerics.arrays import DenseOrSparse, Indices, Matrix, Vector
from pnbench.problems.checks import checked_dense, checked_weight
from pnbench.problems.losses.base import SampledLoss
from pnbench.problems.penalties.base import L1
from pnbench.problems.problem import Problem


def polynomial(terms: DenseOrSparse, l1: float = 0.0) -> Problem:
    """Build a polynomial of two variables with an l1 penalty.

    Parameters
    ----------
    terms : array_like of shape (k, 5)
        A row (c, a, p, b, q) for each term c·(x1 + a)^p·(x2 + b)^q, with whole powers p and q.
    l1 : float, default 0
        The weight of ‖x‖₁.

    Returns
    -------
    Problem
        The problem. Its traces record the iterates as `x1` and `x2`.

    Examples
    --------
    >>> import numpy as np, pnbench
    >>> problem = pnbench.problems.polynomial([[1, 4, 2, 0, 0], [1, 0, 0, 2, 2]], l1=10)
    >>> problem.objective(np.zeros(2))
    20.0
    """
    table = checked_dense(terms)
    powers = table[:, 2::2]
    if table.shape[1] != 5 or (powers < 0).any() or (powers % 1).any():
        raise InputError("a polynomial's rows are c, a, p, b, q, with whole powers p and q")
    penalty = L1(checked_weight("l1", l1))
    return Problem(PolynomialLoss(table), penalty, lambda x: {"x1": x[0], "x2": x[1]})


class PolynomialLoss(SampledLoss):
    """A polynomial as a loss of one sample, on which a stochastic method is deterministic."""

    is_convex = False
    samples = 1

    def __init__(self, table: Matrix) -> None:
        super().__init__(2)
        self._factors, self._shifts, self._powers = table[:, 0], table[:, 1::2], table[:, 2::2]

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        bases = x + self._shifts
        raised = bases**self._powers
        derivatives = self._powers * bases ** np.maximum(self._powers - 1, 0) * raised[:, ::-1]
        return float(self._factors @ raised.prod(axis=1)), self._factors @ derivatives

    def batch_gradient(self, x: Vector, batch: Indices) -> Vector:
        self.work.passes += 1
        return self.evaluate(x)[1]
