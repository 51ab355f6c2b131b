"""Minimising a Gram model: sweeps find the support, and Cholesky solves finish on it."""

import math

import numpy as np

from pnbench.arrays import Indices, Matrix, Vector
from pnbench.compiled import kernel
from pnbench.problems.lines import add_line
from pnbench.solvers.wspn.cholesky import cholesky_solve
from pnbench.solvers.wspn.descent import Model, derivative, descend

_SWEEPS_BETWEEN_SOLVES = 7


@kernel
def minimise_gram(
    model: Model, order: Indices, u: Vector, tolerance: float, max_sweeps: int
) -> int:
    image, total = np.zeros(len(u)), 0
    while total < max_sweeps:
        allowed = _SWEEPS_BETWEEN_SOLVES if total else 1
        is_met, sweeps, _ = descend(model, order, u, image, tolerance, allowed)
        total += sweeps
        support = np.flatnonzero(u)
        if is_met or not len(support):
            break
        matrix, step = _support_system(model, support, u, image)
        if cholesky_solve(matrix, step):
            _follow(model, support, step, u, image)
    return total


@kernel
def _support_system(
    model: Model, support: Indices, u: Vector, image: Vector
) -> tuple[Matrix, Vector]:
    """Newton's equations on the nonzeros of u with their signs fixed, for a Gram model."""
    matrix, descent = np.empty((len(support), len(support))), np.empty(len(support))
    for a, j in enumerate(support):
        for b, k in enumerate(support):
            matrix[a, b] = model.lines[j, k]
        matrix[a, a] += model.shift[j]
        descent[a] = -derivative(model, j, u, image) - math.copysign(model.l1, u[j])
    return matrix, descent


@kernel
def _follow(model: Model, support: Indices, step: Vector, u: Vector, image: Vector) -> None:
    """Move along the step, stopping each variable at zero, for as long as the model falls."""
    bend = np.zeros(len(u))
    for a, j in enumerate(support):
        add_line(model.lines, j, step[a], bend)
    for _ in range(len(support)):
        slope, curvature, reach, stopped = 0.0, 0.0, np.inf, 0
        for a, j in enumerate(support):
            if step[a] * u[j] < 0 and -u[j] / step[a] < reach:
                reach, stopped = -u[j] / step[a], a
            slope += step[a] * (derivative(model, j, u, image) + math.copysign(model.l1, u[j]))
            curvature += step[a] * (bend[j] + model.shift[j] * step[a])
        if not slope < 0 < curvature:
            break
        length = min(-slope / curvature, reach)
        for a, j in enumerate(support):
            u[j] += length * step[a]
        for j in range(len(u)):
            image[j] += length * bend[j]
        if length < reach:
            break
        j = support[stopped]
        add_line(model.lines, j, -step[stopped], bend)
        u[j] = step[stopped] = 0.0
