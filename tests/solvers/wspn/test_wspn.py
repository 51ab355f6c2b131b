from itertools import islice
from unittest.mock import patch

import numpy as np
import pytest
from helpers import dataset, random_data
from hypothesis import given
from hypothesis import strategies as st

import pnbench
from pnbench.compatibility import retired
from pnbench.problems import huber, least_squares, logistic, poisson
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.solvers.wspn import blas
from pnbench.solvers.wspn.hessian import columns as hessian_columns
from pnbench.solvers.wspn.hessian import gram, gram_products
from pnbench.solvers.wspn.screening import strong_set
from pnbench.solvers.wspn.step import CoordinateStep


def assert_certified(problem, **options):
    result = pnbench.solve(problem, "wspn", tol=1e-11, **options)
    assert result.status == "converged"
    assert result.objective - problem.lower_bound(result.x) < 1e-7 * result.objective


@given(
    seed=st.integers(0, 1000),
    shape=st.sampled_from([(20, 300), (3000, 20), (150, 150), (30, 1), (300, 1000)]),
    density=st.sampled_from([1.0, 0.1]),
    l2=st.sampled_from([0, 0.01]),
    squares=st.booleans(),
)
def test_the_duality_gap_closes(seed, shape, density, l2, squares):
    X, targets, y = random_data(seed, *shape, density)
    assert_certified(least_squares(X, targets, 0.01, l2) if squares else logistic(X, y, 0.003, l2))


@given(
    seed=st.integers(0, 1000),
    shape=st.sampled_from([(40, 3000), (3000, 20), (300, 1000)]),
    density=st.sampled_from([1.0, 0.1]),
    build=st.sampled_from([poisson, huber, least_squares]),
    bounds=st.sampled_from([{"lower": 0}, {"lower": -0.02, "upper": 0.05}]),
    intercept=st.booleans(),
)
def test_bounds_and_datafits_on_screened_data(seed, shape, density, build, bounds, intercept):
    X, targets, _ = random_data(seed, *shape, density)
    counts = np.floor(np.exp(targets / targets.std()))
    assert_certified(build(X, counts, l1=0.01, intercept=intercept, **bounds))


@pytest.mark.parametrize("by_gram", [False, True])
@pytest.mark.parametrize("density", [1.0, 0.2])
def test_each_way_of_holding_the_hessian_on_data_left_by_rows(monkeypatch, by_gram, density):
    monkeypatch.setattr(strong_set, "_COPIED_ENTRIES", 0)
    monkeypatch.setattr(CoordinateStep, "_prefers_gram", lambda *arguments: by_gram)
    X, _, y = random_data(0, 2000, 40, density)
    assert_certified(logistic(X, y, 1e-3), newcomers=5)


@pytest.mark.parametrize("squares", [False, True])
def test_thousands_of_tied_columns_get_no_gram_matrix(monkeypatch, squares):
    sides, extend = [0], gram.Gram.extend

    def measured(self, newcomers):
        sides.append(len(self.members) + len(newcomers))
        assert sides[-1] < 2000
        extend(self, newcomers)

    monkeypatch.setattr(gram.Gram, "extend", measured)
    X, _, _ = random_data(0, 3, 100_000)
    problem = (least_squares if squares else logistic)(np.sign(X), [0, 1, 1], intercept=True)
    fits = pnbench.solve_path(problem, "wspn", [0.3, 0.1, 0.01, 0.003])
    assert {fit.status for fit in fits} == {"converged"}


def test_small_steps_advance_x_in_place():
    X, _, y = random_data()
    problem, x = logistic(np.asfortranarray(X), y, 0.02), np.zeros(12)
    assert retired.is_small(problem.loss)
    list(islice(retired.small_steps(problem.loss, 0.02, x, None, 1.0, 200), 10))
    assert problem.objective(x) - problem.lower_bound(x) < 1e-8


@pytest.mark.parametrize("layout", ["rows", "columns"])
def test_gram_matrices_equal_the_product(layout, monkeypatch):
    monkeypatch.setattr(gram_products, "_ROWS_PER_SUM", 256)
    X, roots, _ = random_data(0, 1300, 9, 0.5)
    roots[600::3], working = 0, np.array([0, 3, 4, 8])
    B = roots[:, None] * X.toarray()[:, working]
    dense = hessian_columns.dense_gram(
        DataMatrix(X.toarray()).arranged(layout), working, roots, np.float64
    )
    np.testing.assert_allclose(dense, B.T @ B, atol=1e-10)
    np.testing.assert_allclose(
        gram_products.sparse_gram(DataMatrix(X).lines, 9, working, roots), B.T @ B
    )


@given(
    seed=st.integers(0, 1000),
    layout=st.sampled_from(["rows", "columns"]),
    density=st.sampled_from([1.0, 0.3, 0.002]),
    first=st.integers(0, 4),
    dtype=st.sampled_from([np.float32, np.float64]),
)
def test_new_rows_of_a_gram_matrix_from_some_rows(seed, layout, density, first, dtype):
    X, roots, _ = random_data(seed, 5000, 30, density)
    rng, matrix = np.random.default_rng(seed), DataMatrix(X).arranged(layout)
    working, rows = rng.permutation(30)[:5], np.flatnonzero(rng.random(5000) < 0.7)
    columns, weights = (X if density == 1 else X.toarray())[rows][:, working], roots[rows] ** 2
    means = weights @ columns / weights.sum()
    expected = (columns - means).T * weights @ (columns - means)
    with patch.object(gram_products, "_ROWS_PER_SUM", 256):
        found = gram_products.centred_gram(matrix, working, roots, dtype, rows, first)
    share = 1e3 * np.finfo(dtype).eps
    np.testing.assert_allclose(found[0], expected[first:], atol=share * expected.max())
    np.testing.assert_allclose(found[1], means, atol=share * np.abs(columns).max())


@pytest.mark.parametrize("spoilt", [-1.0, np.nan])
def test_only_a_positive_definite_corner_is_factorised(spoilt):
    X, _, _ = random_data(0, 30, 8)
    upper = X.T @ X
    upper[6, 6] = spoilt
    assert not blas.factorise(upper.copy(), 8)
    assert blas.factorise(upper, 6)
    np.testing.assert_allclose(np.triu(upper[:6, :6]).T, np.linalg.cholesky((X.T @ X)[:6, :6]))


@pytest.mark.parametrize(
    ("file", "options", "l1", "optimum"),
    [
        ("colon-cancer", {"normalize": "rows"}, 5e-4, 0.24458692218173),
        ("colon-cancer", {}, 5e-4, 0.01300967164),
        ("a9a", {}, 1e-4, 0.32689896196913),
        ("a9a", {}, 1 / 32561, 0.32427515649478),
        ("rcv1_slice12938.binary.svm.bz2", {}, 5e-5, 0.18974696036480),
    ],
)
def test_reference_optima(real_file, file, options, l1, optimum):
    data = dataset(path=real_file(file), **options)
    result = pnbench.solve(logistic(data.X, data.y, l1), "wspn", tol=1e-11)
    assert result.objective == pytest.approx(optimum, abs=1e-11)
