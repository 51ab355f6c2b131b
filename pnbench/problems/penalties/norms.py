"""Kernels over a vector cut into segments, each with a weight and a 1-, 2- or ∞-norm."""

import math
from typing import NamedTuple

import numpy as np

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import inlined, inlined_sum, kernel
from pnbench.problems.penalties.base import growth, soft_threshold

ONE_NORM, TWO_NORM, MAX_NORM = 1, 2, 0
#: A segment may also be a constraint u ≥ 0. Its weight is zero, and its duals are at most zero.
NONNEGATIVE = 3


class Segments(NamedTuple):
    #: Segment k is bounds[k]:bounds[k + 1].
    bounds: Indices
    norms: Indices
    weights: Vector


@inlined_sum
def _norm(part: Vector, norm: int) -> float:
    total = 0.0
    if norm == ONE_NORM:
        for i in range(len(part)):
            total += abs(part[i])
    elif norm == TWO_NORM:
        for i in range(len(part)):
            total += part[i] * part[i]
        total = math.sqrt(total)
    else:
        for i in range(len(part)):
            total = max(total, abs(part[i]))
    return total


@inlined
def _dual_of(norm: int) -> int:
    return TWO_NORM if norm == TWO_NORM else MAX_NORM if norm == ONE_NORM else ONE_NORM


@kernel
def total_norm(segments: Segments, u: Vector) -> float:
    bounds, norms, weights = segments
    total = 0.0
    for k in range(len(norms)):
        total += weights[k] * _norm(u[bounds[k] : bounds[k + 1]], norms[k])
    return total


@kernel
def norm_change(segments: Segments, before: Vector, after: Vector) -> float:
    """Return total_norm(after) − total_norm(before), without cancellation between entries."""
    bounds, norms, weights = segments
    total = 0.0
    for k in range(len(norms)):
        old, new = before[bounds[k] : bounds[k + 1]], after[bounds[k] : bounds[k + 1]]
        change = 0.0
        if norms[k] == ONE_NORM:
            for i in range(len(old)):
                change += growth(old[i], new[i])
        elif norms[k] == TWO_NORM:
            for i in range(len(old)):
                change += growth(old[i], new[i]) * (abs(old[i]) + abs(new[i]))
            if change != 0:
                change /= _norm(old, TWO_NORM) + _norm(new, TWO_NORM)
        else:
            change = growth(_norm(old, MAX_NORM), _norm(new, MAX_NORM))
        total += weights[k] * change
    return total


@kernel
def infeasibility(segments: Segments, u: Vector, duals: Vector, curvature: float) -> float:
    """Return about what it would cost an objective of this curvature to meet the constraints."""
    bounds, total = segments.bounds, 0.0
    for k in range(len(segments.norms)):
        if segments.norms[k] == NONNEGATIVE:
            for i in range(bounds[k], bounds[k + 1]):
                total += min(u[i], 0.0) * (2 * duals[i] + curvature * u[i])
    return total


@kernel
def dual_gauge(segments: Segments, z: Vector) -> float:
    """Return the least factor by which the dual balls must be scaled to hold z."""
    bounds, norms, weights = segments
    largest = 0.0
    for k in range(len(norms)):
        size = _norm(z[bounds[k] : bounds[k + 1]], _dual_of(norms[k]))
        if size > 0:
            largest = max(largest, size / weights[k])
    return largest


@kernel
def project_dual(segments: Segments, z: Vector, scale: float) -> None:
    """Project each segment, in place, on its dual norm's ball of radius scale·weight."""
    bounds, norms, weights = segments
    for k in range(len(norms)):
        part, radius = z[bounds[k] : bounds[k + 1]], scale * weights[k]
        if norms[k] == ONE_NORM or norms[k] == NONNEGATIVE:
            least = -radius if norms[k] == ONE_NORM else -np.inf
            for i in range(len(part)):
                part[i] = min(max(part[i], least), radius)
            continue
        size = _norm(part, _dual_of(norms[k]))
        if size <= radius:
            continue
        if norms[k] == TWO_NORM or radius == 0:
            factor = radius / size
            for i in range(len(part)):
                part[i] = factor * part[i]
        else:
            threshold = simplex_threshold(part, radius)
            for i in range(len(part)):
                part[i] = soft_threshold(part[i], threshold)


@kernel
def simplex_threshold(part: Vector, radius: float) -> float:
    """Find the threshold that shrinks `part` to a 1-norm of `radius` (Michelot's method)."""
    threshold, kept = 0.0, -1
    for _ in range(len(part) + 1):
        total, count = 0.0, 0
        for value in part:
            if abs(value) > threshold:
                total += abs(value)
                count += 1
        if count == kept or count == 0:
            break
        threshold, kept = (total - radius) / count, count
    return threshold


@kernel
def total_variation_prox(y: Vector, weight: float) -> Vector:
    """Return the prox of weight·Σ|x[j+1] − x[j]|."""
    return chain_prox(y, weight, False, False)


@kernel
def chain_prox(y: Vector, weight: float, follows_zero: bool, precedes_zero: bool) -> Vector:
    """Return the prox of total variation, by dynamic programming (Johnson 2013).

    The chain may have a fixed zero before its first variable, or after its last.

    The derivative of the best cost so far is piecewise linear in the last variable. Its knots lie
    between `left` and `right`, each with the change that it makes to the slope and the intercept.
    The time is linear.
    """
    size, room = len(y), 2 * len(y) + 2
    knots, slopes, intercepts = np.empty(room), np.empty(room), np.empty(room)
    low, high = np.empty(size), np.empty(size)
    left, right = size, size - 1
    if follows_zero:
        # The derivative jumps at this knot, so a root may lie on it.
        knots[size], slopes[size], intercepts[size], right = 0.0, 0.0, 2 * weight, size
    for j in range(size):
        carried = weight if j or follows_zero else 0.0
        level = weight if j < size - 1 or precedes_zero else 0.0
        slope, intercept, passed = 1.0, -y[j] - carried, -np.inf
        while left <= right and slope * knots[left] + intercept < -level:
            slope, intercept = slope + slopes[left], intercept + intercepts[left]
            passed, left = knots[left], left + 1
        low[j] = max((-level - intercept) / slope, passed)
        if j == size - 1 and not precedes_zero:
            break
        end_slope, end_intercept, passed = 1.0, -y[j] + carried, np.inf
        while left <= right and end_slope * knots[right] + end_intercept > level:
            end_slope, end_intercept = (
                end_slope - slopes[right],
                end_intercept - intercepts[right],
            )
            passed, right = knots[right], right - 1
        high[j] = max(min((level - end_intercept) / end_slope, passed), low[j])
        left, right = left - 1, right + 1
        knots[left], slopes[left], intercepts[left] = low[j], slope, intercept + level
        knots[right], slopes[right], intercepts[right] = (
            high[j],
            -end_slope,
            level - end_intercept,
        )
    x = low
    if precedes_zero:
        x[-1] = min(max(0.0, low[-1]), high[-1])
    for j in range(size - 2, -1, -1):
        x[j] = min(max(x[j + 1], low[j]), high[j])
    return x
