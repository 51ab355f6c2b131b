"""LHAC (Scheinberg and Tang 2016, Algorithms 4 and 5, as specified in sections 6 and 7.1)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from math import log
from typing import ClassVar, Literal, cast

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import L1, Point, Problem
from pnbench.problems.matrices.lines import add_line, dot
from pnbench.problems.penalties.base import soft_threshold
from pnbench.problems.penalties.bounds import Bounds, within
from pnbench.solvers.base import Count, Fraction, Memory, Positive, Step, Traits
from pnbench.solvers.needs import COVARIANCE, SEPARABLE
from pnbench.solvers.parts.line_search import Accepted, armijo, linear_change, shrinking, try_step
from pnbench.solvers.parts.ordering import Order, sweep_order
from pnbench.solvers.parts.quasi_newton import LimitedMemory, LowRank

# The diagnostic solves a subproblem until a round of sweeps adds less than this share to its error.
_SETTLED_SHARE, _SWEEPS_PER_ROUND, _MOST_ROUNDS = 1e-3, 20, 500


@dataclass(frozen=True)
class Lhac:
    """Coordinate descent on an L-BFGS model; a rejected step raises the prox parameter."""

    traits: ClassVar = Traits((SEPARABLE,))

    memory: Memory = 10
    order: Order = "random"
    step_rule: Literal["prox", "armijo"] = "prox"
    #: The sufficient decrease of the prox rule, and that of Armijo's.
    rho: Fraction = 0.01
    sigma: Fraction = 0.001
    beta: Fraction = 0.5
    max_sweeps: Count = 1000
    #: Of γ in (6.2). "published" is the authors' 6 for covariance selection, and else their 4.
    gamma_divisor: Positive | Literal["published"] = 1.0
    #: A floor under the budget (7.3), to see what better solved subproblems would gain.
    min_sweeps: Count = 1
    #: Record each subproblem's error φ of (2.3) in the trace, which takes many more sweeps.
    diagnostics: bool = False
    #: The sweeps grow as in (7.3), or as 2·log k, which is the budget of Theorem 13 for δ = 1/e.
    budget: Literal["linear", "logarithmic"] = "linear"

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        l1, bounds = cast(L1, problem.penalty.separable).weights(len(x)), problem.penalty.bounds
        pairs = LimitedMemory(len(x), self.memory)
        point = problem.loss.at(x)
        published = 6 if COVARIANCE.met(problem) else 4
        divisor = published if self.gamma_divisor == "published" else self.gamma_divisor
        for k in count():
            is_free = (point.x != 0) | (np.abs(point.gradient) > l1)  # (6.3)
            if bounds:
                # Like a zero, a variable at a bound is left out while it is optimal there.
                moves = problem.penalty.prox(point.x - point.gradient, 1.0) != point.x
                is_free &= moves | ~bounds.are_active(point.x)
            working = np.flatnonzero(is_free)
            if not len(working):
                return
            sweeps = 1 + (k // self.memory if self.budget == "linear" else int(2 * log(k + 1)))
            sweeps = min(max(sweeps, self.min_sweeps), self.max_sweeps)
            hessian = pairs.hessian(pairs.scale / divisor if len(pairs) else None)
            model = _WorkingModel(point, hessian, l1, working, bounds)
            accepted = self._step(problem, point, model, sweeps, rng)
            previous, point, found = point, accepted.point if accepted else point, None
            if self.diagnostics:
                whole = _WorkingModel(previous, hessian, l1, np.arange(len(x)), bounds)
                found = {"subproblem_error": whole.error_at(model.inflation, point.x)}
            length = accepted.step if accepted else None
            yield Step(point.x, model.steps, step_length=length, diagnostics=found)
            if accepted:
                pairs.remember(point.x - previous.x, point.gradient - previous.gradient)
            elif model.moved:
                # Rounding has spoilt the model. Without a move, the draws were merely unlucky.
                pairs.forget()

    def _step(
        self, problem: Problem, point: Point, model: "_WorkingModel", sweeps: int, rng: Generator
    ) -> Accepted | None:
        if self.step_rule == "armijo":
            target, _ = model.minimise(1.0, sweeps, self.order, rng)
            return armijo(problem, point, target, self.sigma, self.beta)  # (7.4)
        for share in shrinking(1.0, self.beta):
            target, curvature = model.minimise(1 / share, sweeps, self.order, rng)
            predicted = linear_change(problem, point, target) + curvature / 2
            if not predicted < 0:
                break
            trial, change = try_step(problem, point, target)
            if change <= self.rho * predicted:
                # The prox parameter stands for a step size, and has shrunk to this share.
                return Accepted(trial, share)
        return None


@dataclass(frozen=True)
class LhacL(Lhac):
    """LHAC with Armijo's line search."""

    step_rule: Literal["prox", "armijo"] = "armijo"


