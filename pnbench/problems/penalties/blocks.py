"""Penalties that separate into blocks of variables, each with an l1 term and one further norm."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import inlined, kernel
from pnbench.problems.penalties.base import Penalty, growth, soft_threshold
from pnbench.problems.penalties.bounded_groups import shrink_max_norm, shrink_two_norm
from pnbench.problems.penalties.norms import (
    MAX_NORM,
    TWO_NORM,
    chain_prox,
    simplex_threshold,
)

#: A block's norm may also be the total variation of its members, which share one l1 weight and
#: the same bounds.
TOTAL_VARIATION = 4
#: These are added to it for a part of a chain whose neighbour is held at zero.
FOLLOWS_ZERO, PRECEDES_ZERO = 1, 2


class Blocks(NamedTuple):
    """The penalty Σ l1·|x| + Σ weight·norm(block), on vectors in the order of `members`."""

    #: The variables of all blocks end to end. Block k has those from bounds[k] to bounds[k + 1].
    members: Indices
    bounds: Indices
    norms: Indices
    weights: Vector
    #: One weight for each member.
    l1: Vector
    #: A row for each member with its lower and upper bound, or with no entries if none has any.
    box: Matrix


def blocks_of(
    l1: Vector, box: Matrix, members: Indices, lengths: Indices, norm: int, weight: float
) -> Blocks:
    """Return blocks for groups that do not overlap, and one for each variable outside them."""
    is_alone = np.ones(len(l1), np.bool_)
    is_alone[members] = False
    alone = np.flatnonzero(is_alone)
    members, counts = np.concatenate((members, alone)), [len(lengths), len(alone)]
    bounds = np.concatenate(([0], lengths, np.ones(len(alone), np.int64))).cumsum()
    kinds = np.repeat([norm, TWO_NORM], counts), np.repeat([float(weight), 0.0], counts)
    return Blocks(members, bounds, *kinds, l1[members], box[members])


def with_free_variable(blocks: Blocks) -> Blocks:
    """Append a block for one further variable, which is not penalised."""
    size, box = len(blocks.members), blocks.box
    parts = map(np.append, blocks[:-1], (size, size + 1, TWO_NORM, 0.0, 0.0))
    return Blocks._make((*parts, np.vstack((box, [-np.inf, np.inf][: box.shape[1]]))))


def parts_of_chain(blocks: Blocks, is_kept: NDArray[np.bool_]) -> Blocks:
    """Cut the first block, which is a chain, down to some members, with the others held at zero."""
    edges = np.flatnonzero(np.diff(is_kept, prepend=False, append=False))
    starts, stops, length = edges[::2], edges[1::2], len(is_kept)
    norms = TOTAL_VARIATION + FOLLOWS_ZERO * (starts > 0) + PRECEDES_ZERO * (stops < length)
    places = np.append(np.flatnonzero(is_kept), np.arange(length, len(blocks.members)))
    return Blocks(
        blocks.members[places],
        np.concatenate(([0], stops - starts, np.diff(blocks.bounds[1:]))).cumsum(),
        np.append(norms, blocks.norms[1:]),
        np.append(np.full(len(starts), blocks.weights[0]), blocks.weights[1:]),
        blocks.l1[places],
        blocks.box[places],
    )


def block_means(blocks: Blocks, curvatures: Vector) -> Vector:
    """Return each block's mean curvature. A block that has none gets the least of the others."""
    means = np.add.reduceat(curvatures[blocks.members], blocks.bounds[:-1]) / np.diff(blocks.bounds)
    return np.where(means > 0, means, means[means > 0].min(initial=1.0))


def squared_step(blocks: Blocks, x: Vector, gradient: Vector, curvatures: Vector) -> float:
    """Return the squared length of a proximal gradient step in each block's mean curvature."""
    means, start = block_means(blocks, curvatures), x[blocks.members]
    metric = np.repeat(means, np.diff(blocks.bounds))
    scaled = blocks._replace(weights=blocks.weights / means, l1=blocks.l1 / metric)
    move = start - prox(scaled, start - gradient[blocks.members] / metric, 1.0)
    return float(move @ (metric * move))


class BlockPenalty(Penalty):
    """Blocks as a penalty on the vector that their members index. Other entries are left out."""

    def __init__(self, blocks: Blocks) -> None:
        self.blocks = blocks

    def value(self, x: Vector) -> float:
        return self.change(np.zeros(len(x)), x)

    def change(self, before: Vector, after: Vector) -> float:
        members = self.blocks.members
        return change(self.blocks, before[members], after[members])

    def prox(self, x: Vector, step: float) -> Vector:
        shrunk, members = x.copy(), self.blocks.members
        shrunk[members] = prox(self.blocks, x[members], float(step))
        return shrunk


