"""A proximal point step on a quadratic model, by semismooth Newton on its dual.

With d = x − start, the step minimises g·d + ½‖Bd‖² + ridge·‖d‖² + h(x) + ‖x − centre‖²/(2·step).
Its dual variable z stands for Bd, and gives x through one prox. The dual's Hessian is I + τ·BJBᵀ,
where J is the prox's Jacobian, whose rank is low at a sparse x (Li, Sun and Toh 2018).
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.matrices.lines import Lines, add_line, dot, entry, span
from pnbench.problems.penalties.blocks import TOTAL_VARIATION, Blocks, prox
from pnbench.problems.penalties.norms import TWO_NORM
from pnbench.solvers.wspn import cost_model

# The dual's gradient must fall to this share of the step's length. Under a half gives descent.
_ACCURACY = 0.3
# Up to this bound on its condition number, the Newton system is formed in single precision.
_SINGLE_PRECISION = 1e6
_MOST_STEPS, _MOST_TRIALS = 15, 30


class Root(NamedTuple):
    """The matrix B, whose column k is scales·(line columns[k] − centres[k])."""

    lines: Lines
    columns: Indices
    scales: Vector
    centres: Vector


class Subproblem:
    """The quadratic model at one point, with the dual iterate that its proximal steps share."""

    def __init__(
        self,
        root: Root,
        blocks: Blocks,
        start: Vector,
        gradient: Vector,
        ridge: float,
        trace: float,
    ) -> None:
        self._root, self._blocks, self._start = root, blocks, start
        self._gradient, self._ridge, self._trace = gradient, ridge, trace
        #: z, and B·(centre − start).
        self._dual = self._centre_image = np.zeros(len(root.scales))
        #: The model's gradient as z predicts it, which is g + Bᵀz.
        self._slope = gradient
        self.spent, self.last_rank = 0.0, 0

    def proximal_step(self, centre: Vector, step: float) -> tuple[Vector | None, int]:
        """Return the next point, or None if it was not found, and the Newton steps taken."""
        root, blocks, start = self._root, self._blocks, self._start
        tau, dual, slope = 1 / (1 / step + 2 * self._ridge), self._dual, self._slope
        anchor = start + tau / step * (centre - start)
        x = prox(blocks, anchor - tau * slope, tau)
        for steps in range(_MOST_STEPS + 1):
            image = times(root, x - start)
            ascent, move, moved = image - dual, x - centre, image - self._centre_image
            if ascent @ ascent <= _ACCURACY**2 * (move @ move / tau + moved @ moved):
                self._dual, self._slope, self._centre_image = dual, slope, image
                return x, steps
            if steps == _MOST_STEPS or (direction := self._newton(x, tau, ascent)) is None:
                break
            turn = transposed_times(root, direction)
            terms = float(direction @ ascent), float(direction @ direction)
            length, x = _search(blocks, anchor - tau * slope, x, turn, tau, *terms)
            dual, slope = dual + length * direction, slope + length * turn
        return None, steps

    def _newton(self, x: Vector, tau: float, ascent: Vector) -> Vector | None:
        """Solve (I + τ·CᵀC)·direction = ascent for C = (B√J)ᵀ, through the smaller side of C."""
        is_single = tau * self._trace < _SINGLE_PRECISION
        like = np.empty(0, np.float32 if is_single else np.float64)
        rows = _jacobian_rows(self._root, self._blocks, x, tau, like)
        rank, height = rows.shape
        self.last_rank = rank
        products = cost_model.MULTIPLY_ADD * min(rank, height) * rank * height / 2
        self.spent += products + 3 * rows.size + cost_model.INTERPRETER / 4
        if not rank:
            return ascent
        syrk, posv = (blas.ssyrk, lapack.sposv) if is_single else (blas.dsyrk, lapack.dposv)
        system = syrk(1.0, rows.T, trans=rank < height, lower=True)
        system.flat[:: len(system) + 1] += 1
        # Single precision has a short range.
        size = math.sqrt(ascent @ ascent)
        right = (ascent / size).astype(like.dtype)
        found, failed = posv(system, rows @ right if rank < height else right, 1, 1)[1:]
        return (
            None
            if failed
            else size * (right - found @ rows if rank < height else found).astype(np.float64)
        )


@kernel
def times(root: Root, vector: Vector) -> Vector:
    total, offset = np.zeros(len(root.scales)), 0.0
    for k in range(len(vector)):
        if vector[k] != 0:
            add_line(root.lines, root.columns[k], vector[k], total)
            offset += vector[k] * root.centres[k]
    for i in range(len(total)):
        total[i] = root.scales[i] * (total[i] - offset)
    return total


@kernel
def transposed_times(root: Root, vector: Vector) -> Vector:
    scaled, products, total = np.empty(len(vector)), np.empty(len(root.columns)), 0.0
    for i in range(len(vector)):
        scaled[i] = root.scales[i] * vector[i]
        total += scaled[i]
    for k in range(len(products)):
        products[k] = dot(root.lines, root.columns[k], scaled) - total * root.centres[k]
    return products


@kernel
def squared_norm(root: Root) -> float:
    """Estimate the sum of the squares of B's entries, from up to 256 evenly spaced columns."""
    stride, total, weight = len(root.columns) // 256 + 1, 0.0, 0.0
    for scale in root.scales:
        weight += scale * scale
    for k in range(0, len(root.columns), stride):
        (start, stop), squares = span(root.lines, root.columns[k]), 0.0
        for position in range(start, stop):
            i, value = entry(root.lines, root.columns[k], position)
            squares += (root.scales[i] * value) ** 2
        total += max(squares - weight * root.centres[k] ** 2, 1e-12 * squares)
    return stride * total


