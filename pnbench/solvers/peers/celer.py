"""celer (Massias, Vaiter, Gramfort and Salmon 2020)."""

from dataclasses import dataclass
from typing import Any, ClassVar

from pnbench.problems import Problem
from pnbench.problems.sample_losses import SampleLoss
from pnbench.solvers.base import Traits
from pnbench.solvers.needs import LINEAR_MODEL, NO_RIDGE, POSITIVE_L1
from pnbench.solvers.peers.reruns import Reruns, linear_parts


@dataclass(frozen=True)
class Celer(Reruns):
    """Working sets with dual extrapolation, sampled by reruns."""

    traits: ClassVar = Traits(
        (LINEAR_MODEL, POSITIVE_L1, NO_RIDGE), "columns", True, "celer", uninterruptible=True
    )

    def fit(self, problem: Problem, tolerance: float, seed: int) -> Any:
        from celer import celer_path

        loss, l1 = linear_parts(problem)
        # Its logistic loss is a sum, and its squared loss is half of our mean.
        is_logistic = loss.kind == SampleLoss.LOGISTIC
        kind, alpha = ("logreg", loss.samples * l1) if is_logistic else ("lasso", l1 / 2)
        X, y = loss.matrix.array, loss.targets
        options = {"tol": tolerance, "max_iter": 200, "prune": True, "use_PN": is_logistic}
        return celer_path(X, y, kind, alphas=[alpha], **options)[1]
