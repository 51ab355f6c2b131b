"""The estimators whose l1 weight is given."""

from typing import Any, Self

from sklearn.utils import Tags

from pnbench.estimators.base import Classifier, Regressor, is_weight


class Lasso(Regressor):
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
    lower, upper : float or array_like of shape (n_features,), optional
        Bounds on the coefficients. With `lower=0` none is negative.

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
        lower: Any = None,
        upper: Any = None,
    ) -> None:
        self.alpha = alpha
        super().__init__(l2, fit_intercept, tol, max_iter, penalty_factors, lower, upper)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit the model to the samples X and the targets y, and return it.

        With `sample_weight`, the loss is the weighted mean over the samples.
        """
        self._check_parameters(alpha=(is_weight(self.alpha), "a finite number, zero or more"))
        X, y = self._checked(X, y)
        next(self._path(self._fits(X, y, sample_weight), [self.alpha]))
        self.intercept_ = float(self.intercept_[0]) if y.ndim == 1 else self.intercept_
        return self


class SparseLogisticRegression(Classifier):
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
    lower, upper : float or array_like of shape (n_features,), optional
        Bounds on the coefficients. With `lower=0` none is negative.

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

    def __init__(
        self,
        alpha: float = 1e-3,
        *,
        l2: float = 0.0,
        fit_intercept: bool = True,
        tol: float | None = None,
        max_iter: int = 1000,
        penalty_factors: Any = None,
        lower: Any = None,
        upper: Any = None,
    ) -> None:
        self.alpha = alpha
        super().__init__(l2, fit_intercept, tol, max_iter, penalty_factors, lower, upper)

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit the model to the samples X and the labels y, and return it.

        With `sample_weight`, the loss is the weighted mean over the samples. A class without any
        weight stays in `classes_`, and gets the probability zero.
        """
        self._check_parameters(alpha=(is_weight(self.alpha), "a finite number, zero or more"))
        next(self._path(self._fits(*self._checked(X, y), sample_weight), [self.alpha]))
        return self
