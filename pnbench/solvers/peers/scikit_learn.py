"""scikit-learn's own solvers (Pedregosa et al. 2011). Its copy of LIBLINEAR is `liblinear`."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, ClassVar

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.solvers.base import Traits
from pnbench.solvers.needs import (
    AT_MOST_NONNEGATIVE,
    LOGISTIC,
    NO_BOUNDS,
    ONE_L1,
    POSITIVE_L1_IN_BOUNDS,
    Need,
    datafit_name,
    l1_weight,
    unweighted,
)
from pnbench.solvers.peers.centring import Centred
from pnbench.solvers.peers.reruns import LARGEST_DENSE_COPY, PathReruns, Storage, linear_parts

# With a smaller share of nonzeros, sweeps over sparse data cost less than a dense Gram matrix.
_LEAST_DENSITY_FOR_GRAM = 0.05


def _has_method(problem: Problem) -> bool:
    if datafit_name(problem) == "poisson":
        return ONE_L1.met(problem) and l1_weight(problem) == 0
    bounds = NO_BOUNDS if LOGISTIC.met(problem) else AT_MOST_NONNEGATIVE
    return POSITIVE_L1_IN_BOUNDS.met(problem) and bounds.met(problem)


# Its HuberRegressor also fits a scale, and so solves another problem than `huber`.
_NEEDS = (
    unweighted("logistic", "least-squares", "poisson"),
    Need(
        "one positive l1 weight, with no bounds but `lower: 0` for least squares, "
        "or for the Poisson loss no penalty but l2",
        _has_method,
    ),
)


def _arranged(problem: Problem) -> Problem:
    import_module("sklearn.linear_model")
    return problem.fresh("columns" if linear_parts(problem)[0].is_quadratic else "rows")


@dataclass(frozen=True)
class ScikitLearn(PathReruns):
    """Coordinate descent for least squares, SAGA for logistic, and Newton or L-BFGS for Poisson."""

    traits: ClassVar = Traits(_NEEDS, sampled=True, convert=_arranged, uninterruptible=True)

    #: On data with more rows than columns, descend on the Gram matrix, or for Poisson factorise it.
    gram: bool = True

    def storage_for(self, problem: Problem) -> Storage | None:
        """Fill in sparse data that suit a Gram matrix, since it takes one only with dense data."""
        loss, _ = linear_parts(problem)
        if self.storage or not self.gram or not loss.is_quadratic:
            return self.storage
        cells = loss.samples * loss.size
        fits = cells <= min(LARGEST_DENSE_COPY, loss.matrix.entries / _LEAST_DENSITY_FOR_GRAM)
        return "dense" if fits and loss.samples > loss.size else None

    def fit_path(self, problem: Problem, l1_weights: Vector, tolerance: float, seed: int) -> Any:
        import sklearn

        loss, _ = linear_parts(problem)
        with sklearn.config_context(assume_finite=True, skip_parameter_validation=True):
            if LOGISTIC.met(problem):
                return _saga(loss, l1_weights, tolerance, seed)
            if datafit_name(problem) == "poisson":
                return [self._poisson(loss, tolerance)] * len(l1_weights)
            return self._descend(loss, l1_weights, tolerance, bool(problem.penalty.bounds))

    def _poisson(self, loss: LinearLoss, tolerance: float) -> Vector:
        from sklearn.linear_model import PoissonRegressor

        method = "newton-cholesky" if self.gram and loss.samples > loss.size else "lbfgs"
        options = {"fit_intercept": loss.has_intercept, "tol": tolerance, "max_iter": 10**5}
        found = PoissonRegressor(alpha=2 * loss.ridge, solver=method, **options)
        found.fit(loss.matrix.array, loss.targets)
        return np.append(found.coef_, found.intercept_)[: loss.size]

    def _descend(
        self, loss: LinearLoss, l1_weights: Vector, tolerance: float, positive: bool
    ) -> Any:
        from sklearn.linear_model import enet_path

        data = Centred(loss)
        options = {"precompute": False, "tol": tolerance, "max_iter": 10**6, "check_input": False}
        if self.gram and not loss.matrix.is_sparse and loss.samples > loss.size:
            options |= {"precompute": data.X.T @ data.X, "Xy": data.X.T @ data.y}
        # One call has one ratio of l1 to l2, so with l2 each weight needs its own.
        found: list[Any] = []
        for part in np.split(l1_weights, len(l1_weights) if loss.ridge else 1):
            # Its squared loss is half of ours, and its ridge term is ½·‖x‖².
            alphas, start = part / 2 + loss.ridge, found[-1][:, -1].copy() if found else None
            mix = {"alphas": alphas, "l1_ratio": part[0] / 2 / alphas[0], "coef_init": start}
            found.append(
                enet_path(data.X, data.y, positive=positive, **mix, **options, **data.keywords)[1]
            )
        return data.solutions(np.hstack(found) if loss.ridge else found[0])


def _saga(loss: LinearLoss, l1_weights: Vector, tolerance: float, seed: int) -> Any:
    from sklearn.linear_model import LogisticRegression

    estimator = LogisticRegression(
        solver="saga",
        fit_intercept=loss.has_intercept,
        tol=tolerance,
        max_iter=10**5,
        warm_start=True,
        random_state=seed,
    )
    solutions = []
    for l1 in l1_weights:
        total = l1 + 2 * loss.ridge
        estimator.set_params(C=1 / (loss.samples * total), l1_ratio=l1 / total)
        estimator.fit(loss.matrix.array, loss.targets)
        solutions.append(np.append(estimator.coef_, estimator.intercept_)[: loss.size])
    return solutions
