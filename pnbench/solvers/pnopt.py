"""PNOPT (Lee, Sun and Saunders 2012, Algorithm 1, with the settings of section 4.1)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field

from pnbench.numerics.arrays import EPSILON, Vector
from pnbench.problems import Loss, Point, Problem
from pnbench.problems.losses.base import Operator
from pnbench.solvers.base import Count, Fraction, Memory, Step, Traits
from pnbench.solvers.fista import Fista
from pnbench.solvers.needs import HESSIAN, PROX, Need
from pnbench.solvers.parts.line_search import armijo, normalised_step
from pnbench.solvers.parts.quasi_newton import DenseBfgs, LimitedMemory, dennis_more
from pnbench.solvers.sparsa import Sparsa

_FITS_DENSE = Need("at most 20000 variables for BFGS", lambda problem: problem.loss.size <= 20_000)


class QuadraticModel(Loss):
    """The loss q(u) = ∇f(x)·(u − x) + ½·(u − x)ᵀH(u − x)."""

    def __init__(self, point: Point, hessian: Operator) -> None:
        super().__init__(len(point.x))
        self.hessian = hessian
        self.centre, self.slope = point.x, point.gradient

    def at(self, x: Vector) -> "_ModelPoint":
        move = x - self.centre
        return _ModelPoint(self, x, self.hessian.times(move) if move.any() else np.zeros(len(x)))


class _ModelPoint(Point):
    loss: QuadraticModel

    def __init__(self, loss: QuadraticModel, x: Vector, hessian_times_step: Vector) -> None:
        super().__init__(loss, x)
        self._hessian_times_step = hessian_times_step
        self._gradient = loss.slope + hessian_times_step

    @property
    def value(self) -> float:
        return float((self.loss.slope + self._hessian_times_step / 2) @ (self.x - self.loss.centre))

    @property
    def gradient(self) -> Vector:
        return self._gradient

    def step_to(self, x: Vector) -> tuple[Point, float]:
        step = x - self.x
        image = self.loss.hessian.times(step)
        change = float(self._gradient @ step + image @ step / 2)
        return _ModelPoint(self.loss, x, self._hessian_times_step + image), change

    def blend(self, other: Self, weight: float) -> Point:
        x = self.x + weight * (other.x - self.x)
        return _ModelPoint(
            self.loss,
            x,
            self._hessian_times_step
            + weight * (other._hessian_times_step - self._hessian_times_step),
        )


@dataclass(frozen=True)
class Pnopt:
    """Proximal Newton or quasi-Newton, with a first-order method on the subproblem."""

    hessian: Literal["lbfgs", "bfgs", "exact"] = "lbfgs"
    memory: Memory = 50
    subproblem: Literal["fista", "sparsa"] = "fista"
    max_forcing: Fraction = 0.5
    max_inner: Count = 100
    alpha: Annotated[float, Field(gt=0, lt=0.5)] = 1e-4
    beta: Fraction = 0.5
    #: The first step is 1/‖∇f‖, as in the authors' runs, and not 1.
    normalise_first_step: bool = False
    #: Record the Dennis–Moré ratio (13) in the trace, at a cost in time.
    diagnostics: bool = False

    @property
    def traits(self) -> Traits:
        extra = {"lbfgs": (), "bfgs": (_FITS_DENSE,), "exact": (HESSIAN,)}
        return Traits((PROX, *extra[self.hessian]))

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        point = problem.loss.at(x)
        pairs = DenseBfgs(len(x)) if self.hessian == "bfgs" else LimitedMemory(len(x), self.memory)
        if self.normalise_first_step:
            pairs.scale = 1 / normalised_step(point)
        forcing = self.max_forcing
        while True:
            hessian = point.hessian() if self.hessian == "exact" else pairs.hessian()
            model = Problem(QuadraticModel(point, hessian), problem.penalty)
            # (14), with the gradient at x_k: the printed test needs one at every inner iterate.
            tolerance = max(forcing * problem.residual_at(point), EPSILON * _norm(point.x))
            target, inner = self._minimise(model, point.x, tolerance, 1 / pairs.scale)
            accepted = armijo(problem, point, target, self.alpha, self.beta)
            if accepted is None:
                return
            previous, point = point, accepted.point
            s, found = point.x - previous.x, None
            if self.diagnostics:
                found = dennis_more(s, point.gradient - previous.gradient, hessian.times(s))
            yield Step(point.x, inner, step_length=accepted.step, diagnostics=found)
            y = point.gradient - previous.gradient
            mismatch = _norm(y - hessian.times(s)) / (_norm(point.gradient) or 1.0)
            forcing = min(self.max_forcing, mismatch)  # (15)
            pairs.remember(s, y)

    def _minimise(
        self, model: Problem, x: Vector, tolerance: float, first_step: float
    ) -> tuple[Vector, int]:
        """Find a point that lowers the model, to the tolerance if `max_inner` allows."""
        method = (
            Fista(step_scale=first_step)
            if self.subproblem == "fista"
            else Sparsa(first_step=first_step, memory=10, min_step=1e-30, max_step=1e30)
        )
        best, lowest, inner = x, 0.0, 0
        point: Point
        for inner, point in enumerate(method.points(model, model.loss.at(x)), 1):
            change = point.value + model.penalty.change(x, point.x)
            if change < lowest:
                best, lowest = point.x, change
            if inner == self.max_inner or model.residual_at(point) <= tolerance:
                break
        return best, inner


def _norm(vector: Vector) -> float:
    return float(np.linalg.norm(vector))
