"""LIBLINEAR (Fan, Chang, Hsieh, Wang and Lin 2008), whose l1 logistic solver is newGLMNET."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal, cast

import numpy as np
from scipy import sparse

from pnbench.problems import Problem
from pnbench.solvers.base import Traits
from pnbench.solvers.needs import LOGISTIC, NO_BOUNDS, NO_INTERCEPT, NO_RIDGE, ONE_POSITIVE_L1, Need
from pnbench.solvers.peers.reruns import Converted, Reruns, linear_parts, with_data

_NEEDS = LOGISTIC, NO_BOUNDS, ONE_POSITIVE_L1, NO_RIDGE
# scikit-learn's copy can only penalise one.
_PLAIN = Need("`package: official` for an intercept", NO_INTERCEPT.met)


@dataclass(frozen=True)
class Liblinear(Reruns):
    """The real library, sampled by reruns. It has no warm start for this problem."""

    #: scikit-learn's copy builds the library's rows inside its call, so on the clock.
    package: Literal["scikit-learn", "official"] = "scikit-learn"

    @property
    def traits(self) -> Traits:
        if self.package == "official":
            return Traits(_NEEDS, "rows", True, "liblinear", _official_rows, uninterruptible=True)
        return Traits((*_NEEDS, _PLAIN), "rows", True, convert=_after_import, uninterruptible=True)

    def fit(self, problem: Problem, tolerance: float, seed: int) -> Any:
        loss, l1 = linear_parts(problem)
        cost = 1 / (loss.samples * l1)
        if self.package == "official":
            from liblinear import liblinearutil

            options = f"-s 6 -c {cost!r} -e {tolerance!r} -q" + loss.has_intercept * " -B 1 -R"
            model = liblinearutil.train(cast(Converted, problem).data, options)
            # The weights are those of the class that the library met first.
            return model.get_labels()[0] * np.ctypeslib.as_array(model.w, (loss.size,))
        import sklearn
        from sklearn.linear_model import LogisticRegression

        estimator = LogisticRegression(
            C=cost,
            l1_ratio=1,
            solver="liblinear",
            fit_intercept=False,
            tol=tolerance,
            max_iter=1000,
            random_state=seed,
        )
        with sklearn.config_context(assume_finite=True, skip_parameter_validation=True):
            return estimator.fit(loss.matrix.array, loss.targets).coef_


def _after_import(problem: Problem) -> Problem:
    """Import scikit-learn, so that the first call does not load it on the clock."""
    import_module("sklearn.linear_model")
    return problem


def _official_rows(problem: Problem) -> Problem:
    from liblinear import liblinear

    loss, _ = linear_parts(problem)
    return with_data(problem, liblinear.problem(loss.targets, sparse.csr_matrix(loss.matrix.array)))
