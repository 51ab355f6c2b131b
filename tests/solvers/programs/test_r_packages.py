"""glmnet and glasso, against the duality gap and our own solvers."""

import numpy as np
import pytest
from helpers import random_data, skip_if_absent

import pnbench
from pnbench.errors import InputError, MissingDataError
from pnbench.problems import covariance, least_squares, logistic, sample_covariance
from pnbench.solvers.programs import r_packages


def solve(problem, name, **options):
    skip_if_absent(name)
    return pnbench.solve(problem, name, 1e-6, **options)


def assert_solves(problem, name, **options):
    result = solve(problem, name, **options)
    assert result.status == "converged", result.reason
    assert result.objective - problem.lower_bound(result.x) < 1e-4 * abs(result.objective)
    assert result.objective == pytest.approx(pnbench.solve(problem, "lhac").objective, rel=1e-9)


@pytest.mark.parametrize(("density", "l2", "path"), [(1.0, 0, 1), (0.2, 0.05, 1), (1.0, 0.05, 5)])
def test_glmnet(density, l2, path):
    X, targets, y = random_data(samples=80, density=density)
    assert_solves(logistic(X, y, l1=0.01, l2=l2), "glmnet", path=path)
    assert_solves(least_squares(X, 5 + 3 * targets, l1=0.1, l2=l2), "glmnet", path=path)


def test_glmnet_declines_a_column_that_it_would_drop():
    X, targets, _ = random_data()
    with pytest.raises(InputError, match="column 13"):
        solve(least_squares(np.column_stack([X, np.ones(40)]), targets, l1=0.1), "glmnet")


@pytest.mark.parametrize("l1", [0.2, 0.02])
def test_glasso_with_the_diagonal_penalised(l1):
    assert_solves(
        covariance(sample_covariance(random_data(samples=6, features=8)[0]), l1), "glasso"
    )


def test_without_r_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setattr(r_packages, "_version", lambda package: None)
    with pytest.raises(MissingDataError, match="apt install r-cran-glasso"):
        pnbench.solve(covariance(np.eye(2), 0.1), "glasso")
