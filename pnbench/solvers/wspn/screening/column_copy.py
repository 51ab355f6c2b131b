"""A growing copy of some columns of a matrix, stored by columns."""

from typing import Any

import numpy as np
from scipy import sparse

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.numerics.threads import in_parts, parts_for
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.matrices.lines import Lines, span
from pnbench.solvers.wspn.hessian.gathering import gather


class ColumnCopy(DataMatrix):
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
        copy = _from_rows if source.by_rows else _from_columns
        ends = copy(source.lines, source.shape[1], features, self.entries, *self._room)
        self.lines, self.entries = (np.append(self.lines[0], ends), *self._room), int(ends[-1])


@kernel
def _from_columns(
    columns: Lines, width: int, features: Indices, used: int, rows: Any, values: Vector
) -> Any:
    """Copy sparse columns, and return where each new column ends."""
    ends, position = np.empty(len(features), np.uint64), np.uint64(used)
    for k, j in enumerate(features):
        start, stop = span(columns, j)
        for source in range(start, stop):
            rows[position], values[position] = columns[1][source], columns[2][source]
            position += np.uint64(1)
        ends[k] = position
    return ends


def _from_rows(
    lines: Lines, width: int, features: Indices, used: int, rows: Any, values: Vector
) -> Any:
    """Copy columns out of sparse rows: one pass finds their entries, and only those are moved."""
    samples, parts = len(lines[0]) - 1, parts_for(len(lines[1]))
    is_wanted, places = np.zeros(width, np.uint8), np.empty(width, np.uint32)
    is_wanted[features], places[features] = 1, np.arange(len(features))
    hits = places, np.empty(len(lines[1]), np.uint32), np.empty(samples, np.uint64)

    def find(part: slice) -> tuple[int, Any]:
        return part.start, _find(lines, (part.start, part.stop), len(features), is_wanted, *hits)

    def move(part: slice) -> None:
        _move(
            lines, (part.start, part.stop), *hits, cursors[starts.index(part.start)], rows, values
        )

    # Within a column, each part of the rows has its entries after those of the part before.
    starts, counts = zip(*in_parts(find, samples, parts), strict=True)
    ends = (np.column_stack(counts).cumsum() + np.uint64(used)).reshape(len(features), -1).T
    cursors = np.ascontiguousarray(ends - counts)
    in_parts(move, samples, parts)
    return ends[-1]


@kernel
def _find(
    lines: Lines,
    bounds: tuple[int, int],
    columns: int,
    is_wanted: Any,
    places: Any,
    hits: Any,
    hit_ends: Any,
) -> Any:
    """Note where in its row each wanted entry is, and count the entries of each column."""
    indices, found, counts = lines[1], lines[0][bounds[0]], np.zeros(columns, np.uint64)
    for i in range(*bounds):
        start, stop = span(lines, i)
        first = found
        for position in range(start, stop):
            hits[found] = position - start
            found += is_wanted[indices[position]]
        for hit in range(first, found):
            counts[places[indices[start + hits[hit]]]] += np.uint64(1)
        hit_ends[i] = found
    return counts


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
