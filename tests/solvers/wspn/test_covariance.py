"""wspn on covariance selection, against the duality gap, CVXPY, scikit-learn and dense algebra."""

import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from sklearn.covariance import graphical_lasso
from sklearn.datasets import load_breast_cancer

import pnbench
from pnbench.errors import InputError
from pnbench.problems import L1, Problem, covariance
from pnbench.problems.models.inverse_covariance import pack
from pnbench.solvers.wspn.covariance.sparse_inverse import invert
from pnbench.solvers.wspn.solver import Wspn


def correlations(seed, samples, side):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((samples, side)) + rng.standard_normal((samples, 1)) * rng.random(side)
    return np.corrcoef(X.T).reshape(side, side)


def assert_optimal(problem, result):
    assert result.objective == pytest.approx(problem.objective(result.x), abs=1e-9)
    assert result.objective - problem.lower_bound(result.x) < 1e-6


@given(
    seed=st.integers(0, 1000),
    shape=st.sampled_from([(50, 1), (50, 8), (10, 40), (30, 150), (400, 120)]),
    l1=st.sampled_from([0.02, 0.2, 0.5, 2.0]),
    diagonal=st.booleans(),
)
def test_the_gap_closes_and_the_result_is_scored_truly(seed, shape, l1, diagonal):
    problem = covariance(correlations(seed, *shape), l1, penalize_diagonal=diagonal)
    result = pnbench.solve(problem, "wspn")
    assert result.status == "converged"
    assert result.residual == pytest.approx(problem.residual(result.x), abs=1e-10)
    assert result.rows[-1]["nonzeros"] == np.count_nonzero(problem.loss.matrix(result.x))
    assert_optimal(problem, result)


@pytest.mark.parametrize("solver", ["wspn", "quic", "graphical-lasso"])
def test_a_free_diagonal_is_cvxpys_and_scikit_learns(solver):
    S, X = correlations(0, 30, 6), cp.Variable((6, 6), symmetric=True)
    penalty = 0.1 * cp.sum(cp.abs(cp.multiply(1 - np.eye(6), X)))
    least = cp.Problem(cp.Minimize(cp.trace(S @ X) - cp.log_det(X) + penalty)).solve("CLARABEL")
    problem = covariance(S, 0.1, penalize_diagonal=False)
    result = pnbench.solve(problem, solver, 1e-6)
    assert result.objective == pytest.approx(least, abs=1e-6)
    theirs = graphical_lasso(S, 0.1, tol=1e-9, enet_tol=1e-11)[1]
    assert problem.loss.matrix(result.x) == pytest.approx(theirs, abs=1e-4)


def test_a_free_diagonal_needs_positive_variances():
    with pytest.raises(InputError, match="row 2 is zero"):
        covariance(np.diag([1.0, 0.0]), 0.1, penalize_diagonal=False)


@pytest.mark.parametrize("unit", [1e-12, 1.0, 1e12])
def test_variances_from_1e_minus_5_to_1e5_in_any_unit(unit):
    problem = covariance(unit * np.cov(load_breast_cancer().data.T), unit * 0.01)
    result = pnbench.solve(problem, "wspn", max_iterations=30)
    assert result.objective - 30 * np.log(unit) == pytest.approx(-24.7584962074, abs=1e-8)
    assert result.status == "converged"


def test_a_study_gets_an_optimum_that_needs_no_iteration():
    problem = covariance(np.diag([0.5, 2.0]), 0.1)
    (step,) = Wspn().iterate(problem, problem.loss.start(), np.random.default_rng(0))
    assert problem.loss.matrix(step.x) == pytest.approx(np.diag([1 / 0.6, 1 / 2.1]))


@given(seed=st.integers(0, 1000), samples=st.sampled_from([8, 200]), diagonal=st.booleans())
def test_every_weight_of_a_path_closes_its_own_gap(seed, samples, diagonal):
    units = np.random.default_rng(seed).uniform(0.5, 2, 25)
    S, weights = correlations(seed, samples, 25) * np.outer(units, units), np.geomspace(2, 0.05, 6)
    fits = pnbench.solve_path(covariance(S, 1.0, penalize_diagonal=diagonal), "wspn", weights)
    for l1, fit in zip(weights, fits, strict=True):
        assert_optimal(covariance(S, l1, penalize_diagonal=diagonal), fit)


@pytest.mark.parametrize("l1", [0.01, 0.3])
def test_a_large_component_whose_columns_are_written_late(l1):
    # At the smaller weight the lassos outgrow their room in the middle of a sweep.
    problem = covariance(correlations(0, 600, 270), l1)
    assert_optimal(problem, result := pnbench.solve(problem, "wspn"))
    assert result.residual == pytest.approx(problem.residual(result.x), abs=1e-10)


def test_the_diagonal_start_is_measured_without_a_dense_inverse():
    units = np.random.default_rng(0).uniform(0.5, 2, 20)
    problem = covariance(correlations(0, 50, 20) * np.outer(units, units), 0.3)
    state = Wspn().start(problem, None, 0, 1)
    X = problem.loss.matrix(state.current().to_dense())
    S = problem.loss.matrix(problem.loss.covariance)
    excess = np.maximum(abs(S - np.linalg.inv(X)) - 0.3, 0) * np.sqrt(np.outer(*[X.diagonal()] * 2))
    assert state.relative_residual() == pytest.approx(np.linalg.norm(excess) / np.sqrt(20))


def test_a_path_a_start_and_weights_of_ones_own():
    problem, weights = covariance(correlations(1, 20, 30), 0.5), [0.9, 0.4, 0.1]
    fits = pnbench.solve_path(problem, "wspn", weights)
    for l1, fit in zip(weights, fits, strict=True):
        assert_optimal(covariance(correlations(1, 20, 30), l1), fit)
    assert_optimal(problem, pnbench.solve(problem, "wspn", x0=fits[-1].x))
    own = Problem(problem.loss, L1(pack(0.1 + np.add.outer(*[np.arange(30) / 100] * 2))))
    assert_optimal(own, pnbench.solve(own, "wspn"))


@given(st.integers(0, 1000), st.integers(1, 300), st.sampled_from([0, 0.01, 0.05, 0.5]))
def test_the_sparse_inverse(seed, side, density):
    links = sparse.random(side, side, density, random_state=seed).toarray()
    matrix = links + links.T + np.eye(side)
    matrix += max(0.1 - np.linalg.eigvalsh(matrix)[0], 0) * np.eye(side)
    rows, columns = map(np.ascontiguousarray, np.nonzero(np.triu(matrix)))
    inverse, places, log_determinant = invert(side, rows, columns, matrix[rows, columns])
    assert inverse[np.ix_(places, places)] == pytest.approx(np.linalg.inv(matrix), abs=1e-10)
    assert log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1], abs=1e-9)
    shift = (np.linalg.eigvalsh(matrix)[0] + 0.01) * (rows == columns)
    assert invert(side, rows, columns, matrix[rows, columns] - shift) is None


def test_building_and_solving_take_five_matrices_beside_the_callers(monkeypatch):
    # Perturbing the matrix makes copies of its own.
    monkeypatch.delenv("PNBENCH_PERTURB", raising=False)
    pnbench.solve(covariance(correlations(0, 20, 30), 0.3), "wspn")
    S = 0.6 ** abs(np.subtract.outer(*[np.arange(800)] * 2))
    tracemalloc.start()
    result = pnbench.solve(covariance(S, 0.3), "wspn")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.status == "converged"
    assert peak < 5 * S.nbytes
