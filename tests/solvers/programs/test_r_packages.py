"""glmnet and glasso, against the duality gap and our own solvers."""

from pathlib import Path

import numpy as np
import pytest
from helpers import random_data, skip_if_absent
from scipy import sparse

import pnbench
from pnbench.errors import MissingDataError
from pnbench.problems import covariance, least_squares, logistic, poisson, sample_covariance
from pnbench.solvers.programs import r_packages

pytestmark = pytest.mark.slow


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


@pytest.mark.parametrize(
    ("build", "varying", "constants", "storage", "intercept"),
    [
        (least_squares, 12, [1, 0], np.asarray, False),
        (logistic, 12, [0, -2], sparse.csr_matrix, False),
        (logistic, 0, [1, 2], np.asarray, True),
        (least_squares, 1, [], sparse.csr_matrix, True),
    ],
)
def test_glmnet_with_constant_columns_or_only_one(build, varying, constants, storage, intercept):
    X, targets, _ = random_data()
    X = storage(np.column_stack([X[:, :varying], np.outer(np.ones(40), constants)]))
    assert_solves(build(X, targets > -1, l1=0.02, intercept=intercept), "glmnet")


def test_a_profile_lends_its_libraries_and_nothing_else(monkeypatch, request):
    Path("library").mkdir()
    Path(".Rprofile").write_text(
        "cat('Welcome!'); options(OutDec = ','); .Last <- function() cat('Goodbye')\n"
        f".libPaths(c('{Path('library').resolve()}', .libPaths()))\n"
    )
    monkeypatch.setenv("R_PROFILE_USER", str(Path(".Rprofile").resolve()))
    r_packages._installation.cache_clear()
    request.addfinalizer(r_packages._installation.cache_clear)
    X, _, y = random_data()
    assert_solves(logistic(X, y, l1=0.02), "glmnet")
    version, first_library, *_ = r_packages._installation("glmnet")
    assert (version[:2], first_library) == ("R ", str(Path("library").resolve()))


@pytest.mark.parametrize("l1", [0.2, 0.02])
def test_glasso_with_the_diagonal_penalised(l1):
    assert_solves(
        covariance(sample_covariance(random_data(samples=6, features=8)[0]), l1), "glasso"
    )


def test_without_r_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setattr(r_packages, "_version", lambda package: None)
    with pytest.raises(MissingDataError, match="apt install r-cran-glasso"):
        pnbench.solve(covariance(np.eye(2), 0.1), "glasso")


@pytest.mark.parametrize(("density", "intercept"), [(1.0, True), (0.4, False)])
def test_glmnet_with_counts_and_with_bounds(density, intercept):
    X, targets, _ = random_data(samples=80, density=density)
    counts, options = np.floor(np.exp(targets / 2)), {"l1": 0.02, "intercept": intercept}
    assert_solves(poisson(X, counts, **options), "glmnet")
    upper = np.linspace(0.1, 2, 12)
    assert_solves(least_squares(X, 3 * targets, lower=0, upper=upper, **options), "glmnet")
