"""The interface of a solver that measures its own residual, and may carry state along a path."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple, TypeGuard

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Solver, Step
from pnbench.solvers.needs import ONE_L1, l1_weight


class SparseVector(NamedTuple):
    """A vector that is stored by its nonzeros, together with its Euclidean norm."""

    size: int
    variables: Indices
    values: Vector
    norm: float

    def to_dense(self) -> Vector:
        x = np.zeros(self.size)
        x[self.variables] = self.values
        return x


class SolverState(ABC):
    """A solver at one iterate. `pnbench.solve` calls `measure` and `advance` in turn.

    A subclass needs `measure`, `advance` and `current`. With `set_l1_weight`, it keeps whatever it
    has computed from one weight of a path to the next. The other methods only save work.
    `SelfMeasuringSolver` has an example.
    """

    @abstractmethod
    def measure(self, tolerance: float) -> tuple[float, float]:
        """Measure the current iterate.

        Parameters
        ----------
        tolerance : float
            The residual at which the caller will stop.

        Returns
        -------
        objective, residual : float
            The residual is ‖x − prox(x − ∇f(x))‖. If it exceeds the tolerance, a lower bound that
            also exceeds the tolerance will do.
        """

    @abstractmethod
    def advance(self, goal: float) -> int | None:
        """Take one step.

        Parameters
        ----------
        goal : float
            A residual below which no accuracy is wanted, or zero if none is known.

        Returns
        -------
        int or None
            The number of inner iterations, or None if no more progress is possible.
        """

    @abstractmethod
    def current(self) -> Vector | SparseVector:
        """Return the current iterate."""

    def set_l1_weight(self, l1: float) -> bool:
        """Go on at the next weight of a path, which is no larger than the last.

        Parameters
        ----------
        l1 : float
            The new weight.

        Returns
        -------
        bool
            False, the default, asks for a new state, which is started at the current iterate.
        """
        return False

    def set_problem(self, problem: Problem) -> bool:
        """Go on at the next problem of a path, whatever its penalty has beside the l1 term.

        Parameters
        ----------
        problem : Problem
            The problem, which differs from the last in its l1 weight alone.

        Returns
        -------
        bool
            As for `set_l1_weight`, which the default calls if the penalty is that one weight.
        """
        return ONE_L1.met(problem) and self.set_l1_weight(l1_weight(problem))

    def residual_error(self, norm: float) -> float:
        """Bound the rounding error of the residual that `measure` has returned.

        Parameters
        ----------
        norm : float
            The norm of the current iterate.

        Returns
        -------
        float
            The bound. If it leaves any doubt, as the default does, a residual that meets the
            tolerance is computed afresh before the run counts as converged.
        """
        return math.inf

    def refresh(self) -> None:  # noqa: B027
        """Recompute all that is updated from step to step, since it has proved inaccurate."""

    def relative_residual(self, enough: float = 0.0) -> float | None:
        """Return the relative residual at an iterate whose residual meets the tolerance.

        Parameters
        ----------
        enough : float
            An upper bound will do if it is at most this.

        Returns
        -------
        float or None
            None, the default, leaves the computation to the caller.
        """
        return None


class SelfMeasuringSolver(ABC):
    """The base of a solver that can say when it has converged, so that `solve` need not score it.

    A study still scores every iterate itself. A subclass that overrides `iterate` is treated as
    any other solver.

    Examples
    --------
    >>> import numpy as np, pnbench
    >>> class State(pnbench.solvers.SolverState):
    ...     def __init__(self, problem, x):
    ...         self.problem, self.step = problem, 1 / problem.loss.lipschitz()
    ...         self.point = problem.loss.at(x)
    ...     def measure(self, tolerance):
    ...         return self.problem.objective_at(self.point), self.problem.residual_at(self.point)
    ...     def advance(self, goal):
    ...         moved = self.point.x - self.step * self.point.gradient
    ...         self.point = self.problem.loss.at(self.problem.penalty.prox(moved, self.step))
    ...         return 0
    ...     def current(self):
    ...         return self.point.x
    >>> class Ista(pnbench.solvers.SelfMeasuringSolver):
    ...     def start(self, problem, x, seed, path_length):
    ...         return State(problem, problem.loss.start() if x is None else x)
    >>> problem = pnbench.problems.least_squares(np.eye(2), [3, 0.5], l1=1)
    >>> pnbench.solve(problem, Ista()).x.round(6)
    array([2., 0.])
    """

    @abstractmethod
    def start(
        self, problem: Problem, x: Vector | None, seed: Generator | int, path_length: int
    ) -> SolverState:
        """Begin a run.

        Parameters
        ----------
        problem : Problem
            The problem, which for a path has the largest weight.
        x : numpy.ndarray or None
            The starting point. None leaves the choice to the solver.
        seed : numpy.random.Generator or int
            The argument for `numpy.random.default_rng`.
        path_length : int
            The number of weights that are still to be solved for, which is 1 without a path.

        Returns
        -------
        SolverState
            The state at the starting point.
        """

    def threads(self) -> AbstractContextManager[object]:
        """Return the context that each step runs in, which may set up a pool of threads."""
        return nullcontext()

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        """Yield the iterates of a state, as `Solver.iterate` describes."""
        state, is_first = None, True
        while True:
            with self.threads():
                state = state or self.start(problem, x, rng, 1)
                state.measure(0.0)
                inner_iterations = state.advance(0.0)
            found = state.current()
            reached = found.to_dense() if isinstance(found, SparseVector) else found
            if inner_iterations is None:
                # A state may begin at a better point than x, and that point may be optimal.
                if is_first and not np.array_equal(reached, x):
                    yield Step(reached)
                return
            is_first = False
            yield Step(reached, inner_iterations)


def measures_itself(solver: Solver) -> TypeGuard[SelfMeasuringSolver]:
    """Say whether a solver's iterates come from a `SolverState`, which can be driven directly."""
    return getattr(type(solver), "iterate", None) is SelfMeasuringSolver.iterate
