"""The smoothed conic dual (Zhao, Xie and Zhang, Algorithm 2).

It minimises g·d + ½·dᵀBd + Σψ(W(x + d) + b) over d, given B⁻¹ as a multiple of the identity
plus a low-rank part. For duals z in the norms' dual balls, the best d is −B⁻¹(g + Wᵀz), and the
dual's gradient is u = W(x + d) + b. One iteration costs O(Mp + nnz(W)).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba.extending import overload
from numpy.linalg import norm

from pnbench.numerics.arrays import EPSILON, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.matrices.lines import Lines, dots
from pnbench.problems.penalties.acceleration import average_in_place, next_theta
from pnbench.problems.penalties.norms import (
    Segments,
    infeasibility,
    norm_change,
    project_dual,
    total_norm,
)
from pnbench.problems.penalties.terms import Stack

#: scale·I + basisᵀ·core·basis, as (scale, basis, core).
LowRankParts = tuple[float, Matrix, Matrix]

_CHECK_EVERY = 4
_MOST_BACKTRACKS = 60
# Beyond the first number, the iterations are doubled only as long as that halves the residual.
_PATIENCE, _MOST_ITERATIONS = 380, 6000
# The residual may rest on a plateau, which is waited out while so few duals have been updated.
_CHEAP_ENTRIES = 100_000


@dataclass(frozen=True)
class DualSolution:
    step: Vector
    duals: Vector
    iterations: int
    #: The model's change under the step; negative for a descent direction.
    model_change: float


def solve_dual(
    stack: Stack,
    x: Vector,
    gradient: Vector,
    inverse: LowRankParts,
    duals: Vector,
    *,
    accuracy: float,
    max_iterations: int,
    restart: bool = True,
    continuation: bool = True,
) -> DualSolution:
    """Iterate from `duals` until the duality gap is at most `accuracy` times the model's fall."""
    # A matrix-free operator is Python code, so the same loop then runs uncompiled.
    ascend: Any = _ascend
    loop = ascend.py_func if stack.is_matrix_free else ascend
    options = float(accuracy), max_iterations, restart, continuation
    return DualSolution(
        *loop(stack.lines, stack.segments, stack.image(x), gradient, (*inverse,), duals, options)
    )


def solve_dual_to_rounding(
    stack: Stack, x: Vector, gradient: Vector, inverse: LowRankParts, duals: Vector
) -> DualSolution:
    """Iterate from `duals` until they are a fixed point up to rounding, or improve only slowly.

    The duality gap cannot tell that, since it is lost in rounding at half the digits of the step.
    """
    origin, scale = stack.image(x), inverse[0]
    total, last = 0, np.inf
    while True:
        step = _newton_step((*inverse,), gradient, stack.transposed @ duals)
        shift = stack.operator @ step
        moved = duals + (origin + shift) / scale
        project_dual(stack.segments, moved, 1.0)
        residual, size = norm(moved - duals), norm(duals) + norm(origin) / scale
        is_slow = total >= max(_PATIENCE, _CHEAP_ENTRIES / len(duals)) and not residual < last / 2
        if not residual > 4 * EPSILON * size or is_slow or total >= _MOST_ITERATIONS:
            change = _assess(stack.segments, origin, float(gradient @ step), duals, shift, scale)[1]
            return DualSolution(step, duals, total, change)
        count, last = max(total, 12), float(residual)
        settings: dict[str, Any] = {"accuracy": 0, "max_iterations": count, "continuation": False}
        duals, total = (
            solve_dual(stack, x, gradient, inverse, duals, **settings).duals,
            total + count,
        )


def _apply(operator: Lines, vector: Vector, height: int) -> Vector:
    return operator @ vector


@overload(_apply, strict=False)
def _apply_compiled(operator: Any, vector: Any, height: Any) -> Any:
    return lambda operator, vector, height: dots(operator, vector, height)


@kernel
def _newton_step(inverse: LowRankParts, gradient: Vector, transposed_duals: Vector) -> Vector:
    scale, basis, core = inverse
    slope = gradient + transposed_duals
    if len(basis) == 0:
        return -scale * slope
    return -scale * slope - (core @ (basis @ slope)) @ basis


