"""celer (Massias, Vaiter, Gramfort and Salmon 2020)."""

from dataclasses import dataclass
from typing import Any, ClassVar

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.losses.sample_losses import SampleLoss
from pnbench.solvers.base import Traits
from pnbench.solvers.needs import (
    AFFINE_MODEL,
    LOGISTIC,
    NO_INTERCEPT,
    NO_RIDGE,
    ONE_POSITIVE_L1,
    Need,
)
from pnbench.solvers.peers.centring import Centred
from pnbench.solvers.peers.reruns import PathReruns, linear_parts

_PLAIN_IF_LOGISTIC = Need(
    "a logistic model to have no intercept", lambda p: NO_INTERCEPT.met(p) or not LOGISTIC.met(p)
)
_NEEDS = AFFINE_MODEL, ONE_POSITIVE_L1, NO_RIDGE, _PLAIN_IF_LOGISTIC


@dataclass(frozen=True)
class Celer(PathReruns):
    """Working sets with dual extrapolation, sampled by reruns."""

    traits: ClassVar = Traits(_NEEDS, "columns", True, "celer", uninterruptible=True)

    def fit_path(self, problem: Problem, l1_weights: Vector, tolerance: float, seed: int) -> Any:
        from celer import celer_path

        loss, _ = linear_parts(problem)
        # Its logistic loss is a sum, and its squared loss is half of our mean.
        is_logistic = loss.kind == SampleLoss.LOGISTIC
        kind, scale = ("logreg", loss.samples) if is_logistic else ("lasso", 0.5)
        data = Centred(loss)
        options = {"tol": tolerance, "max_iter": 200, "prune": True, "use_PN": is_logistic}
        found = celer_path(
            data.X, data.y, kind, alphas=scale * l1_weights, **options, **data.keywords
        )
        return data.solutions(found[1])