@kernel
def _search(
    blocks: Blocks, aim: Vector, x: Vector, turn: Vector, tau: float, first: float, bend: float
) -> tuple[float, Vector]:
    """Find where the dual's slope along a direction has about vanished. Return the length and x.

    `first` is that slope at length zero, and `bend` is the direction's squared norm.
    """
    low, high, at_low, at_high, length = 0.0, 1.0, first, 0.0, 1.0
    moved, reached = np.empty(len(x)), x
    for trials in range(_MOST_TRIALS):
        for i in range(len(x)):
            moved[i] = aim[i] - tau * length * turn[i]
        reached, slope = prox(blocks, moved, tau), first - length * bend
        for i in range(len(x)):
            slope += turn[i] * (reached[i] - x[i])
        if slope >= -0.2 * first and (trials == 0 or slope <= 0.4 * first):
            break
        if trials == _MOST_TRIALS - 1:
            break
        if slope < 0:
            high, at_high = length, slope
        else:
            low, at_low = length, slope
        length = low + (high - low) * min(max(at_low / (at_low - at_high), 0.2), 0.8)
    return length, reached


@kernel
def _jacobian_rows(root: Root, blocks: Blocks, x: Vector, tau: float, like: Any) -> Matrix:
    """Return √τ·(B·R)ᵀ in the type of `like`, where R·Rᵀ is the prox's Jacobian at x."""
    places, factors, rank = _merged_variables(blocks, x)
    height, real = len(root.scales), like.dtype.type
    rows, total = np.zeros((rank, height), like.dtype), np.zeros(height)
    offset, root_tau = 0.0, math.sqrt(tau)
    for k in range(len(x)):
        if places[k] < 0:
            continue
        add_line(root.lines, root.columns[k], root_tau * factors[k], total)
        offset += root_tau * factors[k] * root.centres[k]
        if k + 1 == len(x) or places[k + 1] != places[k]:
            row = rows[places[k]]
            for i in range(height):
                row[i], total[i] = row[i] + real(root.scales[i] * (total[i] - offset)), 0.0
            offset = 0.0
    # A group's Jacobian shrinks the directions across x, and that along x if a bound is active.
    along = np.empty(height, like.dtype)
    for b in range(len(blocks.norms)):
        start, stop, whole, free = blocks.bounds[b], blocks.bounds[b + 1], 0.0, 0.0
        for k in range(start, stop):
            whole, free = whole + x[k] * x[k], free + x[k] * x[k] * (places[k] >= 0)
        if blocks.norms[b] != TWO_NORM or blocks.weights[b] == 0 or free == 0:
            continue
        norm, bend = math.sqrt(free), tau * blocks.weights[b] / math.sqrt(whole)
        across, lengthwise = (1 + bend) ** -0.5, (1 + bend * (1 - free / whole)) ** -0.5
        for i in range(height):
            along[i] = 0
        for k in range(start, stop):
            if places[k] >= 0:
                row, share = rows[places[k]], real(x[k] / norm)
                for i in range(height):
                    along[i] += share * row[i]
        for k in range(start, stop):
            if places[k] >= 0:
                row, share = rows[places[k]], real((lengthwise - across) * x[k] / norm)
                for i in range(height):
                    row[i] = real(across) * row[i] + share * along[i]
    return rows


@kernel
def _merged_variables(blocks: Blocks, x: Vector) -> tuple[Indices, Vector, int]:
    """Number the directions in which x can move, and give each variable its number and its share.

    A run of fused variables moves as one, and so do those that attain a group's ∞-norm.
    """
    places, factors, rank = np.empty(len(x), np.int64), np.ones(len(x)), 0
    for b in range(len(blocks.norms)):
        start, stop, largest, tied = blocks.bounds[b], blocks.bounds[b + 1], 0.0, -1
        is_fused = blocks.norms[b] >= TOTAL_VARIATION
        if not is_fused and blocks.norms[b] != TWO_NORM and blocks.weights[b] > 0:
            for k in range(start, stop):
                largest = max(largest, abs(x[k]))
        for k in range(start, stop):
            is_bounded = blocks.box.shape[1] and not blocks.box[k, 0] < x[k] < blocks.box[k, 1]
            if x[k] == 0 or is_bounded:
                places[k] = -1
            elif is_fused and k > start and x[k] == x[k - 1]:
                places[k] = places[k - 1]
            elif abs(x[k]) == largest:
                tied, rank = (rank, rank + 1) if tied < 0 else (tied, rank)
                places[k], factors[k] = tied, math.copysign(1.0, x[k])
            else:
                places[k], rank = rank, rank + 1
    counts = np.zeros(rank + 1)
    for place in places:
        counts[place] += 1
    for k in range(len(x)):
        factors[k] /= math.sqrt(counts[places[k]])
    return places, factors, rank
