"""Every option of a linear model beside every other, against CVXPY."""

from functools import partial

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from helpers import PlainPoisson, random_data
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.special import xlogy

import pnbench
from pnbench.errors import InputError
from pnbench.estimators import Lasso
from pnbench.problems import (
    Term,
    covariance,
    huber,
    lambda_max,
    least_squares,
    linear_model,
    logistic,
    poisson,
)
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
    "maxima": lambda w: groups(w, [[0, 1, 2], [3, 4, 5, 6], [8, 9, 10, 11]], "inf"),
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


def _poisson(z, y):
    return cp.exp(z) - cp.multiply(y, z) + xlogy(y, y) - y


#: The builder, the targets that it makes of real ones, and each sample's loss in CVXPY.
LOSSES = {
    "logistic": (logistic, np.sign, lambda z, y: cp.logistic(-cp.multiply(y, z))),
    "squares": (least_squares, np.array, lambda z, y: cp.square(z - y)),
    "poisson": (poisson, lambda t: np.floor(np.exp(t / 3)), _poisson),
    "huber": (partial(huber, delta=0.7), np.array, lambda z, y: cp.huber(z - y, 0.7) / 2),
    "own": (
        lambda X, y, l1, **options: linear_model(X, y, PlainPoisson(), l1, **options),
        lambda t: np.floor(np.exp(t / 3)),
        lambda z, y: cp.exp(z) - cp.multiply(y, z),
    ),
}
BOUNDS = {
    "none": lambda rng: (-np.inf, np.inf),
    "nonnegative": lambda rng: (0, np.inf),
    "a box": lambda rng: (-0.05, 0.2),
    "away from zero": lambda rng: (0.1, np.inf),
    "for each column": lambda rng: np.sort(
        [rng.choice([-np.inf, -0.3, 0, 0.1], 12), rng.choice([np.inf, 0.2, 0, -0.1], 12)], axis=0
    ),
}
OPTIONS = {
    "seed": st.integers(0, 10**6),
    "loss": st.sampled_from(list(LOSSES)),
    "penalty": st.sampled_from(list(PENALTIES)),
    "bounds": st.sampled_from(list(BOUNDS)),
    "l1": st.sampled_from([0, 1e-3, 0.05]),
    "weight": st.sampled_from([0.01, 0.1, 0.5]),
    "intercept": st.booleans(),
    "is_weighted": st.booleans(),
    "has_factors": st.booleans(),
    "store": st.sampled_from([np.array, np.asfortranarray, sparse.csr_matrix, sparse.csc_array]),
}


def combination(
    seed, loss, penalty, bounds, l1, weight, intercept, is_weighted, has_factors, store
):
    """The problem with these options, and CVXPY's optimum of it."""
    rng, (build, as_targets, losses) = np.random.default_rng(seed), LOSSES[loss]
    X = rng.standard_normal((150, 12)) * (rng.random((150, 12)) < 0.7)
    y = as_targets(X[:, :3].sum(axis=1) + 2 * rng.standard_normal(150) + 0.5)
    weights = rng.uniform(0, 3, 150) * (rng.random(150) < 0.9) if is_weighted else np.ones(150)
    factors = rng.uniform(0.5, 2, 12) * (rng.random(12) < 0.9) if has_factors else np.ones(12)
    (options, further), (lower, upper) = PENALTIES[penalty](weight), BOUNDS[bounds](rng)
    x = cp.Variable(12)
    mean = weights @ losses(X @ x + intercept * cp.Variable(), y) / weights.sum()
    objective = cp.Minimize(mean + l1 * factors @ cp.abs(x) + further(x))
    least = cp.Problem(objective, [x >= np.maximum(lower, -30), x <= np.minimum(upper, 30)])
    options |= {"intercept": intercept, "sample_weight": weights, "penalty_factors": factors}
    return build(store(X), y, l1, lower=lower, upper=upper, **options), least.solve("CLARABEL")


