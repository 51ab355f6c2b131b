"""The columns that the iterations run on: a growing copy of a few, or else the whole matrix."""

from typing import Any

import numpy as np
from numba import prange
from scipy import sparse

from pnbench.arrays import Indices, Vector
from pnbench.compiled import kernel, prefetch, threaded
from pnbench.problems.linear import LinearLoss
from pnbench.problems.lines import Lines, span
from pnbench.problems.matrix import DataMatrix
from pnbench.solvers.wspn.costs import INTERPRETER
from pnbench.solvers.wspn.gathering import gather
from pnbench.threads import parts_for, share

# A dense copy may always have this many entries, and otherwise a tenth of the matrix's.
_COPIED_ENTRIES = 2**24
# By then, looking at sparse rows has wasted about what turning them into columns costs.
_LOOKS_BY_ROWS = 10


class Shortlist:
    """`loss` is the whole loss on `features` alone. It grows in place, so positions stay valid."""

    def __init__(self, whole: LinearLoss) -> None:
        self._whole, self._source, self._looks = whole, whole.matrix, 0
        self.features = np.zeros(0, np.int64)
        matrix = whole.matrix
        samples, features = matrix.shape
        self.loss = whole.fresh()
        self.is_whole = False
        #: The sum of the first so many entries' squares.
        self._squares, self._squared = 0.0, 0
        self._room = min(features, max(_COPIED_ENTRIES, matrix.entries // 10) // samples)
        # Sparse rows serve best where a Gram matrix of every column is small beside them.
        if matrix.entries < INTERPRETER or (matrix.is_sparse and 4 * features**2 < matrix.entries):
            self._take_whole()
        else:
            self._hold(_Copy(matrix, features if matrix.is_sparse else self._room))

    def admit(self, newcomers: Indices) -> None:
        """If they are too many to copy, `is_whole` is set, and positions start anew."""
        copy = self.loss.matrix
        assert isinstance(copy, _Copy)
        is_most = not len(self.features) and 2 * len(newcomers) > self._whole.matrix.shape[1]
        if not copy.is_sparse and (is_most or len(self.features) + len(newcomers) > self._room):
            self._take_whole()
            return
        copy.append(self._source, newcomers)
        self.features = np.concatenate([self.features, newcomers])
        self._hold(copy)

    def gradient_outside(self, slopes: Vector) -> Vector:
        """The mean loss's, on all columns, with zeros for those on the list."""
        self._looks += 1
        if self._looks == _LOOKS_BY_ROWS and self._source.is_sparse:
            self._source = self._source.arranged("columns")
        gradient = self._source.transposed_times(slopes / self._whole.samples)
        gradient[self.features] = 0
        self._whole.work.passes += 0.5
        return gradient

    def mean_square(self) -> float:
        """Of a row's length, with a 1 for any intercept."""
        matrix = self.loss.matrix
        values = (matrix.lines[2] if matrix.is_sparse else matrix.lines.reshape(-1))[
            : matrix.entries
        ]
        new, self._squared = values[self._squared :], matrix.entries
        self._squares += float(new @ new)
        return self._squares / matrix.shape[0] + self.loss.has_intercept

    def _take_whole(self) -> None:
        self.features, self.is_whole = np.arange(self._whole.matrix.shape[1]), True
        self._squares, self._squared = 0.0, 0
        self._hold(self._whole.matrix)

    def _hold(self, matrix: DataMatrix) -> None:
        self.loss.matrix, self.loss.size = matrix, matrix.shape[1] + self.loss.has_intercept


class _Copy(DataMatrix):
    """Columns of another matrix. Its room is set aside at once, and costs nothing until used."""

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
    """Returns where each new column ends."""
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
    """One pass over the indices finds the wanted entries, and only those are then moved."""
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
    """A hit is a position within its row."""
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
            # The columns are too many streams for the processor to foresee.
            prefetch(values, target + np.uint64(8))
            prefetch(rows, target + np.uint64(16))
            rows[target], values[target] = i, lines[2][source]
            cursors[place] = target + np.uint64(1)
        first = hit_ends[i]
