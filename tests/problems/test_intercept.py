"""An unpenalised intercept, in every solver that takes one, against CVXPY."""

from functools import cache

import cvxpy as cp
import numpy as np
import pytest
from helpers import numeric_gradient, random_data, skip_if_absent, summary, write_config
from hypothesis import given
from hypothesis import strategies as st

import pnbench
from pnbench.errors import InputError
from pnbench.problems import lambda_max, least_squares, logistic
from pnbench.solvers.base import unmet_need
from pnbench.solvers.registry import SHIPPED, create_solver

# Their gradients stay noisy, so they only come near.
ROUGH = ("prox-sgd", "opda-sgd")
REFUSING = {"quic", "quic-dirty", "graphical-lasso", "glasso", "liblinear"}


def build(squares, density=1.0, seed=1, **weights):
    X, targets, _ = random_data(seed, samples=60, density=density)
    y = targets + 4 if squares else np.where(targets > np.quantile(targets, 0.7), 1.0, -1.0)
    return X, y, (least_squares if squares else logistic)(X, y, intercept=True, **weights)


@cache
def optimum(squares, density, l2=0.0, tv=0.0):
    X, y, _ = build(squares, density)
    w, b = cp.Variable(12), cp.Variable()
    fitted = X @ w + b
    loss = cp.sum_squares(fitted - y) if squares else cp.sum(cp.logistic(-cp.multiply(y, fitted)))
    penalty = 0.02 * cp.norm1(w) + l2 * cp.sum_squares(w) + tv * cp.tv(w)
    return cp.Problem(cp.Minimize(loss / 60 + penalty)).solve("CLARABEL"), np.append(
        w.value, b.value
    )


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name in ("skglm", "glmnet")))
        for name in SHIPPED
        if name not in REFUSING
    ],
)
def test_every_solver_that_takes_one_finds_the_optimum(name):
    skip_if_absent(name)
    cases = [(False, 1.0, 0.0), (True, 0.4, 0.0), (False, 0.4, 0.05), (True, 1.0, 0.05)]
    problems = {case: build(*case[:2], l1=0.02, l2=case[2])[2] for case in cases}
    taken = [case for case in cases if not unmet_need(create_solver(name, {}), problems[case])]
    assert taken
    for case in taken:
        limits = {"decay": 0.1, "max_iterations": 1000} if name in ROUGH else {"tol": 1e-5}
        result, (value, x) = pnbench.solve(problems[case], name, **limits), optimum(*case)
        assert result.objective == pytest.approx(value, rel=5e-2 if name in ROUGH else 1e-6), case
        assert result.x[-1] == pytest.approx(x[-1], abs=0.2 if name in ROUGH else 1e-2)


def test_liblinears_own_package_takes_one():
    skip_if_absent("liblinear", package="official")
    result = pnbench.solve(build(False, 0.4, l1=0.02)[2], "liblinear", 1e-5, package="official")
    assert result.objective == pytest.approx(optimum(False, 0.4)[0], rel=1e-6)


@pytest.mark.parametrize("name", sorted(REFUSING))
def test_the_others_refuse(name):
    skip_if_absent(name)
    with pytest.raises(InputError, match=f"{name}.* needs"):
        pnbench.solve(build(False, l1=0.02)[2], name)


@pytest.mark.parametrize("name", ["sep-qn", "admm", "fista"])
def test_no_other_norm_touches_it_either(name):
    result = pnbench.solve(build(True, l1=0.02, tv=0.05)[2], name, 1e-6)
    assert result.objective == pytest.approx(optimum(True, 1.0, tv=0.05)[0], rel=1e-6)


@given(st.integers(0, 1000), st.booleans(), st.sampled_from([0, 0.05]), st.floats(0, 3))
def test_the_gradient_and_the_bound_at_any_point(seed, squares, l2, spread):
    problem, (value, best) = build(squares, 0.4, l1=0.02, l2=l2)[2], optimum(squares, 0.4, l2)
    x = best + spread * np.random.default_rng(seed).standard_normal(13)
    expected = numeric_gradient(lambda x: problem.loss.at(x).value, x)
    np.testing.assert_allclose(problem.loss.gradient(x), expected, atol=1e-6)
    assert problem.lower_bound(x) <= value + 1e-7


@given(st.integers(0, 1000), st.booleans())
def test_lambda_max_is_the_least_weight_that_leaves_the_intercept_alone(seed, squares):
    largest = lambda_max(build(squares, seed=seed)[2])
    for share, has_nonzeros in ((1.001, False), (0.999, True)):
        x = pnbench.solve(build(squares, seed=seed, l1=share * largest)[2], "irpn").x
        assert x[:-1].any() == has_nonzeros
        assert x[-1] != 0


@pytest.mark.parametrize("name", ["wspn", "irpn", "cgd"])
def test_sparse_data_stay_sparse(name, monkeypatch):
    X, _, problem = build(False, 0.4, l1=0.02)
    for kind in (type(X), type(X.tocsc())):
        monkeypatch.setattr(kind, "toarray", None)
    assert pnbench.solve(problem, name).status == "converged"


def test_a_study_certifies_the_optimum(cli):
    problem = {"type": "logistic", "l1": "lambda_max/10", "intercept": True}
    config = write_config(problem=problem, solvers=["wspn", "irpn"], stop={"metric": "gap"})
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    assert set(summary("out").status) == {"converged"}
