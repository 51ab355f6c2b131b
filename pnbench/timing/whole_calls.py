"""One call of a solver for a whole path at a tolerance of its own, as a user would make it."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.results.format import Row
from pnbench.solvers.base import Solver, handed_to, traits_of
from pnbench.solvers.external import ExternalSolver
from pnbench.solvers.peers.reruns import Reruns, ladder
from pnbench.solvers.programs.r_packages import Glmnet
from pnbench.solvers.self_measuring import measures_itself
from pnbench.timing.clock import Clock
from pnbench.timing.solving import solve_path
from pnbench.timing.stepping import ExternalStepper

#: Given a tolerance and the seconds that it may take, a solution for each weight.
Call = Callable[[float, float], Iterable[Vector]]


def tolerances_of(solver: Solver, l1_weights: Vector) -> Iterator[float]:
    """Return a solver's decreasing tolerances: a library's own, or ours from the last weight."""
    first = getattr(solver, "first_tolerance", None) or 10.0 ** math.ceil(
        math.log10(l1_weights[-1])
    )
    return ladder(first, getattr(solver, "per_decade", 2))


@contextmanager
def whole_calls(
    arranged: Problem,
    solver: Solver,
    l1_weights: Vector,
    rng: Generator,
    clock: Clock,
    counts: Row | None = None,
) -> Iterator[Call]:
    """Provide a function that solves the whole path once, and leaves its time in `clock`.

    A solver that counts its work also leaves its evaluations and passes in `counts`.
    """
    reruns_once = len(l1_weights) == 1 and traits_of(solver).sampled
    if isinstance(solver, Glmnet) or (isinstance(solver, ExternalSolver) and reruns_once):
        with _program_calls(arranged, solver, l1_weights, rng, clock) as call_program:
            yield call_program
        return
    seed = int(rng.integers(2**31 - 1))

    def call(tolerance: float, seconds: float) -> Iterable[Vector]:
        with warnings.catch_warnings(action="ignore"), clock:
            if isinstance(solver, Reruns):
                own = handed_to(solver, arranged)
                return map(np.ravel, solver.fit_path(own, l1_weights, tolerance, seed))
            fits = solve_path(
                arranged, solver, l1_weights, tolerance, max_seconds=seconds, seed=seed
            )
        # A solver that stops itself pays for its whole call. For the others, scoring is free.
        if not measures_itself(solver):
            clock.seconds = sum(fit.rows[-1]["seconds"] for fit in fits)
        if counts is not None:
            counts.update({key: sum(fit.rows[-1][key] for fit in fits) for key in counts})
        return [fit.x for fit in fits]

    yield call


@contextmanager
def _program_calls(
    problem: Problem, solver: Any, l1_weights: Vector, rng: Generator, clock: Clock
) -> Iterator[Call]:
    asked: list[float] = []
    weights = l1_weights if isinstance(solver, Glmnet) else None
    of_path = {"weights": weights, "tolerances": iter(asked.pop, None)}
    with solver.session(problem, problem.loss.start(), rng, **of_path) as session:
        steps = ExternalStepper(session)

        def call(tolerance: float, seconds: float) -> Iterator[Vector]:
            asked.append(tolerance)
            step = steps.step(clock, seconds)
            if weights is None:
                return iter([problem.loss.start() if step is None else step.x])
            triples = (np.zeros(0) if step is None else step.x).reshape(-1, 3)
            return (_to_dense(triples, k, problem.loss.size) for k in range(len(l1_weights)))

        yield call


def _to_dense(triples: Vector, weight: int, size: int) -> Vector:
    x, own = np.zeros(size), triples[triples[:, 0] == weight]
    x[own[:, 1].astype(int)] = own[:, 2]
    return x
