"""A path of l1 weights, from Python and from a config."""

import pickle
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from helpers import random_data, skip_if_absent, summary, write_config
from hypothesis import given, settings
from hypothesis import strategies as st

import pnbench
from pnbench.errors import InputError
from pnbench.problems import covariance, lambda_max, least_squares, logistic, sample_covariance
from pnbench.solvers.needs import with_l1
from pnbench.solvers.peers.reruns import PathReruns
from pnbench.solvers.registry import create_solver
from pnbench.timing.driver import arrange
from pnbench.timing.path_run import drive_path, path_weights
from pnbench.timing.stopping import Stop


def assert_each_is_solved(problem, weights, fits, tolerance):
    assert [fit.status for fit in fits] == ["converged"] * len(weights)
    for weight, fit in zip(weights, fits, strict=True):
        one = with_l1(problem, weight)
        assert one.residual_at(one.loss.at(fit.x)) <= tolerance * 1.001
        assert fit.objective == pytest.approx(one.objective(fit.x))
        assert fit.objective - one.lower_bound(fit.x) < 1e4 * tolerance * abs(fit.objective)


@settings(max_examples=25)
@given(
    seed=st.integers(0, 1000),
    shape=st.sampled_from([(30, 10_000), (3000, 100), (300, 3000), (40, 5)]),
    density=st.sampled_from([1.0, 0.4]),
    squares=st.booleans(),
    intercept=st.booleans(),
    count=st.sampled_from([2, 15]),
)
def test_screening_loses_no_variable(seed, shape, density, squares, intercept, count):
    X, targets, y = random_data(seed, *shape, density)
    build, y = (least_squares, targets) if squares else (logistic, y)
    problem = build(X, y, intercept=intercept)
    weights = lambda_max(problem) * np.geomspace(1.1, 0.05, count)
    assert_each_is_solved(
        problem, weights, pnbench.solve_path(problem, "wspn", weights, 1e-9), 1e-9
    )


@pytest.mark.parametrize("density", [1.0, 0.4])
def test_long_leaps_repeats_and_a_weight_of_zero(density):
    X, y, _ = random_data(0, 700, 1000, density)
    problem = least_squares(X, y, l2=0.1)
    weights = lambda_max(problem) * np.array([0.5, 0.1, 0.1, 0.1, 0.01, 1e-3, 0, 0])
    assert_each_is_solved(
        problem, weights, pnbench.solve_path(problem, "wspn", weights, 1e-9), 1e-9
    )


@pytest.mark.parametrize("solver", ["wspn", "irpn", "fista", "lhac", "liblinear"])
def test_results_come_in_the_order_of_the_weights(solver):
    X, _, y = random_data()
    problem, weights = logistic(X, y, l1=7), [0.01, 0.3, 0.05, 0.05]
    assert_each_is_solved(
        problem, weights, pnbench.solve_path(problem, solver, weights, 1e-6), 1e-6
    )


@pytest.mark.parametrize("solver", ["wspn", "fista"])
def test_each_weight_starts_from_the_last_solution(solver):
    X, _, y = random_data()
    first, second = pnbench.solve_path(logistic(X, y), solver, [0.02, 0.02])
    assert len(first.trace) > 2
    assert len(second.trace) == 1


def test_other_problems_keep_their_other_weights():
    X, y, _ = random_data()
    (fused,) = pnbench.solve_path(least_squares(X, y, 1, tv=0.1), "fista", [0.05])
    expected = pnbench.solve(least_squares(X, y, 0.05, tv=0.1), "fista")
    assert fused.objective == pytest.approx(expected.objective)
    S = sample_covariance(X)
    last = pnbench.solve_path(covariance(S, 1), "quic", [0.3, 0.1])[-1]
    assert last.objective == pytest.approx(pnbench.solve(covariance(S, 0.1), "quic").objective)


@pytest.mark.parametrize("weights", [0.1, [0.1, -1], [np.nan], np.ones((2, 2)), "ab"], ids=str)
def test_wrong_weights_are_named(weights):
    X, y, _ = random_data()
    with pytest.raises(InputError, match="l1_weights"):
        pnbench.solve_path(least_squares(X, y), "wspn", weights)


def test_wspns_trace_has_the_whole_residual_of_every_iterate():
    X, _, y = random_data(samples=200, features=3000)
    problem = logistic(X, y, l1=0.02)
    result = pickle.loads(pickle.dumps(pnbench.solve(problem, "wspn")))
    for row in result.rows[:4]:
        x = pnbench.solve(problem, "wspn", max_iterations=row["iterations"]).x
        assert row["residual"] == pytest.approx(problem.residual_at(problem.loss.at(x)))


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize(
    ("name", "options", "squares"),
    [
        *[(name, {}, False) for name in ("glmnet", "cyanure", "skglm", "scikit-learn")],
        *[(name, {}, True) for name in ("glmnet", "celer", "scikit-learn")],
        ("liblinear", {"package": "official"}, False),
    ],
    ids=str,
)
@pytest.mark.slow
def test_a_peers_own_path(name, options, squares, intercept):
    skip_if_absent(name, **options)
    X, targets, y = random_data(samples=80)
    build, y = (least_squares, targets + 1) if squares else (logistic, y)
    problem, solver = build(X, y, l1=0.02, intercept=intercept), create_solver(name, options)
    weights, rng = path_weights(problem, 4), np.random.default_rng(0)
    result = drive_path(arrange(problem, solver), solver, weights, Stop(tolerances=1e-5), rng)
    assert result.status == "converged"
    assert result.objective == pytest.approx(pnbench.solve(problem, "irpn").objective, rel=1e-7)