@kernel
def _ascend(
    operators: tuple[Lines, Lines],
    segments: Segments,
    origin: Vector,
    gradient: Vector,
    inverse: LowRankParts,
    start: Vector,
    options: tuple[float, int, bool, bool],
) -> tuple[Vector, Vector, int, float]:
    """Run Auslender and Teboulle's method, in which z takes long steps and v averages them.

    Everything is affine in the duals, so the step and the image at v are averages too.
    """
    W, transposed = operators
    accuracy, max_iterations, restart, continuation = options
    size, height = len(gradient), len(origin)
    z = start.copy()
    transposed_duals = _apply(transposed, z, size)
    d_z = _newton_step(inverse, gradient, transposed_duals)
    u_z = _apply(W, d_z, height)
    v, d_v, u_v = z.copy(), d_z.copy(), u_z.copy()
    best = d_z, z, np.inf
    theta, lipschitz, stage_gap = 1.0, inverse[0], np.inf
    for iteration in range(max_iterations + 1):
        is_stage_over = False
        if iteration % _CHECK_EVERY == 0 or iteration == max_iterations:
            least_gap = np.inf
            for duals, d, u in ((v, d_v, u_v), (z, d_z, u_z)):
                gap, change = _assess(segments, origin, float(gradient @ d), duals, u, inverse[0])
                least_gap = min(least_gap, gap)
                if change < best[2]:
                    best = d.copy(), duals.copy(), change
                if accuracy > 0 and (gap <= -accuracy * change or gap <= 0):
                    return d, duals, iteration, change
            is_stage_over = continuation and least_gap < 0.01 * stage_gap
            if is_stage_over:
                stage_gap = least_gap
        if iteration == max_iterations:
            break
        if is_stage_over:
            theta, z, d_z, u_z = 1.0, v.copy(), d_v.copy(), u_v.copy()
        lipschitz *= 0.97
        for _ in range(_MOST_BACKTRACKS):
            trial = _climb(segments, origin, z, u_v, u_z, theta, lipschitz)
            d_trial = _newton_step(inverse, gradient, _apply(transposed, trial, size))
            u_trial = _apply(W, d_trial, height)
            curvature = _curvature(z, trial, u_z, u_trial)
            if not curvature > lipschitz:
                break
            lipschitz = max(1.5 * lipschitz, curvature)
        is_downhill = restart and _rise(origin, u_v, u_z, theta, v, trial) < 0
        z, d_z, u_z = trial, d_trial, u_trial
        average_in_place(v, z, theta)
        average_in_place(d_v, d_z, theta)
        average_in_place(u_v, u_z, theta)
        theta = next_theta(theta)
        if is_downhill:
            theta, z, d_z, u_z = 1.0, v.copy(), d_v.copy(), u_v.copy()
    return best[0], v, max_iterations, best[2]


@kernel
def _assess(
    segments: Segments, origin: Vector, tangent: float, duals: Vector, shift: Vector, scale: float
) -> tuple[float, float]:
    """Return the duality gap and the model's change, at duals that move the image by `shift`."""
    image = origin + shift
    repair = infeasibility(segments, image, duals, 1 / scale)
    gap = total_norm(segments, image) - float(duals @ image) + repair
    # Since Bd = −g − Wᵀz, the quadratic term needs no product with B.
    change = (tangent - float(duals @ shift)) / 2 + norm_change(segments, origin, image)
    return gap, change + repair


@kernel
def _climb(
    segments: Segments,
    origin: Vector,
    z: Vector,
    u_v: Vector,
    u_z: Vector,
    theta: float,
    lipschitz: float,
) -> Vector:
    trial, step = np.empty(len(z)), 1 / (theta * lipschitz)
    for i in range(len(z)):
        trial[i] = z[i] + step * (origin[i] + u_v[i] + theta * (u_z[i] - u_v[i]))
    project_dual(segments, trial, 1.0)
    return trial


@kernel
def _curvature(z: Vector, trial: Vector, u_z: Vector, u_trial: Vector) -> float:
    curvature = length = 0.0
    for i in range(len(z)):
        curvature += (trial[i] - z[i]) * (u_z[i] - u_trial[i])
        length += (trial[i] - z[i]) ** 2
    return curvature / length if length > 0 else 0.0


@kernel
def _rise(origin: Vector, u_v: Vector, u_z: Vector, theta: float, v: Vector, z: Vector) -> float:
    total = 0.0
    for i in range(len(v)):
        total += (origin[i] + u_v[i] + theta * (u_z[i] - u_v[i])) * (z[i] - v[i])
    return total