@kernel
def subset(blocks: Blocks, chosen: Indices) -> Blocks:
    """Return the blocks with these numbers."""
    bounds = np.zeros(len(chosen) + 1, np.int64)
    norms, weights = np.empty(len(chosen), np.int64), np.empty(len(chosen))
    for a, k in enumerate(chosen):
        bounds[a + 1] = bounds[a] + blocks.bounds[k + 1] - blocks.bounds[k]
        norms[a], weights[a] = blocks.norms[k], blocks.weights[k]
    members, l1 = np.empty(bounds[-1], np.int64), np.empty(bounds[-1])
    box = np.empty((bounds[-1], blocks.box.shape[1]))
    for a, k in enumerate(chosen):
        offset = blocks.bounds[k] - bounds[a]
        for i in range(bounds[a], bounds[a + 1]):
            members[i], l1[i] = blocks.members[offset + i], blocks.l1[offset + i]
            for side in range(box.shape[1]):
                box[i, side] = blocks.box[offset + i, side]
    return Blocks(members, bounds, norms, weights, l1, box)


@kernel
def prox(blocks: Blocks, v: Vector, step: float) -> Vector:
    """Return the proximal point: fuse, then threshold, then shrink each group, then clip."""
    bounds, x, l1, box = blocks.bounds, np.empty(len(v)), blocks.l1, blocks.box
    for i in range(len(v)):
        x[i] = soft_threshold(v[i], step * l1[i])
    for k in range(len(blocks.norms)):
        start, stop = np.uint64(bounds[k]), np.uint64(bounds[k + 1])
        radius, size = step * blocks.weights[k], 0.0
        if radius == 0:
            continue
        if box.shape[1] and blocks.norms[k] == TWO_NORM:
            shrink_two_norm(x[start:stop], box[start:stop], radius)
        elif box.shape[1] and blocks.norms[k] == MAX_NORM:
            shrink_max_norm(x[start:stop], box[start:stop], radius)
        elif blocks.norms[k] == TWO_NORM:
            for i in range(start, stop):
                size += x[i] * x[i]
            factor = 0.0 if size <= radius * radius else 1 - radius / math.sqrt(size)
            for i in range(start, stop):
                x[i] *= factor
        elif blocks.norms[k] == MAX_NORM:
            for i in range(start, stop):
                size += abs(x[i])
            level = 0.0 if size <= radius else simplex_threshold(x[start:stop], radius)
            for i in range(start, stop):
                x[i] = min(max(x[i], -level), level)
        else:
            ends = blocks.norms[k] & FOLLOWS_ZERO > 0, blocks.norms[k] & PRECEDES_ZERO > 0
            fused = chain_prox(v[start:stop], radius, *ends)
            for i in range(start, stop):
                x[i] = soft_threshold(fused[i - start], step * l1[i])
    for i in range(len(x) if box.shape[1] else 0):
        x[i] = min(max(x[i], box[i, 0]), box[i, 1])
    return x


@kernel
def change(blocks: Blocks, before: Vector, after: Vector) -> float:
    """Return the penalty at `after` less that at `before`, without cancellation between entries."""
    bounds, total = blocks.bounds, 0.0
    for i in range(len(before)):
        total += blocks.l1[i] * growth(before[i], after[i])
    for k in range(len(blocks.norms)):
        start, stop = np.uint64(bounds[k]), np.uint64(bounds[k + 1])
        old = new = rise = 0.0
        if blocks.weights[k] == 0:
            continue
        if blocks.norms[k] == TWO_NORM:
            for i in range(start, stop):
                old, new = old + before[i] * before[i], new + after[i] * after[i]
                rise += growth(before[i], after[i]) * (abs(before[i]) + abs(after[i]))
            rise = rise / (math.sqrt(old) + math.sqrt(new)) if rise != 0 else 0.0
        elif blocks.norms[k] == MAX_NORM:
            for i in range(start, stop):
                old, new = max(old, abs(before[i])), max(new, abs(after[i]))
            rise = growth(old, new)
        else:
            for j in range(bounds[k] + 1, bounds[k + 1]):
                rise += _growth_of_jump(before[j - 1], before[j], after[j - 1], after[j])
            if blocks.norms[k] & FOLLOWS_ZERO:
                rise += growth(before[bounds[k]], after[bounds[k]])
            if blocks.norms[k] & PRECEDES_ZERO:
                rise += growth(before[bounds[k + 1] - 1], after[bounds[k + 1] - 1])
        total += blocks.weights[k] * rise
    return total


@inlined
def _growth_of_jump(left: float, right: float, new_left: float, new_right: float) -> float:
    old, new = right - left, new_right - new_left
    if old * new <= 0:
        return growth(old, new)
    # The moves are exact where the jumps have been rounded.
    move = (new_right - right) - (new_left - left)
    return move if old > 0 else -move
