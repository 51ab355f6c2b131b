"""The properties of a problem that a solver can depend on."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from pnbench.errors import InputError
from pnbench.numerics.arrays import Vector
from pnbench.problems import L1, Loss, Problem, SampledLoss
from pnbench.problems.losses.linear import LinearLoss, is_regression
from pnbench.problems.models.inverse_covariance import CovarianceLoss
from pnbench.problems.models.multitask import MultitaskProblem
from pnbench.problems.penalties.base import L1BesideIntercept
from pnbench.problems.penalties.structured import Group
from pnbench.problems.penalties.sum_of_norms import SumOfNorms


@dataclass(frozen=True)
class Need:
    wording: str
    met: Callable[[Problem], bool]


def l1_weight(problem: Problem) -> float:
    """Return the l1 weight of a problem that meets ONE_L1 or UNIFORM_L1, or can have a path."""
    penalty = cast(L1, problem.penalty)
    if penalty.at_l1:
        return penalty.current_l1
    return penalty.shared if isinstance(penalty, L1BesideIntercept) else float(penalty.weight)


def equal_groups(problem: Problem) -> Group | None:
    """Return the groups of a penalty that is one l1 weight and consecutive groups, or else None."""
    part = getattr(problem.penalty, "beside_l1", None)
    return part if isinstance(part, Group) and problem.penalty.at_l1 else None


def tv_weight(problem: Problem) -> float:
    """Return the weight of total variation, if only one l1 weight is beside it, or else zero."""
    part = getattr(problem.penalty, "beside_l1", None)
    return part if isinstance(part, float) and problem.penalty.at_l1 else 0.0


def with_l1(problem: Problem, weight: float) -> Problem:
    """Return the problem at another l1 weight."""
    if isinstance(problem, MultitaskProblem):
        problem = replace(problem, l1=float(weight))
    if not ONE_L1.met(problem):
        if problem.penalty.at_l1 is None:
            raise InputError("a path needs a problem with one l1 weight")
        return replace(problem, penalty=problem.penalty.at_l1(float(weight)))
    return replace(problem, penalty=l1_penalty(problem.loss, float(weight)))


def l1_penalty(loss: Loss, weight: float) -> L1:
    """Return the l1 penalty that gives one weight to every variable but an intercept."""
    return L1BesideIntercept(weight, loss.size) if loss.has_intercept else L1(weight)


def l1_weights(problem: Problem) -> float | Vector:
    """Return the l1 weights for `weight_at` in a kernel, as one number if all are equal."""
    penalty = cast(L1, problem.penalty.separable)
    return float(penalty.weight) if penalty.is_uniform else penalty.weights(problem.loss.size)


def datafit_name(problem: Problem) -> str:
    """Return a linear model's type in a config, or the empty string for any other problem."""
    return problem.loss.datafit.name if is_regression(problem.loss) else ""


def unweighted(*names: str) -> Need:
    """Return the need for a linear model of one of these types, without sample weights."""
    listing = " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    return Need(
        f"a {listing} loss without sample weights",
        lambda p: datafit_name(p) in names and UNWEIGHTED.met(p),
    )


def _has_one_weight(problem: Problem) -> bool:
    norm = problem.penalty.separable
    if problem.loss.has_intercept:
        return isinstance(norm, L1BesideIntercept)
    return norm is not None and norm.is_uniform


def _is_at_most_nonnegative(problem: Problem) -> bool:
    bounds, width = problem.penalty.bounds, problem.loss.size - problem.loss.has_intercept
    return not bounds or not (bounds.lower[:width].any() or np.isfinite(bounds.upper).any())


PROX = Need("a penalty with an exact prox", lambda p: p.penalty.has_prox)
L1_PENALTY = Need("an l1 penalty alone", lambda p: isinstance(p.penalty, L1))
SEPARABLE = Need("an l1 penalty alone, or within bounds", lambda p: bool(p.penalty.separable))
NO_BOUNDS = Need("a problem without bounds", lambda p: not p.penalty.bounds)
UNIFORM_L1 = Need(
    "an l1 penalty with one weight", lambda p: isinstance(p.penalty, L1) and p.penalty.is_uniform
)
POSITIVE_L1 = Need("one positive l1 weight", lambda p: UNIFORM_L1.met(p) and l1_weight(p) > 0)
#: Like the two above, but an intercept may go free.
ONE_L1 = Need(UNIFORM_L1.wording, lambda p: L1_PENALTY.met(p) and _has_one_weight(p))
ONE_POSITIVE_L1 = Need(POSITIVE_L1.wording, lambda p: ONE_L1.met(p) and l1_weight(p) > 0)
#: Like `ONE_L1`, but the variables may have bounds.
ONE_L1_IN_BOUNDS = Need(UNIFORM_L1.wording, _has_one_weight)
POSITIVE_L1_IN_BOUNDS = Need(POSITIVE_L1.wording, lambda p: _has_one_weight(p) and l1_weight(p) > 0)
AT_MOST_NONNEGATIVE = Need("no bounds but `lower: 0` for all columns", _is_at_most_nonnegative)
EUCLIDEAN_GROUPS = Need(
    "consecutive groups under the 2-norm",
    lambda p: bool((group := equal_groups(p)) and str(group.norm) == "2"),
)
NO_INTERCEPT = Need("a model without an intercept", lambda p: not p.loss.has_intercept)
NORMS = Need(
    "a penalty that is a sum of norms",
    lambda p: SEPARABLE.met(p) or isinstance(p.penalty, SumOfNorms),
)
#: Any datafit will do. The needs after it name theirs, so that none is taken for another.
DATAFIT = Need("a linear model", lambda p: is_regression(p.loss))
UNWEIGHTED = Need(
    "a loss without sample weights", lambda p: not getattr(p.loss, "has_weights", False)
)
_CLASSICAL = "logistic", "least-squares"
WEIGHTED_MODEL = Need("a logistic or least-squares loss", lambda p: datafit_name(p) in _CLASSICAL)
AFFINE_MODEL = unweighted(*_CLASSICAL)
LINEAR_MODEL = Need(
    f"{WEIGHTED_MODEL.wording}, without an intercept or sample weights",
    lambda p: AFFINE_MODEL.met(p) and NO_INTERCEPT.met(p),
)
LOGISTIC = unweighted("logistic")
BATCHES = Need(
    "a loss with mini-batch gradients, and without sample weights",
    lambda p: (
        DATAFIT.met(p) and UNWEIGHTED.met(p)
        if isinstance(p.loss, LinearLoss)
        else isinstance(p.loss, SampledLoss)
    ),
)
NO_RIDGE = Need("l2 = 0", lambda p: p.loss.ridge == 0)
COVARIANCE = Need("a covariance problem", lambda p: isinstance(p.loss, CovarianceLoss))
PENALISED_DIAGONAL = Need(
    "a penalty on the diagonal too", lambda p: getattr(p.penalty, "penalises_diagonal", True)
)
LIPSCHITZ = Need("a loss with a Lipschitz gradient", lambda p: p.loss.has_lipschitz)
HESSIAN = Need("a loss with a Hessian", lambda p: p.loss.has_hessian)
