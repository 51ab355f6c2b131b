"""The means of the products of a data matrix's columns and its targets, in double precision."""

from typing import NamedTuple

import numpy as np
from numba import prange

from pnbench.numerics.arrays import Matrix, Vector
from pnbench.numerics.compiled import kernel, threaded
from pnbench.numerics.threads import parts_for, share
from pnbench.problems.losses.linear import LinearLoss
from pnbench.solvers.wspn import cost_model
from pnbench.solvers.wspn.hessian.columns import dense_gram, sparse_gram

# BLAS multiplies a block of so many entries where it lies, and would first copy a larger one.
_SMALL_BLOCK = 2**12


class Moments(NamedTuple):
    products: Matrix
    #: The columns' means. They and the targets' mean are left at zero without an intercept.
    means: Vector
    with_targets: Vector
    target_mean: float
    target_square: float
    #: The mean squared length of a row, with a 1 for any intercept.
    squares: float


def moments(loss: LinearLoss) -> Moments:
    matrix, targets = loss.matrix, loss.targets
    samples, features = matrix.shape
    loss.work.passes += 1
    if not matrix.is_sparse and matrix.by_rows and features**2 <= _SMALL_BLOCK:
        sums = _of_short_rows(parts_for(matrix.entries), matrix.lines, targets)
    else:
        columns, roots = np.arange(features), np.ones(samples)
        if cost_model.prefers_blocks(matrix, features, matrix.entries, 2 * features):
            products = dense_gram(matrix, columns, roots, np.float64)
        else:
            products = sparse_gram(matrix.arranged("rows").lines, features, columns, roots)
        sums = products, matrix.transposed_times(targets)
    if not loss.has_intercept:
        return Moments(*_averaged(*sums, np.zeros(features), targets, False))
    return Moments(*_averaged(*sums, matrix.transposed_times(np.ones(samples)), targets, True))


@kernel
def _averaged(
    products: Matrix, with_targets: Vector, sums: Vector, targets: Vector, has_intercept: bool
) -> tuple[Matrix, Vector, Vector, float, float, float]:
    count, squares, total, square = len(targets), 1.0 * has_intercept, 0.0, 0.0
    for a in range(len(sums)):
        sums[a], with_targets[a] = sums[a] / count, with_targets[a] / count
        for b in range(len(sums)):
            products[a, b] /= count
        squares += products[a, a]
    for i in range(count):
        total, square = total + targets[i], square + targets[i] * targets[i]
    return products, sums, with_targets, has_intercept * total / count, square / count, squares


@threaded
def _of_short_rows(parts: int, rows: Matrix, targets: Vector) -> tuple[Matrix, Vector]:
    features = rows.shape[1]
    sums = np.zeros((parts, features + 1, features))
    for part in prange(parts):
        start, stop = share(len(rows), part, parts)
        _add_short_rows(rows[start:stop], targets[start:stop], sums[part])
    for other in range(1, parts):
        _add(sums[other], sums[0])
    return sums[0, :features], sums[0, features]


@kernel
def _add_short_rows(rows: Matrix, targets: Vector, sums: Matrix) -> None:
    """Add the rows' products to `sums`, whose last row is for their products with the targets."""
    features = rows.shape[1]
    height, own = _SMALL_BLOCK // features, np.empty(sums.shape)
    for start in range(0, len(rows), height):
        block = rows[start : start + height]
        np.dot(block.T, block, own[:features])
        np.dot(targets[start : start + height], block, own[features])
        _add(own, sums)


@kernel
def _add(source: Matrix, target: Matrix) -> None:
    for a in range(len(target)):
        for b in range(target.shape[1]):
            target[a, b] += source[a, b]
