"""Minimising a loss plus a quadratic: the inner step of ADMM and of the direct conic dual."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pnbench.numerics.arrays import EPSILON, Vector
from pnbench.problems import Loss, Penalty, Problem
from pnbench.solvers.parts.line_search import armijo
from pnbench.solvers.parts.quasi_newton import LimitedMemory

Product = Callable[[Vector], Vector]

_SUFFICIENT_DECREASE, _BACKTRACK = 1e-4, 0.5


@dataclass(frozen=True)
class _Quadratic(Penalty):
    """The function slope·x + ½·xᵀMx as a penalty, so that the shared line search applies."""

    slope: Vector
    times: Product

    def change(self, before: Vector, after: Vector) -> float:
        return float((self.slope + self.times((before + after) / 2)) @ (after - before))


class WarmMinimiser:
    """An L-BFGS method that keeps its point and its pairs from one solve to the next."""

    def __init__(self, loss: Loss, x: Vector, memory: int) -> None:
        self.point = loss.at(x)
        self.pairs = LimitedMemory(len(x), memory)

    def minimise(self, slope: Vector, times: Product, reduction: float, most: int) -> int:
        """Cut the gradient of f + slope·x + ½·xᵀMx to `reduction` of its size; count the steps."""
        problem = Problem(self.point.loss, _Quadratic(slope, times))
        gradient = self.point.gradient + slope + times(self.point.x)
        floor = 4 * EPSILON * np.linalg.norm(slope)
        tolerance = max(reduction * np.linalg.norm(gradient), floor)
        for steps in range(most):
            if np.linalg.norm(gradient) <= tolerance:
                return steps
            d = -self.pairs.inverse().times(gradient)
            # No longer than is best for the quadratic alone, so that it predicts a decrease.
            d *= min(1.0, -float(gradient @ d) / max(float(d @ times(d)), 1e-300))
            accepted = armijo(
                problem, self.point, self.point.x + d, _SUFFICIENT_DECREASE, _BACKTRACK
            )
            if accepted is None:
                self.pairs.forget()
                return steps
            s, self.point = accepted.point.x - self.point.x, accepted.point
            previous, gradient = gradient, self.point.gradient + slope + times(self.point.x)
            self.pairs.remember(s, gradient - previous)
        return most
