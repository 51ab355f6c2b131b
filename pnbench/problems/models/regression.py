"""Builders of penalised logistic and least-squares problems."""

from collections.abc import Sequence
from functools import partial
from typing import Any, cast

import numpy as np

from pnbench.numerics.arrays import DenseOrSparse, Indices, Vector
from pnbench.problems.checks import (
    by_column_names,
    checked_factors,
    checked_signs,
    checked_targets,
    checked_weight,
    weighted_rows,
)
from pnbench.problems.losses.intercept import linear_loss
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.losses.sample_losses import SampleLoss
from pnbench.problems.losses.weighted import is_regression, with_weights
from pnbench.problems.models.inverse_covariance import CovarianceLoss
from pnbench.problems.penalties.base import L1, Penalty
from pnbench.problems.penalties.structured import (
    Group,
    beside_intercept,
    checked_group,
    structured_penalty,
)
from pnbench.problems.penalties.terms import Term
from pnbench.problems.problem import Problem

_MOST_NEWTON_STEPS = 100


def logistic(
    X: DenseOrSparse,
    y: Any,
    l1: float = 0.0,
    l2: float = 0.0,
    tv: float = 0.0,
    group: Group | dict[str, Any] | None = None,
    terms: Sequence[Term] = (),
    intercept: bool = False,
    *,
    sample_weight: Any = None,
    penalty_factors: Any = None,
) -> Problem:
    """Build a penalised logistic regression.

    The objective is the mean of log(1 + exp(−yᵢ·aᵢᵀx)) over the rows aᵢ of X, plus the
    penalties.

    Parameters
    ----------
    X : array_like or sparse matrix of shape (n, p)
        The samples, one in each row. A sparse matrix stays sparse.
    y : array_like of shape (n,)
        Labels of exactly two classes. The class that sorts last counts as +1, and the other as
        −1.
    l1, l2, tv : float, default 0
        The weights of ‖x‖₁, of ‖x‖² and of the total variation Σ|x[j+1] − x[j]|.
    group : Group or dict, optional
        A sum of norms over groups of variables.
    terms : sequence of Term, optional
        Any further terms weight·ψ(Wx + b).
    intercept : bool, default False
        Whether to add a constant to Xx. It is the last entry of x, and is not penalised.
    sample_weight : array_like of shape (n,), optional
        With these weights, the loss is the weighted mean. If any is zero, the other rows are
        copied.
    penalty_factors : array_like of shape (p,), optional
        With these factors f, the l1 penalty is l1·Σ f[j]·|x[j]|. They are not rescaled, and may be
        zero. A pandas Series is matched to the columns of a data frame by name.

    Returns
    -------
    Problem
        The problem, to be passed to `pnbench.solve`.

    Examples
    --------
    >>> from pnbench.problems import logistic
    >>> problem = logistic([[1.0], [-1.0]], ["spam", "ham"], l1=0.1)
    >>> round(problem.objective(problem.loss.start()), 4)
    0.6931
    """
    penalty_factors = by_column_names(penalty_factors, getattr(X, "columns", None))
    matrix, y, weights = weighted_rows(X, y, sample_weight)
    signs = checked_signs(y, matrix.shape[0])
    loss = linear_loss(SampleLoss.LOGISTIC, matrix, signs, checked_weight("l2", l2), intercept)
    return _problem(with_weights(loss, weights), l1, penalty_factors, tv, group, terms)


def least_squares(
    X: DenseOrSparse,
    y: Any,
    l1: float = 0.0,
    l2: float = 0.0,
    tv: float = 0.0,
    group: Group | dict[str, Any] | None = None,
    terms: Sequence[Term] = (),
    intercept: bool = False,
    *,
    sample_weight: Any = None,
    penalty_factors: Any = None,
) -> Problem:
    """Build a penalised least-squares regression, such as the lasso.

    The objective is the mean of (aᵢᵀx − yᵢ)² over the rows aᵢ of X, with no factor ½, plus the
    penalties.

    Parameters
    ----------
    X : array_like or sparse matrix of shape (n, p)
        The samples, one in each row. A sparse matrix stays sparse.
    y : array_like of shape (n,)
        The real targets.
    l1, l2, tv : float, default 0
        The weights of ‖x‖₁, of ‖x‖² and of the total variation Σ|x[j+1] − x[j]|.
    group : Group or dict, optional
        A sum of norms over groups of variables.
    terms : sequence of Term, optional
        Any further terms weight·ψ(Wx + b).
    intercept : bool, default False
        Whether to add a constant to Xx. It is the last entry of x, and is not penalised.
    sample_weight : array_like of shape (n,), optional
        With these weights, the loss is the weighted mean. If any is zero, the other rows are
        copied.
    penalty_factors : array_like of shape (p,), optional
        With these factors f, the l1 penalty is l1·Σ f[j]·|x[j]|. They are not rescaled, and may be
        zero. A pandas Series is matched to the columns of a data frame by name.

    Returns
    -------
    Problem
        The problem, to be passed to `pnbench.solve`.

    Examples
    --------
    >>> import pnbench
    >>> problem = pnbench.problems.least_squares([[1, 0], [0, 1]], [3, 0.5], l1=1)
    >>> pnbench.solve(problem, "fista").x.round(6)
    array([2., 0.])
    """
    penalty_factors = by_column_names(penalty_factors, getattr(X, "columns", None))
    matrix, y, weights = weighted_rows(X, y, sample_weight)
    targets = checked_targets(y, matrix.shape[0])
    loss = linear_loss(SampleLoss.SQUARED, matrix, targets, checked_weight("l2", l2), intercept)
    return _problem(with_weights(loss, weights), l1, penalty_factors, tv, group, terms)


