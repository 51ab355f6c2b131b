"""Every solver of l1 problems against a duality gap and against CVXPY."""

import cvxpy as cp
import numpy as np
import pytest
from helpers import random_data
from hypothesis import given, settings
from hypothesis import strategies as st

import pnbench
from pnbench.errors import InputError
from pnbench.problems import least_squares, logistic

SETTINGS = [
    ("fista", {}),
    ("fista", {"backtracking": True}),
    ("fista", {"restart": False}),
    ("fista", {"momentum": "lagged", "step_scale": 0.25}),
    ("sparsa", {}),
    ("sparsa", {"spectral": "alternating"}),
    ("cgd", {}),
    ("cgd", {"order": "cyclic"}),
    ("newglmnet", {}),
    ("irpn", {"rho": 0}),
    ("irpn", {"rho": 0.3, "order": "shuffled"}),
    ("irpn", {"rho": 1, "report_inner": True}),
    ("lhac", {}),
    ("lhac", {"order": "cyclic"}),
    ("lhac-l", {}),
    ("pnopt", {}),
    ("pnopt", {"hessian": "bfgs", "subproblem": "sparsa"}),
    ("pnopt", {"hessian": "exact"}),
    ("at", {}),
    ("irpn", {"inner_test": "published", "report_inner": True}),
    ("newglmnet", {"inner_test": "published"}),
    ("cgd", {"line_search": False}),
    ("lhac", {"gamma_divisor": "published", "order": "cyclic"}),
    ("lhac", {"budget": "logarithmic"}),
    ("lhac-l", {"budget": "logarithmic", "gamma_divisor": "published", "order": "cyclic"}),
    *[(name, {"normalise_first_step": True}) for name in ("pnopt", "sparsa", "at")],
]
each_setting = pytest.mark.parametrize(("name", "options"), SETTINGS, ids=str)


@each_setting
@pytest.mark.parametrize("density", [1.0, 0.3])
def test_logistic_optimum_agrees_with_cvxpy(name, options, density):
    X, _, y = random_data(1, samples=60, density=density)
    x = cp.Variable(X.shape[1])
    objective = cp.sum(cp.logistic(-cp.multiply(y, X @ x))) / 60 + 0.02 * cp.norm1(x)
    optimum = cp.Problem(cp.Minimize(objective)).solve(solver="CLARABEL")
    result = pnbench.solve(logistic(X, y, l1=0.02), name, tol=1e-7, **options)
    assert result.status == "converged"
    assert result.objective == pytest.approx(optimum, rel=1e-6)
    np.testing.assert_allclose(result.x, x.value, atol=1e-3)


@each_setting
@settings(max_examples=5)
@given(seed=st.integers(0, 1000), l2=st.sampled_from([0, 0.05]), wide=st.booleans())
def test_least_squares_duality_gap_closes(name, options, seed, l2, wide):
    X, y, _ = random_data(seed, *((20, 30) if wide else (50, 8)))
    problem = least_squares(X, y, l1=0.3, l2=l2)
    result = pnbench.solve(problem, name, tol=1e-7, **options)
    assert result.status == "converged"
    assert result.objective - problem.lower_bound(result.x) < 1e-5


def test_momentum_does_not_amplify_the_drift_of_updated_predictions():
    X, _, y = random_data(2, samples=100, features=30)
    X = X @ np.diag(np.geomspace(1, 1e-2, 30)) @ np.random.default_rng(0).standard_normal((30, 30))
    result = pnbench.solve(logistic(X, y, l1=1e-5), "fista", 1e-10, backtracking=True)
    assert result.status == "converged"
    assert len(result.trace) > 1000


def test_irpn_converges_faster_for_larger_rho():
    X, _, y = random_data(3, samples=50, features=100)
    problem = logistic(X, y, l1=0.01)
    counts = [len(pnbench.solve(problem, "irpn", 1e-10, rho=rho).trace) for rho in (0, 0.5, 1)]
    assert counts[0] > counts[1] >= counts[2]


def test_reporting_inner_iterates_leaves_the_outer_ones_alone():
    X, _, y = random_data()
    problem = logistic(X, y, l1=0.01)
    outer = pnbench.solve(problem, "irpn", 1e-10).trace
    both = pnbench.solve(problem, "irpn", 1e-10, report_inner=True).trace
    assert len(both) > len(outer)
    columns = ["inner_iterations", "objective"]
    assert both.groupby("iterations").last()[columns][:-1].values.tolist() == (
        outer[columns][:-1].values.tolist()
    )


def test_cgd_as_printed_can_leave_a_zero_stuck():
    problem = least_squares([[1.0]], [1.0], l1=1.5)
    options = {"sigma": 0.6, "max_iterations": 200}
    assert pnbench.solve(problem, "cgd", printed=True, **options).x == 0
    assert pnbench.solve(problem, "cgd", **options).x == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("irpm", {}, "did you mean 'irpn'"),
        ("irpn", {"rh": 1}, "did you mean 'rho'"),
        ("irpn", {"rho": 2}, "rho: should be less than or equal to 1"),
        ("irpn", {"theta": 0.45}, "theta must be less than zeta"),
    ],
)
def test_bad_names_and_options_are_refused(name, options, words):
    X, _, y = random_data()
    with pytest.raises(InputError, match=words):
        pnbench.solve(logistic(X, y), name, **options)
