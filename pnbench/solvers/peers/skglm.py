"""skglm (Bertrand, Klopfenstein, Bannier, Gidel and Massias 2022)."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from pnbench.problems import Problem
from pnbench.problems.sample_losses import SampleLoss
from pnbench.solvers.base import Traits
from pnbench.solvers.needs import LINEAR_MODEL, POSITIVE_L1
from pnbench.solvers.peers.reruns import Reruns, linear_parts


@dataclass(frozen=True)
class Skglm(Reruns):
    """Working sets with proximal Newton or Anderson-accelerated descent, sampled by reruns."""

    traits: ClassVar = Traits((LINEAR_MODEL, POSITIVE_L1), "columns", True, requires="skglm")

    #: By default as in its own estimators: Newton for the logistic loss, else descent.
    method: Literal["newton", "descent"] | None = None

    def fit(self, problem: Problem, tolerance: float, seed: int) -> Any:
        from skglm import datafits, penalties, solvers

        loss, l1 = linear_parts(problem)
        is_logistic = loss.kind == SampleLoss.LOGISTIC
        # Its squared loss is half of ours, and its ridge term is ½·‖x‖².
        scale = 1.0 if is_logistic else 0.5
        total = l1 + 2 * loss.ridge
        penalty = (
            penalties.L1_plus_L2(scale * total, l1 / total)
            if loss.ridge
            else penalties.L1(scale * l1)
        )
        uses_newton = self.method == "newton" if self.method else is_logistic
        method = solvers.ProxNewton if uses_newton else solvers.AndersonCD
        datafit = datafits.Logistic() if is_logistic else datafits.Quadratic()
        solver = method(tol=tolerance, max_iter=1000, fit_intercept=False)
        return solver.solve(loss.matrix.array, loss.targets, datafit, penalty)[0]
