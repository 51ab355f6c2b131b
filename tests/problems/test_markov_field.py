from itertools import combinations, product

import cvxpy as cp
import numpy as np
import pytest
from scipy.special import logsumexp, softmax

import pnbench
from pnbench.errors import InputError
from pnbench.problems import mrf
from pnbench.problems.models.markov_field import StateSpace


def indicators(configurations, states):
    """By brute force: for each configuration, which state pair each edge is in."""
    return np.array(
        [
            [
                (row[r], row[j]) == pair
                for r, j in combinations(range(len(row)), 2)
                for pair in product(range(states), repeat=2)
            ]
            for row in configurations
        ],
        dtype=float,
    )


@pytest.mark.parametrize(("nodes", "states"), [(2, 2), (3, 4), (5, 3)])
def test_value_gradient_and_hessian_agree_with_brute_force(nodes, states):
    rng = np.random.default_rng(0)
    samples = rng.integers(states, size=(20, nodes))
    every = indicators(list(product(range(states), repeat=nodes)), states)
    counts = indicators(samples, states).sum(axis=0)
    theta, v = rng.standard_normal((2, every.shape[1]))
    point = mrf(samples, 1, 0.5, states).loss.at(theta)
    p = softmax(every @ theta)
    value = 20 * logsumexp(every @ theta) - counts @ theta + 0.5 * theta @ theta
    assert point.value == pytest.approx(value, rel=1e-13)
    np.testing.assert_allclose(point.gradient, 20 * p @ every - counts + theta, atol=1e-12)
    hessian = 20 * np.cov(every.T, aweights=p, ddof=0) + np.eye(len(v))
    np.testing.assert_allclose(point.hessian().times(v), hessian @ v, atol=1e-11)


def test_sampling_is_exact():
    space, rng = StateSpace(3, 3), np.random.default_rng(0)
    theta = rng.standard_normal(space.size)
    every = indicators(list(product(range(3), repeat=3)), 3)
    frequencies = space.counts(space.sample(theta, 100_000, rng)) / 100_000
    np.testing.assert_allclose(frequencies, softmax(every @ theta) @ every, atol=0.006)


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        *[(name, {}) for name in ("pnopt", "at", "fista", "sparsa")],
        ("pnopt", {"hessian": "bfgs"}),
        ("pnopt", {"hessian": "exact", "subproblem": "sparsa"}),
    ],
    ids=str,
)
def test_solvers_agree_with_cvxpy_on_the_enumerated_model(solver, options):
    space, rng = StateSpace(4, 2), np.random.default_rng(1)
    samples = space.sample(rng.standard_normal(space.size), 50, rng)
    every = indicators(list(product(range(2), repeat=4)), 2)
    theta = cp.Variable(space.size)
    loss = 50 * cp.log_sum_exp(every @ theta) - indicators(samples, 2).sum(axis=0) @ theta
    groups = sum(cp.norm(theta[start : start + 4]) for start in range(0, space.size, 4))
    objective = loss + 4 * groups + 0.4 * cp.sum_squares(theta)
    optimum = cp.Problem(cp.Minimize(objective)).solve(solver="CLARABEL")
    problem = mrf(samples, group=4, l2=0.4)
    result = pnbench.solve(problem, solver, tol=1e-6, **options)
    assert result.objective == pytest.approx(optimum, rel=1e-7)
    assert problem.lower_bound(result.x) == pytest.approx(optimum, rel=1e-7)
    assert problem.lower_bound(np.ones(space.size)) < optimum


@pytest.mark.parametrize("solver", ["lhac", "lhac-l"])
def test_lhac_serves_this_loss_too_under_an_l1_penalty(solver):
    samples = np.random.default_rng(0).integers(2, size=(50, 4))
    problem = pnbench.problems.Problem(mrf(samples, 0, 0.4).loss, pnbench.problems.L1(1.0))
    every = indicators(list(product(range(2), repeat=4)), 2)
    theta = cp.Variable(24)
    loss = 50 * cp.log_sum_exp(every @ theta) - indicators(samples, 2).sum(axis=0) @ theta
    objective = loss + cp.norm1(theta) + 0.4 * cp.sum_squares(theta)
    optimum = cp.Problem(cp.Minimize(objective)).solve(solver="CLARABEL")
    assert pnbench.solve(problem, solver, tol=1e-6).objective == pytest.approx(optimum, rel=1e-7)


def test_too_large_a_model_and_bad_states_are_refused():
    with pytest.raises(InputError, match="too many to enumerate"):
        mrf(np.full((3, 20), 2), 1)
    with pytest.raises(InputError, match=r"row 1, column 2: 0\.5 is not a state"):
        mrf([[0, 0.5]], 1)
