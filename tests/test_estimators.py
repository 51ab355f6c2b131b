"""The estimators against scikit-learn's checks and its answers."""

import numpy as np
import pytest
from helpers import random_data
from sklearn import linear_model
from sklearn.ensemble import BaggingClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_selection import SelectFromModel
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from pnbench.estimators import Lasso, LassoCV, SparseLogisticRegression, SparseLogisticRegressionCV

pytestmark = pytest.mark.filterwarnings("error:wspn did not converge")
each_storage = pytest.mark.parametrize("density", [1.0, 0.4])
with_and_without = pytest.mark.parametrize("fit_intercept", [True, False])


def saga(samples, alpha, l2=0.0, **options):
    total = alpha + 2 * l2
    weights = {"C": 1 / (samples * total), "l1_ratio": alpha / total}
    limits = {"tol": 1e-12, "max_iter": 10**5, "random_state": 0}
    return linear_model.LogisticRegression(solver="saga", **weights, **limits, **options)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize(
    "estimator",
    [Lasso(), SparseLogisticRegression(), LassoCV(5, cv=3), SparseLogisticRegressionCV(5, cv=3)],
    ids=repr,
)
def test_scikit_learns_own_checks(estimator):
    statuses = [check["status"] for check in check_estimator(estimator)]
    assert statuses.count("passed") > 40 and "failed" not in statuses


@each_storage
@with_and_without
@pytest.mark.parametrize("l2", [0, 0.1])
@pytest.mark.parametrize("shape", [(80,), (80, 1), (80, 2)])
def test_the_lasso_gives_scikit_learns_answer(density, fit_intercept, l2, shape):
    X, targets, signs = random_data(samples=80, density=density)
    y = np.column_stack([targets + 3, signs])[:, : np.prod(shape) // 80].reshape(shape)
    ours = Lasso(0.05, l2=l2, fit_intercept=fit_intercept).fit(X, y)
    weights = {"alpha": 0.05 + 2 * l2, "l1_ratio": 0.05 / (0.05 + 2 * l2)}
    theirs = linear_model.ElasticNet(**weights, fit_intercept=fit_intercept, tol=1e-14).fit(X, y)
    np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=1e-6, strict=True)
    np.testing.assert_allclose(ours.intercept_, theirs.intercept_, atol=1e-6)
    np.testing.assert_allclose(ours.predict(X), theirs.predict(X), atol=1e-5, strict=True)


@each_storage
@with_and_without
@pytest.mark.parametrize("l2", [0, 0.01])
def test_logistic_regression_gives_scikit_learns_answer(density, fit_intercept, l2):
    X, targets, _ = random_data(samples=80, density=density)
    y = np.where(targets > 0.7, "high", "low")
    ours = SparseLogisticRegression(0.02, l2=l2, fit_intercept=fit_intercept).fit(X, y)
    theirs = saga(80, 0.02, l2, fit_intercept=fit_intercept).fit(X, y)
    np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=1e-5, strict=True)
    np.testing.assert_allclose(ours.predict_proba(X), theirs.predict_proba(X), atol=1e-5)
    assert ours.predict(X).tolist() == theirs.predict(X).tolist()


def test_several_classes_are_each_fitted_against_the_rest():
    X, targets, _ = random_data(samples=90)
    y = np.digitize(targets, [-1, 1])
    ours = SparseLogisticRegression(0.02).fit(X, y)
    theirs = OneVsRestClassifier(saga(90, 0.02)).fit(X, y)
    np.testing.assert_allclose(ours.predict_proba(X), theirs.predict_proba(X), atol=1e-5)


def test_a_grid_search_over_a_pipeline_scores_as_scikit_learns_does():
    X, y, _ = random_data(samples=80)
    scores = [
        GridSearchCV(make_pipeline(StandardScaler(), lasso), {"lasso__alpha": [1e-3, 0.1, 9]}, cv=3)
        .fit(X, y)
        .cv_results_["mean_test_score"]
        for lasso in (Lasso(), linear_model.Lasso(tol=1e-12))
    ]
    np.testing.assert_allclose(*scores, atol=1e-6)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_answer_does_not_depend_on_units(unit):
    X, y, _ = random_data(samples=80)
    scaled = Lasso(0.05 * unit * unit).fit(unit * X, unit * y)
    np.testing.assert_allclose(scaled.coef_, Lasso(0.05).fit(X, y).coef_, atol=1e-6)


@pytest.mark.parametrize("wrong", [{"alpha": -1}, {"l2": "x"}, {"tol": 0}, {"max_iter": 0.5}])
def test_a_wrong_parameter_is_named(wrong):
    X, y, _ = random_data()
    with pytest.raises(ValueError, match=f"Lasso's {next(iter(wrong))} must be"):
        Lasso(**wrong).fit(X, y)


