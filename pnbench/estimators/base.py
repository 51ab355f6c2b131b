"""What the estimators share: their parameters, and fitting a path of l1 weights."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np
from scipy import sparse
from scipy.special import log_expit, log_softmax
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from pnbench.numerics.arrays import Matrix
from pnbench.problems import Problem, least_squares, logistic
from pnbench.problems.checks import by_column_names, weighted_rows
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.optimality.separation import NO_MINIMISER
from pnbench.problems.optimality.units import RelativeResidual
from pnbench.solvers.needs import with_l1
from pnbench.timing.result import Result
from pnbench.timing.solving import DEFAULT_RELATIVE, solve, solve_path

_ACCEPTED: dict[str, Any] = {"accept_sparse": ["csr", "csc"], "dtype": np.float64}
# On so few entries, three more steps take about a millisecond. They make weighted and repeated
# samples agree to the seven digits that scikit-learn's conventions ask for.
_REFINED_ENTRIES = 10**4
# A score whose probability is 0 or 1 to double precision, even beside another class's low score.
_CERTAIN_SCORE = 700.0


def is_weight(value: Any) -> bool:
    return isinstance(value, Real) and 0 <= float(value) < math.inf


def differs_by_sample(sample_weight: Any) -> bool:
    """Say whether there is a weight for each sample. One number for all has no effect."""
    return not (sample_weight is None or isinstance(sample_weight, Real))


def log_probabilities(scores: Matrix) -> Matrix:
    """Return a column for each class, from one of scores for each, or from one for two classes."""
    if scores.shape[1] == 1:
        return log_expit(np.column_stack([-scores, scores]))
    return log_softmax(log_expit(scores), axis=1)


class Fit(NamedTuple):
    """One row of coefficients to be fitted, or None if it is zero, and a shift of its intercept."""

    problem: Problem | None
    offset: float = 0.0


class LinearModel(BaseEstimator):
    """The base of the estimators, which fit a row of coefficients for each target or class."""

    #: The problems' l1 and l2 weights over `alpha` and `l2`.
    _weight_scale: ClassVar = 1.0
    # Estimators that an earlier release has pickled lack these.
    lower: Any = None
    upper: Any = None

    def __init__(
        self,
        l2: float,
        fit_intercept: bool,
        tol: float | None,
        max_iter: int,
        penalty_factors: Any,
        lower: Any,
        upper: Any,
    ) -> None:
        self.l2, self.fit_intercept, self.tol, self.max_iter = l2, fit_intercept, tol, max_iter
        self.penalty_factors, self.lower, self.upper = penalty_factors, lower, upper

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _check_parameters(self, **own_rules: tuple[bool, str]) -> None:
        rules = own_rules | {
            "l2": (is_weight(self.l2), "a finite number, zero or more"),
            "fit_intercept": (isinstance(self.fit_intercept, bool | np.bool_), "True or False"),
            "tol": (self.tol is None or (is_weight(self.tol) and self.tol > 0), "positive or None"),
            "max_iter": (isinstance(self.max_iter, Integral) and self.max_iter > 0, "1 or more"),
        }
        for name, (is_kept, rule) in rules.items():
            if not is_kept:
                owner, value = type(self).__name__, getattr(self, name)
                raise ValueError(f"{owner}'s {name} must be {rule}, not {value!r}")

    def _checked(self, X: Any, y: Any) -> tuple[Any, Any]:
        raise NotImplementedError

    def _fits(self, X: Any, y: Any, sample_weight: Any) -> list[Fit]:
        """Return the fits to checked data, whose l1 weight is still to be set."""
        matrix, weights = DataMatrix(X), None
        if differs_by_sample(sample_weight):
            matrix, kept, weights = weighted_rows(matrix, np.arange(len(y)), sample_weight)
            y = y[kept]
        names = getattr(self, "feature_names_in_", None)
        keywords = {
            key: by_column_names(getattr(self, key), names, key)
            for key in ("penalty_factors", "lower", "upper")
        }
        keywords |= {"l2": self._weight_scale * float(self.l2), "intercept": self.fit_intercept}
        return self._fits_to(matrix, y, sample_weight=weights, **keywords)

    def _fits_to(self, matrix: DataMatrix, y: Any, **keywords: Any) -> list[Fit]:
        raise NotImplementedError

    def _path(self, fits: list[Fit], alphas: Sequence[float]) -> Iterator[None]:
        """Solve for all weights with warm starts, and take the coefficients of each in turn."""
        l1_weights = [self._weight_scale * float(alpha) for alpha in alphas]
        paths = [self._solve(fit.problem, l1_weights) if fit.problem else [] for fit in fits]
        self.n_iter_ = max([1, *(int(r.rows[-1]["iterations"]) for path in paths for r in path)])
        width = self.n_features_in_
        for k in range(len(alphas)):
            found = np.zeros((len(fits), width + 1))
            for row, path in zip(found, paths, strict=True):
                if path:
                    row[: len(path[k].x)] = path[k].x
            self.coef_: Any = found[:, :-1].copy()
            self.intercept_: Any = found[:, -1] + [fit.offset for fit in fits]
            yield

    def _solve(self, problem: Problem, l1_weights: list[float]) -> list[Result]:
        limits: dict[str, Any] = {"max_iterations": int(self.max_iter), "max_seconds": 1e9}
        results = solve_path(problem, "wspn", l1_weights, self.tol, **limits)
        for l1, result in zip(l1_weights, results, strict=True):
            if not result.has_minimiser:
                advice = "the coefficients grow without bound unless alpha or l2 is positive"
                warnings.warn(f"{NO_MINIMISER}; {advice}", ConvergenceWarning, 2)
            elif result.status != "converged":
                if not self._is_at_rounding(with_l1(problem, l1), result):
                    warnings.warn(f"wspn did not converge: {result.reason}", ConvergenceWarning, 2)
            elif len(results) == 1:
                return [self._refined(with_l1(problem, l1), result)]
        return results

    def _refined(self, problem: Problem, result: Result) -> Result:
        if self.tol or cast(LinearLoss, problem.loss).matrix.entries > _REFINED_ENTRIES:
            return result
        refined = solve(problem, "wspn", result.residual / 1e6, x0=result.x, max_iterations=3)
        return replace(result, x=refined.x) if refined.residual < result.residual else result

    def _is_at_rounding(self, problem: Problem, result: Result) -> bool:
        """Say whether a fit is accurate, although in its large units the residual is not small."""
        relative = RelativeResidual(problem).at(problem.loss.at(result.x))
        return self.tol is None and relative <= DEFAULT_RELATIVE

    def _scores(self, X: Any) -> Any:
        check_is_fitted(self)
        return validate_data(self, X, reset=False, **_ACCEPTED) @ self.coef_.T + self.intercept_


class Regressor(RegressorMixin, LinearModel):
    """The base of the estimators with the squared loss."""

    # pnbench's least squares has no ½.
    _weight_scale: ClassVar = 2.0

    def predict(self, X: Any) -> Any:
        """Return the predicted targets of the samples X."""
        return self._scores(X)

    def _checked(self, X: Any, y: Any) -> tuple[Any, Any]:
        several = self.__sklearn_tags__().target_tags.multi_output
        X, y = validate_data(self, X, y, multi_output=several, y_numeric=True, **_ACCEPTED)
        return X, np.asarray(y.toarray() if sparse.issparse(y) else y, dtype=np.float64)

    def _fits_to(self, matrix: DataMatrix, y: Any, **keywords: Any) -> list[Fit]:
        # A large mean would cost the residuals their digits, and the intercept takes it exactly.
        targets = y.reshape(len(y), -1)
        means = np.average(targets, 0, keywords["sample_weight"]) * self.fit_intercept
        columns = zip((targets - means).T, means, strict=True)
        return [Fit(least_squares(matrix, column, **keywords), mean) for column, mean in columns]

    def _path(self, fits: list[Fit], alphas: Sequence[float]) -> Iterator[None]:
        for _ in super()._path(fits, alphas):
            self.coef_ = self.coef_[0] if len(fits) == 1 else self.coef_
            yield


class Classifier(ClassifierMixin, LinearModel):
    """The base of the estimators with the logistic loss."""

    #: SelectFromModel keeps every nonzero feature of a model that says this, as it does a Lasso's.
    penalty = "l1"

    def decision_function(self, X: Any) -> Any:
        """Return Xw + b, with a column for each class if there are more than two."""
        scores = self._scores(X)
        return scores.ravel() if scores.shape[1] == 1 else scores

    def predict(self, X: Any) -> Any:
        """Return the most probable class of each sample."""
        scores = self.decision_function(X)
        return self.classes_[
            (scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(axis=1)
        ]

    def predict_log_proba(self, X: Any) -> Matrix:
        """Return the logarithm of each class's probability, with a row for each sample."""
        return log_probabilities(self._scores(X))

    def predict_proba(self, X: Any) -> Matrix:
        """Return each class's probability, with a row for each sample."""
        return np.exp(self.predict_log_proba(X))

    def _checked(self, X: Any, y: Any) -> tuple[Any, Any]:
        """Return X, and each label's place among the classes, which are kept."""
        X, y = validate_data(self, X, y, **_ACCEPTED)
        check_classification_targets(y)
        classes, labels = np.unique(y, return_inverse=True)
        if len(classes) < 2:
            raise ValueError(f"y has only one class, {classes[0]}, and two are needed")
        self.classes_ = classes
        return X, labels

    def _fits_to(self, matrix: DataMatrix, y: Any, **keywords: Any) -> list[Fit]:
        count = len(self.classes_)
        # A class that has none of the weight, or all of it, leaves nothing to fit.
        return [
            Fit(logistic(matrix, own, **keywords))
            if own.any() and not own.all()
            else Fit(None, _CERTAIN_SCORE if own.all() else -_CERTAIN_SCORE)
            for own in y == np.arange(count)[int(count == 2) :, None]
        ]
