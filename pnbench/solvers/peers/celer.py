"""celer (Massias, Vaiter, Gramfort and Salmon 2020)."""

from dataclasses import dataclass
from typing import Any, ClassVar

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Traits
from pnbench.solvers.needs import (
    AFFINE_MODEL,
    AT_MOST_NONNEGATIVE,
    LOGISTIC,
    NO_BOUNDS,
    NO_INTERCEPT,
    NO_RIDGE,
    POSITIVE_L1_IN_BOUNDS,
    Need,
)
from pnbench.solvers.peers.centring import Centred
from pnbench.solvers.peers.reruns import PathReruns, linear_parts

_PLAIN_IF_LOGISTIC = Need(
    "a logistic model to have no intercept and no bounds",
    lambda p: (NO_INTERCEPT.met(p) and NO_BOUNDS.met(p)) or not LOGISTIC.met(p),
)
_NEEDS = AFFINE_MODEL, AT_MOST_NONNEGATIVE, POSITIVE_L1_IN_BOUNDS, NO_RIDGE, _PLAIN_IF_LOGISTIC


@dataclass(frozen=True)
class Celer(PathReruns):
    """Working sets with dual extrapolation, sampled by reruns."""

    traits: ClassVar = Traits(_NEEDS, "columns", True, "celer", uninterruptible=True)

    def fit_path(self, problem: Problem, l1_weights: Vector, tolerance: float, seed: int) -> Any:
        from celer import celer_path

        loss, _ = linear_parts(problem)
        # Its logistic loss is a sum, and its squared loss is half of our mean.
        is_logistic = loss.datafit.name == "logistic"
        kind, scale = ("logreg", loss.samples) if is_logistic else ("lasso", 0.5)
        data = Centred(loss)
        options = {"tol": tolerance, "max_iter": 200, "prune": True, "use_PN": is_logistic}
        options["positive"] = bool(problem.penalty.bounds)
        found = celer_path(
            data.X, data.y, kind, alphas=scale * l1_weights, **options, **data.keywords
        )
        return data.solutions(found[1])
