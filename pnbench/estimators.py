"""wspn as scikit-learn estimators."""

import math
import warnings
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, Self, cast

import numpy as np
from scipy import sparse
from scipy.special import log_expit, log_softmax
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from pnbench.numerics.arrays import Matrix, Vector
from pnbench.problems import Problem, least_squares, logistic
from pnbench.problems.checks import by_column_names, weighted_rows
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.optimality.separation import NO_MINIMISER
from pnbench.problems.optimality.units import RelativeResidual
from pnbench.timing.result import Result
from pnbench.timing.solving import DEFAULT_RELATIVE, solve

__all__ = ["Lasso", "SparseLogisticRegression"]

_ACCEPTED: dict[str, Any] = {"accept_sparse": ["csr", "csc"], "dtype": np.float64}
# On so few entries, three more steps take about a millisecond. They make weighted and repeated
# samples agree to the seven digits that scikit-learn's conventions ask for.
_REFINED_ENTRIES = 10**4
# A score whose probability is 0 or 1 to double precision, even beside another class's low score.
_CERTAIN_SCORE = 700.0


def _weighted(X: Any, y: Any, sample_weight: Any) -> tuple[DataMatrix, Any, Vector | None]:
    """Return the samples that have any weight, with their targets and weights."""
    if sample_weight is None or isinstance(sample_weight, Real):
        return DataMatrix(X), y, None
    matrix, kept, weights = weighted_rows(DataMatrix(X), np.arange(len(y)), sample_weight)
    return matrix, y[kept], weights


class _LinearModel(BaseEstimator):
    def __init__(
        self,
        alpha: float,
        l2: float,
        fit_intercept: bool,
        tol: float | None,
        max_iter: int,
        penalty_factors: Any,
    ) -> None:
        self.alpha, self.l2, self.fit_intercept = alpha, l2, fit_intercept
        self.tol, self.max_iter, self.penalty_factors = tol, max_iter, penalty_factors

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _check_parameters(self) -> None:
        def is_weight(value: Any) -> bool:
            return isinstance(value, Real) and 0 <= float(value) < math.inf

        rules = {
            "alpha": (is_weight(self.alpha), "a finite number, zero or more"),
            "l2": (is_weight(self.l2), "a finite number, zero or more"),
            "fit_intercept": (isinstance(self.fit_intercept, bool | np.bool_), "True or False"),
            "tol": (self.tol is None or (is_weight(self.tol) and self.tol > 0), "positive or None"),
            "max_iter": (isinstance(self.max_iter, Integral) and self.max_iter > 0, "1 or more"),
        }
        for name, (is_kept, rule) in rules.items():
            if not is_kept:
                owner, value = type(self).__name__, getattr(self, name)
                raise ValueError(f"{owner}'s {name} must be {rule}, not {value!r}")

    def _options(self, weights: Vector | None) -> dict[str, Any]:
        """Return the keywords that the problem of each fit is built with."""
        names = getattr(self, "feature_names_in_", None)
        return {
            "intercept": self.fit_intercept,
            "sample_weight": weights,
            "penalty_factors": by_column_names(self.penalty_factors, names),
        }

    def _fit_each(self, problems: list[Problem]) -> tuple[Matrix, Vector]:
        """Return a row of coefficients and an intercept for each problem."""
        results = [self._solve(problem) for problem in problems]
        self.n_iter_ = max(1, *(int(result.rows[-1]["iterations"]) for result in results))
        found = np.array([result.x for result in results])
        if self.fit_intercept:
            return found[:, :-1].copy(), found[:, -1].copy()
        return found, np.zeros(len(found))

    def _solve(self, problem: Problem) -> Result:
        result = solve(
            problem, "wspn", self.tol, max_iterations=int(self.max_iter), max_seconds=1e9
        )
        if not result.has_minimiser:
            advice = "the coefficients grow without bound unless alpha or l2 is positive"
            warnings.warn(f"{NO_MINIMISER}; {advice}", ConvergenceWarning, 2)
        elif result.status != "converged":
            if not self._is_at_rounding(problem, result):
                warnings.warn(f"wspn did not converge: {result.reason}", ConvergenceWarning, 2)
        elif self.tol is None and cast(LinearLoss, problem.loss).matrix.entries <= _REFINED_ENTRIES:
            refined = solve(problem, "wspn", result.residual / 1e6, x0=result.x, max_iterations=3)
            return replace(result, x=refined.x) if refined.residual < result.residual else result
        return result

    def _is_at_rounding(self, problem: Problem, result: Result) -> bool:
        """Say whether a fit is accurate, although in its large units the residual is not small."""
        relative = RelativeResidual(problem).at(problem.loss.at(result.x))
        return self.tol is None and relative <= DEFAULT_RELATIVE

    def _scores(self, X: Any) -> Any:
        check_is_fitted(self)
        return validate_data(self, X, reset=False, **_ACCEPTED) @ self.coef_.T + self.intercept_


