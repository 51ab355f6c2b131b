"""One epoch of a stochastic first-order method: compiled for linear models, general otherwise."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.random import Generator
from scipy import sparse

from pnbench.numerics.arrays import DenseOrSparse, Indices, Vector
from pnbench.numerics.compiled import in_kernels_instead_of, inlined, kernel, prefetch
from pnbench.problems.datafits.compiled import derivative_at
from pnbench.problems.losses.base import SampledLoss
from pnbench.problems.losses.linear import LinearLoss, LinearPoint, is_regression
from pnbench.problems.matrices.lines import (
    LOOKAHEAD,
    add_line,
    dot,
    prefetch_lines,
    weighted_squares,
)
from pnbench.problems.penalties.base import weight_at
from pnbench.problems.penalties.bounds import Bounds, within
from pnbench.solvers.parts.lazy_steps import LinearAnchor, LinearModel, lazy_steps, one_step
from pnbench.solvers.parts.orthant import Rule, take_step

# A lazy update of one entry costs about as much as a vectorised step in this many features.
_FEATURES_PER_LAZY_ENTRY = 25


def draw_batches(samples: int, size: int, count: int | None, rng: Generator) -> Indices:
    """Return one batch per row, by default enough for one scan of the data in random order."""
    count = count or math.ceil(samples / size)
    scans = [rng.permutation(samples) for _ in range(math.ceil(count * size / samples))]
    return np.concatenate(scans)[: count * size].reshape(count, size)


def draw_independent_batches(samples: int, size: int, count: int | None, rng: Generator) -> Indices:
    """Return as many batches as `draw_batches` does, each a random subset of all the samples."""
    batches = rng.integers(samples, size=(count or math.ceil(samples / size), size))
    for row in np.flatnonzero((np.diff(np.sort(batches)) == 0).any(axis=1)):
        batches[row] = rng.choice(samples, size, replace=False)
    return batches


def batch_smoothness(loss: SampledLoss, size: int, whole: float) -> float:
    """Return a mini-batch's expected smoothness (Gower et al. 2019), given the whole loss's."""
    if not isinstance(loss, LinearLoss):
        return whole
    loss.work.passes += 0.5
    longest = weighted_squares(loss.design.lines, np.ones(loss.size), loss.samples).max()
    return whole + max(loss.curvature_scale * longest + 2 * loss.ridge - whole, 0) / size


def rough_lipschitz(loss: LinearLoss, rng: Generator) -> float:
    """Estimate the Lipschitz constant by two power iterations, which is enough for a scale."""
    vector = loss.rmatvec(loss.predict(rng.random(loss.size)))
    image = loss.rmatvec(loss.predict(vector / (np.linalg.norm(vector) or 1)))
    bound = loss.curvature_scale * np.linalg.norm(image) / loss.samples + 2 * loss.ridge
    return float(bound) or 1.0


def sampled_smoothness(loss: LinearLoss, size: int, rng: Generator) -> float:
    """Estimate one mini-batch's Lipschitz constant, by power iteration on its rows."""
    rows = loss.design.array[rng.choice(loss.samples, size, replace=False)]
    vector = rng.random(size)
    for _ in range(5):
        vector = rows @ (rows.T @ (vector / (np.linalg.norm(vector) or 1)))
    loss.work.passes += size / loss.samples
    return float(loss.curvature_scale * np.linalg.norm(vector) / size + 2 * loss.ridge) or 1.0


def linear_model(loss: LinearLoss) -> LinearModel:
    return loss.datafit, loss.design.lines, loss.targets, loss.ridges


def linear_anchor(loss: LinearLoss, reference: Vector | None) -> LinearAnchor:
    if reference is None:
        return np.zeros(loss.samples), np.zeros(loss.size)
    return anchor_at(loss.at(reference))


def anchor_at(point: LinearPoint) -> LinearAnchor:
    return point.loss_derivatives, point.loss.rmatvec(point.loss_derivatives / point.loss.samples)


@dataclass(frozen=True)
class Epoch:
    """An epoch of steps along ∇f_B(x) − ∇f_B(reference) + ∇f(reference).

    Without a reference point, the steps are along ∇f_B(x).
    """

    loss: SampledLoss
    batches: Indices
    reference: Vector | None
    #: The next reference point is the iterates' sum with these weights.
    shares: Vector

    def run(
        self, rule: Rule, x: Vector, step: float, l1: float | Vector, bounds: Bounds | None = None
    ) -> Vector:
        """Advance x in place, and return the next reference point. Only `PROX` takes bounds."""
        loss = self.loss
        if is_regression(loss) and loss.datafit.is_compiled:
            # The reference point's derivatives are stored, so a batch is read once.
            loss.work.passes += self.batches.size / loss.samples
            model, anchor = linear_model(loss), linear_anchor(loss, self.reference)
            data, is_passive = (model, anchor, self.batches, self.shares), rule == Rule.PASSIVE
            if rule in (Rule.PRINTED, Rule.PRINTED_SGD):
                # These are not affine between two visits to a feature, so they cannot be lazy.
                return _printed_epoch(*data, int(rule), x, step, l1)
            if isinstance(l1, float) and not bounds and self._is_better_lazy(loss, step):
                return self._lazily(model, anchor, is_passive, x, step, l1)
            return _dense_epoch(*data, is_passive, x, step, l1, bounds)
        full = None if self.reference is None else loss.gradient(self.reference)
        following = np.zeros(len(x))
        for batch, share in zip(self.batches, self.shares, strict=True):
            v = gradient = loss.batch_gradient(x, batch)
            if full is not None:
                v = gradient - loss.batch_gradient(cast(Vector, self.reference), batch) + full
            take_step(int(rule), x, v, gradient, step, l1)
            if bounds:
                x[:] = bounds.project(x)
            following += share * x
        return following

    def _is_better_lazy(self, loss: LinearLoss, step: float) -> bool:
        is_monotone = 2 * loss.ridge * step < 1
        batch_entries = self.batches.shape[1] * loss.matrix.entries / loss.samples
        return is_monotone and loss.size > _FEATURES_PER_LAZY_ENTRY * batch_entries

    def _lazily(
        self, model: LinearModel, anchor: LinearAnchor, is_passive: bool, x: Vector, *sizes: float
    ) -> Vector:
        """Run the epoch with lazy updates. The shares are equal, or one iterate has them all."""
        if self.shares.all():
            return self.shares[0] * lazy_steps(model, anchor, self.batches, is_passive, x, *sizes)
        until = int(self.shares.argmax()) + 1
        lazy_steps(model, anchor, self.batches[:until], is_passive, x, *sizes)
        chosen = x.copy()
        if until < len(self.batches):
            lazy_steps(model, anchor, self.batches[until:], is_passive, x, *sizes)
        return chosen


