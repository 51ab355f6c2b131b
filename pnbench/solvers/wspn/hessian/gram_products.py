"""The products behind a Gram matrix, with the rows shared among threads."""

from typing import Any

import numpy as np
from numba import prange

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel, threaded
from pnbench.numerics.threads import add_to, parts_for, share
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.matrices.lines import Lines, entry, span
from pnbench.solvers.wspn.blas import add_products
from pnbench.solvers.wspn.hessian.gathering import fill_block

# Rows are gathered and multiplied in blocks that stay in the cache.
_BLOCK_ENTRIES = 2**17
# A longer sum in single precision would lose more digits than the damping allows for.
_ROWS_PER_SUM = 2048


def centred_gram(
    matrix: DataMatrix, working: Indices, roots: Vector, dtype: Any, rows: Indices, first: int = 0
) -> tuple[Matrix, Vector]:
    """Return the rows from `first` on of the centred columns' Gram matrix, and the columns' means.

    Centring keeps the digits that uncentred columns would lose in single precision.
    """
    size = len(working)
    height = min(max(_BLOCK_ENTRIES // size, 256), len(rows))
    # Each part has a product of its own to clear and to add.
    parts = min(parts_for(len(rows) * size), max(2 * len(rows) // (size - first), 1))
    blocks = np.empty((parts, size * height), dtype)
    return _centred_gram(parts, matrix.lines, matrix.by_rows, rows, working, roots, first, blocks)


@threaded
def _centred_gram(
    parts: int,
    lines: Lines,
    by_rows: bool,
    rows: Indices,
    working: Indices,
    roots: Vector,
    first: int,
    blocks: Any,
) -> tuple[Matrix, Vector]:
    size, centres = len(working), _rough_means(lines, by_rows, rows, working)
    products, sums = np.zeros((parts, size - first, size)), np.zeros((parts, size + 1))
    for part in prange(parts):
        start, stop = share(len(rows), part, parts)
        source = lines, by_rows, rows[start:stop], working, roots, centres
        _add_products(*source, blocks[part], products[part], sums[part])
    return _about_means(products, sums, centres)


@kernel
def _rough_means(lines: Lines, by_rows: bool, rows: Indices, working: Indices) -> Vector:
    few, means = rows[:: 1 + len(rows) // 16].copy(), np.zeros(len(working))
    block = np.empty((len(working), len(few)))
    fill_block(lines, by_rows, few, working, np.ones(len(few)), means, block, 0)
    for k in range(len(working)):
        for r in range(len(few)):
            means[k] += block[k, r] / len(few)
    return means


@kernel
def _add_products(
    lines: Lines,
    by_rows: bool,
    rows: Indices,
    working: Indices,
    roots: Vector,
    centres: Vector,
    buffer: Any,
    products: Matrix,
    sums: Vector,
) -> None:
    """Add to the lower triangle, and to `sums` the columns' weighted sums and the total weight."""
    size = len(working)
    height, recent = len(buffer) // size, np.zeros(products.shape, buffer.dtype)
    for start in range(0, len(rows), height):
        some = rows[start : start + height]
        scales, short = np.empty(len(some)), np.empty(len(some), buffer.dtype)
        for r, i in enumerate(some):
            scales[r] = short[r] = roots[i]
            sums[size] += roots[i] * roots[i]
        block = buffer[: size * len(some)].reshape(size, len(some))
        fill_block(lines, by_rows, some, working, scales, centres, block, 0)
        for k, total in enumerate(np.dot(block, short)):
            sums[k] += total
        add_products(block, recent)
        end = start + len(some)
        if end == len(rows) or end // _ROWS_PER_SUM > start // _ROWS_PER_SUM:
            _move_triangle(recent, products)


@kernel
def _move_triangle(recent: Any, products: Matrix) -> None:
    for a in range(len(products)):
        source, target = recent[a], products[a]
        for b in range(len(source) - len(products) + a + 1):
            target[b], source[b] = target[b] + source[b], 0


@kernel
def _about_means(products: Any, sums: Matrix, centres: Vector) -> tuple[Matrix, Vector]:
    gram, total, size = products[0], sums[0], len(centres)
    for part in range(1, len(products)):
        add_to(products[part].reshape(-1), gram.reshape(-1))
        add_to(sums[part], total)
    first = size - len(gram)
    for a in range(len(gram)):
        row, offset = gram[a], total[first + a] / total[size]
        for b in range(first + a + 1):
            row[b] -= offset * total[b]
    _symmetrise(gram)
    for k in range(size):
        centres[k] += total[k] / total[size]
    return gram, centres


@threaded
def gram_of_rows(parts: int, rows: Lines, features: int, working: Indices, roots: Vector) -> Matrix:
    places = np.full(features, -1, np.int32)
    for k in range(len(working)):
        places[working[k]] = k
    grams = np.zeros((parts, len(working), len(working)))
    for part in prange(parts):
        _add_rows(rows, share(len(roots), part, parts), places, roots, grams[part])
    for other in range(1, parts):
        add_to(grams[other].reshape(-1), grams[0].reshape(-1))
    return _symmetrise(grams[0])


@kernel
def _add_rows(
    rows: Lines, bounds: tuple[int, int], places: Any, roots: Vector, gram: Matrix
) -> None:
    indices, values = np.empty(len(gram) + 1, np.uint32), np.empty(len(gram) + 1)
    for i in range(*bounds):
        if roots[i] == 0:
            continue
        count = np.uint64(0)
        start, stop = span(rows, i)
        for position in range(start, stop):
            j, value = entry(rows, i, position)
            indices[count], values[count] = places[j], roots[i] * value
            count += np.uint64(places[j] >= 0)
        for a in range(count):
            row, factor = indices[a], values[a]
            for b in range(a + np.uint64(1)):
                gram[row, indices[b]] += factor * values[b]


@kernel
def _symmetrise(lower: Matrix) -> Matrix:
    """Complete the last rows of a symmetric matrix from what they hold of its lower triangle."""
    first = lower.shape[1] - len(lower)
    for tile in range(0, len(lower), 8):
        for b in range(min(tile + 8, len(lower))):
            for a in range(max(tile, b + 1), min(tile + 8, len(lower))):
                lower[b, first + a] = lower[a, first + b]
    return lower
