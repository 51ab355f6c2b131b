"""The streaming reader of LIBSVM files."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from pnbench.datasets.formats.libsvm_scan import Fault, scan
from pnbench.datasets.formats.streams import line_chunks
from pnbench.datasets.limits import MAX_FEATURES
from pnbench.errors import InputError
from pnbench.numerics.arrays import DenseOrSparse, Indices, Vector
from pnbench.system.environment import user_path

Sink = Callable[[Any], object]


@dataclass(frozen=True)
class Outline:
    """The content of a LIBSVM file but for its indices and values, which are streamed out."""

    labels: Vector
    lines: Indices
    indptr: Indices
    #: The index of the first feature in the file: 0 if any index is, else 1.
    base: int
    features: int


def read_libsvm(
    path: str | os.PathLike[str], features: int | None = None
) -> tuple[DenseOrSparse, Vector]:
    """Read a file in the LIBSVM format.

    Parameters
    ----------
    path : str or path-like
        The file, which may be compressed. Its indices count from 0 if any is 0, and otherwise
        from 1.
    features : int, optional
        The number of columns. By default the largest index decides it.

    Returns
    -------
    X, y : scipy.sparse.csr_matrix, numpy.ndarray
        The samples and their labels.

    Examples
    --------
    >>> import pathlib, pnbench
    >>> _ = pathlib.Path("tiny.svm").write_text("-1 1:0.5 3:2")
    >>> X, y = pnbench.datasets.read_libsvm("tiny.svm")
    >>> X.toarray().tolist(), y.tolist()
    ([[0.5, 0.0, 2.0]], [-1.0])
    """
    # Growing a bytearray remaps its pages, so the matrix is never in memory twice.
    index_bytes, value_bytes = bytearray(), bytearray()
    outline = stream_libsvm(user_path(path), features, index_bytes.extend, value_bytes.extend)
    indices = np.frombuffer(index_bytes, dtype=np.int32)
    indices -= outline.base
    X = sparse.csr_matrix(
        (np.frombuffer(value_bytes), indices, outline.indptr),
        shape=(len(outline.labels), outline.features),
    )
    return X, outline.labels


def stream_libsvm(
    path: Path, features: int | None, indices: Sink, values: Sink, zero_based: bool = False
) -> Outline:
    """Parse the file, handing its int32 indices and float64 values over a piece at a time."""
    parser = _Parser(path, features, base=0 if zero_based else 1)
    for text in line_chunks(path):
        parser.parse(text, indices, values)
    return parser.outline()


class _Parser:
    def __init__(self, path: Path, features: int | None, base: int) -> None:
        if features is not None and not 0 < features <= MAX_FEATURES:
            raise InputError(f"{path}: features must be between 1 and {MAX_FEATURES}")
        self.path = path
        self.features = features
        self.line = 1
        self.entries = self.largest = self.line_of_largest = self.capacity = 0
        self.base = base
        self.row_ends: list[Indices] = [np.zeros(1, dtype=np.int64)]
        self.row_lines: list[Indices] = []
        self.row_labels: list[Vector] = []

    def parse(self, text: bytes, index_sink: Sink, value_sink: Sink) -> None:
        self._reserve(len(text) // 2 + 1)
        count, entries, hard, lines, largest, fault, token = scan(
            np.frombuffer(text, dtype=np.uint8), self.features or MAX_FEATURES, *self.buffers
        )
        if fault != Fault.NONE:
            raise self._error(self.line + lines, self._explain(fault, text[token : token + 60]))
        rows, labels, indices, values, hard_numbers = self.buffers
        ends, row_lines = rows[:count, 0], self.line + rows[:count, 1]
        indices, values = indices[:entries], values[:entries]

        def line_of(slot: Any) -> int:
            return int(row_lines[-1 - slot if slot < 0 else np.searchsorted(ends, slot, "right")])

        for slot, start, stop in hard_numbers[:hard].tolist():
            number = float(text[start:stop])
            if abs(number) == np.inf:
                raise self._error(line_of(slot), f"{text[start:stop].decode():.40} is infinite")
            (labels if slot < 0 else values)[-1 - slot if slot < 0 else slot] = number
        for row in np.flatnonzero(rows[:count, 2]):
            part = slice(ends[row - 1] if row else 0, ends[row])
            self._sort_row(indices[part], values[part], row_lines[row])
        if largest > self.largest:
            self.largest, self.line_of_largest = largest, line_of(np.argmax(indices))
        self.base = int(indices.min(initial=self.base))
        self.row_ends.append(self.entries + ends)
        self.row_lines.append(row_lines)
        self.row_labels.append(labels[:count].copy())
        self.entries += entries
        self.line += lines
        index_sink(indices.view(np.uint8).data)
        value_sink(values.view(np.uint8).data)

    def outline(self) -> Outline:
        if not self.entries:
            has_rows = any(len(labels) for labels in self.row_labels)
            cause = "no row has a feature" if has_rows else "the file is empty"
            raise InputError(f"{self.path}: {cause}")
        width = self.largest + 1 - self.base
        if self.features is not None and width > self.features:
            cause = f"index {self.largest} is past the {self.features} features counted from 0"
            raise self._error(self.line_of_largest, cause)
        labels, lines = np.concatenate(self.row_labels), np.concatenate(self.row_lines)
        indptr = np.concatenate(self.row_ends)
        return Outline(labels, lines, indptr, self.base, self.features or width)

    def _reserve(self, tokens: int) -> None:
        # Sized for the worst case; pages that are never written cost nothing.
        if tokens > self.capacity:
            self.capacity = tokens + tokens // 4
            self.buffers: tuple[Any, ...] = (
                np.empty((self.capacity, 3), dtype=np.int64),
                np.empty(self.capacity),
                np.empty(self.capacity, dtype=np.int32),
                np.empty(self.capacity),
                np.empty((self.capacity, 3), dtype=np.int64),
            )

    def _sort_row(self, indices: Any, values: Vector, line: int) -> None:
        order = np.argsort(indices)
        indices[:], values[:] = indices[order], values[order]
        repeated = indices[1:][indices[1:] == indices[:-1]]
        if len(repeated):
            raise self._error(line, f"duplicate index {repeated[0]}")

    def _explain(self, fault: Fault, text: bytes) -> str:
        token = re.split(rb"[ \t\r\n]", text)[0].decode(errors="replace")
        if fault == Fault.WIDTH:
            index = token.partition(":")[0]
            if self.features:
                return f"index {index} is past the declared width of {self.features} features"
            return f"index {index} is past the limit of {MAX_FEATURES} features"
        if re.search(r"(^|:)[+-]?(nan|inf|infinity)$", token, re.IGNORECASE):
            return f"{token!r} is a NaN or an infinity"
        if fault == Fault.LABEL and re.fullmatch(r"\d+(,\d+)+,?", token):
            return f"{token!r} is several labels or has a comma; multilabel files are not read"
        if token.count(":") > (fault == Fault.PAIR):
            missing = "blank" if fault == Fault.PAIR else "label, or the blank after it,"
            return f"a {missing} is missing at {token!r}: tokens have run together"
        if token.endswith(":"):
            return f"the value after {token!r} is missing"
        expected = "a number as the label" if fault == Fault.LABEL else "index:value"
        return f"expected {expected}, found {token!r}"

    def _error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")
