"""The strong set: the columns that survive screening, on which the iterations run."""

import math
from typing import Any

import numpy as np
from numba import prange
from scipy import sparse

from pnbench.numerics.arrays import EPSILON, Indices, Vector
from pnbench.numerics.compiled import kernel, threaded
from pnbench.numerics.threads import parts_for, share
from pnbench.problems.losses.base import Point
from pnbench.problems.losses.linear import LinearLoss, LinearPoint
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.matrices.lines import Lines, span
from pnbench.solvers.wspn.cost_model import INTERPRETER
from pnbench.solvers.wspn.hessian.gathering import gather

# A dense copy may always have this many entries, and otherwise a tenth of the matrix's.
_COPIED_ENTRIES = 2**24
# A tall dense matrix of up to so many entries stays in the cache, so a copy gains nothing.
_CACHED_ENTRIES = 2**21


class StrongSet:
    """A growing copy of some columns of the matrix, or else the whole matrix.

    `loss` is the full loss restricted to the columns `features`. It grows in place, so that a
    variable keeps its position.
    """

    def __init__(self, whole: LinearLoss) -> None:
        self._full_loss = whole
        self.features = np.zeros(0, np.int64)
        matrix = whole.matrix
        samples, features = matrix.shape
        self.loss = whole.fresh()
        self.has_all_columns = False
        #: The sum of the first so many entries' squares.
        self._squares, self._squared = 0.0, 0
        self._room = min(features, max(_COPIED_ENTRIES, matrix.entries // 10) // samples)
        is_tall = not matrix.is_sparse and samples > features
        is_small = matrix.entries < (_CACHED_ENTRIES if is_tall else INTERPRETER)
        # Sparse rows serve best where a Gram matrix of every column is small beside them.
        if is_small or (matrix.is_sparse and 4 * features**2 < matrix.entries):
            self.take_all_columns()
        else:
            self._hold(_ColumnCopy(matrix, features if matrix.is_sparse else self._room))

    def admit(self, newcomers: Indices) -> None:
        """Add columns. If they are too many to copy, the set becomes the whole matrix."""
        copy = self.loss.matrix
        assert isinstance(copy, _ColumnCopy)
        is_most = not len(self.features) and 2 * len(newcomers) > self._full_loss.matrix.shape[1]
        if not copy.is_sparse and (is_most or len(self.features) + len(newcomers) > self._room):
            self.take_all_columns()
            return
        copy.append(self._full_loss.matrix, newcomers)
        self.features = np.concatenate([self.features, newcomers])
        self._hold(copy)

    def gradient_outside(self, point: LinearPoint) -> Vector:
        """Return the mean loss's gradient on all columns, with zeros for those in the set."""
        full = self._full_loss
        gradient = full.matrix.transposed_times(point.loss_derivatives / full.samples)
        gradient[self.features] = 0
        full.work.passes += 0.5
        return gradient

    def mean_square(self) -> float:
        """Return the mean squared length of a row, with a 1 for any intercept."""
        matrix = self.loss.matrix
        values = (matrix.lines[2] if matrix.is_sparse else matrix.lines.reshape(-1))[
            : matrix.entries
        ]
        new, self._squared = values[self._squared :], matrix.entries
        self._squares += float(new @ new)
        return self._squares / matrix.shape[0] + self.loss.has_intercept

    def residual_error(self, point: Point, norm: float) -> float:
        """Bound the rounding error of the gradient at a point of this norm."""
        curvature = self.loss.largest_curvature * self.mean_square()
        return EPSILON * (curvature * norm + math.sqrt(2 * curvature * abs(point.value)))

    def count_work(self) -> None:
        """Count the passes over the set as their share of passes over the whole matrix."""
        full, own = self._full_loss, self.loss
        full.work.passes += own.work.passes * own.matrix.entries / max(full.matrix.entries, 1)
        full.work.evaluations += own.work.evaluations
        own.work.passes, own.work.evaluations = 0.0, 0

    def take_all_columns(self) -> None:
        self.features, self.has_all_columns = np.arange(self._full_loss.matrix.shape[1]), True
        self._squares, self._squared = 0.0, 0
        self._hold(self._full_loss.matrix)

    def _hold(self, matrix: DataMatrix) -> None:
        whole, intercept = self._full_loss, self.loss.has_intercept
        per_column = (whole.size - intercept) // whole.matrix.shape[1]
        self.loss.matrix, self.loss.size = matrix, per_column * matrix.shape[1] + intercept


class _ColumnCopy(DataMatrix):
    """A copy of some columns of a matrix. Its memory is reserved at once, but free until used."""

    def __init__(self, source: DataMatrix, room: int) -> None:
        self.is_sparse, self.by_rows = source.is_sparse, False
        self.shape, self.entries = (source.shape[0], 0), 0
        if source.is_sparse:
            self._room: Any = np.empty(source.entries, np.uint32), np.empty(source.entries)
            self.lines = np.zeros(1, np.uint64), *self._room
        else:
            self._room = np.empty((room, source.shape[0]))
            self.lines = self._room[:0]

    @property
    def array(self) -> Any:
        if not self.is_sparse:
            return self.lines.T
        indptr, indices, values = self.lines
        used = values[: self.entries], indices[: self.entries].view(np.int32), indptr.astype(int)
        return sparse.csc_matrix(used, self.shape)

    def append(self, source: DataMatrix, features: Indices) -> None:
        samples, held = self.shape
        self.shape = samples, held + len(features)
        if not self.is_sparse:
            self.lines = self._room[: self.shape[1]]
            gather(source, features, np.ones(samples), np.zeros(len(features)), self.lines[held:])
            self.entries = self.lines.size
            return
        if source.by_rows:
            parts, width = parts_for(source.entries), source.shape[1]
            ends = _from_rows(parts, source.lines, width, features, self.entries, *self._room)
        else:
            ends = _from_columns(source.lines, features, self.entries, *self._room)
        self.lines, self.entries = (np.append(self.lines[0], ends), *self._room), int(ends[-1])


@kernel
def _from_columns(columns: Lines, features: Indices, used: int, rows: Any, values: Vector) -> Any:
    """Copy sparse columns, and return where each new column ends."""
    ends, position = np.empty(len(features), np.uint64), np.uint64(used)
    for k, j in enumerate(features):
        start, stop = span(columns, j)
        for source in range(start, stop):
            rows[position], values[position] = columns[1][source], columns[2][source]
            position += np.uint64(1)
        ends[k] = position
    return ends


@threaded
def _from_rows(
    parts: int, lines: Lines, width: int, features: Indices, used: int, rows: Any, values: Vector
) -> Any:
    """Copy columns out of sparse rows: one pass finds their entries, and only those are moved."""
    samples = len(lines[0]) - 1
    is_wanted, places = np.zeros(width, np.uint8), np.empty(width, np.uint32)
    for k in range(len(features)):
        is_wanted[features[k]], places[features[k]] = 1, k
    hits, hit_ends = np.empty(len(lines[1]), np.uint32), np.empty(samples, np.uint64)
    cursors = np.zeros((parts, len(features)), np.uint64)
    for part in prange(parts):
        _find(lines, share(samples, part, parts), is_wanted, places, hits, hit_ends, cursors[part])
    position = np.uint64(used)
    for k in range(len(features)):
        for owner in range(parts):
            cursors[owner, k], position = position, position + cursors[owner, k]
    for part in prange(parts):
        _move(
            lines, share(samples, part, parts), places, hits, hit_ends, cursors[part], rows, values
        )
    return cursors[parts - 1]


@kernel
def _find(
    lines: Lines,
    bounds: tuple[int, int],
    is_wanted: Any,
    places: Any,
    hits: Any,
    hit_ends: Any,
    counts: Any,
) -> None:
    """Note where in its row each wanted entry is, and count the entries of each column."""
    indices, found = lines[1], lines[0][bounds[0]]
    for i in range(*bounds):
        start, stop = span(lines, i)
        first = found
        for position in range(start, stop):
            hits[found] = position - start
            found += is_wanted[indices[position]]
        for hit in range(first, found):
            counts[places[indices[start + hits[hit]]]] += np.uint64(1)
        hit_ends[i] = found


@kernel
def _move(
    lines: Lines,
    bounds: tuple[int, int],
    places: Any,
    hits: Any,
    hit_ends: Any,
    cursors: Any,
    rows: Any,
    values: Vector,
) -> None:
    first = lines[0][bounds[0]]
    for i in range(*bounds):
        start = lines[0][i]
        for hit in range(first, hit_ends[i]):
            source = start + hits[hit]
            place = places[lines[1][source]]
            target = cursors[place]
            rows[target], values[target] = i, lines[2][source]
            cursors[place] = target + np.uint64(1)
        first = hit_ends[i]
