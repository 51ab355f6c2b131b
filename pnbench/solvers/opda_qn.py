"""OPDA-QN (Wangni, Algorithms 1 and 2)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import also_in_kernels, in_kernels_instead_of, kernel
from pnbench.problems import Problem
from pnbench.problems.datafits.compiled import curvature_at, derivative_at, for_datafit
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.matrices.lines import add_line, dot
from pnbench.problems.penalties.base import weight_at
from pnbench.solvers.base import Memory, NonNegative, Positive, Step, Traits
from pnbench.solvers.needs import DATAFIT, NO_BOUNDS, ONE_L1, UNWEIGHTED, l1_weights
from pnbench.solvers.parts.epochs import (
    LinearAnchor,
    LinearModel,
    accumulate,
    anchor_at,
    batch_smoothness,
    estimate_gradient,
    linear_model,
    rough_lipschitz,
    rows_of,
    sample_at,
    sampled_smoothness,
)
from pnbench.solvers.parts.mini_batches import MiniBatches, for_sampling
from pnbench.solvers.parts.orthant import Rule, orthant_step, pseudo_gradient, take_step

# An epoch that ends this share above the best objective is undone. Less would undo mere noise.
_TOLERATED_RISE = 0.1
# A move is wild if smoothness allows it to raise the objective by this factor.
_WILD_RISE = 1e6
# A direction with less than this share of its curvature left depends on the earlier ones.
_INDEPENDENCE = 1e-8


@kernel
def conjugate(sketch: Matrix, image: Matrix) -> None:
    """Apply Gram–Schmidt in the Hessian's inner product, in place. Dependent rows become zero."""
    for k in range(len(sketch)):
        original = dot(sketch, k, image[k])
        for earlier in range(k):
            overlap = dot(sketch, earlier, image[k])
            add_line(sketch, earlier, -overlap, sketch[k])
            add_line(image, earlier, -overlap, image[k])
        left = dot(sketch, k, image[k])
        factor = 1 / math.sqrt(left) if left > _INDEPENDENCE * original > 0 else 0.0
        for j in range(sketch.shape[1]):
            sketch[k, j] *= factor
            image[k, j] *= factor


@kernel
def inverse_times(sketches: Matrix, images: Matrix, oldest: int, scale: float, v: Vector) -> Vector:
    """Return H·v for H0 = scale·I. The rows form a ring from `oldest`; zero rows do nothing."""
    rows = len(sketches)
    alphas, result = np.empty(rows), v.copy()
    for age in range(rows - 1, -1, -1):
        k = (oldest + age) % rows
        alphas[k] = dot(sketches, k, result)
        add_line(images, k, -alphas[k], result)
    for j in range(len(result)):
        result[j] *= scale
    for age in range(rows):
        k = (oldest + age) % rows
        add_line(sketches, k, alphas[k] - dot(images, k, result), result)
    return result


@dataclass(frozen=True)
class OpdaQn(MiniBatches):
    """Variance-reduced orthant-wise steps, scaled by a sketched inverse Hessian."""

    step: Positive | None = 0.1
    reference: Literal["average", "random", "last"] = "average"
    #: "bfgs" keeps ordinary pairs: each sketch is the one move since the last update.
    sketch: Literal["bfgs", "gaussian", "previous"] = "bfgs"
    sketch_size: Memory = 5
    #: The number of sketches kept, and of steps between two of them.
    memory: Memory = 5
    #: Added to the sampled Hessian, as a share of a batch's smoothness: 0 if `printed`. Otherwise
    #: it starts at 1e-3, and grows whenever an epoch raises the objective.
    damping: NonNegative | None = None
    #: The paper's update, which does not converge with mini-batches.
    printed: bool = False
    #: H before the first sketch. "scaled" costs 2.5 passes to estimate; the paper's is "identity".
    initial_hessian: Literal["scaled", "identity"] = "scaled"
    #: `passes` counts each product with a sketch's batch, or, as the paper does, one visit to it.
    counting: Literal["products", "visits"] = "products"
    #: If `printed`, the direction is aligned with the batch's pseudo-gradient as in (18), or with
    #: the variance-reduced gradient as in Remark 4.
    alignment: Literal["batch", "gradient"] = "batch"

    def __post_init__(self) -> None:
        if self.alignment != "batch" and not self.printed:
            raise ValueError("alignment chooses a reading of the paper, so it needs printed: true")

    @property
    def traits(self) -> Traits:
        return Traits((DATAFIT, UNWEIGHTED, NO_BOUNDS, ONE_L1), "rows", convert=for_sampling)

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        loss = cast(LinearLoss, problem.loss)
        if self.initial_hessian == "identity":
            scale, smoothness = 1.0, sampled_smoothness(loss, self.size_for(loss), rng)
        else:
            smoothness = batch_smoothness(loss, self.size_for(loss), rough_lipschitz(loss, rng))
            scale = 1 / smoothness
        width = 1 if self.sketch == "bfgs" else self.sketch_size
        # Sketches, their images, the latest directions, and then H0's scale and a step count.
        curvature = (
            *np.zeros((2, self.memory * width, len(x))),
            np.zeros((width, len(x))),
            np.array([scale, 0.0]),
        )
        damping = (0.0 if self.printed else 1e-3) if self.damping is None else self.damping
        schedule = self.memory, self.sketch == "gaussian", self.sketch == "bfgs"
        rule = Rule.PRINTED if self.alignment == "batch" else Rule.REMARK
        is_guarded = self.damping is None and not self.printed
        point, x = loss.at(x), x.copy()
        best, lowest = point, problem.objective_at(point)
        while True:
            epoch = self.epoch(loss, point.x, self.reference, rng)
            data = linear_model(loss), anchor_at(point), epoch.batches, epoch.shares
            options = (
                self.step or 0.1,
                l1_weights(problem),
                damping * smoothness,
                self.printed,
                int(rule),
            )
            reference, updates = for_datafit(_epoch, loss.datafit)(
                data, curvature, options, schedule, x, rng
            )
            per_sketch = 1 if self.counting == "visits" else width + 0.5
            loss.work.passes += (
                (len(epoch.batches) + updates * per_sketch) * epoch.batches.shape[1] / loss.samples
            )
            # The next epoch evaluates this point anyway, so only a wild one is looked at first.
            move = reference - point.x
            is_tame = not is_guarded or smoothness * (move @ move) < _WILD_RISE * abs(lowest)
            if is_tame:
                yield Step(reference, len(epoch.batches))
            point = loss.at(reference)
            tolerated = lowest + _TOLERATED_RISE * abs(lowest)
            if is_guarded and not (objective := problem.objective_at(point)) <= tolerated:
                # A batch has missed some curvature. Trust the sketches less, and go back.
                point, x, damping = best, best.x.copy(), min(10 * damping, 1.0)
                for array in curvature[:3]:
                    array[:] = 0
                curvature[3][:] = 1 / smoothness, 0
            elif is_guarded and objective < lowest:
                best, lowest = point, objective
            if not is_tame:
                yield Step(point.x, len(epoch.batches))


