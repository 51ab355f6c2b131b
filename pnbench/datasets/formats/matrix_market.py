"""The reader of Matrix Market files.

SciPy's reader keeps whatever part of a token it understands, so that 1.5D+02 becomes 1.5, and it
adds up duplicate entries. Here each line is either read whole or refused.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from pnbench.datasets.formats.streams import line_chunks
from pnbench.datasets.limits import MAX_FEATURES
from pnbench.errors import InputError
from pnbench.numerics.arrays import DenseOrSparse, Matrix, Vector

_INDEX = rb"\+?\d++"
# Fortran writes the exponent of a double with a D.
_NUMBER = rb"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eEdD][-+]?+\d++)?+"
_AS_PYTHON_READS = bytes.maketrans(b"dD", b"eE")
_COMMENT = re.compile(rb"%.*")
_BANNER = {
    "object": ("matrix",),
    "format": ("coordinate", "array"),
    "field": ("real", "double", "integer", "unsigned-integer", "pattern"),
    "symmetry": ("general", "symmetric", "skew-symmetric", "hermitian"),
}


@dataclass(frozen=True)
class _Header:
    is_sparse: bool
    field: str
    symmetry: str
    shape: tuple[int, int]
    entries: int
    #: The number of the line that gives the size, after which the entries begin.
    line: int

    @property
    def tokens(self) -> list[str]:
        """Name the tokens that each line of entries holds."""
        return ["a row", "a column"] * self.is_sparse + ["a value"] * (self.field != "pattern")


def read_matrix_market(path: Path) -> DenseOrSparse:
    """Read the matrix of a Matrix Market file.

    Parameters
    ----------
    path : pathlib.Path
        The file, which may be compressed.

    Returns
    -------
    numpy.ndarray or scipy.sparse.coo_matrix
        The matrix, which is sparse if the file has the coordinate format.
    """
    header = _read_header(path)
    entries = _read_entries(path, header)
    values = np.ones(len(entries)) if header.field == "pattern" else entries[:, -1]
    _refuse_any(path, header, np.isinf(values), "the value is too large for double precision")
    if "integer" in header.field:
        is_wrong = (values % 1 != 0) | ((values < 0) & (header.field != "integer"))
        _refuse_any(path, header, is_wrong, f"the value does not fit the type {header.field}")
    return _sparse(path, header, entries, values) if header.is_sparse else _dense(header, values)


def _chunks(path: Path) -> Iterator[bytes]:
    for chunk in line_chunks(path):
        yield chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n").translate(None, b"\x1a")


def _filled_lines(path: Path) -> Iterator[tuple[int, bytes]]:
    lines = (line.strip() for chunk in _chunks(path) for line in chunk.splitlines())
    return ((number, line) for number, line in enumerate(lines, 1) if line)


def _read_header(path: Path) -> _Header:
    lines = _filled_lines(path)
    number, banner = next(lines)
    opening, *words = banner.decode(errors="replace").lower().split()
    if opening != "%%matrixmarket" or len(words) < len(_BANNER):
        example = "'%%MatrixMarket matrix coordinate real general', with two % signs"
        raise InputError(f"{path}, line {number}: the banner should read like {example}")
    for (part, known), word in zip(_BANNER.items(), words, strict=False):
        if word not in known:
            cause = f"the banner's {part} is {word!r:.40}, and pnbench reads {', '.join(known)}"
            raise InputError(f"{path}, line {number}: {cause}")
    is_sparse, field, symmetry = words[1] == "coordinate", words[2], words[3]
    if field == "pattern" and not is_sparse:
        raise InputError(f"{path}, line {number}: a pattern needs the coordinate format")

    number, line = next((item for item in lines if item[1][:1] != b"%"), (number, b""))
    sizes = _COMMENT.sub(b"", line).split()
    if len(sizes) != 2 + is_sparse or not all(re.fullmatch(rb"\d{1,18}", size) for size in sizes):
        wanted = "rows, columns and entries" if is_sparse else "rows and columns"
        raise InputError(f"{path}, line {number}: expected the numbers of {wanted}")
    rows, columns, *stated = map(int, sizes)
    if not 0 < min(rows, columns) <= max(rows, columns) <= MAX_FEATURES:
        cause = f"a matrix may have from 1 to {MAX_FEATURES} rows and columns"
        raise InputError(f"{path}, line {number}: {cause}")
    if symmetry != "general" and rows != columns:
        raise InputError(f"{path}, line {number}: a {symmetry} matrix must be square")
    triangle = rows * (rows - 1 if symmetry == "skew-symmetric" else rows + 1) // 2
    entries = stated[0] if stated else rows * columns if symmetry == "general" else triangle
    return _Header(is_sparse, field, symmetry, (rows, columns), entries, number)


def _read_entries(path: Path, header: _Header) -> Matrix:
    """Return the tokens of each entry as a row of numbers."""
    entry = rb"[ \t]++".join(_NUMBER if what == "a value" else _INDEX for what in header.tokens)
    valid_lines = re.compile(rb"(?:[ \t]*+(?:" + entry + rb"[ \t]*+)?+(?:%.*+)?+\n)*+")
    numbers, lines_read, width = bytearray(), 0, len(header.tokens)
    for chunk in _chunks(path):
        skipped = min(max(header.line - lines_read, 0), chunk.count(b"\n"))
        text, lines_read = chunk.split(b"\n", skipped)[-1], lines_read + skipped
        end = valid.end() if (valid := valid_lines.match(text)) else 0
        lines_read += text.count(b"\n", 0, end)
        if end < len(text):
            found = text[end:].partition(b"\n")[0].decode(errors="replace").strip()
            cause = f"expected {' and '.join(header.tokens)}, found {found!r:.60}"
            raise InputError(f"{path}, line {lines_read + 1}: {cause}")
        tokens = _COMMENT.sub(b"", text).translate(_AS_PYTHON_READS).split()
        numbers.extend(np.fromiter(map(float, tokens), np.float64, len(tokens)).data)
    entries = np.frombuffer(numbers).reshape(-1, width)
    stated = f"line {header.line} announces {header.entries} entries"
    _refuse_any(
        path, header, np.arange(len(entries)) >= header.entries, f"{stated}, and this is one more"
    )
    if len(entries) < header.entries:
        cause = f"the file ends after {len(entries)} entries, but {stated}"
        raise InputError(f"{path}, line {lines_read}: {cause}")
    return entries


def _sparse(path: Path, header: _Header, entries: Matrix, values: Vector) -> DenseOrSparse:
    is_outside = ((entries[:, :2] < 1) | (entries[:, :2] > header.shape)).any(axis=1)
    cause = "the entry lies outside the {} × {} matrix, whose indices count from 1"
    _refuse_any(path, header, is_outside, cause.format(*header.shape))
    rows, columns = (entries[:, axis].astype(np.int64) - 1 for axis in (0, 1))
    cause = "duplicate entry: an earlier line has the same row and column"
    if header.symmetry == "general":
        _refuse_any(path, header, _is_repeated(rows * header.shape[1] + columns), cause)
        return sparse.coo_matrix((values, (rows, columns)), header.shape)

    places = np.maximum(rows, columns) * header.shape[1] + np.minimum(rows, columns)
    cause += f", or their mirror image, and a {header.symmetry} file lists one triangle only"
    _refuse_any(path, header, _is_repeated(places), cause)
    mirrored, sign = rows != columns, -1 if header.symmetry == "skew-symmetric" else 1
    cause = "the diagonal of a skew-symmetric matrix must be zero"
    _refuse_any(path, header, ~mirrored & (sign * values != values), cause)
    indices = np.append(rows, columns[mirrored]), np.append(columns, rows[mirrored])
    return sparse.coo_matrix((np.append(values, sign * values[mirrored]), indices), header.shape)


def _dense(header: _Header, values: Vector) -> Matrix:
    """Arrange values that are listed column by column, of the whole matrix or its lower half."""
    if header.symmetry == "general":
        return values.reshape(header.shape, order="F")
    is_skew, matrix = header.symmetry == "skew-symmetric", np.zeros(header.shape)
    columns, rows = np.triu_indices(header.shape[0], int(is_skew))
    matrix[columns, rows], matrix[rows, columns] = -values if is_skew else values, values
    return matrix


def _is_repeated(places: Any) -> Any:
    is_repeated = np.ones(len(places), bool)
    is_repeated[np.unique(places, return_index=True)[1]] = False
    return is_repeated


def _refuse_any(path: Path, header: _Header, is_wrong: Any, cause: str) -> None:
    """Refuse the first entry that is wrong. Only then is the file read again to find its line."""
    if is_wrong.any():
        lines = (item for item in _filled_lines(path) if item[0] > header.line)
        entries = (item for item in lines if item[1][:1] != b"%")
        number, line = next(islice(entries, int(is_wrong.argmax()), None))
        raise InputError(f"{path}, line {number}: {line.decode(errors='replace')!r:.60}: {cause}")