class Lasso(RegressorMixin, _LinearModel):
    """The lasso or the elastic net for scikit-learn, fitted by wspn.

    It minimises ‖y − Xw − b‖²/(2n) + alpha·‖w‖₁ + l2·‖w‖², for each column of y.

    Parameters
    ----------
    alpha : float, default 1
        The weight of the l1 penalty.
    l2 : float, default 0
        The weight of ‖w‖².
    fit_intercept : bool, default True
        Whether to fit an intercept b, which is not penalised.
    tol : float, optional
        The tolerance on the residual. The default is that of `pnbench.solve`, which suits data
        in any units.
    max_iter : int, default 1000
        The most Newton iterations of each fit.
    penalty_factors : array_like of shape (n_features,), optional
        Each feature's factor on `alpha`. They are not rescaled, and may be zero.

    Attributes
    ----------
    coef_, intercept_ : numpy.ndarray, float
        The coefficients w and the intercept b, with a row and an entry for each of several
        targets.
    n_iter_ : int
        The most iterations that any fit took.

    Examples
    --------
    >>> from pnbench.estimators import Lasso
    >>> model = Lasso(alpha=0.1).fit([[0], [1], [2]], [0, 1, 2])
    >>> model.coef_.round(6), round(model.intercept_, 6)
    (array([0.85]), 0.15)
    """

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        l2: float = 0.0,
        fit_intercept: bool = True,
        tol: float | None = None,
        max_iter: int = 1000,
        penalty_factors: Any = None,
    ) -> None:
        super().__init__(alpha, l2, fit_intercept, tol, max_iter, penalty_factors)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit the model to the samples X and the targets y, and return it.

        With `sample_weight`, the loss is the weighted mean over the samples.
        """
        self._check_parameters()
        X, y = validate_data(self, X, y, multi_output=True, y_numeric=True, **_ACCEPTED)
        matrix, y, weights = _weighted(X, y.toarray() if sparse.issparse(y) else y, sample_weight)
        # pnbench's least squares has no ½.
        l1, l2 = 2 * float(self.alpha), 2 * float(self.l2)
        # A large mean would cost the residuals their digits, and the intercept takes it exactly.
        targets = np.asarray(y, dtype=np.float64).reshape(len(y), -1)
        means = np.average(targets, 0, weights) if self.fit_intercept else 0.0
        problems = [
            least_squares(matrix, column, l1, l2, **self._options(weights))
            for column in (targets - means).T
        ]
        coefficients, intercepts = self._fit_each(problems)
        intercepts += means
        self.coef_ = coefficients[0] if len(problems) == 1 else coefficients
        self.intercept_ = float(intercepts[0]) if y.ndim == 1 else intercepts
        return self

    def predict(self, X: Any) -> Any:
        """Return the predicted targets of the samples X."""
        return self._scores(X)


class SparseLogisticRegression(ClassifierMixin, _LinearModel):
    """Logistic regression with an l1 penalty for scikit-learn, fitted by wspn.

    It minimises the mean logistic loss + alpha·‖w‖₁ + l2·‖w‖². With more than two classes, each
    is fitted against the rest.

    Parameters
    ----------
    alpha : float, default 1e-3
        The weight of the l1 penalty.
    l2 : float, default 0
        The weight of ‖w‖².
    fit_intercept : bool, default True
        Whether to fit an intercept b, which is not penalised.
    tol : float, optional
        The tolerance on the residual. The default is that of `pnbench.solve`, which suits data
        in any units.
    max_iter : int, default 1000
        The most Newton iterations of each fit.
    penalty_factors : array_like of shape (n_features,), optional
        Each feature's factor on `alpha`. They are not rescaled, and may be zero.

    Attributes
    ----------
    classes_ : numpy.ndarray
        The classes, sorted.
    coef_, intercept_ : numpy.ndarray
        The coefficients w and the intercept b, with a row and an entry for each fit.
    n_iter_ : int
        The most iterations that any fit took.

    Examples
    --------
    >>> from pnbench.estimators import SparseLogisticRegression
    >>> model = SparseLogisticRegression(alpha=0.1).fit([[-1], [1]], ["ham", "spam"])
    >>> model.predict([[2]]).tolist(), model.predict_proba([[1]]).round(3)
    (['spam'], array([[0.1, 0.9]]))
    """

    #: SelectFromModel keeps every nonzero feature of a model that says this, as it does a Lasso's.
    penalty = "l1"

    def __init__(
        self,
        alpha: float = 1e-3,
        *,
        l2: float = 0.0,
        fit_intercept: bool = True,
        tol: float | None = None,
        max_iter: int = 1000,
        penalty_factors: Any = None,
    ) -> None:
        super().__init__(alpha, l2, fit_intercept, tol, max_iter, penalty_factors)

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit the model to the samples X and the labels y, and return it.

        With `sample_weight`, the loss is the weighted mean over the samples. A class without any
        weight stays in `classes_`, and gets the probability zero.
        """
        self._check_parameters()
        X, y = validate_data(self, X, y, **_ACCEPTED)
        check_classification_targets(y)
        classes, labels = np.unique(y, return_inverse=True)
        if len(classes) < 2:
            raise ValueError(f"y has only one class, {classes[0]}, and two are needed")
        matrix, labels, weights = _weighted(X, labels, sample_weight)
        l1, l2 = float(self.alpha), float(self.l2)
        members = labels == np.arange(len(classes))[int(len(classes) == 2) :, None]
        # A class that has none of the weight, or all of it, leaves nothing to fit.
        is_fitted = members.any(axis=1) & ~members.all(axis=1)
        problems = [
            logistic(matrix, own, l1, l2, **self._options(weights)) for own in members[is_fitted]
        ]
        self.classes_, self.n_iter_ = classes, 1
        self.coef_ = np.zeros((len(members), matrix.shape[1]))
        self.intercept_ = np.where(members.all(axis=1), _CERTAIN_SCORE, -_CERTAIN_SCORE)
        if problems:
            self.coef_[is_fitted], self.intercept_[is_fitted] = self._fit_each(problems)
        return self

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
        scores = self.decision_function(X)
        if scores.ndim == 1:
            return log_expit(np.column_stack([-scores, scores]))
        return log_softmax(log_expit(scores), axis=1)

    def predict_proba(self, X: Any) -> Matrix:
        """Return each class's probability, with a row for each sample."""
        return np.exp(self.predict_log_proba(X))