class _WorkingModel:
    """The model (6.1) on the working set: γI + QQ̂, with a row of Q and of Q̂ᵀ for each member."""

    def __init__(
        self,
        point: Point,
        hessian: LowRank,
        l1: Vector,
        working: Indices,
        bounds: Bounds | None = None,
    ) -> None:
        self._x, self._working, self._gamma = point.x, working, hessian.scale
        self._q = _columns_as_rows(hessian.basis, working)
        self._q_hat = self._q @ hessian.core
        self._low_rank_diagonal = np.einsum("ij,ij->i", self._q, self._q_hat)
        self._linear = point.x[working], point.gradient[working], l1[working]
        self._bounds = bounds and Bounds(bounds.lower[working], bounds.upper[working])
        self.steps = 0
        self.moved = False
        #: The factor on γI in the latest solve.
        self.inflation = 1.0

    def minimise(
        self, inflation: float, sweeps: int, order: Order, rng: Generator
    ) -> tuple[Vector, float]:
        """Return the point after these sweeps with γI inflated, and dᵀHd for the step d."""
        self.inflation, model, start = inflation, self._inflated(inflation), self._linear[0]
        u, image = start.copy(), np.zeros(self._q.shape[1])
        for _ in range(sweeps):
            _sweep(model, self._linear, self._bounds, sweep_order(order, len(u), rng), u, image)
        self.steps += sweeps * len(u)
        d = u - start
        self.moved = bool(d.any())
        target = self._x.copy()
        target[self._working] = u
        return target, float(model[0] * (d @ d) + (d @ self._q) @ image)

    def error_at(self, inflation: float, x: Vector) -> float:
        """Return by how much the model at x exceeds its minimum, found by cyclic sweeps."""
        model, (start, gradient, l1) = self._inflated(inflation), self._linear
        u, order, error = x[self._working], np.arange(len(start)), 0.0
        image = (u - start) @ self._q_hat
        for _ in range(_MOST_ROUNDS):
            before, image_before = u.copy(), image.copy()
            for _ in range(_SWEEPS_PER_ROUND):
                _sweep(model, self._linear, self._bounds, order, u, image)
            # A quadratic changes by its gradient at the midpoint times the move.
            slope = gradient + model[0] * ((before + u) / 2 - start)
            slope += self._q @ ((image_before + image) / 2)
            fall = float(slope @ (before - u) + l1 @ (np.abs(before) - np.abs(u)))
            error += max(fall, 0.0)
            if fall <= _SETTLED_SHARE * error:
                break
        return error

    def _inflated(self, inflation: float) -> tuple[float, Matrix, Matrix, Vector]:
        gamma = inflation * self._gamma
        return gamma, self._q, self._q_hat, gamma + self._low_rank_diagonal


@kernel
def _columns_as_rows(matrix: Matrix, columns: Indices) -> Matrix:
    """Copy some columns into rows in one pass, where NumPy takes two."""
    rows = np.empty((len(columns), len(matrix)))
    for at, column in enumerate(columns):
        for row in range(len(matrix)):
            rows[at, row] = matrix[row, column]
    return rows


@kernel
def _sweep(
    model: tuple[float, Matrix, Matrix, Vector],
    linear: tuple[Vector, Vector, Vector],
    bounds: Bounds | None,
    order: Indices,
    u: Vector,
    image: Vector,
) -> None:
    """Do one sweep of coordinate descent. A step costs O(m), because `image` holds Q̂·d."""
    gamma, q, q_hat, diagonal = model
    x, gradient, l1 = linear
    for j in order:
        derivative = gradient[j] + gamma * (u[j] - x[j]) + dot(q, j, image)
        moved = soft_threshold(u[j] - derivative / diagonal[j], l1[j] / diagonal[j])
        moved = within(bounds, j, moved)
        if moved != u[j] and diagonal[j] > 0:
            add_line(q_hat, j, moved - u[j], image)
            u[j] = moved
