"""The estimators that choose their l1 weight by cross-validation, on warm-started paths."""

import copy
from contextlib import suppress
from numbers import Integral
from typing import Any, Self

import numpy as np
from sklearn.base import is_classifier
from sklearn.metrics import get_scorer
from sklearn.model_selection import check_cv

from pnbench.estimators.base import (
    Classifier,
    Fit,
    LinearModel,
    Regressor,
    differs_by_sample,
    is_weight,
    log_probabilities,
)
from pnbench.numerics.arrays import Matrix, Vector
from pnbench.problems import lambda_max
from pnbench.problems.checks import checked_factors


class _CrossValidated(LinearModel):
    alphas: Any
    cv: Any
    eps: float

    def _cross_validate(self, X: Any, y: Any, sample_weight: Any, groups: Any) -> Matrix:
        """Choose the weight and fit all data. Return the loss for each weight and each fold."""
        is_count = isinstance(self.alphas, Integral) and int(self.alphas) > 0
        is_list = (
            np.ndim(self.alphas) == 1 and len(self.alphas) and all(map(is_weight, self.alphas))
        )
        self._check_parameters(
            alphas=(is_count or bool(is_list), "a count, or a list of numbers of zero or more"),
            eps=(is_weight(self.eps) and 0 < self.eps < 1, "between 0 and 1"),
        )
        X, y = self._checked(X, y)
        fits, weights = self._fits(X, y, sample_weight), np.ones(len(y))
        if differs_by_sample(sample_weight):
            weights = checked_factors("sample_weight", sample_weight, len(y), "rows")
        self.alphas_: Any = (
            self._grid(fits) if is_count else -np.sort(-np.array(self.alphas, float))
        )
        folds = check_cv(self.cv, y, classifier=is_classifier(self)).split(X, y, groups)
        losses = []
        for training, test in folds:
            # A fold whose samples have no weight can tell nothing.
            if weights[training].any() and weights[test].any():
                model, held_out = copy.copy(self), (X[test], y[test], weights[test])
                path = model._path(
                    self._fits(X[training], y[training], weights[training]), list(self.alphas_)
                )
                losses.append([model._held_out_loss(*held_out) for _ in path])
        if not losses:
            raise ValueError("cv gives no fold with training and test samples of any weight")
        means = np.mean(losses, axis=0)
        if np.isnan(means).all():
            raise ValueError("the score is NaN on some fold for every alpha; use fewer folds")
        # A tie goes to the larger weight.
        self.alpha_ = float(self.alphas_[np.nanargmin(means)])
        next(self._path(fits, [self.alpha_]))
        return np.transpose(losses)

    def _grid(self, fits: list[Fit]) -> Any:
        """Return weights in equal ratios, from the least at which every fit is the null model."""
        largest = max((lambda_max(fit.problem) for fit in fits if fit.problem), default=0.0)
        largest = largest / self._weight_scale or np.finfo(float).resolution
        return np.geomspace(largest, self.eps * largest, int(self.alphas))

    def _held_out_loss(self, X: Any, y: Any, weights: Vector) -> float:
        raise NotImplementedError


