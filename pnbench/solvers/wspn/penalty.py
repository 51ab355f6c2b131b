"""All that the kernels of wspn know of a separable penalty, one variable at a time.

Each variable has the penalty h(x) = l1·|x| within its bounds. It is *free* where h is smooth, and
otherwise at a kink, which is zero or a bound.
"""

import math
from typing import cast

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix
from pnbench.numerics.compiled import inlined
from pnbench.problems import L1, Penalty, Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.penalties.base import BoundedL1, growth, soft_threshold
from pnbench.problems.penalties.bounds import Bounds
from pnbench.solvers.needs import ONE_L1_IN_BOUNDS, l1_weight

#: A variable's l1 weight, lower bound and upper bound.
Term = tuple[float, float, float]
#: A row with the term of each variable, or one row for all. Kernels compile once for both.
Terms = Matrix


def terms_of(problem: Problem) -> Terms:
    """Return the terms of a linear model's columns."""
    penalty, width = problem.penalty, cast(LinearLoss, problem.loss).matrix.shape[1]
    if ONE_L1_IN_BOUNDS.met(problem) and not penalty.bounds:
        return np.array([[l1_weight(problem), -np.inf, np.inf]])
    weights = cast(L1, penalty.separable).weights(problem.loss.size)
    terms = np.column_stack(np.broadcast_arrays(weights, *(penalty.bounds or (-np.inf, np.inf))))
    return terms[:1].copy() if (terms[1:width] == terms[: width - 1]).all() else terms[:width]


def as_penalty(terms: Terms, width: int, has_intercept: bool) -> Penalty:
    """Return the penalty that so many columns have by these terms."""
    rows = np.vstack([np.broadcast_to(terms, (width, 3)), *[[0, -np.inf, np.inf]] * has_intercept])
    weights, lower, upper = rows.T.copy()
    return BoundedL1(L1(weights), Bounds(lower, upper))


def on(terms: Terms, variables: Indices) -> Terms:
    """Return the terms of some variables."""
    return terms if len(terms) == 1 else terms[variables]


def least_weight(terms: Terms) -> float:
    return float(terms[0, 0] if len(terms) == 1 else terms[:, 0].min(initial=math.inf))


def largest_weight(terms: Terms) -> float:
    return float(terms[0, 0] if len(terms) == 1 else terms[:, 0].max(initial=0))


@inlined
def term_at(terms: Terms, j: int) -> Term:
    row = np.uint64(j if len(terms) > 1 else 0)
    return terms[row, 0], terms[row, 1], terms[row, 2]


@inlined
def value(term: Term, x: float) -> float:
    """Return h(x)."""
    return term[0] * abs(x)


@inlined
def change(term: Term, before: float, after: float) -> float:
    """Return h(after) − h(before), without cancellation."""
    return term[0] * growth(before, after)


@inlined
def is_free(term: Term, x: float) -> bool:
    return (x != 0) & (term[1] < x) & (x < term[2])


@inlined
def slope(term: Term, x: float) -> float:
    """Return h′(x), for a free x."""
    return math.copysign(term[0], x)


@inlined
def stopped(term: Term, x: float, target: float) -> float:
    """Return the point nearest to the target that x can reach without passing or leaving a kink."""
    _, lower, upper = term
    reached = min(
        max(target, lower if x < 0 else max(lower, 0.0)), upper if x > 0 else min(upper, 0.0)
    )
    return reached if is_free(term, x) else x


@inlined
def prox(term: Term, x: float, curvature: float) -> float:
    """Return the minimiser over u of h(u) + ½·curvature·(u − x)²."""
    return min(max(soft_threshold(x, term[0] / curvature), term[1]), term[2])


@inlined
def residual(term: Term, x: float, gradient: float) -> float:
    """Return x − prox(x − gradient), without cancellation."""
    l1, lower, upper = term
    return min(max(min(max(x, gradient - l1), gradient + l1), x - upper), x - lower)


@inlined
def distance(term: Term, x: float, gradient: float) -> float:
    """Return the distance from −gradient to ∂h(x), which is zero where x is optimal."""
    l1, lower, upper = term
    gain_above = -gradient - (l1 if x >= 0 else -l1) if x < upper else 0.0
    gain_below = gradient + (l1 if x > 0 else -l1) if x > lower else 0.0
    return max(gain_above, gain_below, 0.0)
