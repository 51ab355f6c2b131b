"""Small problems on which a solver once diverged, stalled or claimed too much."""

from pathlib import Path

import numpy as np
import pytest
from helpers import random_data, summary, write_config
from scipy import sparse
from scipy.special import entr, expit

import pnbench
from pnbench.errors import InputError
from pnbench.problems import least_squares, logistic

QUASI_NEWTON = ["lhac", "lhac-l", "pnopt", "sep-qn", "owl-qn", "admm", "scd"]


@pytest.mark.parametrize("sketch", ["bfgs", "gaussian", "previous"])
@pytest.mark.parametrize("seed", range(5))
def test_opda_qn_survives_a_batch_without_curvature(sketch, seed):
    x = np.array([-1.0, 0, 1])
    result = pnbench.solve(
        least_squares(x[:, None], x, l1=0.3), "opda-qn", seed=seed, sketch=sketch
    )
    assert (result.status, result.x[0]) == ("converged", pytest.approx(0.775))


@pytest.mark.parametrize("seed", range(8))
def test_opda_qn_on_few_rows_of_uneven_size(seed):
    X, y, _ = random_data(seed, 6, 4, 0.4)
    problem = least_squares(X, y, l1=0.1, l2=0.01)
    expected = pnbench.solve(problem, "irpn").objective
    assert pnbench.solve(problem, "opda-qn").objective == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("solver", [*QUASI_NEWTON, "irpn", "newglmnet", "wspn", "sparsa", "cgd"])
@pytest.mark.parametrize("start", [-50, -37, -700, 50])
def test_a_start_where_the_loss_is_flat(solver, start):
    result = pnbench.solve(logistic([[1.0], [-1.0]], [1, 0], l1=0.1), solver, x0=[start])
    assert (result.status, result.x[0]) == ("converged", pytest.approx(np.log(9), rel=1e-6))


@pytest.mark.parametrize("solver", ["fista", "irpn", "lhac", "wspn"])
@pytest.mark.parametrize("is_partial", [False, True])
def test_separable_data_have_no_minimiser(solver, is_partial):
    X, _, y = random_data(samples=200, features=3)
    assert pnbench.solve(logistic(X, y), solver, 1e-3).status == "converged"
    telling = y * (np.arange(200) < 2 if is_partial else 1)
    result = pnbench.solve(logistic(np.column_stack([X, telling]), y), solver, 1e-3)
    assert result.status == "stalled"
    assert "no minimiser" in result.reason


def test_a_study_says_that_there_is_no_minimiser(cli):
    Path("apart.csv").write_text("1,1\n-1,0\n")
    config = write_config(problem={"type": "logistic"}, datasets=["apart.csv"], solvers=["irpn"])
    assert "no minimiser" in cli("run", config, "--out", "out").stderr
    assert "converged" not in set(summary("out").status)
    assert "no minimiser" in Path("out/report.html").read_text("utf-8")


def uncentred(seed, rows, columns):
    rng = np.random.default_rng(seed)
    centres = np.resize([40.7, -74.0, 2000.0], columns - 1) * (1 + np.arange(columns - 1) // 3)
    spreads = np.resize([0.05, 0.05, 6.0], columns - 1)
    noise = rng.standard_normal((rows, columns - 1))
    y = noise[:, :3].sum(axis=1) / 2 + rng.standard_normal(rows)
    return np.column_stack([np.ones(rows), centres + spreads * noise]), y


def dual_value(X, y, squares, l1, x):
    """A bound on F* from Newton steps on x's support, in a basis that rounding cannot spoil."""
    rows, support = len(y), np.flatnonzero(x)
    basis, triangle = np.linalg.qr(X[:, support])
    pull = l1 * rows * np.linalg.solve(triangle.T, np.sign(x[support]))
    fitted = X @ x
    for _ in range(3):
        means = fitted if squares else expit(fitted)
        slopes = 2 * (means - y) if squares else means - y
        weights = np.full(rows, 2.0) if squares else means * (1 - means)
        step = basis @ np.linalg.solve(basis.T * weights @ basis, basis.T @ slopes + pull)
        slopes, fitted = slopes - weights * step, fitted - step
    slopes *= min(1, l1 * rows / np.abs(X.T @ slopes).max())
    if squares:
        return -np.mean(slopes * y + slopes**2 / 4)
    return np.mean(entr(slopes + y) + entr(1 - slopes - y))


@pytest.mark.parametrize(("rows", "columns"), [(100_000, 4), (200, 4), (5000, 60), (1500, 600)])
@pytest.mark.parametrize("storage", [np.asarray, sparse.csr_matrix])
@pytest.mark.parametrize("squares", [True, False])
def test_wspn_on_uncentred_nearly_collinear_columns(rows, columns, storage, squares):
    X, y = uncentred(0, rows, columns)
    build, y, l1 = (least_squares, y, 1e-5) if squares else (logistic, 1.0 * (y > 0), 1e-4)
    result = pnbench.solve(build(storage(X), y, l1=l1), "wspn", max_iterations=30)
    assert result.objective == pytest.approx(dual_value(X, y, squares, l1, result.x), rel=1e-4)


@pytest.mark.parametrize("seed", [2, 4, 5, 7])
def test_wspn_does_not_zigzag_across_one_stiff_direction(seed):
    X, y = uncentred(seed, 1500, 600)
    y = 1.0 * (y > 0)
    result = pnbench.solve(logistic(sparse.csr_matrix(X), y, l1=1e-4), "wspn", max_iterations=45)
    assert result.objective == pytest.approx(dual_value(X, y, False, 1e-4, result.x), rel=1e-4)


@pytest.mark.parametrize(
    "labels", [["a", None, "b"], ["a", np.nan, "a"], np.array(["a", 1, "a"], object)]
)
def test_a_missing_or_odd_label_is_named(labels):
    with pytest.raises(InputError, match=r"y\[1\] is|mixes"):
        logistic(np.eye(3), labels)