@settings(max_examples=300)
@given(st.fixed_dictionaries(OPTIONS))
def test_any_combination_converges_to_cvxpys_optimum(options):
    problem, least = combination(**options)
    result = pnbench.solve(problem, "wspn")
    assert result.status == "converged", result.reason
    assert result.objective == pytest.approx(least, rel=1e-6, abs=1e-7)
    assert problem.lower_bound(result.x) <= least + 1e-6 * max(abs(least), 1)


@settings(max_examples=60)
@given(st.fixed_dictionaries(OPTIONS))
def test_any_combination_is_certified_and_no_point_gives_a_false_bound(options):
    problem, least = combination(**options)
    reference = certify(problem, 20, needed=1e-7)
    assert reference.accuracy <= 1e-7
    assert reference.value == pytest.approx(least, rel=1e-6, abs=1e-7)
    for spread in 0.01, 0.3:
        x = spread * np.random.default_rng(options["seed"]).standard_normal(problem.loss.size)
        assert problem.lower_bound(problem.penalty.project(x)) <= reference.value + 1e-9


@settings(max_examples=60)
@given(st.fixed_dictionaries(OPTIONS | {"penalty": st.sampled_from(["l1 alone", "ridge"])}))
def test_a_path_leaves_the_null_model_at_lambda_max(options):
    problem, least = combination(**options | {"l1": 0.01})
    assume((largest := lambda_max(problem)) > 0.02)
    weights = [1.001 * largest, 0.99 * largest, *np.geomspace(largest / 2, 0.01, 4)]
    fits = pnbench.solve_path(problem, "wspn", weights)
    is_penalised = problem.penalty.separable.weights(problem.loss.size) > 0
    has_moved = [bool((fit.x != problem.start())[is_penalised].any()) for fit in fits[:2]]
    assert has_moved == [False, True]
    assert fits[-1].objective == pytest.approx(least, rel=1e-6, abs=1e-7)


PLAIN = {"l1": 0.05, "weight": 0.1, "is_weighted": False, "has_factors": False}
#: Without variance reduction these reach only a neighbourhood of the optimum.
ROUGH = {"prox-sgd": 0.05, "opda-sgd": 0.05}
ORTHANT_WISE = ["opda-fm", "opda-qn", "opda-sgd", "owl-qn"]
TAKING_BOUNDS = ["fista", "sparsa", "at", "cgd", "newglmnet", "irpn", "lhac", "lhac-l", "pnopt"]
TAKING_BOUNDS += ["sep-qn", "admm", "scd", "prox-svrg", "prox-sgd"]


@pytest.mark.parametrize("name", TAKING_BOUNDS + ORTHANT_WISE)
@pytest.mark.parametrize("loss", ["poisson", "huber", "own"])
def test_the_papers_solvers_take_every_datafit_and_bounds(name, loss):
    bounds = "for each column" if name in TAKING_BOUNDS else "none"
    store = sparse.csr_matrix if loss == "own" else np.array
    choices = {"penalty": "ridge", "bounds": bounds, "intercept": True, "store": store}
    problem, least = combination(1, loss, **choices, **PLAIN)
    needs_step = loss != "huber" and name.startswith(("prox-", "opda-")) and name != "opda-qn"
    options = {"step": 0.03} if needs_step else {}
    options |= {"decay": 0.1, "max_iterations": 100} if name in ROUGH else {"tol": 1e-6}
    result = pnbench.solve(problem, name, max_seconds=30, **options)
    assert result.objective == pytest.approx(least, abs=ROUGH.get(name, 1e-6)), result.reason
    assert np.isfinite(result.trace.objective).all()


@pytest.mark.parametrize("name", ORTHANT_WISE)
def test_orthant_wise_solvers_refuse_bounds(name):
    with pytest.raises(InputError, match="needs a problem without bounds; these can: fista"):
        pnbench.solve(least_squares(*SMALL, l1=0.1, lower=0), name)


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
