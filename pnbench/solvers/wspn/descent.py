"""Coordinate descent with Anderson extrapolation (Bertrand and Massias 2021) on a quadratic model.

The model is g·d + ½·dᵀ(H + diag(shift))d + l1·‖x + d‖₁ on the working set. H is given either as
a Gram matrix, for which `image` holds H·d, or as columns B, for which it holds B·d.
"""

import math
from typing import NamedTuple

import numpy as np

from pnbench.arrays import Indices, Matrix, Vector
from pnbench.compiled import inlined, kernel
from pnbench.problems.lines import Lines, add_line, dot, span
from pnbench.problems.penalty import growth, shrink

_HISTORY = 5
# A variable costs this many entries' worth of work besides its own.
_OVERHEAD = 20.0
_URGENT, _SLOW = 3.0, 0.7


class Model(NamedTuple):
    lines: Lines
    is_gram: bool
    diagonal: Vector
    shift: Vector
    x: Vector
    gradient: Vector
    l1: float


@inlined
def _derivative(model: Model, j: int, u: Vector, image: Vector) -> float:
    bend = image[j] if model.is_gram else dot(model.lines, j, image)
    return model.gradient[j] + bend + model.shift[j] * (u[j] - model.x[j])


@kernel
def _sweep(
    model: Model, order: Indices, u: Vector, image: Vector, urgency: Vector
) -> tuple[float, float]:
    """Returns the size of the subgradients met on the way, and the number of entries read.

    `urgency` gets each variable's share of that squared size, for each entry that it costs.
    """
    squares = touched = 0.0
    for j in order:
        curvature = model.diagonal[j] + model.shift[j]
        moved = shrink(u[j] - _derivative(model, j, u, image) / curvature, model.l1 / curvature)
        start, stop = span(model.lines, j)
        square, cost = (curvature * (moved - u[j])) ** 2, stop - start + _OVERHEAD
        squares, touched, urgency[j] = squares + square, touched + cost, square / cost
        if moved != u[j]:
            add_line(model.lines, j, moved - u[j], image)
            u[j] = moved
    return math.sqrt(squares), touched


@kernel
def change_between(model: Model, u: Vector, image: Vector, v: Vector, v_image: Vector) -> float:
    """The model's value at v less that at u, as a sum of differences."""
    total = 0.0
    for j in range(len(u)):
        middle = model.gradient[j] + model.shift[j] * ((u[j] + v[j]) / 2 - model.x[j])
        if model.is_gram:
            middle += (image[j] + v_image[j]) / 2
        total += middle * (v[j] - u[j]) + model.l1 * growth(u[j], v[j])
    if not model.is_gram:
        for i in range(len(image)):
            total += (v_image[i] - image[i]) * (v_image[i] + image[i]) / 2
    return total


@kernel
def descend(
    model: Model, order: Indices, u: Vector, image: Vector, tolerance: float, max_sweeps: int
) -> tuple[bool, int, float]:
    """Improve u in place. Returns whether the tolerance was met, the sweeps, and entries read.

    What converges slowly is often a few short, nearly equal columns. So after each full sweep the
    most urgent variables get extra ones; if that does not help, all the nonzeros do.
    """
    history = np.empty((_HISTORY + 1, len(u))), np.empty((_HISTORY + 1, len(image)), image.dtype)
    urgency = np.empty(len(u))
    sweeps, touched, previous = 0, 0.0, np.inf
    while sweeps < max_sweeps:
        residual, full = _sweep(model, order, u, image, urgency)
        sweeps, touched = sweeps + 1, touched + full
        if residual <= tolerance:
            return True, sweeps, touched
        if sweeps >= max_sweeps:
            break
        if residual > _SLOW * previous or model.is_gram:
            touched += _cycle(
                model, _where(order, np.abs(u), 0.0), u, image, urgency, history, tolerance
            )[1]
            sweeps, previous = sweeps + _HISTORY, np.inf
            continue
        urgent = _where(order, urgency, _URGENT * residual**2 / full)
        previous, spent, cost = residual, 0.0, 0.0
        for j in urgent:
            start, stop = span(model.lines, j)
            cost += _HISTORY * (stop - start + _OVERHEAD)
        while cost > 0 and spent + cost < full and residual > tolerance / 3:
            residual, read = _cycle(model, urgent, u, image, urgency, history, tolerance / 3)
            spent += read + 3 * _HISTORY * len(image) / 8
        touched += spent
    return False, sweeps, touched


