"""wspn as scikit-learn estimators."""

from pnbench.estimators.cross_validated import LassoCV, SparseLogisticRegressionCV
from pnbench.estimators.fixed_weight import Lasso, SparseLogisticRegression

__all__ = ["Lasso", "LassoCV", "SparseLogisticRegression", "SparseLogisticRegressionCV"]
