"""The builders of linear models: logistic, least-squares, Poisson, Huber, and a user's own."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from pnbench.errors import InputError
from pnbench.numerics.arrays import DenseOrSparse, Vector
from pnbench.problems.checks import (
    by_column_names,
    checked_bounds,
    checked_counts,
    checked_factors,
    checked_signs,
    checked_targets,
    checked_weight,
    weighted_rows,
)
from pnbench.problems.datafits.base import Datafit
from pnbench.problems.datafits.huber import Huber
from pnbench.problems.datafits.logistic import Logistic
from pnbench.problems.datafits.own import OwnDatafit
from pnbench.problems.datafits.poisson import Poisson
from pnbench.problems.datafits.squared import Squared
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.penalties.base import L1, Penalty
from pnbench.problems.penalties.bounds import Bounds
from pnbench.problems.penalties.structured import (
    Group,
    beside_intercept,
    checked_group,
    structured_penalty,
)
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
    *,
    sample_weight: Any = None,
    penalty_factors: Any = None,
    lower: Any = None,
    upper: Any = None,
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
    lower, upper : float or array_like of shape (p,), optional
        Bounds on the coefficients, which may be infinite and may exclude zero. They do not apply
        to the intercept. A Series is matched by name here too.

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
    loss = _loss(Logistic(), checked_signs, X, y, sample_weight, l2, intercept)
    return _problem(loss, X, l1, tv, group, terms, penalty_factors, lower, upper)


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
    lower: Any = None,
    upper: Any = None,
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
    l1, l2, tv, group, terms, intercept, sample_weight, penalty_factors, lower, upper
        These are as for `logistic`.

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
    loss = _loss(Squared(), checked_targets, X, y, sample_weight, l2, intercept)
    return _problem(loss, X, l1, tv, group, terms, penalty_factors, lower, upper)


def poisson(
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
    lower: Any = None,
    upper: Any = None,
) -> Problem:
    """Build a penalised Poisson regression with the logarithmic link.

    With z = aᵢᵀx, the objective is the mean of exp(z) − yᵢ·z + yᵢ·log(yᵢ) − yᵢ, which is half
    the deviance, plus the penalties.

    Parameters
    ----------
    X : array_like or sparse matrix of shape (n, p)
        The samples, one in each row. A sparse matrix stays sparse.
    y : array_like of shape (n,)
        The counts, which are zero or more and need not be whole.
    l1, l2, tv, group, terms, intercept, sample_weight, penalty_factors, lower, upper
        These are as for `logistic`.

    Returns
    -------
    Problem
        The problem, to be passed to `pnbench.solve`.

    Examples
    --------
    >>> import pnbench
    >>> problem = pnbench.problems.poisson([[1.0]], [3], l1=2)
    >>> pnbench.solve(problem, "wspn").x.round(6)
    array([0.])
    """
    loss = _loss(Poisson(), checked_counts, X, y, sample_weight, l2, intercept)
    if loss.has_intercept and not loss.targets.any():
        raise InputError("every count in y is zero, so the intercept has no best value")
    return _problem(loss, X, l1, tv, group, terms, penalty_factors, lower, upper)


def huber(
    X: DenseOrSparse,
    y: Any,
    l1: float = 0.0,
    l2: float = 0.0,
    tv: float = 0.0,
    group: Group | dict[str, Any] | None = None,
    terms: Sequence[Term] = (),
    intercept: bool = False,
    *,
    delta: float = 1.0,
    sample_weight: Any = None,
    penalty_factors: Any = None,
    lower: Any = None,
    upper: Any = None,
) -> Problem:
    """Build a penalised robust regression with Huber's loss.

    With r = aᵢᵀx − yᵢ, the objective is the mean of r²/2 where |r| ≤ delta, and else of
    delta·(|r| − delta/2), plus the penalties.

    Parameters
    ----------
    X : array_like or sparse matrix of shape (n, p)
        The samples, one in each row. A sparse matrix stays sparse.
    y : array_like of shape (n,)
        The real targets.
    delta : float, default 1
        The size of a residual, in the units of y, beyond which its loss is linear.
    l1, l2, tv, group, terms, intercept, sample_weight, penalty_factors, lower, upper
        These are as for `logistic`.

    Returns
    -------
    Problem
        The problem, to be passed to `pnbench.solve`.

    Examples
    --------
    >>> import pnbench
    >>> problem = pnbench.problems.huber([[1.0], [1.0], [1.0]], [0, 0, 100], delta=1)
    >>> pnbench.solve(problem, "wspn").x.round(6)
    array([0.5])
    """
    if isinstance(delta, bool) or not isinstance(delta, Real) or not 0 < float(delta) < math.inf:
        raise InputError(f"delta must be a positive, finite number, not {delta!r}")
    loss = _loss(Huber(float(delta)), checked_targets, X, y, sample_weight, l2, intercept)
    return _problem(loss, X, l1, tv, group, terms, penalty_factors, lower, upper)


def linear_model(
    X: DenseOrSparse,
    y: Any,
    datafit: Any,
    l1: float = 0.0,
    l2: float = 0.0,
    tv: float = 0.0,
    group: Group | dict[str, Any] | None = None,
    terms: Sequence[Term] = (),
    intercept: bool = False,
    *,
    sample_weight: Any = None,
    penalty_factors: Any = None,
    lower: Any = None,
    upper: Any = None,
) -> Problem:
    """Build a penalised linear model with a convex loss of your own.

    The objective is the mean of the datafit's value at z = aᵢᵀx and yᵢ, plus the penalties.

    Parameters
    ----------
    X : array_like or sparse matrix of shape (n, p)
        The samples, one in each row. A sparse matrix stays sparse.
    y : array_like of shape (n,)
        The real targets, which the datafit gets as they are.
    datafit : object
        Its methods `value(z, y)`, `derivative(z, y)` and `curvature(z, y)` take two arrays, and
        return each sample's loss and its first and second derivative in z. The loss must be convex
        and differentiable for all real z. With `conjugate(u, y)`, the convex conjugate in z, the
        optimum can be certified without l2. With the attribute `largest_curvature`, a bound on the
        second derivative, solvers can take fixed steps.
    l1, l2, tv, group, terms, intercept, sample_weight, penalty_factors, lower, upper
        These are as for `logistic`.

    Returns
    -------
    Problem
        The problem, to be passed to `pnbench.solve`.

    Examples
    --------
    >>> import numpy as np, pnbench
    >>> class LogCosh:
    ...     def value(self, z, y):
    ...         return np.logaddexp(z - y, y - z) - np.log(2)
    ...     def derivative(self, z, y):
    ...         return np.tanh(z - y)
    ...     def curvature(self, z, y):
    ...         return 1 - np.tanh(z - y) ** 2
    >>> problem = pnbench.problems.linear_model([[1.0], [1.0]], [1, 3], LogCosh())
    >>> pnbench.solve(problem, "wspn").x.round(6)
    array([2.])
    """
    own = OwnDatafit(datafit)
    loss = _loss(own, checked_targets, X, y, sample_weight, l2, intercept)
    own.check(loss.targets)
    return _problem(loss, X, l1, tv, group, terms, penalty_factors, lower, upper)


def _loss(
    datafit: Datafit,
    checked: Callable[[Any, int], Vector],
    X: DenseOrSparse,
    y: Any,
    sample_weight: Any,
    l2: float,
    intercept: bool,
) -> LinearLoss:
    matrix, y, weights = weighted_rows(X, y, sample_weight)
    targets, ridge = checked(y, matrix.shape[0]), checked_weight("l2", l2)
    if not isinstance(intercept, bool | np.bool_):
        raise InputError(f"intercept must be True or False, not {intercept!r}")
    shares = 1.0 if weights is None or weights.min() == weights.max() else weights / weights.mean()
    return LinearLoss(datafit, matrix, targets, ridge, bool(intercept), shares)


def _problem(
    loss: LinearLoss,
    X: DenseOrSparse,
    l1: float,
    tv: float,
    group: Group | dict[str, Any] | None,
    terms: Sequence[Term],
    factors: Any,
    lower: Any,
    upper: Any,
) -> Problem:
    names, width = getattr(X, "columns", None), loss.matrix.shape[1]
    if factors is not None:
        factors = checked_factors(
            "penalty_factors", by_column_names(factors, names), width, "columns"
        )
        factors = None if np.all(factors == 1) else factors
    lower, upper = by_column_names(lower, names, "lower"), by_column_names(upper, names, "upper")
    parts = tv, checked_group(group), terms, checked_bounds(lower, upper, width)
    return Problem(loss, _penalty(width, loss.has_intercept, factors, *parts, l1))


def _penalty(
    width: int,
    has_intercept: bool,
    factors: Vector | None,
    tv: float,
    group: Group | None,
    terms: Sequence[Term],
    bounds: Bounds | None,
    l1: float,
) -> Penalty:
    weights = l1 if factors is None else checked_weight("l1", l1) * factors
    penalty = structured_penalty(width, weights, tv, group, terms, bounds)
    penalty = beside_intercept(penalty, width + 1) if has_intercept else penalty
    if factors is not None or not isinstance(penalty, L1):
        penalty.at_l1 = partial(_penalty, width, has_intercept, factors, tv, group, terms, bounds)
        penalty.current_l1, penalty.l1_factors = float(l1), factors
    return penalty
