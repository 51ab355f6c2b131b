"""Cyanure (Mairal 2019)."""

import logging
import os
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
from threadpoolctl import threadpool_info

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.solvers.base import Count, Traits
from pnbench.solvers.needs import AFFINE_MODEL, NO_BOUNDS, ONE_POSITIVE_L1, Need
from pnbench.solvers.peers.reruns import Converted, PathReruns, linear_parts, with_data

# On one row it takes the interpreter down with it.
TWO_ROWS = Need(
    "two rows of data or more",
    lambda p: not isinstance(p.loss, LinearLoss) or len(p.loss.targets) > 1,
)


def _with_threads(problem: Problem) -> Problem:
    """Note how many threads the other solvers have, or Cyanure would take every core."""
    pools = [pool["num_threads"] for pool in threadpool_info()]
    # Apple's BLAS shows no pool, but a worker's limit is in its environment too.
    given = os.environ.get("OMP_NUM_THREADS", "")
    limit = int(given) if given.isdigit() else 1
    return with_data(problem, max(pools, default=limit))


@dataclass(frozen=True)
class Cyanure(PathReruns):
    """Accelerated variance-reduced methods, sampled by reruns."""

    traits: ClassVar = Traits(
        (AFFINE_MODEL, NO_BOUNDS, ONE_POSITIVE_L1, TWO_ROWS), "rows", True, "cyanure", _with_threads
    )

    method: str = "auto"
    #: It can stop only when it computes its duality gap, every so many epochs.
    gap_interval: Count = 5

    def fit_path(self, problem: Problem, l1_weights: Vector, tolerance: float, seed: int) -> Any:
        from cyanure.estimators import Classifier, Regression

        assert isinstance(problem, Converted)
        logging.getLogger("cyanure").setLevel(logging.ERROR)
        loss, _ = linear_parts(problem)
        # Its squared loss is half of ours, and its ridge term is ½·‖x‖².
        is_logistic = loss.datafit.name == "logistic"
        kind, scale = (
            (partial(Classifier, loss="logistic"), 1) if is_logistic else (Regression, 0.5)
        )
        estimator = kind(
            penalty="elasticnet" if loss.ridge else "l1",
            lambda_2=scale * 2 * loss.ridge,
            fit_intercept=loss.has_intercept,
            warm_start=len(l1_weights) > 1,
            solver=self.method,
            tol=tolerance,
            duality_gap_interval=self.gap_interval,
            max_iter=5000,
            random_state=seed,
            n_threads=problem.data,
            verbose=False,
            safe=False,
        )
        solutions = []
        for l1 in l1_weights:
            estimator.lambda_1 = scale * l1
            estimator.fit(loss.matrix.array, loss.targets)
            solutions.append(np.append(estimator.coef_, getattr(estimator, "intercept_", [])))
        return solutions
