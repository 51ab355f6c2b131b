"""Every option of a linear model beside every other, against CVXPY."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from helpers import random_data
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import pnbench
from pnbench.errors import InputError
from pnbench.estimators import Lasso
from pnbench.problems import Term, covariance, lambda_max, least_squares, logistic
from pnbench.timing.optimum import certify

WINDOWS = [[0, 1, 2, 3], [2, 3, 4, 5, 6], [6, 7, 8], [8, 9, 10, 11]]
MIXING = np.random.default_rng(0).standard_normal((4, 12))


def groups(weight, indices, norm=2):
    option = {"weight": weight, "indices": indices, "norm": str(norm)}
    return {"group": option}, lambda x: weight * sum(cp.norm(x[g], norm) for g in indices)


#: For a weight: the keywords, and the same penalty in CVXPY.
PENALTIES = {
    "l1 alone": lambda w: ({}, lambda x: 0),
    "ridge": lambda w: ({"l2": w}, lambda x: w * cp.sum_squares(x)),
    "fused": lambda w: ({"tv": w}, lambda x: w * cp.tv(x)),
    "groups": lambda w: groups(w, [[0, 1, 2], [3, 4, 5, 6], [8, 9, 10, 11]]),
    "overlapping groups": lambda w: groups(w, WINDOWS),
    "overlapping maxima": lambda w: groups(w, WINDOWS, "inf"),
    "fused groups": lambda w: (
        groups(w, WINDOWS[::2])[0] | {"tv": w},
        lambda x: groups(w, WINDOWS[::2])[1](x) + w * cp.tv(x),
    ),
    "a term": lambda w: (
        {"terms": [Term(w, "2", MIXING, 0.5)]},
        lambda x: w * cp.norm(MIXING @ x + 0.5),
    ),
}


@settings(max_examples=200)
@given(
    seed=st.integers(0, 10**6),
    squares=st.booleans(),
    penalty=st.sampled_from(list(PENALTIES)),
    l1=st.sampled_from([0, 1e-3, 0.05]),
    weight=st.sampled_from([0.01, 0.1, 0.5]),
    intercept=st.booleans(),
    is_weighted=st.booleans(),
    has_factors=st.booleans(),
    store=st.sampled_from([np.array, np.asfortranarray, sparse.csr_matrix, sparse.csc_array]),
)
def test_any_combination_converges_to_cvxpys_optimum(
    seed, squares, penalty, l1, weight, intercept, is_weighted, has_factors, store
):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((150, 12)) * (rng.random((150, 12)) < 0.7)
    targets = X[:, :3].sum(axis=1) + 2 * rng.standard_normal(150) + 0.5
    weights = rng.uniform(0, 3, 150) * (rng.random(150) < 0.9) if is_weighted else np.ones(150)
    factors = rng.uniform(0.5, 2, 12) * (rng.random(12) < 0.9) if has_factors else np.ones(12)
    options, further = PENALTIES[penalty](weight)
    x, y = cp.Variable(12), targets if squares else np.sign(targets)
    z = X @ x + intercept * cp.Variable()
    losses = cp.square(z - y) if squares else cp.logistic(-cp.multiply(y, z))
    objective = weights @ losses / weights.sum() + l1 * factors @ cp.abs(x) + further(x)
    least = cp.Problem(cp.Minimize(objective)).solve("CLARABEL")
    options |= {"intercept": intercept, "sample_weight": weights, "penalty_factors": factors}
    problem = (least_squares if squares else logistic)(store(X), y, l1, **options)
    result = pnbench.solve(problem, "wspn")
    assert result.status == "converged", result.reason
    assert result.objective == pytest.approx(least, rel=1e-6)
    assert problem.lower_bound(result.x) <= least * (1 + 1e-6)


SMALL = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [0, 1, 1]], [1, 2, 3, 4, 6]


@pytest.mark.parametrize("solver", ["wspn", "sep-qn", "admm"])
def test_an_intercept_beside_overlapping_groups(solver):
    group = {"weight": 0.1, "indices": [[0, 1], [1, 2]]}
    problem = least_squares(*SMALL, group=group, intercept=True)
    assert pnbench.solve(problem, solver).objective == pytest.approx(0.77722719, abs=1e-8)
    assert certify(problem, 60).value == pytest.approx(0.77722719, abs=1e-8)


def test_overlapping_groups_converge_at_their_optimum():
    problem = least_squares(*SMALL, group={"weight": 0.5, "indices": [[0, 1], [1, 2]]})
    assert pnbench.solve(problem, "wspn").status == "converged"


@pytest.mark.parametrize("seed", range(4))
def test_fused_logistic_regression_with_factors(seed):
    X, _, y = random_data(seed, 100, 30)
    x, factors = cp.Variable(30), np.random.default_rng(seed).uniform(0.5, 2, 30)
    penalty = 1e-3 * factors @ cp.abs(x) + 1e-2 * cp.tv(x)
    least = cp.Problem(cp.Minimize(cp.sum(cp.logistic(-cp.multiply(y, X @ x))) / 100 + penalty))
    result = pnbench.solve(logistic(X, y, 1e-3, tv=1e-2, penalty_factors=factors), "wspn")
    assert result.status == "converged"
    assert result.objective == pytest.approx(least.solve("CLARABEL"), rel=1e-6)


@given(
    seed=st.integers(0, 1000),
    units=st.tuples(*[st.sampled_from([1, 1e3, 1e6])] * 2),
    intercept=st.booleans(),
    density=st.sampled_from([1.0, 0.4]),
    solver=st.sampled_from(["wspn", "wspn", "irpn"]),
)
def test_weighted_least_squares_in_large_units(seed, units, intercept, density, solver):
    X, y, _ = random_data(seed, density=density)
    options = {"intercept": intercept, "sample_weight": np.random.default_rng(seed).random(40)}
    plain = pnbench.solve(least_squares(X, y, 0.05, **options), "fista")
    large = least_squares(X * units[0], y * units[1], 0.05 * np.prod(units), **options)
    result = pnbench.solve(large, solver)
    assert result.status == "converged"
    assert result.objective == pytest.approx(plain.objective * units[1] ** 2, rel=1e-9)


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize(
    ("options", "direction"),
    [
        ({"group": {"weight": 0.1, "indices": [[0, 1]]}}, [0, 0, 0, 1]),
        ({"group": {"weight": 0.1, "indices": [[0, 1], [1, 2]]}}, [0, 0, 0, 1]),
        ({"tv": 0.1}, [1, 1, 1, 1]),
        ({"terms": [Term(0.1, "1", np.diff(np.eye(4), 2, axis=0))]}, [0, 1, 2, 3]),
    ],
)
def test_classes_that_an_unpenalised_direction_separates(options, direction, intercept):
    X, _, noisy = random_data(samples=60, features=4)
    for y, has_minimiser in (X @ direction > 0, False), (np.roll(noisy, 1), True):
        result = pnbench.solve(logistic(X, y, intercept=intercept, **options), "wspn")
        assert result.has_minimiser == has_minimiser
        assert (result.status == "converged") == has_minimiser


@pytest.mark.parametrize("penalize_diagonal", [False, True])
def test_lambda_max_is_where_a_precision_matrix_becomes_diagonal(penalize_diagonal):
    def problem(l1):
        return covariance([[4, 0.5], [0.5, 1]], l1, penalize_diagonal=penalize_diagonal)

    assert lambda_max(problem(0.1)) == pytest.approx(0.5)
    assert [pnbench.solve(problem(l1), "wspn").x[1] == 0 for l1 in (0.501, 0.499)] == [True, False]


def test_named_factors_follow_the_columns_names():
    X, y, _ = random_data(features=2)
    frame, named = pd.DataFrame(X, columns=["dose", "gene"]), pd.Series({"gene": 1, "dose": 0})
    for factors in named, dict(named), pd.Series([0, 1]):
        weights = least_squares(frame, y, 2, penalty_factors=factors).penalty.weight
        assert list(weights) == pytest.approx([0, 2])
        assert list(Lasso(9, penalty_factors=factors).fit(frame, y).coef_ == 0) == [False, True]
    for data, factors, words in [
        (X, named, "has names, but X has none"),
        (frame, named.rename({"dose": "age"}), "no entry for the column 'dose'"),
        (frame, {**named, "age": 1}, "each column of X once"),
    ]:
        with pytest.raises(InputError, match=words):
            least_squares(data, y, 2, penalty_factors=factors)
    with pytest.raises(InputError, match="sample_weight has the rows of X in another order"):
        least_squares(frame, y, sample_weight=pd.Series(np.arange(40.0))[::-1])


@pytest.mark.parametrize(
    ("group", "words"),
    [
        (0.1, "needs a weight and its groups"),
        ({"size": 2}, "needs a weight and its groups"),
        ({"weight": 0.1, "indexes": [[0]]}, "did you mean 'indices'"),
        ({"weight": 0.1, "indices": [0, 0, 1]}, "list the variables of each group"),
        ({"weight": 0.1, "indices": 3}, "list the variables of each group"),
        ({"weight": 0.1, "indices": [[0.5, 1]]}, "group 1 should list indices from 0 to 2"),
        ({"weight": 0.1, "indices": [[True, False]]}, "group 1 should list indices"),
        ({"weight": 0.1, "indices": [[0], ["a"]]}, "group 2 should list indices"),
        ({"weight": 0.1, "size": 1.5}, "whole number"),
        ({"weight": 0.1, "size": 2, "norm": 1}, "norm should be"),
    ],
)
def test_bad_groups(group, words):
    with pytest.raises(InputError, match=words):
        least_squares(*SMALL, group=group)
