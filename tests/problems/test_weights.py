"""Sample weights and penalty factors, against CVXPY, repeated rows and scikit-learn."""

import cvxpy as cp
import numpy as np
import pytest
from helpers import numeric_gradient, random_data
from hypothesis import given
from hypothesis import strategies as st
from sklearn import linear_model

import pnbench
from pnbench.errors import InputError
from pnbench.estimators import Lasso, SparseLogisticRegression
from pnbench.problems import Group, lambda_max, least_squares, logistic
from pnbench.timing.optimum import certify

COUNTS = np.random.default_rng(0).integers(4, size=40)
FACTORS = np.array([0, 0.5, 3, 1, 1, 2, 0, 1, 0.1, 1, 5, 1])


@pytest.mark.parametrize("solver", ["wspn", "irpn", "fista", "pnopt"])
@pytest.mark.parametrize("squares", [False, True])
@pytest.mark.parametrize("density", [1.0, 0.5])
def test_the_optimum_and_its_certificate_are_cvxpys(solver, squares, density):
    X, targets, y = random_data(1, density=density)
    x, b = cp.Variable(12), cp.Variable()
    losses = cp.square(X @ x + b - targets) if squares else cp.logistic(-cp.multiply(y, X @ x + b))
    objective = COUNTS @ losses / COUNTS.sum() + 0.05 * FACTORS @ cp.abs(x)
    least = cp.Problem(cp.Minimize(objective)).solve("CLARABEL")
    make, labels = (least_squares, targets) if squares else (logistic, y)
    problem = make(X, labels, 0.05, intercept=True, sample_weight=COUNTS, penalty_factors=FACTORS)
    result = pnbench.solve(problem, solver)
    assert (result.status, result.objective) == ("converged", pytest.approx(least, rel=1e-6))
    assert problem.lower_bound(result.x + 0.05) <= least + 1e-7
    assert certify(problem, 60).accuracy < 1e-9


@given(
    seed=st.integers(0, 1000),
    shape=st.sampled_from([(30, 200), (2000, 10), (150, 2000)]),
    density=st.sampled_from([1.0, 0.2]),
    make=st.sampled_from([logistic, least_squares]),
    intercept=st.booleans(),
    group=st.sampled_from([None, None, Group(0.02, 5)]),
)
def test_whole_weights_are_repeated_rows_along_a_path(seed, shape, density, make, intercept, group):
    (X, _, y), rng = random_data(seed, *shape, density), np.random.default_rng(seed)
    counts, factors = rng.integers(4, size=shape[0]), rng.uniform(0.5, 2, shape[1])
    rows, factors[1] = np.repeat(np.arange(shape[0]), counts), 0
    options = {"l2": 1e-3, "intercept": intercept, "penalty_factors": factors, "group": group}
    weighted = make(X, y, sample_weight=counts, **options)
    for l1, fit in zip([0.1, 0.02], pnbench.solve_path(weighted, "wspn", [0.1, 0.02]), strict=True):
        repeated = make(X[rows], y[rows], l1, **options)
        assert (fit.status, fit.objective) == (
            "converged",
            pytest.approx(repeated.objective(fit.x)),
        )
        assert repeated.residual(fit.x) < 2e-8
    assert weighted.loss.lipschitz() == pytest.approx(repeated.loss.lipschitz(), rel=1e-6)


@pytest.mark.parametrize("make", [logistic, least_squares])
def test_derivatives_and_the_largest_weight(make):
    (X, _, y), x = random_data(), np.linspace(-0.3, 0.3, 13)
    options = {"intercept": True, "sample_weight": COUNTS, "penalty_factors": FACTORS}
    problem = make(X, y, **options)
    loss = problem.loss
    assert loss.gradient(x) == pytest.approx(numeric_gradient(loss.value, x), abs=1e-7)
    assert loss.at(x).hessian().times(x) == pytest.approx(
        numeric_gradient(lambda u: loss.gradient(u) @ x, x), abs=1e-7
    )
    above, below = pnbench.solve_path(
        problem, "wspn", lambda_max(problem) * np.array([1.001, 0.999])
    )
    assert [np.count_nonzero(fit.x[:12][FACTORS > 0]) for fit in (above, below)] == [0, 1]


def test_the_estimators():
    X, targets, y = random_data()
    theirs = linear_model.Lasso(0.05, tol=1e-13).fit(X, targets, sample_weight=COUNTS)
    ours = Lasso(0.05).fit(X, targets, sample_weight=COUNTS)
    assert [*ours.coef_, ours.intercept_] == pytest.approx(
        [*theirs.coef_, theirs.intercept_], abs=1e-6
    )
    scales = FACTORS + 0.5
    scaled = SparseLogisticRegression(0.02).fit(X / scales, y, COUNTS)
    factored = SparseLogisticRegression(0.02, penalty_factors=scales).fit(X, y, COUNTS)
    assert factored.coef_ == pytest.approx(scaled.coef_ / scales, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sample_weight": COUNTS[1:]}, r"shape \(39,\), but X has 40 rows"),
        ({"sample_weight": 0 * COUNTS}, "zero for every sample"),
        ({"sample_weight": np.append(COUNTS[1:], np.nan)}, r"sample_weight\[39\] .* not nan"),
        ({"penalty_factors": -FACTORS}, r"penalty_factors\[1\] .* not -0.5"),
        ({"penalty_factors": "heavy"}, "real numbers"),
    ],
)
def test_bad_weights(options, words):
    X, _, y = random_data()
    with pytest.raises(InputError, match=words):
        logistic(X, y, 0.1, **options)


@pytest.mark.parametrize("solver", ["cgd", "prox-svrg", "opda-qn", "scikit-learn", "liblinear"])
def test_a_solver_that_would_ignore_the_weights_refuses_them(solver):
    X, _, y = random_data()
    with pytest.raises(InputError, match="sample weights"):
        pnbench.solve(logistic(X, y, 0.1, sample_weight=COUNTS), solver)
