"""Builders of penalised logistic and least-squares problems."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from pnbench.numerics.arrays import DenseOrSparse
from pnbench.problems.checks import checked_matrix, checked_signs, checked_targets, checked_weight
from pnbench.problems.losses.base import Loss
from pnbench.problems.losses.intercept import linear_loss
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.losses.sample_losses import SampleLoss
from pnbench.problems.penalties.base import L1, Penalty
from pnbench.problems.penalties.structured import Group, beside_intercept, structured_penalty
from pnbench.problems.penalties.terms import Term
from pnbench.problems.problem import Problem


def logistic(
    X: DenseOrSparse,
    y: Any,
    l1: float = 0.0,
    l2: float = 0.0,
    tv: float = 0.0,
    group: Group | dict[str, Any] | None = None,
    terms: Sequence[Term] = (),
    intercept: bool = False,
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
    matrix = checked_matrix(X)
    signs = checked_signs(y, matrix.shape[0])
    loss = linear_loss(SampleLoss.LOGISTIC, matrix, signs, checked_weight("l2", l2), intercept)
    return Problem(loss, _penalty(loss, tv, group, terms, l1))


def least_squares(
    X: DenseOrSparse,
    y: Any,
    l1: float = 0.0,
    l2: float = 0.0,
    tv: float = 0.0,
    group: Group | dict[str, Any] | None = None,
    terms: Sequence[Term] = (),
    intercept: bool = False,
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
    matrix = checked_matrix(X)
    targets = checked_targets(y, matrix.shape[0])
    loss = linear_loss(SampleLoss.SQUARED, matrix, targets, checked_weight("l2", l2), intercept)
    return Problem(loss, _penalty(loss, tv, group, terms, l1))


def lambda_max(problem: Problem) -> float:
    """Return the least l1 weight at which every penalised variable is zero.

    Parameters
    ----------
    problem : Problem
        Only its loss matters. The result assumes that l1 is the only nonsmooth penalty.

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
    loss: Loss = problem.loss.fresh()
    if isinstance(loss, LinearLoss):
        return float(np.abs(loss.penalised(loss.gradient(loss.null_model()))).max())
    return float(np.abs(loss.gradient(loss.start())).max())


def _penalty(
    loss: LinearLoss,
    tv: float,
    group: Group | dict[str, Any] | None,
    terms: Sequence[Term],
    l1: float,
) -> Penalty:
    groups = Group(**group) if isinstance(group, dict) else group
    penalty = structured_penalty(loss.matrix.shape[1], l1, tv, groups, terms)
    penalty = beside_intercept(penalty, loss.size) if loss.has_intercept else penalty
    if not isinstance(penalty, L1):
        penalty.at_l1 = partial(_penalty, loss, tv, group, terms)
    return penalty
