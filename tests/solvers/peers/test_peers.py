"""Each adapter must hand its library our objective."""

import time

import numpy as np
import pytest
from helpers import random_data, skip_if_absent

import pnbench
from pnbench.errors import InputError, MissingDataError
from pnbench.problems import covariance, huber, least_squares, logistic, poisson, sample_covariance
from pnbench.solvers import Traits, registry
from pnbench.solvers.peers.reruns import Reruns
from pnbench.timing.driver import arrange
from pnbench.timing.interruption import can_isolate

pytestmark = pytest.mark.slow


def assert_solves(problem, name, **options):
    skip_if_absent(name, **options)
    result = pnbench.solve(problem, name, tol=1e-5, **options)
    assert result.status == "converged"
    assert (
        0 <= result.objective - problem.lower_bound(result.x) + 1e-14 < 1e-3 * abs(result.objective)
    )
    assert result.objective == pytest.approx(pnbench.solve(problem, "lhac").objective, rel=1e-7)
    assert np.isnan(result.rows[-1]["evaluations"])


@pytest.mark.parametrize("first_label", [-1, 1])
@pytest.mark.parametrize("density", [1.0, 0.3])
@pytest.mark.parametrize(
    ("name", "options"),
    [("liblinear", {}), ("liblinear", {"package": "official"}), ("celer", {}), ("cyanure", {})],
    ids=str,
)
def test_logistic(name, options, density, first_label):
    X, _, y = random_data(samples=80, density=density)
    assert_solves(logistic(X, y * y[0] * first_label, l1=0.01), name, **options)


@pytest.mark.parametrize(("name", "l2"), [("celer", 0), ("cyanure", 0), ("cyanure", 0.1)])
def test_least_squares(name, l2):
    X, y, _ = random_data(samples=80)
    assert_solves(least_squares(X, y, l1=0.1, l2=l2), name)


@pytest.mark.parametrize(("make", "l1"), [(logistic, 0), (logistic, 0.01), (least_squares, 0.02)])
def test_skglm_with_groups(make, l1):
    skip_if_absent("skglm")
    X, _, y = random_data(samples=80, density=0.5)
    if make is logistic and l1:
        X = X.toarray()
        X[:, 5:10] = 0
    problem = make(X, y, l1, group={"weight": 0.03, "size": 5}, intercept=not l1)
    result = pnbench.solve(problem, "skglm", tol=1e-5)
    assert result.objective == pytest.approx(pnbench.solve(problem, "fista").objective, rel=1e-7)


def test_skglm():
    X, targets, y = random_data(samples=80)
    assert_solves(logistic(X, y, l1=0.01), "skglm")
    assert_solves(least_squares(X, targets, l1=0.1, l2=0.1), "skglm")


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("storage", [None, "dense", "sparse"])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(("skglm", {"method": method}) for method in ("gram", "greedy-gram")),
        *(("scikit-learn", {}), ("celer", {}), ("glmnet", {"method": "naive"})),
    ],
    ids=str,
)
def test_each_storage_and_method_on_tall_sparse_data(name, options, storage, intercept):
    X, y, _ = random_data(samples=80, density=0.3)
    X = X.multiply(np.arange(12) != 5).tocsr()
    X.eliminate_zeros()
    assert_solves(
        least_squares(X, y + 1, 0.1, intercept=intercept), name, storage=storage, **options
    )


@pytest.mark.parametrize(
    ("shape", "density", "is_filled"),
    [((400, 20), 0.2, True), ((400, 20), 0.01, False), ((20, 40), 0.2, False)],
)
def test_scikit_learn_gets_dense_data_where_a_gram_matrix_pays(shape, density, is_filled):
    problem = least_squares(*random_data(0, *shape, density)[:2], l1=0.1)
    matrix = arrange(problem, registry.create_solver("scikit-learn", {})).loss.matrix
    assert matrix.is_sparse != is_filled


def test_graphical_lasso_with_the_diagonal_penalised():
    S = sample_covariance(random_data(samples=6, features=8)[0])
    assert_solves(covariance(S, 0.2), "graphical-lasso")


def test_a_library_cannot_pretend_to_take_a_start():
    X, _, y = random_data()
    with pytest.raises(InputError, match="its own start"):
        pnbench.solve(logistic(X, y, l1=0.01), "liblinear", x0=np.ones(12))


def test_a_missing_library_says_what_to_install(monkeypatch):
    monkeypatch.setattr(registry, "find_spec", lambda name: None)
    X, _, y = random_data()
    with pytest.raises(MissingDataError, match=r"pnbench\[peers\]"):
        pnbench.solve(logistic(X, y, l1=0.01), "celer")


@pytest.mark.parametrize(
    ("name", "options"),
    [("liblinear", {}), ("liblinear", {"package": "official"}), ("celer", {}), ("cyanure", {})],
    ids=str,
)
@pytest.mark.parametrize("layout", ["csr", "csc"])
def test_sparse_indices_of_64_bits(name, options, layout):
    X, _, y = random_data(samples=80, density=0.3)
    X = X.asformat(layout)
    X.indices, X.indptr = X.indices.astype(np.int64), X.indptr.astype(np.int64)
    assert_solves(logistic(X, y, l1=0.01), name, **options)
    assert X.indices.dtype == np.int64


def test_cyanure_is_not_handed_what_crashes_it():
    skip_if_absent("cyanure")
    with pytest.raises(InputError, match="two rows"):
        pnbench.solve(least_squares([[1.0, 2.0]], [1.0], l1=0.1), "cyanure")


@pytest.mark.parametrize("uninterruptible", [False, True])
def test_a_library_that_does_not_return_is_interrupted(uninterruptible):
    class Endless(Reruns):
        traits = Traits(sampled=True, uninterruptible=uninterruptible)

        def fit(self, problem, tolerance, seed):
            while tolerance < 0.1:
                # Nothing but the end of its process interrupts a long sleep.
                time.sleep(9999 if uninterruptible and can_isolate() else 0.01)
            return np.zeros(problem.loss.size)

    X, y, _ = random_data()
    result = pnbench.solve(least_squares(X, y, l1=0.1), Endless(), max_seconds=0.1)
    assert result.status == "budget"
    assert "mid-iteration" in result.reason


def test_cyanure_where_no_thread_pool_shows(monkeypatch):
    monkeypatch.setattr("pnbench.solvers.peers.cyanure.threadpool_info", list)
    X, _, y = random_data(samples=80)
    assert_solves(logistic(X, y, l1=0.01), "cyanure")


@pytest.mark.parametrize(
    ("name", "build", "options"),
    [
        ("skglm", poisson, {"l1": 0.05}),
        ("skglm", huber, {"l1": 0.05, "l2": 0.01, "delta": 0.5, "lower": 0}),
        ("scikit-learn", poisson, {"l2": 0.05}),
        ("scikit-learn", least_squares, {"l1": 0.05, "lower": 0}),
        ("celer", least_squares, {"l1": 0.05, "lower": 0}),
    ],
)
def test_other_losses_and_signs(name, build, options):
    X, y, _ = random_data(samples=80, density=0.5 if build is least_squares else 1.0)
    assert_solves(build(X, np.floor(np.exp(y / 2)), intercept=True, **options), name)
