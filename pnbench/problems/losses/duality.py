"""A lower bound on the optimum of a linear model, from its Fenchel dual.

The dual point is the datafit's derivatives u at some x, made feasible. With v = −Aᵀu/n and an
affine minorant slope·x + offset of the penalty, the bound is offset − mean ℓ*(u), provided that
the *excess* v − slope is zero. Three ways of removing or paying for it are tried.
"""

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsmr

from pnbench.numerics.arrays import Vector
from pnbench.problems.penalties.base import Penalty

if TYPE_CHECKING:
    from pnbench.problems.losses.linear import LinearLoss, LinearPoint

_DATA_ROUNDING = 1e-13


def dual_bound(point: "LinearPoint", penalty: Penalty) -> float:
    """Return a proven lower bound on the optimum, which is tight if the point is optimal."""
    loss, x = point.loss, point.x
    if not loss.datafit.has_conjugate:
        return _without_conjugate(point, penalty)
    duals = _balanced(point) if loss.has_intercept else point.samples.derivatives
    descent = -loss.rmatvec(loss.weighted(duals) / loss.samples)
    gradient = 2 * loss.ridge * loss.penalised(x) - descent
    # Any curvature gives a minorant. This one keeps x from swamping the gradient in rounding.
    curvature = 2 * loss.ridge or float(np.abs(gradient).max() / (np.abs(x).max() or 1.0)) or 1.0
    pull = curvature * x - gradient
    slope, offset = penalty.minorant(pull, curvature)
    excess = loss.penalised(descent - slope)
    scale = 1 / (1 + penalty.gauge(excess))
    bounds = [-np.inf]
    # With the dual point scaled to zero, the bound is only the sum of the two parts' least values.
    if scale > 0 or penalty.is_nonnegative:
        bounds.append(_dual_value(loss, scale * duals) + scale * offset)
    if loss.ridge > 0:
        bounds.append(_dual_value(loss, duals) + offset - float(excess @ excess) / (4 * loss.ridge))
    elif scale == 0:
        # The multiplier of an active bound can take up any small change.
        is_free = ~penalty.bounds.are_active(x) if penalty.bounds else np.ones(len(x), np.bool_)
        duals, excess = _corrected(point, duals, excess, is_free)
        if not is_free.all():
            other, offset = penalty.minorant(pull + np.where(is_free, 0, excess), curvature)
            excess -= loss.penalised(other - slope)
        # What is left must be no more than rounding the data would leave, in every variable.
        sizes = np.sqrt(loss.typical_curvature() / loss.curvature_scale / loss.samples)
        if (np.abs(excess) <= _DATA_ROUNDING * sizes * np.linalg.norm(loss.weighted(duals))).all():
            bounds.append(_dual_value(loss, duals) + offset)
    return float(np.nanmax(bounds))


def _balanced(point: "LinearPoint") -> Vector:
    """Return the derivatives, changed so that they add up to zero, as an intercept requires."""
    loss, derivatives = point.loss, point.samples.derivatives
    if loss.is_quadratic:
        return derivatives - loss.mean_of(derivatives)
    # Only shrinking is sure to keep a derivative within the conjugate's domain.
    up, down = np.maximum(derivatives, 0), np.minimum(derivatives, 0)
    rise, fall = loss.mean_of(up), -loss.mean_of(down)
    least = min(rise, fall)
    return up * (least / rise) + down * (least / fall) if least else 0 * up


def _dual_value(loss: "LinearLoss", duals: Vector) -> float:
    targets = loss.targets
    if loss.has_intercept and loss.datafit.depends_on_residual:
        # The duals add up to zero, so a large mean of the targets would only magnify rounding.
        targets = targets - loss.mean_of(targets)
    return -loss.mean_of(loss.datafit.conjugate(duals, targets))


def _corrected(
    point: "LinearPoint", duals: Vector, excess: Vector, is_free: np.ndarray
) -> tuple[Vector, Vector]:
    """Move the duals so as to cancel the free variables' excess. Return them and what is left."""
    loss, root = point.loss, np.sqrt(point.curvatures())
    operator = LinearOperator(
        (loss.size, len(root)),
        lambda u: is_free * loss.rmatvec(root * u),
        lambda v: root * loss.predict(is_free * v),
        dtype=np.float64,
    )
    shift = root * lsmr(operator, is_free * excess, atol=0, btol=1e-12, conlim=0, maxiter=2000)[0]
    return duals + loss.samples * shift / loss.sample_weights, excess - loss.rmatvec(shift)


def _without_conjugate(point: "LinearPoint", penalty: Penalty) -> float:
    """Bound the optimum by the ridge term's strong convexity, with any intercept at its best."""
    loss, x = point.loss, point.x.copy()
    if loss.ridge <= 0:
        return -np.inf
    if loss.has_intercept:
        x[-1] += loss.datafit.best_offset(point.predictions, loss.targets, loss.sample_weights)
    return loss.strong_convexity_bound(x, penalty)
