"""What solvers report beside their iterates."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from helpers import random_data

import pnbench
from pnbench.problems import least_squares, logistic
from pnbench.solvers.lhac import _WorkingModel
from pnbench.solvers.parts.quasi_newton import LimitedMemory


@pytest.mark.parametrize("solver", ["irpn", "newglmnet", "pnopt", "sep-qn", "lhac-l"])
def test_the_trace_has_the_length_of_each_step(solver):
    X, _, y = random_data()
    problem = logistic(10 * X, y, l1=0.1)
    traces = [pnbench.solve(problem, solver, 1e-4, x0=np.full(12, x)).trace for x in (0.0, 1.0)]
    lengths = pd.concat(traces).step_length
    assert lengths[0].isna().all()
    assert lengths.min() < 1
    assert lengths.max() == 1


@pytest.mark.parametrize("solver", ["lhac", "pnopt", "sep-qn"])
def test_diagnostics_add_a_column_and_change_no_iterate(solver):
    X, _, y = random_data()
    plain, more = (
        pnbench.solve(logistic(X, y, l1=0.01), solver, 1e-6, diagnostics=flag)
        for flag in (False, True)
    )
    assert (len(more.trace.columns) - len(plain.trace.columns), len(more.rows)) == (
        1,
        len(plain.rows),
    )
    assert more.x == pytest.approx(plain.x)


def test_the_dennis_more_ratio_is_zero_for_the_hessian_of_a_quadratic():
    X, targets, _ = random_data()
    ratios = {
        hessian: pnbench.solve(
            least_squares(X, targets, l1=0.1), "pnopt", 1e-3, hessian=hessian, diagnostics=True
        ).trace.dennis_more
        for hessian in ("exact", "lbfgs")
    }
    assert ratios["exact"].max() < 1e-8
    assert ratios["lbfgs"].min() > 1e-3


def test_lhacs_subproblem_error_is_that_against_an_independent_minimum():
    X, _, y = random_data()
    rng, pairs, l1 = np.random.default_rng(0), LimitedMemory(12, 5), np.full(12, 0.05)
    for s in rng.standard_normal((4, 12)):
        pairs.remember(s, X.T @ (X @ s) / 40)
    point, x = logistic(X, y, l1=0.05).loss.at(rng.standard_normal(12)), rng.standard_normal(12)
    hessian, u = pairs.hessian(), cp.Variable(12)
    H = np.array([hessian.times(e) for e in np.eye(12)]) + hessian.scale * np.eye(12)
    model = (
        point.gradient @ (u - point.x) + cp.quad_form(u - point.x, (H + H.T) / 4) + l1 @ cp.abs(u)
    )
    least = cp.Problem(cp.Minimize(model)).solve(cp.CLARABEL)
    u.value = x
    found = _WorkingModel(point, hessian, l1, np.arange(12)).error_at(2, x)
    assert found == pytest.approx(model.value - least, rel=1e-4)
