"""wspn from a start that the caller gives. Work is counted in passes, so that no clock is read."""

import numpy as np
import pytest
from helpers import random_data

import pnbench
from pnbench.problems import Group, least_squares, logistic


@pytest.mark.parametrize("make", [logistic, least_squares])
@pytest.mark.parametrize("shape", [(62, 3900), (600, 500)])
@pytest.mark.parametrize("group", [None, Group(0.05, 5)])
def test_no_start_costs_much_more_than_zero_and_a_good_one_is_used(make, shape, group):
    X, _, y = random_data(0, *shape)
    problem, noise = (
        make(X, y, 0.03, group=group),
        np.random.default_rng(0).standard_normal(shape[1]),
    )
    plain = pnbench.solve(problem, "wspn")
    ridge = X.T @ np.linalg.solve(X @ X.T + 100 * np.eye(len(X)), y)
    for start in (10 * noise, 1e-3 * noise, plain.x + 1e-6 * noise, ridge, 1e4 * plain.x):
        result = pnbench.solve(problem, "wspn", x0=start)
        objectives = result.trace.objective.to_numpy()
        assert (result.status, objectives[0]) == (
            "converged",
            pytest.approx(problem.objective(start)),
        )
        assert (np.diff(objectives) <= 1e-10 * objectives[0]).all()
        assert result.objective == pytest.approx(plain.objective, rel=1e-9)
        assert result.rows[-1]["passes"] <= 2 * plain.rows[-1]["passes"] + 3
    near = pnbench.solve(problem, "wspn", x0=(1 + 1e-6) * plain.x)
    assert near.rows[-1]["iterations"] < plain.rows[-1]["iterations"]


def test_a_start_is_left_for_a_null_model_that_is_optimal():
    X, _, y = random_data()
    result = pnbench.solve(logistic(X, y, 10.0), "wspn", x0=np.ones(12))
    assert (result.status, result.x.any()) == ("converged", False)
