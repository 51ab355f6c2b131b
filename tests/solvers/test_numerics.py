"""Awkward problems, for every solver of pnbench's own."""

import numpy as np
import pytest
from helpers import random_data
from scipy import sparse

import pnbench
from pnbench.problems import covariance, least_squares, logistic, multitask, sample_covariance

DETERMINISTIC = [
    *("fista", "sparsa", "cgd", "newglmnet", "irpn", "lhac", "lhac-l", "pnopt", "at"),
    *("sep-qn", "admm", "scd", "owl-qn", "wspn"),
]
CONVERGENT = [*DETERMINISTIC, "prox-svrg", "opda-fm", "opda-qn"]
EVERY = [*CONVERGENT, "prox-sgd", "opda-sgd"]
X, TARGETS, Y = random_data(samples=100, features=6)


def solve(problem, name, tol=1e-7, must_converge=True, **options):
    """SGD cannot reach a tight tolerance, and no solver one below rounding."""
    result = pnbench.solve(problem, name, tol, **{"max_iterations": 3000} | options)
    if must_converge and "sgd" not in name and tol > 1e-20:
        assert result.status == "converged", (result.reason, result.residual)
    assert result.status in ("converged", "budget", "stalled")
    assert np.isfinite(result.x).all()
    assert np.isfinite(result.objective)
    return result


def assert_ended_at_rounding(result):
    """Whether the last residual rounds to exactly zero depends on the processor."""
    assert result.status == ("stalled" if result.residual else "converged")


@pytest.mark.parametrize("name", [*EVERY, "liblinear"])
@pytest.mark.parametrize("storage", [np.asarray, sparse.csr_matrix])
def test_zero_and_duplicate_columns(name, storage):
    padded = storage(np.column_stack([np.zeros(100), X, X[:, :2], np.zeros(100)]))
    plain = pnbench.solve(logistic(X, Y, l1=0.02), "irpn", 1e-10).objective
    result = solve(logistic(padded, Y, l1=0.02), name, **({"decay": 1} if "sgd" in name else {}))
    assert result.objective == pytest.approx(plain, rel=1e-4 if "sgd" in name else 1e-6)


@pytest.mark.parametrize("name", EVERY)
def test_a_matrix_of_zeros(name):
    result = solve(least_squares(np.zeros((5, 3)), np.ones(5), l1=0.1), name, x0=np.ones(3))
    assert result.objective == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("name", EVERY)
def test_margins_of_a_thousand(name):
    problem, start = logistic(X, Y, l1=0.02), np.array([-1000.0, 1000, 0, 0, 0, 0])
    result = solve(
        problem, name, x0=start, max_iterations=20_000 if name in DETERMINISTIC else 2000
    )
    optimum = pnbench.solve(problem, "irpn").objective
    assert result.objective == pytest.approx(optimum, rel=0.5 if "sgd" in name else 1e-5)


@pytest.mark.parametrize("name", EVERY)
def test_badly_scaled_features(name):
    problem = logistic(X * np.geomspace(1e-6, 1e6, 6), Y, l1=1e-3)
    # Only coordinate descent is blind to the columns' units.
    is_blind = name in ("cgd", "newglmnet", "irpn", "wspn")
    result = solve(problem, name, 1e-6, must_converge=is_blind, max_iterations=300)
    assert result.objective < (0.75 if "sgd" in name else np.log(2))
    if is_blind:
        assert result.objective - problem.lower_bound(result.x) < 1e-3


@pytest.mark.parametrize("name", [*EVERY, "liblinear"])
@pytest.mark.parametrize("factor", [1, 10])
def test_zero_is_returned_from_lambda_max_on(name, factor):
    lambda_max = np.abs(logistic(X, Y).loss.gradient(np.zeros(6))).max()
    result = solve(logistic(X, Y, l1=factor * lambda_max), name)
    assert (result.status, result.x.any()) == ("converged", False)


@pytest.mark.parametrize("name", EVERY)
def test_separable_data_without_a_penalty(name):
    result = solve(logistic(X, np.sign(X[:, 0] + X[:, 1])), name, 1e-30, max_iterations=300)
    assert 0 <= result.objective < 0.1


@pytest.mark.parametrize("name", EVERY)
def test_a_tolerance_below_rounding_stalls_promptly(name):
    result = solve(least_squares(X, TARGETS, l1=0.01), name, 1e-30, max_iterations=2000)
    assert_ended_at_rounding(result)
    assert result.residual < (1 if "sgd" in name else 1e-8)
    assert result.rows[-1]["inner_iterations"] < 50_000


@pytest.mark.parametrize("name", ["quic", "lhac"])
def test_covariance_with_constant_and_duplicate_variables(name):
    S = sample_covariance(np.column_stack([X, X[:, 0], np.ones(100)]))
    problem = covariance(S, 0.05)
    result = solve(problem, name, 1e-30)
    assert_ended_at_rounding(result)
    assert result.objective == pytest.approx(problem.lower_bound(result.x), rel=1e-8)
    diagonal = solve(covariance(S, 5), name, 1e-9)
    np.testing.assert_allclose(
        problem.loss.matrix(diagonal.x), np.diag(1 / (np.diag(S) + 5)), atol=1e-8
    )


@pytest.mark.parametrize("dirty", [False, True])
def test_quic_dirty_with_zero_duplicate_and_badly_scaled_columns(dirty):
    padded = np.column_stack(
        [np.zeros(100), X * np.geomspace(1e-4, 1e4, 6), X[:, 3] * 1e4 ** (1 / 5)]
    )
    labels = np.digitize(TARGETS, [-1, 1])
    problem = multitask(padded, labels, 0.01, 0.015, dirty=dirty)
    result = solve(problem, "quic-dirty", 1e-30)
    assert_ended_at_rounding(result)
    assert result.objective == pytest.approx(problem.lower_bound(result.x), rel=1e-6)
    assert not solve(multitask(X, labels, 9, 9, dirty=dirty), "quic-dirty").x.any()
