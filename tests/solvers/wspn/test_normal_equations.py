import numpy as np
import pytest
from helpers import random_data
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from sklearn.linear_model import ElasticNet

import pnbench
from pnbench.problems import lambda_max, least_squares, logistic
from pnbench.solvers.needs import with_l1
from pnbench.solvers.wspn.moments import moments
from pnbench.solvers.wspn.normal_equations import are_worth_forming

STORAGES = [np.ascontiguousarray, np.asfortranarray, sparse.csr_matrix, sparse.csc_matrix]


@given(st.integers(1, 400), st.integers(1, 52), st.sampled_from(STORAGES))
def test_the_moments_are_numpys(rows, columns, storage):
    rng = np.random.default_rng(rows)
    X, y = rng.normal(1, 1, (rows, columns)), rng.normal(2, 1, rows)
    found = moments(least_squares(storage(X), y, intercept=True).loss)
    squares = 1 + np.sum(X * X) / rows
    wanted = X.T @ X / rows, X.mean(0), X.T @ y / rows, y.mean(), y @ y / rows, squares
    for ours, numpys in zip(found, wanted, strict=True):
        np.testing.assert_allclose(ours, numpys, rtol=1e-10, atol=1e-12)


@settings(max_examples=40)
@given(
    seed=st.integers(0, 1000),
    columns=st.sampled_from([1, 7, 80]),
    storage=st.sampled_from(STORAGES),
    density=st.sampled_from([0.05, 0.6]),
    l2=st.sampled_from([0, 0.1]),
    intercept=st.booleans(),
)
def test_a_path_reads_the_data_once_and_agrees_with_scikit_learn(
    seed, columns, storage, density, l2, intercept
):
    X, _, _ = random_data(seed, 700, columns, density)
    y = X @ np.linspace(1, -1, columns) + np.random.default_rng(seed + 1).normal(2, 1, 700)
    problem = least_squares(storage(X.toarray()), y, l2=l2, intercept=intercept)
    weights = lambda_max(problem) * np.array([1.1, 0.3, 0.1, 0.01])
    fits = pnbench.solve_path(problem, "wspn", weights, tol=1e-8)
    assert sum(fit.rows[-1]["passes"] for fit in fits) <= 1
    for l1, fit in zip(weights, fits, strict=True):
        alpha = l1 / 2 + l2
        theirs = ElasticNet(alpha, l1_ratio=l1 / 2 / alpha, fit_intercept=intercept, tol=1e-13)
        theirs.fit(X.toarray(), y)
        expected = np.append(theirs.coef_, theirs.intercept_)[: len(fit.x)]
        assert fit.status == "converged"
        np.testing.assert_allclose(fit.x, expected, atol=1e-5)
        assert fit.objective == pytest.approx(with_l1(problem, l1).objective(fit.x), rel=1e-10)


@pytest.mark.parametrize("offset", [0, 1e3, 1e6, 1e8])
@pytest.mark.parametrize("unit", [1e-8, 1, 1e6])
def test_the_data_take_over_where_their_products_lose_the_digits(offset, unit):
    X, y, _ = random_data(0, 2000, 6)
    centred = least_squares(X, y, 0.01, intercept=True)
    problem = least_squares(unit * (X + offset), y, 0.01 * unit, intercept=True)
    assert are_worth_forming(problem.loss, 1)
    found = unit * pnbench.solve(problem, "wspn").x[:-1]
    np.testing.assert_allclose(found, pnbench.solve(centred, "fista").x[:-1], atol=1e-4)


def test_a_nearly_exact_fit_keeps_the_digits_of_its_objective():
    X, _, _ = random_data(0, 500, 5)
    problem = least_squares(X, X @ np.arange(1e3, 6e3, 1e3), 1e-9)
    result = pnbench.solve(problem, "wspn", tol=1e-7)
    assert result.objective == pytest.approx(problem.objective(result.x), rel=1e-7)


def test_they_are_only_for_least_squares_on_more_rows_than_columns():
    X, targets, y = random_data(0, 5000, 400)
    loss = least_squares(X, targets).loss
    assert are_worth_forming(loss, 50)
    assert not are_worth_forming(loss, 1)
    assert not are_worth_forming(logistic(X, y).loss, 50)
    assert not are_worth_forming(least_squares(X[:50], targets[:50]).loss, 50)
