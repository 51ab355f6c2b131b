"""A composite problem, and the measure of optimality that all solvers are held to."""

import copy
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.problems.losses.base import Loss, Point
from pnbench.problems.matrices.data_matrix import Layout
from pnbench.problems.penalties.base import Penalty


@dataclass(frozen=True)
class Problem:
    """The problem of minimising F(x) = loss(x) + penalty(x).

    Functions such as `logistic` build the usual ones.

    Parameters
    ----------
    loss : Loss
        The smooth part f.
    penalty : Penalty
        The convex, possibly nonsmooth part.
    scores : callable, optional
        Maps an iterate to a dict of further numbers for the trace, such as a test error.

    Examples
    --------
    >>> import numpy as np
    >>> from pnbench.problems import L1, Problem, least_squares
    >>> problem = Problem(least_squares([[1.0]], [3]).loss, L1(2.0))
    >>> problem.objective(np.array([2.0])), problem.residual(np.array([2.0]))
    (5.0, 0.0)
    """

    loss: Loss
    penalty: Penalty
    #: Further numbers to record for each iterate, such as a test error.
    scores: Callable[[Vector], dict[str, float]] | None = None

    def start(self) -> Vector:
        """Return the default starting point, which is the loss's own moved within any bounds."""
        return self.penalty.project(self.loss.start())

    def objective(self, x: Vector) -> float:
        """Return F(x)."""
        return self.loss.value(x) + self.penalty.value(x)

    def objective_at(self, point: Point) -> float:
        """Return F at a point that the loss has made."""
        return point.value + self.penalty.value(point.x)

    def residual(self, x: Vector) -> float:
        """Return ‖x − prox(x − ∇f(x))‖, which is zero exactly at a minimiser."""
        return self.residual_at(self.loss.at(x))

    def residual_at(self, point: Point) -> float:
        """Return the residual at a point that the loss has made."""
        return float(np.linalg.norm(point.x - self.penalty.prox(point.x - point.gradient, 1.0)))

    def lower_bound(self, x: Vector) -> float:
        """Return a proven lower bound on F*. F(x) less this bound is the duality gap at x."""
        return self.loss.lower_bound(x, self.penalty)

    def fresh(self, layout: Layout | None = None) -> "Problem":
        """Return a copy with its own counters, and its data in `layout` if one is given."""
        return replace(self, loss=self.loss.fresh(layout), penalty=self.penalty.fresh())

    def copy(self) -> "Problem":
        """Return a copy that can be changed, data included, without any effect on this problem."""
        shallow = self.fresh()
        parts = shallow.loss, shallow.penalty
        # `at_l1` only makes new penalties, and holds the data in the layout that they came in.
        at_l1 = getattr(self.penalty, "at_l1", None)
        copies: dict[int, Any] = {id(part): copy.copy(part) for part in parts} | {id(at_l1): at_l1}
        for part in parts:
            for name, value in vars(part).items():
                # What cannot be copied, such as a module, a lock or a C pointer, stays shared.
                with suppress(TypeError, ValueError, RuntimeError, copy.Error):
                    vars(copies[id(part)])[name] = copy.deepcopy(value, copies)
        return replace(shallow, loss=copies[id(parts[0])], penalty=copies[id(parts[1])])