def lambda_max(problem: Problem) -> float:
    """Return the least l1 weight at which every penalised variable is zero.

    Parameters
    ----------
    problem : Problem
        Only its loss and any penalty factors matter. The result assumes that l1 is the only
        nonsmooth penalty. For covariance selection it is the least weight at which the solution
        is diagonal.

    Returns
    -------
    float
        The weight, which is where a regularisation path begins.

    Examples
    --------
    >>> from pnbench.problems import lambda_max, least_squares
    >>> round(lambda_max(least_squares([[1, 0], [0, 1]], [3, 0.5])), 6)
    3.0
    """
    loss, penalty = problem.loss.fresh(), problem.penalty
    if isinstance(loss, CovarianceLoss):
        # The solution is diagonal from here on, whether or not the diagonal is penalised.
        return float(np.abs(np.triu(loss.matrix(loss.covariance), 1)).max())
    if not isinstance(loss, LinearLoss):
        return float(np.abs(loss.gradient(loss.start())).max())
    x = loss.null_model()
    if not (type(penalty) is L1 and penalty.at_l1 and is_regression(loss)):
        return float(np.abs(loss.penalised(loss.gradient(x))).max())
    factors = cast(L1, penalty.at_l1(1.0)).weights(loss.size)
    if len(free := np.flatnonzero(factors == 0)) > loss.has_intercept:
        x = _fitted(loss, x, free)
    return float(np.max(np.abs(loss.gradient(x)[factors > 0]) / factors[factors > 0], initial=0))


def _fitted(loss: LinearLoss, x: Vector, free: Indices) -> Vector:
    """Minimise the loss over a few variables by Newton's method, with the others left at zero."""
    columns = loss.design.array[:, free]
    columns = columns.toarray() if loss.matrix.is_sparse else columns
    point, ridges = loss.at(x), np.broadcast_to(loss.ridges, loss.size)[free]
    for _ in range(_MOST_NEWTON_STEPS):
        hessian = (columns.T * point.curvatures()) @ columns + np.diag(2 * ridges)
        roots, step = np.sqrt(hessian.diagonal()) + 1e-150, np.zeros(loss.size)
        scaled = hessian / np.outer(roots, roots), -point.gradient[free] / roots
        step[free] = np.linalg.lstsq(*scaled)[0] / roots
        trials = (point.step_to(point.x + 0.5**k * step) for k in range(30))
        if not (better := next((trial for trial, change in trials if change < 0), None)):
            break
        point, is_done = better, -step @ point.gradient < 1e-24 * point.value
        if is_done:
            break
    return point.x


def _problem(
    loss: LinearLoss,
    l1: float,
    factors: Any,
    tv: float,
    group: Group | dict[str, Any] | None,
    terms: Sequence[Term],
) -> Problem:
    if factors is not None:
        factors = checked_factors("penalty_factors", factors, loss.matrix.shape[1], "columns")
    groups = checked_group(group)
    return Problem(
        loss, _penalty(loss, None if np.all(factors == 1) else factors, tv, groups, terms, l1)
    )


def _penalty(
    loss: LinearLoss,
    factors: Vector | None,
    tv: float,
    group: Group | None,
    terms: Sequence[Term],
    l1: float,
) -> Penalty:
    weights = l1 if factors is None else checked_weight("l1", l1) * factors
    penalty = structured_penalty(loss.matrix.shape[1], weights, tv, group, terms)
    penalty = beside_intercept(penalty, loss.size) if loss.has_intercept else penalty
    if factors is not None or not isinstance(penalty, L1):
        penalty.at_l1 = partial(_penalty, loss, factors, tv, group, terms)
        penalty.current_l1 = float(l1)
    return penalty
