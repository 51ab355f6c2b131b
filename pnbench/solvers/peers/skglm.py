"""skglm (Bertrand, Klopfenstein, Bannier, Gidel and Massias 2022)."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, Literal

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.problems import Group, Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.losses.sample_losses import SampleLoss
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.solvers.base import Traits
from pnbench.solvers.needs import (
    AFFINE_MODEL,
    EUCLIDEAN_GROUPS,
    ONE_POSITIVE_L1,
    Need,
    equal_groups,
)
from pnbench.solvers.peers.reruns import PathReruns, linear_parts

_LARGEST_DENSE_COPY = 2**26


def _takes_groups(problem: Problem) -> bool:
    if not (AFFINE_MODEL.met(problem) and EUCLIDEAN_GROUPS.met(problem)):
        return False
    loss, l1 = linear_parts(problem)
    # Its sparse-group penalty fails on a vector that ends in an intercept.
    is_too_large = loss.matrix.is_sparse and loss.samples * loss.size > _LARGEST_DENSE_COPY
    return not (loss.ridge or is_too_large or (l1 and loss.has_intercept))


def _dense_for_groups(problem: Problem) -> Problem:
    """Fill in a sparse matrix, since its solvers for groups take none."""
    loss = linear_parts(problem)[0].fresh()
    if equal_groups(problem) and loss.matrix.is_sparse:
        loss.matrix = DataMatrix(loss.matrix.array.toarray("F"))
    return replace(problem, loss=loss)


_PENALTY = Need(
    f"{ONE_POSITIVE_L1.wording}, or {EUCLIDEAN_GROUPS.wording} on data that fit in a dense "
    "array, without l2 and without both l1 and an intercept",
    lambda p: ONE_POSITIVE_L1.met(p) or _takes_groups(p),
)


@dataclass(frozen=True)
class Skglm(PathReruns):
    """Working sets with proximal Newton or Anderson-accelerated descent, sampled by reruns."""

    traits: ClassVar = Traits((AFFINE_MODEL, _PENALTY), "columns", True, "skglm", _dense_for_groups)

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
        if group := equal_groups(problem):
            settings = uses_newton, scale, tolerance
            return [_fit_groups(loss, group, l1, *settings) for l1 in l1_weights.tolist()]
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


@cache
def _logistic_group() -> Any:
    """Return skglm's logistic loss for groups, with a Lipschitz constant for each group.

    skglm 0.5 computes these, but gives its block descent those of single columns.
    """
    from skglm.datafits import LogisticGroup

    class WithGroupConstants(LogisticGroup):
        def get_lipschitz(self, X: Any, y: Vector) -> Vector:
            # It divides by them, and an empty group's is zero.
            return np.where(self.lipschitz > 0, self.lipschitz, 1.0)

    return WithGroupConstants


def _fit_groups(
    loss: LinearLoss, group: Group, l1: float, uses_newton: bool, scale: float, tolerance: float
) -> Vector:
    from skglm import datafits, penalties, solvers

    members, lengths = group.members(loss.matrix.shape[1])
    layout = np.append(0, lengths).cumsum().astype(np.int32), members.astype(np.int32)
    is_logistic, weights = loss.kind == SampleLoss.LOGISTIC, np.full(len(lengths), group.weight)
    datafit = (_logistic_group() if is_logistic else datafits.QuadraticGroup)(*layout)
    options = {"tol": tolerance, "max_iter": 1000, "fit_intercept": loss.has_intercept}
    if l1:
        # Only its block descent takes this penalty.
        penalty = penalties.WeightedL1GroupL2(scale, weights, np.full(len(members), l1), *layout)
        solver = solvers.GroupBCD(ws_strategy="fixpoint", **options)
    else:
        penalty = penalties.WeightedGroupL2(scale, weights, *layout)
        solver = (solvers.GroupProxNewton if uses_newton and is_logistic else solvers.GroupBCD)(
            **options
        )
    return solver.solve(loss.matrix.array, loss.targets, datafit, penalty)[0]
