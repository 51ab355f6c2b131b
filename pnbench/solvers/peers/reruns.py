"""Sampling the curve of a library that reports no iterates, by rerunning it ever tighter."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal, cast

import numpy as np
from numpy.random import Generator
from pydantic import Field
from scipy import sparse

from pnbench.errors import InputError
from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.solvers.base import Positive, Step
from pnbench.solvers.needs import l1_weight, with_l1

Storage = Literal["dense", "sparse"]

_TIGHTEST = 1e-15
#: Sparse data with more rows times columns than this are filled in only on request.
LARGEST_DENSE_COPY = 2**26


@dataclass(frozen=True)
class Converted(Problem):
    """A problem that also carries its data in a library's own format."""

    data: Any = None


def with_data(problem: Problem, data: Any) -> Problem:
    return Converted(problem.loss, problem.penalty, problem.scores, data)


def linear_parts(problem: Problem) -> tuple[LinearLoss, float]:
    """Return a linear problem's loss and its l1 weight."""
    return cast(LinearLoss, problem.loss), l1_weight(problem)


def stored_as(problem: Problem, storage: Storage | None) -> Problem:
    """Return a linear problem with its data in this storage, or as they are if it is None."""
    loss = problem.loss
    if not (storage and isinstance(loss, LinearLoss)):
        return problem
    if loss.matrix.is_sparse == (storage == "sparse"):
        return problem
    loss, X = loss.fresh(), loss.matrix.array
    loss.matrix = DataMatrix(X.toarray("F") if storage == "dense" else sparse.csc_matrix(X))
    return replace(problem, loss=loss)


def require_own_start(problem: Problem, x: Vector) -> None:
    if not np.array_equal(x, problem.start()):
        raise InputError("an outside library chooses its own start, so the config must set none")


def ladder(tolerance: float, per_decade: int) -> Iterator[float]:
    while tolerance >= _TIGHTEST:
        yield tolerance
        tolerance /= 10 ** (1 / per_decade)


@dataclass(frozen=True)
class Reruns:
    """The first rerun to meet a target has the loosest tolerance on this ladder that does."""

    first_tolerance: Positive = 1.0
    #: Reruns for each factor of ten in the library's own tolerance.
    per_decade: Annotated[int, Field(ge=1, le=20)] = 2
    #: How it is given the data, which are converted off the clock. By default they stay as read.
    storage: Storage | None = field(default=None, kw_only=True)

    def storage_for(self, problem: Problem) -> Storage | None:
        return self.storage

    def fit(self, problem: Problem, tolerance: float, seed: int) -> Any:
        raise NotImplementedError

    def fit_path(self, problem: Problem, l1_weights: Vector, tolerance: float, seed: int) -> Any:
        """Return a solution for each of the decreasing l1 weights."""
        return [self.fit(with_l1(problem, weight), tolerance, seed) for weight in l1_weights]

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        require_own_start(problem, x)
        seed = int(rng.integers(2**31 - 1))
        for tolerance in ladder(self.first_tolerance, self.per_decade):
            with warnings.catch_warnings(action="ignore"):
                solution = self.fit(problem, tolerance, seed)
            yield Step(np.ravel(solution))


@dataclass(frozen=True)
class PathReruns(Reruns):
    """A library with a path routine of its own, of which one weight is the shortest case."""

    def fit(self, problem: Problem, tolerance: float, seed: int) -> Any:
        return self.fit_path(problem, np.array([l1_weight(problem)]), tolerance, seed)[0]
