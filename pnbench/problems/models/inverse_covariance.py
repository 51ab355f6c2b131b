"""Sparse inverse covariance selection: −log det X + tr(SX) + l1·‖X‖₁ over X ≻ 0.

X is held as its upper triangle, row by row, with the off-diagonal entries times √2. That halves
the memory and keeps inner products equal to those of the matrices, so vector solvers apply as
they are.
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np
from scipy.linalg import eigvalsh, lapack

from pnbench.errors import InputError
from pnbench.numerics.arrays import DenseOrSparse, Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.checks import checked_dense, checked_weight
from pnbench.problems.losses.base import Loss, Point
from pnbench.problems.penalties.base import L1, Penalty
from pnbench.problems.problem import Problem

MAX_VARIABLES = 20_000

_ROOT_TWO = math.sqrt(2)
_ASYMMETRY = 1e-6
# Rounding the entries of a singular matrix makes it slightly indefinite.
_INDEFINITENESS = 1e-3
_SINGULAR = 1e-13
# Above this share of the largest variance, a weight outweighs the rounding errors of S.
_SAFE_WEIGHT = 1e-8
# From variances within this factor of 1, the identity is as good a start as any.
_ORDINARY = 16


def covariance(
    S: DenseOrSparse,
    l1: float,
    start: Literal["identity"] | None = None,
    *,
    penalize_diagonal: bool = True,
) -> Problem:
    """Build a sparse inverse covariance selection, which is also called the graphical lasso.

    The objective is −log det X + tr(SX) + l1·Σ|Xᵢⱼ|.

    Parameters
    ----------
    S : array_like of shape (p, p)
        A covariance matrix, which may be singular.
    l1 : float
        The weight of the penalty.
    start : {None, "identity"}, default None
        By default, where the variances are far from 1, solvers start from their inverses and
        get a rescaled problem. "identity" forbids both.
    penalize_diagonal : bool, default True
        Whether the sum has the diagonal entries too. That of scikit-learn has not.

    Returns
    -------
    Problem
        The problem. `problem.loss.matrix(x)` turns a solution into the matrix X.

    Examples
    --------
    >>> import pnbench
    >>> problem = pnbench.problems.covariance([[1.5, 0.2], [0.2, 0.5]], l1=0.5)
    >>> problem.loss.matrix(pnbench.solve(problem, "quic").x).diagonal().round(6)
    array([0.5, 1. ])
    """
    if start not in (None, "identity"):
        raise InputError(f"start should be 'identity' or None, not {start!r}")
    l1 = checked_weight("l1", l1)
    # Before a sparse matrix is filled in.
    _refuse_too_many(max(getattr(S, "shape", ()), default=0))
    if not isinstance(penalize_diagonal, bool | np.bool_):
        raise InputError(f"penalize_diagonal must be True or False, not {penalize_diagonal!r}")
    diagonal_l1 = l1 * penalize_diagonal
    checked = _checked_covariance(checked_dense(S), l1, diagonal_l1)
    loss = CovarianceLoss(checked, diagonal_l1, start == "identity")
    return Problem(loss, _penalty(loss, bool(penalize_diagonal), l1, l1))


def _penalty(loss: "CovarianceLoss", penalises_diagonal: bool, checked: float, l1: float) -> L1:
    """Return the l1 penalty, checking that a smaller weight still leaves a minimiser."""
    if l1 < checked and not (l1 > _SAFE_WEIGHT * loss.variances.max() and loss.is_semidefinite):
        _checked_covariance(loss.matrix(loss.covariance), l1, l1 * penalises_diagonal)
    penalty = CovarianceL1(l1, loss.side, penalises_diagonal)
    penalty.at_l1, penalty.current_l1 = partial(_penalty, loss, penalises_diagonal, checked), l1
    return penalty


class CovarianceL1(L1):
    """The l1 norm of a symmetric matrix, with or without its diagonal, on the matrix's vector."""

    is_uniform = False

    def __init__(self, shared: float, side: int, penalises_diagonal: bool) -> None:
        self.shared, self._side, self.penalises_diagonal = shared, side, penalises_diagonal

    # Spelled out on first use, since it is as large as the covariance, and wspn does not need it.
    @cached_property
    def weight(self) -> Vector:  # type: ignore[override]
        weights = np.full(self._side * (self._side + 1) // 2, self.shared * _ROOT_TWO)
        weights[_diagonal_positions(self._side)] = self.shared * self.penalises_diagonal
        return weights

    @cached_property
    def _weights(self) -> Vector:  # type: ignore[override]
        return self.weight


def _diagonal_positions(side: int) -> Indices:
    rows = np.arange(side)
    return rows * side - rows * (rows - 1) // 2


def sample_covariance(samples: DenseOrSparse) -> Matrix:
    """Compute the maximum-likelihood covariance matrix, which divides by n and not by n − 1.

    Parameters
    ----------
    samples : array_like or sparse matrix of shape (n, p)
        A sample in each row.

    Returns
    -------
    numpy.ndarray of shape (p, p)
        The covariances of the columns.

    Examples
    --------
    >>> from pnbench.problems import sample_covariance
    >>> sample_covariance([[0, 0], [2, 4]])
    array([[1., 2.],
           [2., 4.]])
    """
    _refuse_too_many(np.shape(samples)[-1])
    centred = checked_dense(samples)
    centred = centred - centred.mean(axis=0)
    return centred.T @ centred / len(centred)


def _refuse_too_many(variables: int) -> None:
    if variables > MAX_VARIABLES:
        raise InputError(f"{variables} variables; covariance selection takes {MAX_VARIABLES}")


def _checked_covariance(S: Matrix, l1: float, diagonal_l1: float) -> Matrix:
    if S.shape[0] != S.shape[1]:
        raise InputError(
            f"a covariance matrix is square, but this one is {S.shape[0]} × {S.shape[1]}"
        )
    _refuse_too_many(len(S))
    if (variances := S.diagonal()).min() < -1e-12 * np.abs(S).max() or (variances + l1).min() < 0:
        row = int(variances.argmin()) + 1
        raise InputError(
            f"the covariance matrix is indefinite: the variance in row {row} is negative"
        )
    if l1 and not (variances + diagonal_l1).min() > 0:
        cause = f"the variance in row {int(variances.argmin()) + 1} is zero"
        raise InputError(f"{cause}, so there is no minimiser unless the diagonal is penalised")
    # Judged as correlations, so that one large variance hides no fault elsewhere.
    roots = np.sqrt(np.where(variances > 0, variances, l1 or 1.0))
    asymmetry = S - S.T
    np.abs(_divided(asymmetry, roots), out=asymmetry)
    i, j = np.unravel_index(np.argmax(asymmetry), S.shape)
    if asymmetry[i, j] > _ASYMMETRY:
        raise InputError(
            f"the covariance matrix is not symmetric: row {i + 1}, column {j + 1} is {S[i, j]:g}, "
            f"but row {j + 1}, column {i + 1} is {S[j, i]:g}"
        )
    symmetric = np.add(S, S.T, out=asymmetry)
    symmetric /= 2
    is_bounded = _is_bounded(symmetric, l1, diagonal_l1, roots)
    # Two factorisations cost a fraction of the eigenvalues, which only a fault then needs.
    if is_bounded and _is_definite(symmetric.copy(), _INDEFINITENESS / 2 * variances, roots):
        return symmetric
    smallest, largest = eigvalsh(_divided(symmetric.copy(), roots).T, overwrite_a=True)[[0, -1]]
    if smallest < -_INDEFINITENESS * min(abs(largest), 10 * math.sqrt(len(S))):
        raise InputError(
            f"the covariance matrix is indefinite: the eigenvalues of its correlations run from "
            f"{smallest:.3g} to {largest:.3g}"
        )
    if smallest <= _SINGULAR * largest and not is_bounded:
        kind = "indefinite" if smallest < -_SINGULAR * largest else "singular"
        raise InputError(f"the covariance matrix is {kind}, so l1 = {l1:g} may leave no minimiser")
    return symmetric


def _is_bounded(S: Matrix, l1: float, diagonal_l1: float, roots: Vector) -> bool:
    """Test a sufficient condition: changes within the weights make S positive definite."""
    changed = S.copy()
    np.fill_diagonal(changed, 0)
    changed *= 1 - min(l1 / (max(changed.max(), -changed.min()) or 1.0), 1.0)
    return l1 > 0 and _is_definite(changed, S.diagonal() + diagonal_l1, roots)


def _is_definite(matrix: Matrix, shift: Vector, roots: Vector) -> bool:
    """Tell whether the matrix is positive definite with `shift` on its diagonal, and destroy it."""
    np.fill_diagonal(matrix, matrix.diagonal() + shift)
    return not lapack.dpotrf(_divided(matrix, roots).T, lower=True, overwrite_a=True, clean=False)[
        1
    ]


def _divided(matrix: Matrix, roots: Vector) -> Matrix:
    """Divide each row and each column by its root, in place."""
    matrix /= roots
    matrix /= roots[:, None]
    return matrix


class CovarianceLoss(Loss):
    has_hessian = True

    def __init__(self, S: Matrix, l1: float = 0.0, from_identity: bool = False) -> None:
        self.side = len(S)
        self.covariance = pack(S)
        #: The diagonal of the solution's inverse.
        self.variances = S.diagonal() + l1
        is_ordinary = self.variances.min() > 1 / _ORDINARY and self.variances.max() < _ORDINARY
        self.starts_at_identity = from_identity or bool(is_ordinary)
        super().__init__(len(self.covariance))

    def at(self, x: Vector) -> "CovariancePoint":
        return CovariancePoint(self, x)

    def start(self) -> Vector:
        x = np.zeros(self.size)
        x[self.diagonal_positions()] = 1 if self.starts_at_identity else 1 / self.variances
        return x

    @cached_property
    def is_semidefinite(self) -> bool:
        """Tell whether S is so nearly positive semidefinite that any ordinary weight will do."""
        S = self.matrix(self.covariance)
        return _is_definite(S, _SAFE_WEIGHT / 2 * self.variances, np.sqrt(self.variances))

    def diagonal_positions(self) -> Indices:
        """Return where the vector of a matrix has the diagonal entries."""
        return _diagonal_positions(self.side)

    def typical_curvature(self) -> Vector:
        return np.outer(self.variances, self.variances)[np.triu_indices(self.side)]

    def typical_value(self, objective: float, at_start: float) -> float:
        """Return the trace term's size, since units add only a constant to this objective."""
        return self.side

    def matrix(self, x: Vector) -> Matrix:
        """Return the symmetric matrix that a solver's vector stands for."""
        return unpack(x, self.side)

    def nonzeros(self, x: Vector) -> int:
        return 2 * int(np.count_nonzero(x)) - int(np.count_nonzero(x[self.diagonal_positions()]))

    def count_nonzeros(self, variables: Indices) -> int:
        # No diagonal entry of a positive definite matrix is zero.
        return 2 * len(variables) - self.side

    def lower_bound(self, x: Vector, penalty: Penalty) -> float:
        """Return the dual's value log det(S + U) + p, for a subgradient U of the penalty."""
        curvature = float(self.variances.min()) ** 2 or 1.0
        slope, offset = penalty.minorant(curvature * x - self.at(x).gradient, curvature)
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
    """The Hessian as the map V ↦ X⁻¹·V·X⁻¹."""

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
    """Return the vector for a symmetric matrix, of which only the upper triangle is read."""
    return _pack(np.ascontiguousarray(matrix, dtype=np.float64))


def unpack(x: Vector, side: int) -> Matrix:
    return mirror(_upper(x, side))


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
def mirror(matrix: Matrix) -> Matrix:
    for first in range(0, len(matrix), 32):
        for i in range(first, len(matrix)):
            for j in range(first, min(first + 32, i)):
                matrix[i, j] = matrix[j, i]
    return matrix
