"""The properties of a problem that a solver can depend on."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import cast

from pnbench.errors import InputError
from pnbench.numerics.arrays import Vector
from pnbench.problems import L1, Loss, Problem, SampledLoss
from pnbench.problems.losses.intercept import is_linear_model
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.losses.sample_losses import SampleLoss
from pnbench.problems.models.inverse_covariance import CovarianceLoss
from pnbench.problems.penalties.base import L1BesideIntercept
from pnbench.problems.penalties.structured import SumOfNorms


@dataclass(frozen=True)
class Need:
    wording: str
    met: Callable[[Problem], bool]


def l1_weight(problem: Problem) -> float:
    """Return the l1 weight of a problem that meets ONE_L1 or UNIFORM_L1."""
    penalty = cast(L1, problem.penalty)
    return penalty.shared if isinstance(penalty, L1BesideIntercept) else float(penalty.weight)


def with_l1(problem: Problem, weight: float) -> Problem:
    """Return the problem at another l1 weight."""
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
    penalty = cast(L1, problem.penalty)
    return float(penalty.weight) if penalty.is_uniform else penalty.weights(problem.loss.size)


PROX = Need("a penalty with an exact prox", lambda p: p.penalty.has_prox)
L1_PENALTY = Need("an l1 penalty alone", lambda p: isinstance(p.penalty, L1))
UNIFORM_L1 = Need(
    "an l1 penalty with one weight", lambda p: isinstance(p.penalty, L1) and p.penalty.is_uniform
)
POSITIVE_L1 = Need("one positive l1 weight", lambda p: UNIFORM_L1.met(p) and l1_weight(p) > 0)
#: Like the two above, but an intercept may go free.
ONE_L1 = Need(
    UNIFORM_L1.wording,
    lambda p: (
        isinstance(p.penalty, L1BesideIntercept) if p.loss.has_intercept else UNIFORM_L1.met(p)
    ),
)
ONE_POSITIVE_L1 = Need(POSITIVE_L1.wording, lambda p: ONE_L1.met(p) and l1_weight(p) > 0)
NO_INTERCEPT = Need("a model without an intercept", lambda p: not p.loss.has_intercept)
NORMS = Need("a penalty that is a sum of norms", lambda p: isinstance(p.penalty, L1 | SumOfNorms))
AFFINE_MODEL = Need("a logistic or least-squares loss", lambda p: is_linear_model(p.loss))
LINEAR_MODEL = Need(
    f"{AFFINE_MODEL.wording}, without an intercept", lambda p: type(p.loss) is LinearLoss
)
LOGISTIC = Need(
    "a logistic loss", lambda p: is_linear_model(p.loss) and p.loss.kind == SampleLoss.LOGISTIC
)
BATCHES = Need(
    "a loss with mini-batch gradients",
    lambda p: (
        AFFINE_MODEL.met(p) if isinstance(p.loss, LinearLoss) else isinstance(p.loss, SampledLoss)
    ),
)
NO_RIDGE = Need("l2 = 0", lambda p: p.loss.ridge == 0)
COVARIANCE = Need("a covariance problem", lambda p: isinstance(p.loss, CovarianceLoss))
LIPSCHITZ = Need("a loss with a Lipschitz gradient", lambda p: p.loss.has_lipschitz)
HESSIAN = Need("a loss with a Hessian", lambda p: p.loss.has_hessian)
