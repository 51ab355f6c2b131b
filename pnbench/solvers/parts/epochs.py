"""One epoch of a stochastic first-order method: compiled for linear models, general otherwise."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.random import Generator

from pnbench.arrays import Indices, Vector
from pnbench.compiled import kernel
from pnbench.problems.linear import LinearLoss
from pnbench.problems.lines import Lines, add_line, dot, weighted_squares
from pnbench.problems.loss import SampledLoss
from pnbench.problems.sample_losses import slope_at
from pnbench.solvers.parts.orthant import Rule, take_step

#: The kind of sample loss, the rows, the targets and the ridge weight.
LinearModel = tuple[int, Lines, Vector, float]
#: Each sample's slope at the reference point, and the full gradient there, less its ridge part.
LinearAnchor = tuple[Vector, Vector]


def draw_batches(samples: int, size: int, count: int | None, rng: Generator) -> Indices:
    """A batch to a row; by default just enough for one scan of the data in random order."""
    count = count or math.ceil(samples / size)
    scans = [rng.permutation(samples) for _ in range(math.ceil(count * size / samples))]
    return np.concatenate(scans)[: count * size].reshape(count, size)


def batch_smoothness(loss: SampledLoss, size: int, whole: float) -> float:
    """A mini-batch's expected smoothness (Gower et al. 2019), given the whole loss's."""
    if not isinstance(loss, LinearLoss):
        return whole
    loss.work.passes += 0.5
    longest = weighted_squares(loss.matrix.lines, np.ones(loss.size), loss.samples).max()
    return whole + max(loss.kind.largest_curvature * longest + 2 * loss.ridge - whole, 0) / size


def rough_lipschitz(loss: LinearLoss, rng: Generator) -> float:
    """Two power iterations: enough for a scale, and far fewer passes than the true constant."""
    vector = loss.pull_back(loss.predict(rng.random(loss.size)))
    image = loss.pull_back(loss.predict(vector / (np.linalg.norm(vector) or 1)))
    bound = loss.kind.largest_curvature * np.linalg.norm(image) / loss.samples + 2 * loss.ridge
    return float(bound) or 1.0


def linear_model(loss: LinearLoss) -> LinearModel:
    return int(loss.kind), loss.matrix.lines, loss.targets, loss.ridge


def linear_anchor(loss: LinearLoss, reference: Vector | None) -> LinearAnchor:
    if reference is None:
        return np.zeros(loss.samples), np.zeros(loss.size)
    slopes = loss.at(reference).slopes
    return slopes, loss.pull_back(slopes / loss.samples)


@dataclass(frozen=True)
class Epoch:
    """Steps along v = ∇f_B(x) − ∇f_B(reference) + ∇f(reference); without one, along ∇f_B(x)."""

    loss: SampledLoss
    batches: Indices
    reference: Vector | None
    #: The next reference point is the iterates' sum with these weights.
    shares: Vector

    def run(self, rule: Rule, x: Vector, step: float, l1: float) -> Vector:
        """Advance x in place, and return the next reference point."""
        loss = self.loss
        if type(loss) is LinearLoss:
            # The reference point's slopes are stored, so a batch is read once.
            loss.work.passes += self.batches.size / loss.samples
            model, anchor = linear_model(loss), linear_anchor(loss, self.reference)
            return _linear_epoch(model, anchor, self.batches, self.shares, int(rule), x, step, l1)
        full = None if self.reference is None else loss.gradient(self.reference)
        following = np.zeros(len(x))
        for batch, share in zip(self.batches, self.shares, strict=True):
            v = gradient = loss.batch_gradient(x, batch)
            if full is not None:
                v = gradient - loss.batch_gradient(cast(Vector, self.reference), batch) + full
            take_step(int(rule), x, v, gradient, step, l1)
            following += share * x
        return following


@kernel
def estimate_gradient(
    model: LinearModel, anchor: LinearAnchor, batch: Indices, x: Vector, v: Vector, own: Vector
) -> None:
    """Fill v with equation (14), and `own`, unless it is empty, with the batch's gradient."""
    kind, rows, targets, ridge = model
    anchor_slopes, anchor_gradient = anchor
    for j in range(len(x)):
        v[j] = anchor_gradient[j] + 2 * ridge * x[j]
    for j in range(len(own)):
        own[j] = 2 * ridge * x[j]
    for i in batch:
        slope = slope_at(kind, dot(rows, i, x), targets[i])
        add_line(rows, i, (slope - anchor_slopes[i]) / len(batch), v)
        if len(own):
            add_line(rows, i, slope / len(batch), own)


@kernel
def accumulate(total: Vector, share: float, x: Vector) -> None:
    if share != 0:
        for j in range(len(x)):
            total[j] += share * x[j]


@kernel
def _linear_epoch(
    model: LinearModel,
    anchor: LinearAnchor,
    batches: Indices,
    shares: Vector,
    rule: int,
    x: Vector,
    step: float,
    l1: float,
) -> Vector:
    following, v = np.zeros(len(x)), np.empty(len(x))
    own = np.empty(len(x) if rule == Rule.PRINTED else 0)
    for k in range(len(batches)):
        estimate_gradient(model, anchor, batches[k], x, v, own)
        take_step(rule, x, v, own, step, l1)
        accumulate(following, shares[k], x)
    return following