@kernel
def _cycle(
    model: Model,
    order: Indices,
    u: Vector,
    image: Vector,
    urgency: Vector,
    history: tuple[Matrix, Matrix],
    tolerance: float,
) -> tuple[float, float]:
    """A few sweeps and then an extrapolation; returns as `_sweep` does."""
    us, images = history
    residual = touched = 0.0
    for k in range(_HISTORY + 1):
        if k:
            residual, read = _sweep(model, order, u, image, urgency)
            touched += read
            if residual <= tolerance:
                return residual, touched
        _copy(u, us[k])
        _copy(image, images[k])
    _extrapolate(model, us, images, u, image)
    return residual, touched


@kernel
def _where(order: Indices, values: Vector, bar: float) -> Indices:
    chosen, count = np.empty(len(order), np.int64), 0
    for j in order:
        chosen[count] = j
        count += values[j] > bar
    return chosen[:count]


@kernel
def _copy(source: Vector, target: Vector) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def _extrapolate(model: Model, us: Matrix, images: Matrix, u: Vector, image: Vector) -> None:
    weights = _anderson_weights(us)
    if len(weights) == 0:
        return
    v, v_image = np.zeros(len(u)), np.zeros(len(image))
    for k in range(_HISTORY):
        add_line(us, k + 1, weights[k], v)
        add_line(images, k + 1, weights[k], v_image)
    # What has reached zero, or would cross it, stays there.
    for j in range(len(u)):
        if v[j] != 0 and v[j] * u[j] <= 0:
            add_line(model.lines, j, -v[j], v_image)
            v[j] = 0.0
    if change_between(model, u, image, v, v_image) < 0:
        _copy(v, u)
        _copy(v_image, image)


@kernel
def _anderson_weights(us: Matrix) -> Vector:
    """The affine combination of the iterates whose moves cancel best; empty if there is none."""
    products, weights = np.zeros((_HISTORY, _HISTORY)), np.ones(_HISTORY)
    for a in range(_HISTORY):
        for b in range(a + 1):
            total = 0.0
            for j in range(us.shape[1]):
                total += (us[a + 1, j] - us[a, j]) * (us[b + 1, j] - us[b, j])
            products[a, b] = total
        products[a, a] *= 1 + 1e-10
    if not _cholesky_solve(products, weights):
        return weights[:0]
    total = weights.sum()
    for a in range(_HISTORY):
        weights[a] /= total
    return weights


@kernel
def _cholesky_solve(matrix: Matrix, vector: Vector) -> bool:
    """Solve in place, destroying `matrix`; False if that is not positive definite."""
    size = len(vector)
    for i in range(size):
        for j in range(i + 1):
            total = matrix[i, j]
            for k in range(j):
                total -= matrix[i, k] * matrix[j, k]
            if j == i and not total > 0:
                return False
            matrix[i, j] = total / matrix[j, j] if j < i else math.sqrt(total)
        for k in range(i):
            vector[i] -= matrix[i, k] * vector[k]
        vector[i] /= matrix[i, i]
    for i in range(size - 1, -1, -1):
        vector[i] /= matrix[i, i]
        for k in range(i):
            vector[k] -= matrix[i, k] * vector[i]
    return True


@kernel
def support_system(
    model: Model, support: Indices, u: Vector, image: Vector
) -> tuple[Matrix, Vector]:
    """Newton's equations on the nonzeros of u with their signs fixed, for a Gram model."""
    matrix, descent = np.empty((len(support), len(support))), np.empty(len(support))
    for a, j in enumerate(support):
        for b, k in enumerate(support):
            matrix[a, b] = model.lines[j, k]
        matrix[a, a] += model.shift[j]
        descent[a] = -_derivative(model, j, u, image) - math.copysign(model.l1, u[j])
    return matrix, descent


@kernel
def follow_newton(model: Model, support: Indices, step: Vector, u: Vector, image: Vector) -> None:
    """Move along the step, stopping each variable at zero, for as long as the model falls."""
    bend = np.zeros(len(u))
    for a, j in enumerate(support):
        add_line(model.lines, j, step[a], bend)
    for _ in range(len(support)):
        slope, curvature, reach, stopped = 0.0, 0.0, np.inf, 0
        for a, j in enumerate(support):
            if step[a] * u[j] < 0 and -u[j] / step[a] < reach:
                reach, stopped = -u[j] / step[a], a
            slope += step[a] * (_derivative(model, j, u, image) + math.copysign(model.l1, u[j]))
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