class LassoCV(Regressor, _CrossValidated):
    """The lasso or the elastic net, with `alpha` chosen by cross-validation.

    The best weight has the least mean squared error on the held-out samples, averaged over the
    folds. The model is then fitted to all samples.

    Parameters
    ----------
    alphas : int or array_like, default 100
        The weights to try, or their number. They then fall in equal ratios from the least weight
        at which all penalised coefficients are zero.
    cv : int, splitter or iterable, optional
        The folds, as in scikit-learn. By default there are five.
    eps : float, default 1e-3
        The least weight over the largest, if `alphas` is a number.
    l2, fit_intercept, tol, max_iter, penalty_factors, lower, upper
        These are as for `Lasso`.

    Attributes
    ----------
    alpha_, alphas_ : float, numpy.ndarray
        The chosen weight, and all weights in decreasing order.
    mse_path_ : numpy.ndarray of shape (n_alphas, n_folds)
        The mean squared errors on the held-out samples.
    coef_, intercept_, n_iter_
        These are as for `Lasso`, at the chosen weight.

    Examples
    --------
    >>> from pnbench.estimators import LassoCV
    >>> LassoCV([1, 0.1, 0.01], cv=2).fit([[0], [1], [2], [3]], [0, 1, 2, 3]).alpha_
    0.01
    """

    def __init__(
        self,
        alphas: Any = 100,
        *,
        cv: Any = None,
        eps: float = 1e-3,
        l2: float = 0.0,
        fit_intercept: bool = True,
        tol: float | None = None,
        max_iter: int = 1000,
        penalty_factors: Any = None,
        lower: Any = None,
        upper: Any = None,
    ) -> None:
        self.alphas, self.cv, self.eps = alphas, cv, eps
        super().__init__(l2, fit_intercept, tol, max_iter, penalty_factors, lower, upper)

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Choose the weight for the samples X and the targets y, fit the model, and return it.

        `sample_weight` also weighs the held-out errors, and `groups` goes to the splitter.
        """
        self.mse_path_ = self._cross_validate(X, y, sample_weight, groups)
        self.intercept_ = float(self.intercept_[0])
        return self

    def _held_out_loss(self, X: Any, y: Any, weights: Vector) -> float:
        return float(np.average((X @ self.coef_ + self.intercept_ - y) ** 2, weights=weights))


class SparseLogisticRegressionCV(Classifier, _CrossValidated):
    """Logistic regression with an l1 penalty, with `alpha` chosen by cross-validation.

    The best weight has the highest score on the held-out samples, averaged over the folds. The
    model is then fitted to all samples. All classes share the weight.

    Parameters
    ----------
    alphas, cv, eps
        These are as for `LassoCV`. A number of folds gives stratified ones.
    scoring : str or callable, optional
        A scorer of scikit-learn, such as "accuracy". By default it is the mean log-likelihood.
    l2, fit_intercept, tol, max_iter, penalty_factors, lower, upper
        These are as for `SparseLogisticRegression`.

    Attributes
    ----------
    alpha_, alphas_ : float, numpy.ndarray
        The chosen weight, and all weights in decreasing order.
    scores_ : numpy.ndarray of shape (n_alphas, n_folds)
        The scores on the held-out samples.
    classes_, coef_, intercept_, n_iter_
        These are as for `SparseLogisticRegression`, at the chosen weight.

    Examples
    --------
    >>> from pnbench.estimators import SparseLogisticRegressionCV
    >>> model = SparseLogisticRegressionCV([1, 0.1], cv=2).fit([[-1], [-2], [1], [2]], list("aabb"))
    >>> model.alpha_, model.predict([[3]]).tolist()
    (0.1, ['b'])
    """

    def __init__(
        self,
        alphas: Any = 100,
        *,
        cv: Any = None,
        eps: float = 1e-3,
        scoring: Any = None,
        l2: float = 0.0,
        fit_intercept: bool = True,
        tol: float | None = None,
        max_iter: int = 1000,
        penalty_factors: Any = None,
        lower: Any = None,
        upper: Any = None,
    ) -> None:
        self.alphas, self.cv, self.eps = alphas, cv, eps
        self.scoring = scoring
        super().__init__(l2, fit_intercept, tol, max_iter, penalty_factors, lower, upper)

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Choose the weight for the samples X and the labels y, fit the model, and return it.

        `sample_weight` also weighs the held-out scores, and `groups` goes to the splitter.
        """
        self.scores_ = -self._cross_validate(X, y, sample_weight, groups)
        return self

    def _held_out_loss(self, X: Any, y: Any, weights: Vector) -> float:
        if self.scoring is None:
            logarithms = log_probabilities(X @ self.coef_.T + self.intercept_)
            return -float(np.average(logarithms[np.arange(len(y)), y], weights=weights))
        # This is a fold's copy, and the folds have no column names.
        with suppress(AttributeError):
            del self.feature_names_in_
        keywords = {} if (weights == 1).all() else {"sample_weight": weights}
        return -float(get_scorer(self.scoring)(self, X, self.classes_[y], **keywords))
