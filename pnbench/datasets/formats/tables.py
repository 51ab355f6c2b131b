"""Turning a table's cells into numbers and labels, by the conventions decided for it."""

from array import array
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from pnbench.datasets.dataset import Dataset
from pnbench.datasets.formats.cells import (
    MISSING,
    UNUSABLE,
    fault_of,
    is_miswritten,
    is_number,
    numbers_in,
)
from pnbench.datasets.formats.conventions import Conventions, decide, refuse_summary
from pnbench.datasets.formats.delimited import delimited_grid
from pnbench.datasets.formats.grid import Grid, Row
from pnbench.datasets.labels import parse_labels
from pnbench.datasets.reading import Reading
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError
from pnbench.numerics.arrays import DenseOrSparse
from pnbench.problems.models.inverse_covariance import MAX_VARIABLES as MAX_COVARIANCE


def read_table(path: Path, spec: DatasetSpec, member: str | None = None) -> Dataset:
    return read_grid(delimited_grid(path, spec.encoding, member), spec)


def read_grid(grid: Grid, spec: DatasetSpec, training: Reading | None = None) -> Dataset:
    try:
        conventions = decide(grid, spec, training)
        data = _from_frame(grid, conventions) or _from_cells(grid, conventions)
    except InputError as error:
        raise InputError(f"{error}{grid.hint}") from error
    return data if training else covariance_if_evident(data)


def _from_frame(grid: Grid, conventions: Conventions) -> Dataset | None:
    """Read a table with a typed reader, or return None if anything in it is irregular."""
    reading = conventions.reading
    texts = set(range(reading.width)) - set(reading.features)
    frame = (
        grid.frame(conventions.first_line, reading.width, texts) if reading.decimal == "." else None
    )
    if frame is None or frame.empty or frame.shape[1] != reading.width:
        return None
    X, lines = frame[reading.features].to_numpy(), frame.index.to_numpy()
    # A row that lacks a cell shows as one whose last cell is empty.
    if not np.isfinite(X).all() or (frame.iloc[:, -1] == "").any():
        return None
    refuse_summary(
        grid, conventions, Row(lines[-1], [str(cell).strip() for cell in frame.iloc[-1]])
    )
    labels = [] if reading.label is None else [*map(str.strip, frame[reading.label].tolist())]
    y = _labels(grid, conventions, labels, lines) if labels else None
    return Dataset(grid.source, X, y, lines, reading=reading)


def _from_cells(grid: Grid, conventions: Conventions) -> Dataset:
    """Read a table cell by cell, which also finds the place and the cause of any fault."""
    reading = conventions.reading
    width, comma, features = reading.width, reading.decimal == ",", reading.features
    positions = {column: position for position, column in enumerate(features)}
    values, indices, row_ends = bytearray(), array("i"), array("q", [0])
    labels, lines = [], array("q")
    for row in grid.rows():
        line, cells = row
        if line < conventions.first_line:
            continue
        if len(cells) < width or any(cells[width:]):
            cause = f"{len(cells)} cells, where other rows have {width}"
            missing = "; a cell is missing" if len(cells) < width else ""
            raise InputError(f"{grid.place(line)}: {cause}{missing}")
        columns = [c for c, _ in row.stored() if c in positions] if grid.is_sparse else features
        numbers = numbers_in([cells[column] for column in columns], comma)
        if numbers is None:
            column = next(c for c in columns if numbers_in([cells[c]], comma) is None)
            raise _fault(grid, conventions, row, column)
        values.extend(numbers.tobytes())
        if grid.is_sparse:
            indices.extend(positions[column] for column in columns)
            row_ends.append(len(indices))
        labels += [] if reading.label is None else [cells[reading.label]]
        lines.append(line)
    if not lines:
        raise InputError(f"{grid.source}: the table has no rows of features")
    refuse_summary(grid, conventions, row)
    shape, entries = (len(lines), len(features)), np.frombuffer(values)
    X = (
        sparse.csr_matrix((entries, indices, row_ends), shape)
        if grid.is_sparse
        else entries.reshape(shape)
    )
    y = _labels(grid, conventions, labels, lines) if labels else None
    return Dataset(grid.source, X, y, np.array(lines), reading=reading)


def covariance_if_evident(data: Dataset) -> Dataset:
    """Take a symmetric table for a covariance matrix, whose last column is no label."""
    reading, (rows, columns) = data.reading, data.X.shape
    if not reading or reading.label is None or reading.label_was_chosen:
        return data
    # Two rows are symmetric by chance too often, unless they have names.
    fewest = 2 if any(why == "row names" for _, why in reading.dropped) else 3
    if rows != columns + 1 or not fewest <= rows <= MAX_COVARIANCE or data.y.dtype.kind != "f":
        return data
    at = sorted(reading.used).index(reading.label)
    if sparse.issparse(data.X):
        parts = data.X[:, :at], sparse.csr_matrix(data.y[:, None]), data.X[:, at:]
        whole = sparse.hstack(parts, "csr")
    else:
        whole = np.insert(data.X, at, data.y, axis=1)
    if not _is_symmetric(whole):
        return data
    return Dataset(data.source, whole, is_covariance=True, reading=replace(reading, label=None))


def _is_symmetric(matrix: DenseOrSparse) -> bool:
    scales = np.sqrt(np.abs(matrix.diagonal()))
    with np.errstate(all="ignore"):
        if sparse.issparse(matrix):
            rows, columns, differences = sparse.find(matrix - matrix.T)
            return bool((np.abs(differences) <= 1e-6 * scales[rows] * scales[columns]).all())
        return bool((np.abs(matrix - matrix.T) <= 1e-6 * np.outer(scales, scales)).all())


def _labels(grid: Grid, conventions: Conventions, cells: list[str], lines: Sequence[int]) -> Any:
    reading = conventions.reading
    column, comma = reading.label or 0, reading.decimal == ","
    distinct = dict.fromkeys(cells)
    is_numeric = any(map(is_number, distinct))
    for cell in distinct:
        is_missing = cell.lower() in MISSING - {"none", "-"}
        if is_missing or is_miswritten(cell, comma) or (is_numeric and cell.startswith("#")):
            line = lines[cells.index(cell)]
            if is_missing and cell not in UNUSABLE:
                raise InputError(f"{grid.place(line)}, column {column + 1}: the label is missing")
            raise _fault(grid, conventions, Row(line, [cell] * reading.width), column)
    return parse_labels(cells, comma)


def _fault(grid: Grid, conventions: Conventions, row: Row, column: int) -> InputError:
    reading = conventions.reading
    heading = reading.names[column] if reading.names else ""
    above = [cells[column] for _, cells in conventions.sample if column < len(cells)]
    cause = fault_of(row.cells[column], heading, reading.decimal == ",", above)
    return InputError(f"{grid.place(row.line)}, column {column + 1}: {cause}")