def test_stopping_early_warns():
    X, _, y = random_data()
    with pytest.warns(ConvergenceWarning, match="max_iterations"):
        SparseLogisticRegression(max_iter=1).fit(X, y)


@pytest.mark.parametrize("tol", [None, 1e-4])
def test_separable_classes_without_a_penalty_warn(tol):
    X, _, _ = random_data()
    with pytest.warns(ConvergenceWarning, match="no minimiser.*alpha"):
        SparseLogisticRegression(0, tol=tol).fit(X, X[:, 0] > 0)


@pytest.mark.parametrize("model", [Lasso(0.05), SparseLogisticRegression(0.01)], ids=repr)
def test_select_from_model_keeps_every_nonzero_feature(model):
    X, _, y = random_data(samples=80)
    selector = SelectFromModel(model).fit(X * np.geomspace(1, 30, 12), y)
    is_nonzero = np.ravel(selector.estimator_.coef_) != 0
    assert selector.get_support().tolist() == is_nonzero.tolist()
    assert is_nonzero.sum() > 4


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("absent", [0, 1])
def test_a_class_without_weight_is_kept_and_never_predicted(count, absent):
    X, y = random_data(samples=60)[0], np.arange(60) % count
    model = SparseLogisticRegression(0.02).fit(X, y, sample_weight=y != absent)
    probabilities = model.predict_proba(X)
    assert list(model.classes_) == [*range(count)]
    assert probabilities[:, absent].max() < 1e-100
    if count > 2:
        rest = SparseLogisticRegression(0.02).fit(X[y != absent], y[y != absent])
        expected = rest.predict_proba(X)
        assert np.delete(probabilities, absent, 1) == pytest.approx(expected, abs=1e-6)


def test_bagging_with_a_rare_class():
    X, y = random_data(samples=60)[0], np.append(np.arange(59) % 2, 2)
    bag = BaggingClassifier(SparseLogisticRegression(0.02), 10, random_state=0).fit(X, y)
    assert bag.predict_proba(X).sum(axis=1) == pytest.approx(np.ones(60))


@each_storage
@with_and_without
@pytest.mark.parametrize("positive", [False, True])
def test_the_cross_validated_lasso_gives_scikit_learns_answer(density, fit_intercept, positive):
    X, y, _ = random_data(samples=80, density=density)
    weights, shared = np.linspace(1, 2, 80), {"cv": 4, "fit_intercept": fit_intercept}
    ours = LassoCV(12, lower=0 if positive else None, **shared).fit(X, y + 1, weights)
    theirs = linear_model.LassoCV(alphas=12, positive=positive, tol=1e-12, **shared)
    theirs.fit(X, y + 1, weights)
    np.testing.assert_allclose(ours.alphas_, theirs.alphas_, rtol=1e-9)
    np.testing.assert_allclose(ours.mse_path_, theirs.mse_path_, rtol=1e-6)
    assert ours.alpha_ == pytest.approx(theirs.alpha_)
    np.testing.assert_allclose(ours.predict(X), theirs.predict(X), atol=1e-6)


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("scoring", [None, "accuracy"])
def test_cross_validated_logistic_regression_agrees_with_a_grid_search(classes, scoring):
    X, targets, _ = random_data(samples=90)
    y, alphas = (
        np.array(list("abc"))[targets.argsort().argsort() * classes // 90],
        [0.1, 0.03, 0.003],
    )
    ours = SparseLogisticRegressionCV(alphas[::-1], cv=3, scoring=scoring, upper=1).fit(X, y)
    options = {"cv": 3, "scoring": scoring or "neg_log_loss"}
    theirs = GridSearchCV(SparseLogisticRegression(upper=1), {"alpha": alphas}, **options).fit(X, y)
    np.testing.assert_allclose(ours.scores_.mean(1), theirs.cv_results_["mean_test_score"], 1e-5)
    assert ours.alpha_ == theirs.best_params_["alpha"]
    np.testing.assert_allclose(ours.predict_proba(X), theirs.predict_proba(X), atol=1e-7)
    assert ours.coef_.max() <= 1


@pytest.mark.parametrize("options", [{"alphas": 0}, {"alphas": []}, {"alphas": [-1]}, {"eps": 2}])
def test_a_bad_grid_of_weights(options):
    with pytest.raises(ValueError, match=f"LassoCV's {next(iter(options))} must be"):
        LassoCV(**options).fit(*random_data()[:2])
