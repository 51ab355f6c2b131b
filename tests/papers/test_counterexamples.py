"""The arguments on the record's pages, carried out in numbers."""

import numpy as np
import pytest
from helpers import random_data

from pnbench.problems import least_squares, logistic
from pnbench.solvers.parts.line_search import armijo
from pnbench.solvers.parts.quasi_newton import LimitedMemory
from pnbench.solvers.registry import create_solver

STEP = 0.025


def opda(target, x, seed, **options):
    problem = least_squares([[1], [1]], [target, 0], l1=2)
    settings = {"printed": True, "step": STEP, "batch_size": 1, "sampling": "independent"}
    solver = create_solver("opda-fm", settings | options)
    return solver.iterate(problem, np.array([x]), np.random.default_rng(seed))


def after(epochs, steps):
    return float([next(steps).x[0] for _ in range(epochs)][-1])


@pytest.mark.parametrize("x", [0.0, 0.01, 0.5, 1.0])
def test_opda_as_printed_moves_as_the_proof_says(x):
    found = {round(after(1, opda(4, x, seed, epoch_length=1)), 12) for seed in range(30)}
    assert sorted(found) == pytest.approx([max(x - 2 * STEP, 0), x + 2 * STEP * (1 - x)])


def test_a_fair_coin_meets_assumption_15_and_the_error_stays():
    ends = {
        target: np.array(
            [after(10, opda(target, 0.0, seed, epoch_length=100)) for seed in range(200)]
        )
        for target in (4, -4)
    }
    np.testing.assert_allclose(ends[4], -ends[-4], atol=1e-12)
    assert np.mean((ends[4] - 1) ** 2) == pytest.approx(0.71, abs=0.03)


@pytest.mark.parametrize("options", [{"batch_size": 2}, {"printed": False}])
def test_the_example_converges_with_a_full_batch_and_as_remark_4_has_it(options):
    assert after(10, opda(4, 0.0, 0, epoch_length=100, **options)) == pytest.approx(1, abs=1e-9)


def test_unbounded_hessians_stop_proximal_newton_short_of_the_minimiser():
    problem = least_squares([[0.5**0.5]], [0])
    point = problem.loss.at(np.ones(1))
    for k in range(1, 31):
        accepted = armijo(problem, point, point.x - point.gradient / 2**k, 0.49, 0.5)
        assert accepted.step == 1
        point = accepted.point
    assert point.x[0] == pytest.approx(0.28879, abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_a_larger_initial_hessian_gives_a_larger_matrix_but_not_strictly(seed):
    rng, pairs = np.random.default_rng(seed), LimitedMemory(6, 10)
    root = rng.normal(size=(6, 6))
    for s in rng.normal(size=(3, 6)):
        assert pairs.remember(s, root @ root.T @ s + s)
    larger, smaller = (np.array([*map(pairs.hessian(h0).times, np.eye(6))]) for h0 in (3.0, 1.0))
    values = np.linalg.eigvalsh(larger - smaller)
    assert values[0] == pytest.approx(0, abs=1e-9)
    assert values[-1] > 0.1
    np.testing.assert_allclose((larger - smaller) @ s, 0, atol=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_the_residual_is_lipschitz_as_irpns_proposition_1_says(seed):
    problem, rng = logistic(*random_data(seed)[::2], l1=0.01), np.random.default_rng(seed)
    for scale in np.geomspace(1e-3, 10, 20):
        y, move = rng.normal(size=(2, problem.loss.size))
        near, far = (problem.residual_at(problem.loss.at(x)) for x in (y, y + scale * move))
        assert abs(near - far) <= (problem.loss.lipschitz() + 2) * scale * np.linalg.norm(move)
