"""The quadratic model of a loss as a loss itself, so that a subproblem is a `Problem`."""

from typing import Self

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.problems import Loss, Point
from pnbench.problems.losses.base import Operator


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
