"""The means of the products of a data matrix's columns and its targets, in double precision."""

from typing import NamedTuple

import numpy as np

from pnbench.numerics.arrays import Matrix, Vector
from pnbench.numerics.compiled import inlined_sum, kernel
from pnbench.numerics.threads import added, in_parts, parts_for
from pnbench.problems.losses.linear import LinearLoss
from pnbench.solvers.wspn import cost_model
from pnbench.solvers.wspn.hessian.columns import dense_gram
from pnbench.solvers.wspn.hessian.gram_products import sparse_gram

# Up to so many columns stored by rows, our own product takes about half as long as BLAS's.
_FEW_COLUMNS = 48
# So many rows are transposed at a time, into a block that stays in the fastest cache.
_BLOCK_ROWS = 128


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
    if not matrix.is_sparse and matrix.by_rows and features <= _FEW_COLUMNS:
        rows, parts = matrix.lines, parts_for(matrix.entries)
        sums = added(
            in_parts(lambda part: _of_short_rows(rows[part], targets[part]), samples, parts)
        )
        return Moments(*_averaged(sums, features, loss.has_intercept))
    columns, ones = np.arange(features), np.ones(samples)
    sums = np.zeros((features + 2, features + 2))
    if cost_model.prefers_blocks(matrix, features, matrix.entries, 2 * features):
        sums[:-2, :-2] = dense_gram(matrix, columns, ones, np.float64)
    else:
        sums[:-2, :-2] = sparse_gram(matrix.arranged("rows").lines, features, columns, ones)
    sums[-2, :-2], sums[-2, -2] = matrix.transposed_times(targets), targets @ targets
    sums[-1, -2:] = targets.sum(), samples
    if loss.has_intercept:
        sums[-1, :-2] = matrix.transposed_times(ones)
    return Moments(*_averaged(sums, features, loss.has_intercept))


@kernel
def _averaged(
    sums: Matrix, features: int, has_intercept: bool
) -> tuple[Matrix, Vector, Vector, float, float, float]:
    """Return the moments, given the lower triangle of the Gram matrix of [A, y, 1]."""
    targets, ones = sums[features], sums[features + 1]
    count, squares = ones[features + 1], 1.0 * has_intercept
    products = np.empty((features, features))
    means, with_targets = np.empty(features), np.empty(features)
    for a in range(features):
        means[a], with_targets[a] = has_intercept * ones[a] / count, targets[a] / count
        for b in range(a + 1):
            products[a, b] = products[b, a] = sums[a, b] / count
        squares += products[a, a]
    target_mean = has_intercept * ones[features] / count
    return products, means, with_targets, target_mean, targets[features] / count, squares


@kernel
def _of_short_rows(rows: Matrix, targets: Vector) -> Matrix:
    """Return the lower triangle of the Gram matrix of [A, y, 1], padded to a multiple of four."""
    features, side = rows.shape[1], (rows.shape[1] + 5) // 4 * 4
    sums, block = np.zeros((side, side)), np.zeros((side, _BLOCK_ROWS))
    for start in range(0, len(rows), _BLOCK_ROWS):
        height = min(_BLOCK_ROWS, len(rows) - start)
        for r in range(height):
            row = rows[start + r]
            for a in range(features):
                block[a, r] = row[a]
            block[features, r], block[features + 1, r] = targets[start + r], 1.0
        for a in range(0, features + 2, 2):
            for b in range(0, a + 2, 4):
                _add_tile(block, height, a, b, sums)
    return sums


@inlined_sum
def _add_tile(block: Matrix, height: int, a: int, b: int, sums: Matrix) -> None:
    """Add the products of two lines from a on with four from b on, which fill the registers."""
    u0 = u1 = u2 = u3 = v0 = v1 = v2 = v3 = 0.0
    for r in range(height):
        u, v = block[a, r], block[a + 1, r]
        w0, w1, w2, w3 = block[b, r], block[b + 1, r], block[b + 2, r], block[b + 3, r]
        u0, u1, u2, u3 = u0 + u * w0, u1 + u * w1, u2 + u * w2, u3 + u * w3
        v0, v1, v2, v3 = v0 + v * w0, v1 + v * w1, v2 + v * w2, v3 + v * w3
    for k, (upper, lower) in enumerate(((u0, v0), (u1, v1), (u2, v2), (u3, v3))):
        sums[a, b + k] += upper
        sums[a + 1, b + k] += lower
