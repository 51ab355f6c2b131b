"""Coordinate descent with Anderson extrapolation (Bertrand and Massias 2021) on a quadratic model.

The model is g·d + ½·dᵀ(H + diag(shift))d + h(x + d) on the working set. H is given either as
a Gram matrix, for which `image` holds H·d, or as columns B, for which it holds B·d. Where an
intercept has been eliminated from sparse columns, H = BᵀB − c·cᵀ, and `image` ends in c·d.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import inlined, kernel
from pnbench.problems.matrices.lines import Lines, add_line, dot, span
from pnbench.solvers.wspn import penalty
from pnbench.solvers.wspn.penalty import Terms, term_at
from pnbench.solvers.wspn.subproblem.cholesky import cholesky_solve

#: The number of sweeps between two Anderson extrapolations.
CYCLE = 5
# A variable costs this many entries' worth of work besides its own.
_OVERHEAD = 20.0
_URGENT, _SLOW = 3.0, 0.7


class Model(NamedTuple):
    """The quadratic subproblem, as the module describes it."""

    lines: Lines
    is_gram: bool
    diagonal: Vector
    shift: Vector
    x: Vector
    gradient: Vector
    terms: Terms
    #: c, or empty.
    centres: Vector = np.zeros(0)


def rounding(dtype: Any) -> float:
    """Return the share of a sum of products that may be rounding error in this precision."""
    return 1e-6 if dtype is np.float32 else 1e-14


@kernel
def damped(diagonal: Vector, errors: Vector, ridge: float, used: Indices) -> tuple[Vector, bool]:
    """Return a model's `shift`, and whether its used diagonal suits single precision's range.

    The damping covers the Hessian's rounding errors, and columns that have no curvature left.
    """
    damping_diagonal, is_safe = np.empty(len(diagonal)), True
    for j, entry in enumerate(diagonal):
        damping_diagonal[j] = 2 * ridge + (errors[j] if entry > 0 else errors[j] + 1e-12 - entry)
    for j in used:
        is_safe &= 1e-25 < diagonal[j] < 1e25
    return damping_diagonal, is_safe


@inlined
def derivative(model: Model, j: int, u: Vector, image: Vector) -> float:
    """Return the partial derivative of the model's smooth part at u."""
    hessian_times_step = image[j] if model.is_gram else dot(model.lines, j, image)
    if len(model.centres):
        hessian_times_step -= model.centres[j] * image[-1]
    return model.gradient[j] + hessian_times_step + model.shift[j] * (u[j] - model.x[j])


@inlined
def _move(model: Model, j: int, step: float, image: Vector) -> None:
    add_line(model.lines, j, image.dtype.type(step), image)
    if len(model.centres):
        image[-1] += model.centres[j] * step


@kernel
def _sweep(
    model: Model, order: Indices, u: Vector, image: Vector, urgency: Vector
) -> tuple[float, float]:
    """Minimise over each variable in turn. Return the norm of the subgradients, and entries read.

    `urgency` gets each variable's squared subgradient for each entry that updating it costs.
    """
    squares = touched = 0.0
    for j in order:
        curvature = model.diagonal[j] + model.shift[j]
        moved = penalty.prox(
            term_at(model.terms, j), u[j] - derivative(model, j, u, image) / curvature, curvature
        )
        start, stop = span(model.lines, j)
        square, cost = (curvature * (moved - u[j])) ** 2, stop - start + _OVERHEAD
        squares, touched, urgency[j] = squares + square, touched + cost, square / cost
        if moved != u[j]:
            _move(model, j, moved - u[j], image)
            u[j] = moved
    return math.sqrt(squares), touched


@kernel
def _change_between(model: Model, u: Vector, image: Vector, v: Vector, v_image: Vector) -> float:
    """Return the model's value at v less that at u, as a sum of differences."""
    total = 0.0
    for j in range(len(u)):
        middle = model.gradient[j] + model.shift[j] * ((u[j] + v[j]) / 2 - model.x[j])
        if model.is_gram:
            middle += (image[j] + v_image[j]) / 2
        total += middle * (v[j] - u[j]) + penalty.change(term_at(model.terms, j), u[j], v[j])
    if not model.is_gram:
        for i in range(len(image)):
            total += (v_image[i] - image[i]) * (v_image[i] + image[i]) / 2
    if len(model.centres):
        total -= (v_image[-1] - image[-1]) * (v_image[-1] + image[-1])
    return total


@kernel
def descend(
    model: Model, order: Indices, u: Vector, image: Vector, tolerance: float, max_sweeps: int
) -> tuple[bool, int, float]:
    """Improve u in place. Returns whether the tolerance was met, the sweeps, and entries read.

    What converges slowly is often a few short, nearly equal columns. So after each full sweep the
    most urgent variables get extra ones; if that does not help, all free variables do.
    """
    history = np.empty((CYCLE + 1, len(u))), np.empty((CYCLE + 1, len(image)), image.dtype)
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
            for j in order:
                urgency[j] = penalty.is_free(term_at(model.terms, j), u[j])
            free = _where(order, urgency, 0.0)
            touched += _cycle(model, free, u, image, urgency, history, tolerance)[1]
            sweeps, previous = sweeps + CYCLE, np.inf
            continue
        urgent = _where(order, urgency, _URGENT * residual**2 / full)
        previous, spent, cost = residual, 0.0, 0.0
        for j in urgent:
            start, stop = span(model.lines, j)
            cost += CYCLE * (stop - start + _OVERHEAD)
        while cost > 0 and spent + cost < full and residual > tolerance / 3:
            residual, read = _cycle(model, urgent, u, image, urgency, history, tolerance / 3)
            spent += read + 3 * CYCLE * len(image) / 8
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
    """Take a few sweeps and then extrapolate. Return what `_sweep` does."""
    us, images = history
    residual = touched = 0.0
    for k in range(CYCLE + 1):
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
def _where(order: Indices, values: Vector, threshold: float) -> Indices:
    chosen, count = np.empty(len(order), np.int64), 0
    for j in order:
        chosen[count] = j
        count += values[j] > threshold
    return chosen[:count]


@kernel
def _copy(source: Vector, target: Vector) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def _extrapolate(model: Model, us: Matrix, images: Matrix, u: Vector, image: Vector) -> None:
    coefficients = _anderson_coefficients(us)
    if len(coefficients) == 0:
        return
    v, v_image = np.zeros(len(u)), np.zeros(len(image))
    for k in range(CYCLE):
        add_line(us, k + 1, coefficients[k], v)
        add_line(images, k + 1, coefficients[k], v_image)
    for j in range(len(u)):
        allowed = penalty.stopped(term_at(model.terms, j), u[j], v[j])
        if allowed != v[j]:
            _move(model, j, allowed - v[j], v_image)
            v[j] = allowed
    if _change_between(model, u, image, v, v_image) < 0:
        _copy(v, u)
        _copy(v_image, image)


@kernel
def _anderson_coefficients(us: Matrix) -> Vector:
    """Return the affine combination of the iterates whose moves cancel best, or an empty one."""
    products, coefficients = np.zeros((CYCLE, CYCLE)), np.ones(CYCLE)
    for a in range(CYCLE):
        for b in range(a + 1):
            total = 0.0
            for j in range(us.shape[1]):
                total += (us[a + 1, j] - us[a, j]) * (us[b + 1, j] - us[b, j])
            products[a, b] = products[b, a] = total
        products[a, a] *= 1 + 1e-10
    if not cholesky_solve(products, coefficients):
        return coefficients[:0]
    total = coefficients.sum()
    for a in range(CYCLE):
        coefficients[a] /= total
    return coefficients
