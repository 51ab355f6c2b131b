"""Coordinate descent on the exact-Hessian model of a linear loss with an l1 penalty and bounds."""

from typing import cast

import numpy as np

from pnbench.numerics.arrays import EPSILON, Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import L1, Point, Problem
from pnbench.problems.losses.linear import LinearPoint
from pnbench.problems.matrices.lines import Lines, add_weighted_line, dot, span, weighted_squares
from pnbench.problems.penalties.base import soft_threshold, weight_at
from pnbench.problems.penalties.bounds import Bounds, within
from pnbench.solvers.parts.line_search import linear_change


class NewtonModel:
    """The model q(u) = ∇f·d + ½·dᵀ(∇²f + mu·I)d + h(u) for d = u − x, and its iterate `u`."""

    def __init__(self, problem: Problem, point: Point, mu: float) -> None:
        hessian = cast(LinearPoint, point).hessian()
        self._problem = problem
        self._point = point
        self._loss = hessian.loss
        self._curvatures = hessian.curvatures
        self._shift = hessian.shift + mu
        self._l1 = cast(L1, problem.penalty.separable).weights(len(point.x))
        self._columns = self._loss.design.lines
        self._diagonal = (
            weighted_squares(self._columns, self._curvatures, len(point.x)) + self._shift
        )
        self._loss.work.passes += 0.5
        # diag(weights)·A·d, from which one inner product gives a coordinate's derivative.
        self._image = np.zeros(self._loss.samples)
        self.u = point.x.copy()

    def sweep(self, order: Indices) -> None:
        touched = _sweep(
            self._state(), self._problem.penalty.bounds, self._curvatures, self._diagonal, order
        )
        self._count(touched)

    def is_within(self, tolerance: float) -> bool:
        """Tell whether the model's residual at u is at most `tolerance`, or mere rounding."""
        floor = 4 * EPSILON * float(np.linalg.norm(self.u))
        bounds = self._problem.penalty.bounds
        is_met, touched = _is_within(self._state(), bounds, max(tolerance, floor))
        self._count(touched)
        return is_met

    def changes(self) -> tuple[float, float]:
        """Return the changes from x to u of the quadratic model and of its linear part."""
        linear = linear_change(self._problem, self._point, self.u)
        d = self.u - self._point.x
        curved = self._curvatures > 0
        curvature = np.sum(self._image[curved] ** 2 / self._curvatures[curved]) + d @ (
            self._shift * d
        )
        return linear + float(curvature) / 2, linear

    def _state(self) -> "State":
        point = self._point
        return self._columns, point.x, point.gradient, self._l1, self._shift, self.u, self._image

    def _count(self, touched: float) -> None:
        self._loss.work.passes += touched / max(2 * self._loss.design.entries, 1)


State = tuple[Lines, Vector, Vector, Vector, float | Vector, Vector, Vector]


@kernel
def _sweep(
    state: State, bounds: Bounds | None, curvatures: Vector, diagonal: Vector, order: Indices
) -> float:
    columns, x, gradient, l1, shift, u, image = state
    touched = 0.0
    for j in order:
        start, stop = span(columns, j)
        touched += stop - start
        derivative = gradient[j] + dot(columns, j, image) + weight_at(shift, j) * (u[j] - x[j])
        if u[j] == 0 and abs(derivative) <= l1[j]:
            continue
        moved = soft_threshold(u[j] - derivative / diagonal[j], l1[j] / diagonal[j])
        moved = within(bounds, j, moved)
        if bounds is not None and moved == u[j]:
            continue
        move = moved - u[j]
        u[j] = moved
        add_weighted_line(columns, j, move, curvatures, image)
        touched += stop - start
    return touched


@kernel
def _is_within(state: State, bounds: Bounds | None, tolerance: float) -> tuple[bool, float]:
    columns, x, gradient, l1, shift, u, image = state
    squares = touched = 0.0
    # The nonzeros come first: they usually settle the answer without a pass over the data.
    for zeros in (False, True):
        for j in range(len(u)):
            if (u[j] == 0) != zeros:
                continue
            start, stop = span(columns, j)
            touched += stop - start
            derivative = gradient[j] + dot(columns, j, image) + weight_at(shift, j) * (u[j] - x[j])
            squares += (u[j] - within(bounds, j, soft_threshold(u[j] - derivative, l1[j]))) ** 2
            if squares > tolerance * tolerance:
                return False, touched
    return True, touched
