"""What the two forms of wspn share: the one on the data, and the one on the normal equations."""

import math
from typing import NamedTuple

import numpy as np

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import L1, Penalty, Point, Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.optimality.units import RelativeResidual
from pnbench.solvers.needs import l1_penalty
from pnbench.solvers.self_measuring import SolverState, SparseVector
from pnbench.solvers.wspn.penalty import Weights, weights_of
from pnbench.solvers.wspn.screening.working_set import nonzero_places

#: A subproblem is solved to this share of the tolerance, so that its step seldom falls just short.
MARGIN = 0.3


class Options(NamedTuple):
    """The options of `Wspn`, which explains them."""

    eta: float
    growth: float
    newcomers: int | None
    max_sweeps: int


class State(SolverState):
    """An iterate of a linear model, on some of its columns. Use it only within a `Team`."""

    #: The weights of the columns in use.
    l1: Weights
    #: The loss on the columns in use, and the iterate on those columns.
    _loss: LinearLoss
    _point: Point
    #: The norm of the objective's minimal subgradient on the working set.
    _subgradient_norm: float
    #: The columns in use, and the number of variables of the whole problem.
    _features: Indices
    _size: int

    def current(self) -> SparseVector:
        return SparseVector(self._size, *nonzeros(self._point.x, self._features, self._size))

    def relative_residual(self, enough: float = 0.0) -> float:
        point, norm = self._point, self._subgradient_norm
        if not norm:
            return 0.0
        if isinstance(self.l1, float) and norm < self.l1 and point.value > 0:
            # A variable whose gradient is near l1 has a curvature of at least l1²/2f.
            bound = math.sqrt(2) * norm / (self.l1 - norm)
            if self._loss.has_intercept:
                bound += 2 * abs(point.gradient[-1]) / math.sqrt(point.value)
            if bound <= enough:
                return bound
        if isinstance(self.l1, float):
            return self._measured_relative_residual(l1_penalty(self._loss, self.l1))
        return self._measured_relative_residual(
            L1(np.pad(self.l1, (0, int(self._loss.has_intercept))))
        )

    def set_problem(self, problem: Problem) -> bool:
        return self.set_l1_weight(weights_of(problem))  # type: ignore[arg-type]

    def _measured_relative_residual(self, penalty: Penalty) -> float:
        return RelativeResidual(Problem(self._loss, penalty)).at(self._point)


@kernel
def nonzeros(x: Vector, features: Indices, size: int) -> tuple[Indices, Vector, float]:
    """Return the places among all `size` variables, the values and the norm of x's nonzeros.

    The entries of x belong to the columns `features`, and any further one to the intercept.
    """
    support = nonzero_places(x)
    values, squares = np.empty(len(support)), 0.0
    for k, j in enumerate(support):
        support[k], values[k] = features[j] if j < len(features) else size - 1, x[j]
        squares += x[j] * x[j]
    return support, values, math.sqrt(squares)
