"""scikit-learn's graphical lasso (Friedman, Hastie and Tibshirani 2008)."""

from dataclasses import dataclass
from typing import Any, ClassVar, cast

import numpy as np

from pnbench.problems import L1, Problem
from pnbench.problems.models.inverse_covariance import CovarianceLoss, pack
from pnbench.solvers.base import Traits
from pnbench.solvers.needs import COVARIANCE, L1_PENALTY
from pnbench.solvers.peers.reruns import Converted, Reruns, with_data


def _shifted(problem: Problem) -> Problem:
    """Add any penalty on the diagonal to S, since scikit-learn leaves the diagonal unpenalised."""
    loss, penalty = cast(CovarianceLoss, problem.loss), cast(L1, problem.penalty)
    on_diagonal = float(penalty.weights(loss.size)[0])
    shifted = loss.matrix(loss.covariance) + on_diagonal * np.eye(loss.side)
    return with_data(problem, (shifted, getattr(penalty, "shared", on_diagonal)))


@dataclass(frozen=True)
class GraphicalLasso(Reruns):
    """Block coordinate descent on the dual, sampled by reruns."""

    traits: ClassVar = Traits((COVARIANCE, L1_PENALTY), sampled=True, convert=_shifted)

    def fit(self, problem: Problem, tolerance: float, seed: int) -> Any:
        from sklearn.covariance import graphical_lasso

        S, l1 = cast(Converted, problem).data
        inner = min(tolerance / len(S), 1e-4)
        return pack(graphical_lasso(S, l1, tol=tolerance, enet_tol=inner, max_iter=200)[1])
