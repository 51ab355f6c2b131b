"""Sparse inverse covariance selection: −log det X + tr(SX) + l1·‖X‖₁ over X ≻ 0.

X is held as its upper triangle, row by row, with the off-diagonal entries times √2. That halves
the memory and keeps inner products equal to those of the matrices, so vector solvers apply as
they are.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigvalsh, lapack

from pnbench.arrays import DenseOrSparse, Matrix, Vector
from pnbench.compiled import kernel
from pnbench.errors import InputError
from pnbench.problems.checks import checked_dense, checked_weight
from pnbench.problems.loss import Loss, Point
from pnbench.problems.penalty import L1, Penalty
from pnbench.problems.problem import Problem

MAX_VARIABLES = 20_000

_ROOT_TWO = math.sqrt(2)
_ASYMMETRY = 1e-6
# Rounding the entries of a singular matrix makes it slightly indefinite.
_INDEFINITENESS = 1e-3


def covariance(S: DenseOrSparse, l1: float) -> Problem:
    """The problem for a covariance matrix, which may be singular. The diagonal is penalised."""
    loss = CovarianceLoss(_checked_covariance(checked_dense(S)))
    return Problem(loss, L1(checked_weight("l1", l1) * pack(np.ones((loss.side, loss.side)))))


def sample_covariance(samples: DenseOrSparse) -> Matrix:
    """The maximum-likelihood covariance of the columns."""
    _refuse_too_many(np.shape(samples)[-1])
    centred = checked_dense(samples)
    centred = centred - centred.mean(axis=0)
    return centred.T @ centred / len(centred)


def _refuse_too_many(variables: int) -> None:
    if variables > MAX_VARIABLES:
        raise InputError(f"{variables} variables; covariance selection takes {MAX_VARIABLES}")


def _checked_covariance(S: Matrix) -> Matrix:
    if S.shape[0] != S.shape[1]:
        raise InputError(
            f"a covariance matrix is square, but this one is {S.shape[0]} × {S.shape[1]}"
        )
    _refuse_too_many(len(S))
    i, j = np.unravel_index(np.argmax(np.abs(S - S.T)), S.shape)
    if abs(S[i, j] - S[j, i]) > _ASYMMETRY * np.abs(S).max():
        raise InputError(
            f"the covariance matrix is not symmetric: row {i + 1}, column {j + 1} is {S[i, j]:g}, "
            f"but row {j + 1}, column {i + 1} is {S[j, i]:g}"
        )
    symmetric = (S + S.T) / 2
    smallest, largest = eigvalsh(symmetric)[[0, -1]]
    if smallest < -_INDEFINITENESS * abs(largest):
        raise InputError(
            f"the covariance matrix is indefinite: its eigenvalues run from {smallest:.3g} "
            f"to {largest:.3g}"
        )
    return symmetric


class CovarianceLoss(Loss):
    has_hessian = True

    def __init__(self, S: Matrix) -> None:
        self.side = len(S)
        self.covariance = pack(S)
        super().__init__(len(self.covariance))

    def at(self, x: Vector) -> "CovariancePoint":
        return CovariancePoint(self, x)

    def start(self) -> Vector:
        return pack(np.eye(self.side))

    def matrix(self, x: Vector) -> Matrix:
        """The symmetric matrix that a solver's vector stands for."""
        return unpack(x, self.side)

    def nonzeros(self, x: Vector) -> int:
        rows = np.arange(self.side)
        diagonal = x[rows * self.side - rows * (rows - 1) // 2]
        return 2 * int(np.count_nonzero(x)) - int(np.count_nonzero(diagonal))

    def lower_bound(self, x: Vector, penalty: Penalty) -> float:
        """The dual's value log det(S + U) + p, for a subgradient U of the penalty."""
        slope, offset = penalty.minorant(x - self.at(x).gradient, 1.0)
        factor = _cholesky(self.covariance + slope, self.side)
        return -np.inf if factor is None else _log_determinant(factor) + self.side + offset


class CovariancePoint(Point):
    """One Cholesky factorisation gives the value and, when it is asked for, the gradient."""

    loss: CovarianceLoss

    def __init__(self, loss: CovarianceLoss, x: Vector) -> None:
        super().__init__(loss, x)
        loss.work.passes += 0.5
        self._factor = _cholesky(x, loss.side)
        self._value = np.inf
        if self._factor is not None:
            self._value = float(loss.covariance @ x) - _log_determinant(self._factor)

    @property
    def value(self) -> float:
        return self._value

    @property
    def is_feasible(self) -> bool:
        return self._value < np.inf

    @cached_property
    def gradient(self) -> Vector:
        if self._factor is None:
            return np.full(self.loss.size, np.nan)
        self.loss.work.passes += 0.5
        inverse, _ = lapack.dpotri(self._factor, lower=True, overwrite_c=True)
        self._factor = None
        return self.loss.covariance - pack(inverse.T)

    def hessian(self) -> "CovarianceHessian":
        return CovarianceHessian(self.loss.matrix(self.loss.covariance - self.gradient))


@dataclass(frozen=True)
class CovarianceHessian:
    """V ↦ X⁻¹·V·X⁻¹."""

    inverse: Matrix

    def times(self, vector: Vector) -> Vector:
        return pack(self.inverse @ unpack(vector, len(self.inverse)) @ self.inverse)


def _cholesky(x: Vector, side: int) -> Matrix | None:
    # The upper triangle by rows is the lower one by columns, which LAPACK takes without a copy.
    factor, failed = lapack.dpotrf(_upper(x, side).T, lower=True, overwrite_a=True, clean=False)
    return None if failed else factor


def _log_determinant(factor: Matrix) -> float:
    return 2 * float(np.log(factor.diagonal()).sum())


def pack(matrix: Matrix) -> Vector:
    """The vector for a symmetric matrix, of which only the upper triangle is read."""
    return _pack(np.ascontiguousarray(matrix, dtype=np.float64))


def unpack(x: Vector, side: int) -> Matrix:
    return _mirror(_upper(x, side))


@kernel
def _pack(matrix: Matrix) -> Vector:
    side = len(matrix)
    x = np.empty(side * (side + 1) // 2)
    at = 0
    for i in range(side):
        row, packed = matrix[i, i:], x[at : at + side - i]
        for k in range(len(row)):
            packed[k] = _ROOT_TWO * row[k]
        packed[0] = row[0]
        at += side - i
    return x


@kernel
def _upper(x: Vector, side: int) -> Matrix:
    matrix = np.empty((side, side))
    at = 0
    for i in range(side):
        row, packed = matrix[i, i:], x[at : at + side - i]
        for k in range(len(row)):
            row[k] = packed[k] * (1 / _ROOT_TWO)
        row[0] = packed[0]
        at += side - i
    return matrix


@kernel
def _mirror(matrix: Matrix) -> Matrix:
    for first in range(0, len(matrix), 32):
        for i in range(first, len(matrix)):
            for j in range(first, min(first + 32, i)):
                matrix[i, j] = matrix[j, i]
    return matrix
