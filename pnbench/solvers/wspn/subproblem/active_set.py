"""Minimising a Gram model: sweeps find the support, and Newton steps finish on it.

Among nearly collinear columns no variable can move alone, nor stop at a kink while others go on.
So each stop is followed by a new Newton step, as in Lawson and Hanson's active-set method (1974).
"""

from typing import Any

import numpy as np

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.matrices.lines import add_line
from pnbench.solvers.wspn import penalty
from pnbench.solvers.wspn.penalty import term_at
from pnbench.solvers.wspn.subproblem.cholesky import Factor, fit, fitting_costs, solve_factored
from pnbench.solvers.wspn.subproblem.coordinate_descent import CYCLE, Model, derivative, descend


@kernel
def minimise_factored(
    model: Model,
    order: Indices,
    u: Vector,
    image: Vector,
    tolerance: float,
    max_sweeps: int,
    factor: Factor,
    credit: float,
) -> int:
    """Improve u and its image in place, and return the sweeps.

    The factor is brought up to date once the sweeps, with `credit`, have cost as much as that.
    """
    # A literal count would compile `descend` once more.
    allowed: Any = np.int64(1)
    total = 0
    while total < max_sweeps:
        is_met, sweeps, touched = descend(model, order, u, image, tolerance, allowed)
        total, credit, allowed = total + sweeps, credit + touched, np.int64(CYCLE + 2)
        if is_met:
            break
        if credit >= min(fitting_costs(factor, _are_free(model, u))) or total >= max_sweeps:
            allowed = np.int64(1)
            while fit(factor, model.lines, model.shift, _are_free(model, u)):
                credit -= 3 * factor.size[0] * len(u)
                if not _newton_step(model, factor, u, image):
                    break
            credit = max(credit, 0.0)
    return total


@kernel
def _are_free(model: Model, u: Vector) -> Any:
    is_free = np.empty(len(u), np.bool_)
    for j in range(len(u)):
        is_free[j] = penalty.is_free(term_at(model.terms, j), u[j])
    return is_free


@kernel
def _newton_step(model: Model, factor: Factor, u: Vector, image: Vector) -> bool:
    """Take a Newton step on the free variables. Say whether any has reached a kink."""
    support = factor.variables[: factor.size[0]]
    step = np.empty(len(support))
    for a, j in enumerate(support):
        step[a] = -derivative(model, j, u, image) - penalty.slope(term_at(model.terms, j), u[j])
    solve_factored(factor.upper, step)
    return len(support) > 0 and _follow(model, support, step, u, image)


@kernel
def _follow(model: Model, support: Indices, step: Vector, u: Vector, image: Vector) -> bool:
    """Move along the step, stopping each variable at a kink, for as long as the model falls.

    Returns whether any has stopped.
    """
    hessian_times_step = np.zeros(len(u))
    for a, j in enumerate(support):
        add_line(model.lines, j, step[a], hessian_times_step)
    for stops in range(len(support)):
        slope, curvature, reach, stopped, kink = 0.0, 0.0, np.inf, 0, 0.0
        for a, j in enumerate(support):
            term = term_at(model.terms, j)
            end = penalty.stopped(term, u[j], np.inf if step[a] > 0 else -np.inf)
            if step[a] != 0 and (end - u[j]) / step[a] < reach:
                reach, stopped, kink = (end - u[j]) / step[a], a, end
            slope += step[a] * (derivative(model, j, u, image) + penalty.slope(term, u[j]))
            curvature += step[a] * (hessian_times_step[j] + model.shift[j] * step[a])
        if not slope < 0 < curvature:
            return stops > 0
        length = min(-slope / curvature, reach)
        for a, j in enumerate(support):
            u[j] = penalty.stopped(term_at(model.terms, j), u[j], u[j] + length * step[a])
        for j in range(len(u)):
            image[j] += length * hessian_times_step[j]
        if length < reach:
            return stops > 0
        j = support[stopped]
        add_line(model.lines, j, -step[stopped], hessian_times_step)
        u[j], step[stopped] = kink, 0.0
    return True
