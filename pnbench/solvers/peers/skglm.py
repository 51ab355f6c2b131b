"""skglm (Bertrand, Klopfenstein, Bannier, Gidel and Massias 2022)."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, cast

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.problems import Group, Problem
from pnbench.problems.datafits.huber import Huber
from pnbench.problems.losses.linear import LinearLoss
from pnbench.solvers.base import Traits
from pnbench.solvers.needs import (
    AFFINE_MODEL,
    AT_MOST_NONNEGATIVE,
    EUCLIDEAN_GROUPS,
    POSITIVE_L1_IN_BOUNDS,
    Need,
    datafit_name,
    equal_groups,
    unweighted,
)
from pnbench.solvers.peers.centring import Centred
from pnbench.solvers.peers.reruns import LARGEST_DENSE_COPY, PathReruns, Storage, linear_parts


def _takes_groups(problem: Problem) -> bool:
    if not (AFFINE_MODEL.met(problem) and EUCLIDEAN_GROUPS.met(problem)):
        return False
    loss, l1 = linear_parts(problem)
    # Its sparse-group penalty fails on a vector that ends in an intercept.
    is_too_large = loss.matrix.is_sparse and loss.samples * loss.size > LARGEST_DENSE_COPY
    return not (loss.ridge or is_too_large or (l1 and loss.has_intercept))


def _suits_gram(problem: Problem) -> bool:
    if not (unweighted("least-squares").met(problem) and POSITIVE_L1_IN_BOUNDS.met(problem)):
        return False
    loss, _ = linear_parts(problem)
    return loss.size < loss.samples and loss.size**2 <= LARGEST_DENSE_COPY


_DATAFITS = {
    "logistic": "Logistic",
    "least-squares": "Quadratic",
    "poisson": "Poisson",
    "huber": "Huber",
}
_GRAM = Need(
    "for `method: gram` a lasso or an elastic net with more rows than columns, "
    "whose Gram matrix fits in memory",
    _suits_gram,
)
_PENALTY = Need(
    f"{POSITIVE_L1_IN_BOUNDS.wording}, or {EUCLIDEAN_GROUPS.wording} on data that fit in a dense "
    "array, without l2 and without both l1 and an intercept",
    lambda p: POSITIVE_L1_IN_BOUNDS.met(p) or _takes_groups(p),
)


@dataclass(frozen=True)
class Skglm(PathReruns):
    """Working sets with proximal Newton or Anderson-accelerated descent, sampled by reruns."""

    #: By default as in its own estimators: Newton for the logistic and Poisson losses, else
    #: descent. "gram" and "greedy-gram" are its `GramCD`, with accelerated cyclic steps or with
    #: greedy ones.
    method: Literal["newton", "descent", "gram", "greedy-gram"] | None = None

    @property
    def traits(self) -> Traits:
        # Its Huber loss has no Hessian, and its Poisson loss no Lipschitz constant.
        lacking = {"newton": "huber", "descent": "poisson"}.get(self.method or "")
        losses = unweighted(*(name for name in _DATAFITS if name != lacking))
        needs = (_GRAM,) if self._uses_gram else (losses, _PENALTY)
        return Traits((AT_MOST_NONNEGATIVE, *needs), "columns", True, "skglm")

    @property
    def _uses_gram(self) -> bool:
        return self.method in ("gram", "greedy-gram")

    def storage_for(self, problem: Problem) -> Storage | None:
        """Fill in sparse data where its solver takes none, or would have to centre them."""
        must_centre = self._uses_gram and problem.loss.has_intercept
        return "dense" if must_centre or equal_groups(problem) else self.storage

    def fit_path(self, problem: Problem, l1_weights: Vector, tolerance: float, seed: int) -> Any:
        """Loop here, as skglm's `path` cannot keep l2 fixed and its Newton solver has none."""
        from skglm import datafits, solvers

        (loss, _), name = linear_parts(problem), datafit_name(problem)
        if self._uses_gram:
            return _fit_on_gram(problem, l1_weights, tolerance, self.method == "greedy-gram")
        # Its squared loss is half of ours, and its ridge term is ½·‖x‖².
        scale = 0.5 if loss.is_quadratic else 1.0
        uses_newton = self.method == "newton" if self.method else name in ("logistic", "poisson")
        if group := equal_groups(problem):
            settings = uses_newton, scale, tolerance
            return [_fit_groups(loss, group, l1, *settings) for l1 in l1_weights.tolist()]
        method = solvers.ProxNewton if uses_newton else solvers.AndersonCD
        arguments = [cast(Huber, loss.datafit).parameter] if name == "huber" else []
        datafit = getattr(datafits, _DATAFITS[name])(*arguments)
        solver = method(tol=tolerance, max_iter=1000, fit_intercept=loss.has_intercept)
        solutions, x, predictions = [], np.zeros(loss.size), np.zeros(loss.samples)
        for l1 in l1_weights.tolist():
            penalty = _penalty(problem, l1, scale)
            # It keeps `predictions` up to date in place.
            x = solver.solve(loss.matrix.array, loss.targets, datafit, penalty, x, predictions)[0]
            solutions.append(x.copy())
        return solutions


def _penalty(problem: Problem, l1: float, scale: float) -> Any:
    from skglm import penalties

    total, positive = l1 + 2 * problem.loss.ridge, bool(problem.penalty.bounds)
    if problem.loss.ridge:
        return penalties.L1_plus_L2(scale * total, l1 / total, positive)
    return penalties.L1(scale * l1, positive)


def _fit_on_gram(problem: Problem, l1_weights: Vector, tolerance: float, is_greedy: bool) -> Any:
    """Solve by `GramCD`, which fits no intercept, and divides by zero on an empty column."""
    from skglm.solvers import GramCD

    data = Centred(linear_parts(problem)[0])
    X, used = data.X, data.nonempty_columns()
    X = X if used.all() else X[:, used]
    # An iteration is one sweep.
    solver = GramCD(10**6, not is_greedy, is_greedy, tolerance, fit_intercept=False)
    found, x = np.zeros((len(used), len(l1_weights))), np.zeros(X.shape[1])
    for k, l1 in enumerate(l1_weights.tolist() if used.any() else []):
        found[used, k] = x = solver.solve(X, data.y, None, _penalty(problem, l1, 0.5), x)[0]
    return data.solutions(found)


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
    is_logistic, weights = loss.datafit.name == "logistic", np.full(len(lengths), group.weight)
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
