"""The properties of a problem that a solver can depend on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

from pnbench.problems import L1, Problem, SampledLoss
from pnbench.problems.inverse_covariance import CovarianceLoss
from pnbench.problems.linear import LinearLoss
from pnbench.problems.sample_losses import SampleLoss
from pnbench.problems.structured import SumOfNorms


@dataclass(frozen=True)
class Need:
    wording: str
    met: Callable[[Problem], bool]


def l1_weight(problem: Problem) -> float:
    """For a problem that meets UNIFORM_L1."""
    return float(cast(L1, problem.penalty).weight)


PROX = Need("a penalty with an exact prox", lambda p: p.penalty.has_prox)
L1_PENALTY = Need("an l1 penalty alone", lambda p: isinstance(p.penalty, L1))
UNIFORM_L1 = Need(
    "an l1 penalty with one weight", lambda p: isinstance(p.penalty, L1) and p.penalty.is_uniform
)
POSITIVE_L1 = Need("one positive l1 weight", lambda p: UNIFORM_L1.met(p) and l1_weight(p) > 0)
NORMS = Need("a penalty that is a sum of norms", lambda p: isinstance(p.penalty, L1 | SumOfNorms))
LINEAR_MODEL = Need("a logistic or least-squares loss", lambda p: type(p.loss) is LinearLoss)
LOGISTIC = Need(
    "a logistic loss", lambda p: type(p.loss) is LinearLoss and p.loss.kind == SampleLoss.LOGISTIC
)
BATCHES = Need(
    "a loss with mini-batch gradients",
    lambda p: (
        LINEAR_MODEL.met(p) if isinstance(p.loss, LinearLoss) else isinstance(p.loss, SampledLoss)
    ),
)
NO_RIDGE = Need("l2 = 0", lambda p: p.loss.ridge == 0)
COVARIANCE = Need("a covariance problem", lambda p: isinstance(p.loss, CovarianceLoss))
LIPSCHITZ = Need("a loss with a Lipschitz gradient", lambda p: p.loss.has_lipschitz)
HESSIAN = Need("a loss with a Hessian", lambda p: p.loss.has_hessian)
