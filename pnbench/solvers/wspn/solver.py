"""The options of wspn, and its choice between the normal equations and the working-set method."""

from dataclasses import dataclass
from typing import ClassVar, cast

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.numerics.threads import Team
from pnbench.problems import Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.solvers.base import Count, Fraction, Positive, Traits
from pnbench.solvers.needs import AFFINE_MODEL, ONE_L1, with_l1
from pnbench.solvers.self_measuring import SelfMeasuringSolver, SolverState, SparseVector
from pnbench.solvers.wspn.normal_equations import NormalEquations, are_worth_forming
from pnbench.solvers.wspn.outer_iteration import WorkingSetState
from pnbench.solvers.wspn.state import Options, State


@dataclass(frozen=True)
class Wspn(SelfMeasuringSolver):
    """Working-set proximal Newton, which picks its linear algebra from the data."""

    traits: ClassVar = Traits((AFFINE_MODEL, ONE_L1), "as given", unit_free=True)

    #: Sweeps over the data end once the subproblem's residual is this share of the problem's.
    eta: Fraction = 0.1
    #: So many zeros may join the working set in one iteration, for each nonzero.
    growth: Positive = 1.0
    #: At least so many zeros may join it. By default the number follows from the data's shape.
    newcomers: Count | None = None
    max_sweeps: Count = 200
    #: By default it uses as many threads as BLAS may.
    max_threads: Count | None = None

    def start(
        self, problem: Problem, x: Vector | None, seed: Generator | int, path_length: int
    ) -> SolverState:
        options = Options(self.eta, self.growth, self.newcomers, self.max_sweeps)
        if are_worth_forming(cast(LinearLoss, problem.loss), path_length):
            equations = NormalEquations(problem, x, options)
            if equations.is_finite:
                return _WithFallback(equations, problem, options, seed)
        return WorkingSetState(problem, x, options, np.random.default_rng(seed))

    def threads(self) -> Team:
        return Team(self.max_threads)


class _WithFallback(SolverState):
    """A state that uses the normal equations while they are accurate, and working sets after."""

    def __init__(
        self, equations: NormalEquations, problem: Problem, options: Options, seed: Generator | int
    ) -> None:
        self._state: State = equations
        self._problem, self._options, self._seed = problem, options, seed
        self._tolerance = 0.0

    def measure(self, tolerance: float) -> tuple[float, float]:
        self._tolerance = tolerance
        return self._state.measure(tolerance)

    def advance(self, goal: float) -> int | None:
        sweeps = self._state.advance(goal)
        if sweeps is None and isinstance(self._state, NormalEquations):
            self.refresh()
            self._state.measure(self._tolerance)
            return self._state.advance(goal)
        return sweeps

    def refresh(self) -> None:
        if not isinstance(state := self._state, NormalEquations):
            state.refresh()
            return
        problem, x = with_l1(self._problem, state.l1), state.current().to_dense()
        self._state = WorkingSetState(problem, x, self._options, np.random.default_rng(self._seed))

    def current(self) -> SparseVector:
        return self._state.current()

    def set_l1_weight(self, l1: float) -> bool:
        return self._state.set_l1_weight(l1)

    def residual_error(self, norm: float) -> float:
        return self._state.residual_error(norm)

    def relative_residual(self, enough: float = 0.0) -> float:
        return self._state.relative_residual(enough)
