"""The options of wspn, and its choice of a method for each kind of problem."""

from dataclasses import dataclass
from typing import ClassVar, cast

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.numerics.threads import Team
from pnbench.problems import L1, Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.models.inverse_covariance import CovarianceL1
from pnbench.solvers.base import Count, Fraction, Positive, Solver, Traits
from pnbench.solvers.needs import COVARIANCE, DATAFIT, L1_PENALTY, NORMS, ONE_L1, SEPARABLE, Need
from pnbench.solvers.quic import Quic
from pnbench.solvers.self_measuring import SelfMeasuringSolver, SolverState
from pnbench.solvers.wspn.covariance.state import CovarianceState
from pnbench.solvers.wspn.loop import Loop, Options
from pnbench.solvers.wspn.normal_equations import NormalEquations, are_worth_forming
from pnbench.solvers.wspn.screening.blocks import ScreenedBlocks
from pnbench.solvers.wspn.screening.strong_set import StrongSet
from pnbench.solvers.wspn.screening.variables import ScreenedVariables
from pnbench.solvers.wspn.stages import ScoredState, Staged, is_useful_start
from pnbench.solvers.wspn.step import CoordinateStep
from pnbench.solvers.wspn.structured.overlapping import SepQnToRounding
from pnbench.solvers.wspn.structured.step import BlockStep


def _leaves_intercept_free(problem: Problem) -> bool:
    loss, penalty = problem.loss, problem.penalty
    if not loss.has_intercept or ONE_L1.met(problem):
        return True
    last = np.append(np.zeros(loss.size - 1), 1.0)
    return not isinstance(penalty, L1) or penalty.value(last) == 0


_FREE_INTERCEPT = Need("an intercept that is not penalised", _leaves_intercept_free)


@dataclass(frozen=True)
class Wspn(SelfMeasuringSolver):
    """Working-set proximal Newton, which picks its linear algebra from the data."""

    traits: ClassVar = Traits((NORMS, _FREE_INTERCEPT), "as given", unit_free=True)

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
        loss = problem.loss

        def begin(problem: Problem, x: Vector | None) -> SolverState:
            if isinstance(problem.penalty, CovarianceL1):
                return CovarianceState(problem)
            return _loop(problem, x, options, seed)

        if other := _other_solver(problem):
            x, arranged = (
                problem.start() if x is None else x,
                Problem(loss, problem.penalty.fresh()),
            )
            steps = other.iterate(arranged, x, np.random.default_rng(seed))
            return ScoredState(problem.fresh(), x, steps)
        if _is_separable_regression(problem) and are_worth_forming(
            cast(LinearLoss, loss), path_length
        ):
            equations = NormalEquations(problem, x, options)
            if equations.is_finite:
                return Staged(
                    problem, equations, lambda now: begin(now, equations.current().to_dense())
                )
        if x is None or np.array_equal(x, problem.start()):
            return begin(problem, None)
        given = ScoredState(problem, x)
        # A loss that is not convex may have another minimiser near the start.
        return Staged(
            problem,
            given,
            lambda now: begin(
                now, x if not loss.is_convex or is_useful_start(now, given.point) else None
            ),
        )

    def threads(self) -> Team:
        return Team(self.max_threads)


def _is_separable_regression(problem: Problem) -> bool:
    return DATAFIT.met(problem) and SEPARABLE.met(problem)


def _loop(problem: Problem, x: Vector | None, options: Options, seed: Generator | int) -> Loop:
    """Return the loop, with the penalty's form and the step that suit the problem."""
    if _is_separable_regression(problem):
        strong_set = StrongSet(problem.loss)
        variables = ScreenedVariables(problem, strong_set, options)
        step = CoordinateStep(strong_set, variables, options, np.random.default_rng(seed))
        return Loop(problem, x, strong_set, variables, step, options.eta)
    # Its steps read the columns where they are, so a copy of most of them would gain little.
    strong_set = StrongSet(problem.loss, largest_share=0.5)
    blocks = ScreenedBlocks(problem, strong_set, options)
    return Loop(problem, x, strong_set, blocks, BlockStep(problem, strong_set, blocks), options.eta)


def _other_solver(problem: Problem) -> Solver | None:
    """Return the solver for a problem that none of wspn's own methods takes."""
    if COVARIANCE.met(problem) and L1_PENALTY.met(problem):
        return None if isinstance(problem.penalty, CovarianceL1) else Quic()
    return None if problem.penalty.has_prox else SepQnToRounding()