@inlined
def sample_at(model: LinearModel, anchor_derivatives: Vector, batch: Indices, position: int) -> int:
    """Return a batch's sample at `position`, and prefetch the rows that come after it."""
    last = len(batch) - 1
    near, far = batch[min(position + LOOKAHEAD, last)], batch[min(position + 2 * LOOKAHEAD, last)]
    prefetch_lines(model[1], near, far)
    prefetch(model[2], near)
    prefetch(anchor_derivatives, near)
    return batch[position]


def rows_of(model: LinearModel, batch: Indices, width: int) -> DenseOrSparse:
    """Return a batch's rows as a matrix."""
    if isinstance(lines := model[1], np.ndarray):
        return lines[batch]
    starts, lengths = (
        lines[0][batch].astype(int),
        (lines[0][batch + 1] - lines[0][batch]).astype(int),
    )
    ends = np.append(0, lengths.cumsum())
    places = np.arange(ends[-1]) + np.repeat(starts - ends[:-1], lengths)
    return sparse.csr_matrix((lines[2][places], lines[1][places], ends), (len(batch), width))


def estimate_gradient(
    model: LinearModel, anchor: LinearAnchor, batch: Indices, x: Vector, v: Vector, own: Vector
) -> None:
    """Fill v with equation (14), and `own`, unless it is empty, with the batch's gradient."""
    (datafit, _, targets, ridge), rows = model, rows_of(model, batch, len(x))
    slopes = datafit.derivative(rows @ x, targets[batch])
    v[:] = anchor[1] + 2 * ridge * x + rows.T @ (slopes - anchor[0][batch]) / len(batch)
    if len(own):
        own[:] = 2 * ridge * x + rows.T @ slopes / len(batch)


@in_kernels_instead_of(estimate_gradient)
def _estimate_gradient_loop(
    model: LinearModel, anchor: LinearAnchor, batch: Indices, x: Vector, v: Vector, own: Vector
) -> None:
    datafit, rows, targets, ridge = model
    anchor_derivatives, anchor_gradient = anchor
    for j in range(len(x)):
        v[j] = anchor_gradient[j] + 2 * weight_at(ridge, j) * x[j]
    for j in range(len(own)):
        own[j] = 2 * weight_at(ridge, j) * x[j]
    for position in range(len(batch)):
        i = sample_at(model, anchor_derivatives, batch, position)
        slope = derivative_at(datafit, dot(rows, i, x), targets[i])
        add_line(rows, i, (slope - anchor_derivatives[i]) / len(batch), v)
        if len(own):
            add_line(rows, i, slope / len(batch), own)


@kernel
def accumulate(total: Vector, share: float, x: Vector) -> None:
    if share != 0:
        for j in range(len(x)):
            total[j] += share * x[j]


@kernel
def _dense_epoch(
    model: LinearModel,
    anchor: LinearAnchor,
    batches: Indices,
    shares: Vector,
    is_passive: bool,
    x: Vector,
    step: float,
    l1: float | Vector,
    bounds: Bounds | None,
) -> Vector:
    """Run an epoch that reads the variables once per step, which is most of a step's cost."""
    datafit, rows, targets, ridge = model
    anchor_derivatives, anchor_gradient = anchor
    following, push = np.zeros(len(x)), np.zeros(len(x))
    for k in range(len(batches)):
        batch = batches[k]
        for position in range(len(batch)):
            i = sample_at(model, anchor_derivatives, batch, position)
            slope = derivative_at(datafit, dot(rows, i, x), targets[i])
            add_line(rows, i, (slope - anchor_derivatives[i]) / batches.shape[1], push)
        share = shares[k]
        for j in range(len(x)):
            decay, drift = 1 - 2 * weight_at(ridge, j) * step, step * (anchor_gradient[j] + push[j])
            moved = one_step(x[j], decay, drift, step * weight_at(l1, j), is_passive)
            moved = within(bounds, j, moved)
            x[j], push[j] = moved, 0.0
            following[j] += share * moved
    return following


@kernel
def _printed_epoch(
    model: LinearModel,
    anchor: LinearAnchor,
    batches: Indices,
    shares: Vector,
    rule: int,
    x: Vector,
    step: float,
    l1: float | Vector,
) -> Vector:
    following, v = np.zeros(len(x)), np.empty(len(x))
    own = np.empty(len(x) if rule == Rule.PRINTED else 0)
    for k in range(len(batches)):
        estimate_gradient(model, anchor, batches[k], x, v, own)
        take_step(rule, x, v, own, step, l1)
        accumulate(following, shares[k], x)
    return following
