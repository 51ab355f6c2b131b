"""skglm (Bertrand, Klopfenstein, Bannier, Gidel and Massias 2022)."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.losses.sample_losses import SampleLoss
from pnbench.solvers.base import Traits
from pnbench.solvers.needs import AFFINE_MODEL, ONE_POSITIVE_L1
from pnbench.solvers.peers.reruns import PathReruns, linear_parts


@dataclass(frozen=True)
class Skglm(PathReruns):
    """Working sets with proximal Newton or Anderson-accelerated descent, sampled by reruns."""

    traits: ClassVar = Traits((AFFINE_MODEL, ONE_POSITIVE_L1), "columns", True, requires="skglm")

    #: By default as in its own estimators: Newton for the logistic loss, else descent.
    method: Literal["newton", "descent"] | None = None

    def fit_path(self, problem: Problem, l1_weights: Vector, tolerance: float, seed: int) -> Any:
        """Loop here, as skglm's `path` cannot keep l2 fixed and its Newton solver has none."""
        from skglm import datafits, penalties, solvers

        loss, _ = linear_parts(problem)
        is_logistic = loss.kind == SampleLoss.LOGISTIC
        # Its squared loss is half of ours, and its ridge term is ½·‖x‖².
        scale = 1.0 if is_logistic else 0.5
        uses_newton = self.method == "newton" if self.method else is_logistic
        method = solvers.ProxNewton if uses_newton else solvers.AndersonCD
        datafit = datafits.Logistic() if is_logistic else datafits.Quadratic()
        solver = method(tol=tolerance, max_iter=1000, fit_intercept=loss.has_intercept)
        solutions, x, predictions = [], np.zeros(loss.size), np.zeros(loss.samples)
        for l1 in l1_weights.tolist():
            total = l1 + 2 * loss.ridge
            penalty = (
                penalties.L1_plus_L2(scale * total, l1 / total)
                if loss.ridge
                else penalties.L1(scale * l1)
            )
            # It keeps `predictions` up to date in place.
            x = solver.solve(loss.matrix.array, loss.targets, datafit, penalty, x, predictions)[0]
            solutions.append(x.copy())
        return solutions
