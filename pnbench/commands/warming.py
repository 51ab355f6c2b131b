"""`pnbench cache warm`, which compiles the kernels by solving a small problem of each kind."""

import time
import warnings
from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy import sparse

from pnbench import problems
from pnbench.datasets.formats.libsvm import read_libsvm
from pnbench.problems import Group, Problem
from pnbench.solvers.base import unmet_need
from pnbench.solvers.registry import SHIPPED, create_solver, implementer
from pnbench.system.environment import cache_folder
from pnbench.system.storage import temporary_folder
from pnbench.system.terminal import inform, say
from pnbench.timing.compilation import NOTICE
from pnbench.timing.optimum import certify
from pnbench.timing.solving import solve, solve_path

# wspn chooses its kernels by the shape, and shares only large passes among threads.
_SHAPES = (60, 12), (40, 400), (3000, 200), (300, 6000)
_OWN_SOLVERS = [name for name in SHIPPED if not implementer(name, {})]


def warm_cache() -> None:
    """Compile the kernels of the built-in solvers, and print where they are kept."""
    began, NOTICE.has_told = time.monotonic(), True
    with temporary_folder() as folder:
        (folder / "tiny.svm").write_bytes(b"1 1:0.5\n")
        read_libsvm(folder / "tiny.svm")
    kinds = {"l1 penalties": _l1(), "groups and fusion": _structured(), "other losses": _others()}
    for name, of_kind in kinds.items():
        inform(f"Compiling for {name}.")
        with warnings.catch_warnings(action="ignore"):
            for problem in of_kind:
                _solve_by_all(problem)
    say(f"The kernels are in {cache_folder() / 'kernels'}, after {time.monotonic() - began:.0f} s.")


def _solve_by_all(problem: Problem) -> None:
    solve(problem, "wspn", max_iterations=20)
    if problem.loss.size < 100:
        for name in _OWN_SOLVERS:
            defaults = vars(create_solver(name, {}))
            switches = ({key: not on} for key, on in defaults.items() if isinstance(on, bool))
            for options in {}, *switches:
                if not unmet_need(solver := create_solver(name, options), problem):
                    solve(problem, solver, max_iterations=3)
        certify(problem, max_seconds=1)


def _data() -> Iterator[tuple[np.ndarray, np.ndarray]]:
    rng = np.random.default_rng(0)
    stores = np.ascontiguousarray, np.asfortranarray, sparse.csr_matrix, sparse.csc_matrix
    for shape, store in product(_SHAPES, stores):
        X = rng.standard_normal(shape) * (rng.random(shape) < 0.2)
        yield store(X), 1.0 * (X[:, :9].sum(axis=1) > rng.normal(0, 0.3, shape[0]))


def _l1() -> Iterator[Problem]:
    builders = problems.logistic, problems.least_squares, problems.poisson, problems.huber
    for (X, y), build, intercept in product(_data(), builders, (False, True)):
        factors = {"penalty_factors": np.linspace(0.5, 2, X.shape[1])}
        weights = {"sample_weight": np.linspace(0.5, 2, len(y))}
        for options in {}, weights, factors | {"lower": -1.0}:
            l1 = problems.lambda_max(build(X, y, intercept=intercept, **options)) / 30
            yield (problem := build(X, y, l1, intercept=intercept, **options))
            solve_path(problem, "wspn", l1 * np.geomspace(30, 1, 5), max_iterations=20)


def _structured() -> Iterator[Problem]:
    overlapping = Group(0.002, indices=[[0, 1], [1, 2]])
    penalties = {"group": Group(0.002, 4)}, {"tv": 0.002}, {"group": overlapping}
    for (X, y), penalty, intercept in product(_data(), penalties, (False, True)):
        yield problems.logistic(X, y, 0.001, intercept=intercept, **penalty)


def _others() -> Iterator[Problem]:
    rng = np.random.default_rng(0)
    for (X, y), dirty in product(_data(), (False, True)):
        yield problems.multitask(X, 2 * y + (rng.random(len(y)) < 0.3), 0.005, 0.01, dirty=dirty)
    for side, weight in product((8, 150), (0.02, 0.2)):
        yield problems.covariance(problems.sample_covariance(rng.random((40, side)) * 3), weight)
    yield problems.mrf(rng.integers(3, size=(40, 4)), 0.1, 0.1)
