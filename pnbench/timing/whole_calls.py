"""One call of a solver for a whole path at a tolerance of its own, as a user would make it."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.random import Generator

from pnbench.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Solver
from pnbench.solvers.peers.reruns import Reruns, ladder
from pnbench.solvers.programs.r_packages import Glmnet
from pnbench.solvers.wspn.solver import Wspn
from pnbench.timing.clock import Clock
from pnbench.timing.solving import solve_path
from pnbench.timing.stepping import Elsewhere

#: Given a tolerance and the seconds that it may take, a solution for each weight.
Call = Callable[[float, float], Iterable[Vector]]


def tolerances_of(solver: Solver, weights: Vector) -> Iterator[float]:
    """A library's own ladder. Ours bound the residual, which is large or small beside l1."""
    first = getattr(solver, "first_tolerance", None) or 10.0 ** math.ceil(math.log10(weights[-1]))
    return ladder(first, getattr(solver, "per_decade", 2))


@contextmanager
def whole_calls(
    arranged: Problem, solver: Solver, weights: Vector, rng: Generator, clock: Clock
) -> Iterator[Call]:
    """For falling weights. Each call leaves its time in `clock`."""
    if isinstance(solver, Glmnet):
        with _program_calls(arranged, solver, weights, rng, clock) as call_program:
            yield call_program
        return
    seed = int(rng.integers(2**31 - 1))

    def call(tolerance: float, seconds: float) -> Iterable[Vector]:
        with warnings.catch_warnings(action="ignore"), clock:
            if isinstance(solver, Reruns):
                return map(np.ravel, solver.fit_path(arranged, weights, tolerance, seed))
            fits = solve_path(arranged, solver, weights, tolerance, max_seconds=seconds, seed=seed)
        # wspn pays for its whole call. The others have no stop of their own, so scoring is free.
        if type(solver) is not Wspn:
            clock.seconds = sum(fit.rows[-1]["seconds"] for fit in fits)
        return [fit.x for fit in fits]

    yield call


@contextmanager
def _program_calls(
    problem: Problem, solver: Glmnet, weights: Vector, rng: Generator, clock: Clock
) -> Iterator[Call]:
    asked: list[float] = []
    path = {"weights": weights, "tolerances": iter(asked.pop, None)}
    with solver.session(problem, problem.loss.start(), rng, **path) as session:
        steps = Elsewhere(session)

        def call(tolerance: float, seconds: float) -> Iterator[Vector]:
            asked.append(tolerance)
            step = steps.step(clock, seconds)
            triples = (np.zeros(0) if step is None else step.x).reshape(-1, 3)
            return (_spread(triples, k, problem.loss.size) for k in range(len(weights)))

        yield call


def _spread(triples: Vector, weight: int, size: int) -> Vector:
    x, own = np.zeros(size), triples[triples[:, 0] == weight]
    x[own[:, 1].astype(int)] = own[:, 2]
    return x
