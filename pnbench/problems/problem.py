"""A composite problem, and the measure of optimality that all solvers are held to."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pnbench.arrays import Vector
from pnbench.problems.loss import Loss, Point
from pnbench.problems.matrix import Layout
from pnbench.problems.penalty import Penalty


@dataclass(frozen=True)
class Problem:
    """Minimise F(x) = loss(x) + penalty(x)."""

    loss: Loss
    penalty: Penalty
    #: Further numbers to record for each iterate, such as a test error.
    scores: Callable[[Vector], dict[str, float]] | None = None

    def objective(self, x: Vector) -> float:
        return self.loss.value(x) + self.penalty.value(x)

    def objective_at(self, point: Point) -> float:
        return point.value + self.penalty.value(point.x)

    def residual(self, x: Vector) -> float:
        """‖x − prox(x − ∇f(x))‖, which is zero exactly at a minimiser."""
        return self.residual_at(self.loss.at(x))

    def residual_at(self, point: Point) -> float:
        return float(np.linalg.norm(point.x - self.penalty.prox(point.x - point.gradient, 1.0)))

    def lower_bound(self, x: Vector) -> float:
        """A proven lower bound on F*; objective(x) minus it is the duality gap at x."""
        return self.loss.lower_bound(x, self.penalty)

    def fresh(self, layout: Layout | None = None) -> "Problem":
        """A copy with its own counters, and its data in `layout` if one is given."""
        return replace(self, loss=self.loss.fresh(layout), penalty=self.penalty.fresh())
