import cvxpy as cp
import numpy as np
import pytest
from helpers import numeric_gradient, random_data, summary, write_config
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

import pnbench
from pnbench.errors import InputError
from pnbench.problems import covariance, sample_covariance
from pnbench.problems.models.inverse_covariance import pack, unpack

SAMPLES = random_data(samples=5, features=8)[0]
SINGULAR = sample_covariance(SAMPLES)


@given(st.integers(1, 70), st.integers(0, 100))
def test_packing_keeps_matrices_and_inner_products(side, seed):
    A, B = (M + M.T for M in np.random.default_rng(seed).standard_normal((2, side, side)))
    np.testing.assert_allclose(unpack(pack(A), side), A, rtol=1e-15)
    assert pack(A) @ pack(B) == pytest.approx(np.sum(A * B))


def test_derivatives_match_finite_differences():
    loss = covariance(SINGULAR, 0.1).loss
    x, v = pack(SINGULAR + np.eye(8)), np.random.default_rng(0).standard_normal(loss.size)
    np.testing.assert_allclose(loss.gradient(x), numeric_gradient(loss.value, x), atol=1e-7)
    change = (loss.gradient(x + 1e-6 * v) - loss.gradient(x - 1e-6 * v)) / 2e-6
    np.testing.assert_allclose(loss.at(x).hessian().times(v), change, atol=1e-7)
    assert loss.value(-x) == np.inf


@pytest.mark.parametrize("solver", ["lhac", "lhac-l", "quic", "pnopt", "at", "fista", "sparsa"])
def test_singular_input_agrees_with_cvxpy(solver):
    X = cp.Variable((8, 8), symmetric=True)
    objective = -cp.log_det(X) + cp.trace(SINGULAR @ X) + 0.2 * cp.sum(cp.abs(X))
    optimum = cp.Problem(cp.Minimize(objective)).solve(solver="CLARABEL")
    problem = covariance(SINGULAR, 0.2)
    result = pnbench.solve(problem, solver, tol=1e-7)
    assert result.status == "converged"
    assert result.objective == pytest.approx(optimum, rel=1e-6)
    np.testing.assert_allclose(problem.loss.matrix(result.x), X.value, atol=2e-3)
    assert problem.lower_bound(problem.loss.start()) <= result.objective
    assert problem.lower_bound(result.x) == pytest.approx(result.objective, rel=1e-5)


@pytest.mark.parametrize(
    ("S", "words"),
    [
        ([[1, 0.5], [0.2, 1]], "not symmetric: row 1, column 2"),
        ([[1, 2], [2, 1]], "indefinite"),
        ([[1, 0, 0], [0, 1, 0]], "square"),
    ],
)
def test_bad_matrices_are_refused_with_the_cause(S, words):
    with pytest.raises(InputError, match=words):
        covariance(S, 0.1)


def test_every_kind_of_file_gives_one_optimum_which_may_be_negative(cli):
    S = SINGULAR / 100
    savemat("S.mat", {"S": S})
    np.save("S.npy", S)
    np.savetxt("S.csv", S, delimiter=",")
    np.savetxt("samples.csv", SAMPLES / 10, delimiter=",")
    config = write_config(
        problem={"type": "covariance", "l1": 0.002},
        datasets=["S.mat", "S.npy", "S.csv", "samples.csv"],
        solvers=["quic"],
        stop={"metric": "gap", "tolerances": [1e-9]},
    )
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    rows = summary("out")
    assert list(rows.status) == ["converged"] * 4
    assert rows.objective[0] < 0
    np.testing.assert_allclose(rows.objective, rows.objective[0], rtol=1e-8)


def test_an_unfit_solver_is_refused_before_anything_runs(cli, tmp_path):
    config = write_config(problem={"type": "covariance", "l1": 0.1}, solvers=["lhac", "irpn"])
    result = cli("run", config, "--out", "out")
    assert result.returncode == 2
    assert "irpn cannot solve this problem" in result.stderr
    assert "quic" in result.stderr
    assert not (tmp_path / "out").exists()
