"""The options of wspn, and its choice of a method for each kind of problem."""

from dataclasses import dataclass
from typing import ClassVar, cast

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.numerics.threads import Team
from pnbench.problems import L1, Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.losses.weighted import is_regression
from pnbench.problems.models.inverse_covariance import CovarianceL1
from pnbench.solvers.base import Count, Fraction, Positive, Solver, Traits
from pnbench.solvers.needs import COVARIANCE, L1_PENALTY, NORMS, ONE_L1, Need
from pnbench.solvers.quic import Quic
from pnbench.solvers.self_measuring import SelfMeasuringSolver, SolverState
from pnbench.solvers.wspn.covariance.state import CovarianceState
from pnbench.solvers.wspn.normal_equations import NormalEquations, are_worth_forming
from pnbench.solvers.wspn.outer_iteration import WorkingSetState
from pnbench.solvers.wspn.stages import ScoredState, Staged, is_useful_start
from pnbench.solvers.wspn.state import Options
from pnbench.solvers.wspn.structured.overlapping import SepQnToRounding
from pnbench.solvers.wspn.structured.state import BlockState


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
        loss, is_l1 = problem.loss, is_regression(problem.loss) and L1_PENALTY.met(problem)

        def begin(problem: Problem, x: Vector | None) -> SolverState:
            if isinstance(problem.penalty, CovarianceL1):
                return CovarianceState(problem)
            if is_l1:
                return WorkingSetState(problem, x, options, np.random.default_rng(seed))
            return BlockState(problem, x, options)

        if other := _other_solver(problem):
            x, arranged = loss.start() if x is None else x, Problem(loss, problem.penalty.fresh())
            return ScoredState(
                problem.fresh(), x, other.iterate(arranged, x, np.random.default_rng(seed))
            )
        if is_l1 and are_worth_forming(cast(LinearLoss, loss), path_length):
            equations = NormalEquations(problem, x, options)
            if equations.is_finite:
                return Staged(
                    problem, equations, lambda now: begin(now, equations.current().to_dense())
                )
        if x is None or np.array_equal(x, loss.start()):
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


def _other_solver(problem: Problem) -> Solver | None:
    """Return the solver for a problem that none of wspn's own methods takes."""
    if COVARIANCE.met(problem) and L1_PENALTY.met(problem):
        return None if isinstance(problem.penalty, CovarianceL1) else Quic()
    has_blocks = L1_PENALTY.met(problem) or getattr(problem.penalty, "blocks", None)
    return None if has_blocks and problem.penalty.has_prox else SepQnToRounding()