@kernel
def _epoch(
    data: tuple[LinearModel, LinearAnchor, Indices, Vector],
    curvature: tuple[Matrix, ...],
    options: tuple[float, float | Vector, float, bool, int],
    schedule: tuple[int, bool, bool],
    x: Vector,
    rng: Generator,
) -> tuple[Vector, int]:
    model, anchor, batches, shares = data
    sketches, images, directions, state = curvature
    step, l1, damping, printed, rule = options
    period, is_gaussian, keeps_moves = schedule
    width, updates = len(directions), 0
    following, v, own = np.zeros(len(x)), np.empty(len(x)), np.empty(len(x) if printed else 0)
    for k in range(len(batches)):
        taken = int(state[1])
        oldest = taken // period * width % len(sketches)
        estimate_gradient(model, anchor, batches[k], x, v, own)
        slope = v if printed else pseudo_gradient(v, x, l1)
        direction = inverse_times(sketches, images, oldest, state[0], slope)
        if keeps_moves and taken % period == 0:
            _assign(directions[0], x)
        if printed:
            take_step(rule, x, direction, own if rule == Rule.PRINTED else v, step, l1)
        else:
            _assign(x, orthant_step(x, direction, slope, step))
        accumulate(following, shares[k], x)
        if not keeps_moves:
            _assign(directions[taken % width], direction)
        state[1] += 1
        if (taken + 1) % period == 0:
            if keeps_moves:
                accumulate(directions[0], -1.0, x)
            sketch, image = sketches[oldest : oldest + width], images[oldest : oldest + width]
            # Curvature along variables that are held at zero would only distort the others'.
            is_free = (x != 0) | (slope != 0) | printed
            for row in range(width):
                for j in np.flatnonzero(is_free):
                    sketch[row, j] = rng.standard_normal() if is_gaussian else directions[row, j]
            sample = batches[rng.integers(0, len(batches))]
            state[0] = (
                _sketch_hessian(model, sample, x, damping, is_free, sketch, image) or state[0]
            )
            conjugate(sketch, image)
            updates += 1
    return following, updates


@kernel
def _assign(target: Vector, source: Vector) -> None:
    for j in range(len(target)):
        target[j] = source[j]


@also_in_kernels
def _sketch_hessian(
    model: LinearModel,
    batch: Indices,
    x: Vector,
    damping: float,
    is_free: Vector,
    sketch: Matrix,
    image: Matrix,
) -> float:
    """Fill `image` with the batch's Hessian times the sketch; return the scale of (20), or 0."""
    _begin_image(model[3], damping, is_free, sketch, image)
    _add_products(model, batch, x, sketch, image)
    return _end_image(is_free, sketch, image)


@kernel
def _begin_image(
    ridge: float | Vector, damping: float, is_free: Vector, sketch: Matrix, image: Matrix
) -> None:
    for row in range(len(sketch)):
        for j in range(len(is_free)):
            sketch[row, j] = sketch[row, j] if is_free[j] else 0.0
            image[row, j] = (2 * weight_at(ridge, j) + damping) * sketch[row, j]


def _add_products(
    model: LinearModel, batch: Indices, x: Vector, sketch: Matrix, image: Matrix
) -> None:
    rows = rows_of(model, batch, len(x))
    weights = model[0].curvature(rows @ x, model[2][batch]) / len(batch)
    image += (rows.T @ (weights[:, None] * (rows @ sketch.T))).T


@in_kernels_instead_of(_add_products)
def _add_products_loop(
    model: LinearModel, batch: Indices, x: Vector, sketch: Matrix, image: Matrix
) -> None:
    datafit, rows, targets, _ = model
    for position in range(len(batch)):
        i = sample_at(model, targets, batch, position)
        z, y = dot(rows, i, x), targets[i]
        weight = curvature_at(datafit, z, y, derivative_at(datafit, z, y)) / len(batch)
        for row in range(len(sketch)):
            add_line(rows, i, weight * dot(rows, i, sketch[row]), image[row])


@kernel
def _end_image(is_free: Vector, sketch: Matrix, image: Matrix) -> float:
    along = squares = 0.0
    for row in range(len(sketch)):
        for j in range(len(is_free)):
            image[row, j] = image[row, j] if is_free[j] else 0.0
            along += sketch[row, j] * image[row, j]
            squares += image[row, j] * image[row, j]
    return along / squares if along > 0 and squares > 0 else 0.0