def test_one_poor_weight_fails_the_path():
    class Careless(PathReruns):
        def fit_path(self, problem, weights, tolerance, seed):
            solutions = [fit.x for fit in pnbench.solve_path(problem, "wspn", weights)]
            solutions[1] = 1.1 * solutions[1]
            return solutions

    X, y, _ = random_data()
    problem, rng = least_squares(X, y, l1=0.1), np.random.default_rng(0)
    result = drive_path(problem, Careless(), path_weights(problem, 3), Stop(), rng)
    assert result.status == "stalled"
    assert result.residual > 1e-3


def test_a_loose_call_outside_the_domain_is_passed_over():
    class Dual(PathReruns):
        def fit_path(self, problem, weights, tolerance, seed):
            return [pnbench.solve(problem, "wspn", 1e-10).x * (-1 if tolerance > 0.05 else 1)]

    problem, rng = pnbench.problems.covariance([[1, 0.5], [0.5, 1]], 0.1), np.random.default_rng(0)
    result = drive_path(problem, Dual(), path_weights(problem, 1), Stop(), rng)
    assert (result.status, len(result.rows)) == ("converged", 2)


@pytest.mark.parametrize("metric", ["gap", "residual"])
def test_a_config_times_a_path(cli, metric):
    problem = {"type": "logistic", "l1": "lambda_max/20", "path": 5}
    stop = {"metric": metric, "tolerances": [1e-3, 1e-6]}
    config = write_config(problem=problem, solvers=["wspn", "irpn", "liblinear"], stop=stop)
    assert cli("run", config, "--out", "out").returncode == 0
    rows = summary("out")
    assert set(rows.status) == {"converged"} and rows.sampled.all()
    assert (rows[metric] <= rows.tolerance).all() and (rows.seconds > 0).all()
    assert "the last of 5 weights" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    "problem",
    [
        {"type": "logistic", "l1": "lambda_max/20", "tv": 0.01, "path": 3},
        {"type": "least-squares", "group": {"weight": 0.1, "size": 3}, "path": 1},
        {"type": "multitask", "l1": 0.01, "group": 0.02, "dirty": True, "path": 1},
        {"type": "covariance", "l1": 0.1, "path": 1},
    ],
    ids=lambda problem: problem["type"],
)
def test_a_config_times_whole_calls_under_any_penalty(problem):
    stop = {"metric": "gap", "tolerances": [1e-7]}
    pnbench.run(write_config(problem=problem, solvers=["wspn"], stop=stop), "out", figures=False)
    (row,) = summary("out").itertuples()
    assert row.status == "converged"
    assert row.sampled
    assert row.gap <= 1e-7


@pytest.mark.parametrize(
    ("problem", "more", "words"),
    [
        ({"l1": "2*lambda_max"}, {}, "problem.path: .*between"),
        ({}, {}, "problem.path: .*between"),
        ({"type": "covariance", "l1": 0.1}, {}, "problem.path: .*between"),
        ({"l1": 0.01}, {"start": {"normal": 1}}, "start: a path starts from zero"),
    ],
)
def test_a_path_that_cannot_be_is_refused(problem, more, words):
    config = write_config(problem={"type": "logistic", "path": 5, **problem}, **more)
    with pytest.raises(InputError, match=f"study.yaml.*{words}"):
        pnbench.run(config, out="out")


@pytest.mark.parametrize("squares", [False, True])
@pytest.mark.parametrize("intercept", [False, True])
def test_each_reported_residual_is_the_true_one_among_near_duplicates(squares, intercept):
    """Thousands of columns enter at once, which is more than one optimality check admits."""
    shares = np.append(1 - np.array([0, 1e-7, 2e-7, 1e-6, 3e-6, 1e-3]), np.geomspace(0.9, 0.3, 4))
    for seed, (originals, noise) in enumerate(product((1, 2, 5), (1e-3, 1e-7))):
        X, targets, y = random_data(seed, 60, originals)
        X = np.repeat(X, 6000 // originals, axis=1) + noise * random_data(seed, 60, 6000)[0]
        build, y = (least_squares, targets) if squares else (logistic, y)
        weights = lambda_max(problem := build(X, y, intercept=intercept)) * shares
        fits = pnbench.solve_path(problem, "wspn", weights, 1e-6)
        true = [with_l1(problem, w).residual(fit.x) for w, fit in zip(weights, fits, strict=True)]
        assert [fit.residual for fit in fits] == pytest.approx(true, abs=1e-11)
        assert {fit.status for fit in fits} == {"converged"}
