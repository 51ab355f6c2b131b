"""Work that is split among threads gives the answers of one."""

import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import random_data
from threadpoolctl import threadpool_info, threadpool_limits

import pnbench
from pnbench.numerics import threads
from pnbench.problems import logistic
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.solvers.wspn.solver import Wspn


@pytest.fixture(autouse=True)
def _three_small_parts(monkeypatch):
    monkeypatch.setattr(threads, "_LEAST_PART", 8)
    monkeypatch.setattr(threads, "_most_threads", lambda: 3)
    with threads.Team():
        pass
    with threadpool_limits(3, "blas"):
        yield


def blas_threads():
    pools = [pool for pool in threadpool_info() if pool.get("threading_layer") != "disabled"]
    return {pool["num_threads"] for pool in pools if pool["user_api"] == "blas"}


def solved(density=1.0, shape=(700, 1200)):
    X, _, y = random_data(0, *shape, density)
    problem = logistic(X, y, l1=0.01, intercept=True)
    result = pnbench.solve(problem, "wspn", tol=1e-11)
    return result.objective - problem.lower_bound(result.x) < 1e-7 * result.objective


@pytest.mark.parametrize(("limit", "parts"), [(None, 3), (1, 1), (2, 2), (9, 3)])
def test_the_option_max_threads(limit, parts):
    with Wspn(max_threads=limit).threads():
        assert threads.parts_for(10**6) == parts


@pytest.mark.parametrize("layout", ["rows", "columns"])
@pytest.mark.parametrize("density", [1.0, 0.3])
def test_products(layout, density):
    X, targets, _ = random_data(0, 101, 23, density)
    matrix, x = DataMatrix(X).arranged(layout), targets[:23]
    with threads.Team():
        assert threads.parts_for(matrix.entries) == 3
        for vector in (x, x * (x > 2)):
            np.testing.assert_allclose(matrix.times(vector), X @ vector, atol=1e-12)
        np.testing.assert_allclose(matrix.transposed_times(targets), X.T @ targets, atol=1e-12)


@pytest.mark.parametrize("shape", [(700, 1200), (5000, 30)])
@pytest.mark.parametrize("density", [1.0, 0.4])
def test_the_duality_gap_closes_and_blas_gets_its_threads_back(density, shape):
    assert solved(density, shape)
    assert blas_threads() == {3}


def test_callers_on_several_threads():
    with ThreadPoolExecutor(3) as pool:
        assert all(pool.map(solved, [1.0, 0.4, 1.0, 0.4]))
    assert blas_threads() == {3}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot fork")
def test_a_fork_after_threads_have_run():
    assert solved()
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(not solved()))
    child.start()
    child.join(300)
    assert child.exitcode == 0
