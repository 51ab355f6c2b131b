"""On data of any size and offset, each solver returns, and is right or says that it is not."""

import warnings
from functools import cache

import numpy as np
import pytest
from exact import ExactProblem
from helpers import random_data, summary, write_config
from scipy import sparse

import pnbench
from pnbench.estimators import Lasso, SparseLogisticRegression
from pnbench.problems import lambda_max, least_squares, logistic
from pnbench.solvers.base import traits_of, unmet_need
from pnbench.solvers.registry import SHIPPED, create_solver

OURS = [
    name
    for name in SHIPPED
    if not traits_of(solver := create_solver(name, {})).sampled
    and not unmet_need(solver, least_squares([[1.0]], [1.0], l1=1, intercept=True))
]


class Drawn:
    """A tiny problem whose columns, targets and weight have sizes from 1e-12 to 1e12."""

    def __init__(self, seed):
        self._rng = np.random.default_rng(seed)
        self.squares, self.intercept = bool(seed % 2), bool(seed // 2 % 2)
        X, y, signs = random_data(seed, 24, 1 + seed % 3)
        self.X, self.y = self._moved(X), self._moved(y) if self.squares else signs
        build = least_squares if self.squares else logistic
        largest = lambda_max(build(self.X, self.y, intercept=self.intercept))
        is_blind = self._rng.random() < 0.3
        self.l1 = float(self._power() if is_blind else largest * 10 ** self._rng.uniform(-4, 0))
        stored = sparse.csr_matrix(self.X) if seed % 5 == 0 else self.X
        self.problem = build(stored, self.y, self.l1, intercept=self.intercept)
        self._exact = ExactProblem(self.X, self.y, self.l1, self.squares, self.intercept)

    def _power(self, shape=()):
        return 10.0 ** self._rng.integers(-12, 13, shape)

    def _moved(self, values):
        scale = self._power(values.shape[1:] if self._rng.random() < 0.5 else ())
        # A larger shift would leave the values no digits of their own.
        shift = np.minimum(self._power(values.shape[1:]), 1e12 * scale)
        return scale * values + shift * (self._rng.random() < 0.5)

    def is_right(self, x):
        """A mean that is k times the spread leaves double precision an error of about k·ε."""
        table = np.column_stack([self.X, self.y])
        offset = np.max(np.abs(table.mean(axis=0)) / table.std(axis=0))
        return self._exact.gap(x) < 1e-6 + 1e-14 * offset


drawn = cache(Drawn)


@pytest.mark.parametrize("solver", OURS)
def test_converged_means_right(solver):
    converged = 0
    for seed in range(200 if solver == "wspn" else 32):
        one = drawn(seed)
        result = pnbench.solve(one.problem, solver, max_iterations=50, max_seconds=0.2)
        if result.status == "converged":
            converged += 1
            assert one.is_right(result.x), seed
    assert converged > (100 if solver == "wspn" else 0)


def test_the_estimators_are_right_or_warn():
    silent = 0
    for seed in range(200):
        one = drawn(seed)
        model = Lasso(one.l1 / 2) if one.squares else SparseLogisticRegression(one.l1)
        with warnings.catch_warnings(record=True, action="always") as caught:
            model.set_params(fit_intercept=one.intercept, max_iter=100).fit(one.X, one.y)
        silent += not caught
        x = np.append(model.coef_, model.intercept_)[: one.problem.loss.size]
        assert caught or one.is_right(x), seed
    assert silent > 170


@pytest.mark.parametrize("solver", OURS)
@pytest.mark.parametrize("intercept", [False, True])
def test_values_that_a_shift_has_made_equal(solver, intercept):
    X, y, _ = random_data(0, 8, 2)
    for columns, targets in ((1e-12 * X + 1e12, y), (X, 1e-12 * y + 1e12)):
        problem = least_squares(columns, targets, 1e-3, intercept=intercept)
        result = pnbench.solve(problem, solver, max_iterations=20, max_seconds=0.2)
        assert result.status in ("converged", "budget", "stalled")


@pytest.mark.filterwarnings("error")
def test_a_lasso_with_targets_near_a_billion():
    X, y = [[0], [1], [2]], [1e9, 1e9, 1e9 + 1]
    assert Lasso(0.1).fit(X, y).coef_ == pytest.approx([0.35], abs=1e-9)
    result = pnbench.solve(least_squares(X, y, l1=0.2, intercept=True), "wspn")
    assert result.x[0] == pytest.approx(0.35, abs=1e-5)


def test_a_study_of_revenues_is_certified(cli):
    for seed in range(4):
        X, y, _ = random_data(seed, 50, 4)
        np.savetxt(f"{seed}.txt", np.column_stack([X, 6e8 + 1e8 * y]))
    config = write_config(
        problem={"type": "least-squares", "l1": 0.2, "intercept": True},
        datasets=[f"{seed}.txt" for seed in range(4)],
        solvers=["wspn"],
        stop={"metric": "gap", "tolerances": [1e-4]},
    )
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    assert list(summary("out").status) == ["converged"] * 4
