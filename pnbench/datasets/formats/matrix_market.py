"""The reader of Matrix Market files: SciPy's, behind a guard.

SciPy keeps whatever part of a token it understands, so that 1.5D+02 becomes 1.5, and it adds up
duplicate entries. So it is given only lines that have been checked, in their plainest form.
"""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from scipy.io import mmread

from pnbench.datasets.formats.streams import line_chunks
from pnbench.datasets.limits import MAX_FEATURES
from pnbench.errors import InputError
from pnbench.numerics.arrays import DenseOrSparse

_INDEX = rb"\+?\d++"
# Fortran writes the exponent of a double with a D.
_NUMBER = rb"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eEdD][-+]?+\d++)?+"
_PLAIN = bytes.maketrans(b"dD", b"eE")
_BANNER = {
    "object": ("matrix",),
    "format": ("coordinate", "array"),
    "field": ("real", "double", "integer", "unsigned-integer", "pattern"),
    "symmetry": ("general", "symmetric", "skew-symmetric", "hermitian"),
}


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
    file = _File(path)
    with suppress(ValueError, OverflowError):
        matrix = mmread(io.BytesIO(file.plain_text()))
        if file.is_sound(matrix):
            return matrix
    line, cause = next(file.faults())
    raise InputError(f"{path}, line {line}: {cause}")


class _File:
    """A file whose banner and size have been read and checked."""

    def __init__(self, path: Path) -> None:
        text = b"".join(line_chunks(path)).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        rest = io.BytesIO(text.replace(b"\x1a", b""))
        lines = ((number, line) for number, line in enumerate(rest, 1) if line.strip())
        self.line, banner = next(lines)

        def require(condition: object, cause: str) -> None:
            if not condition:
                raise InputError(f"{path}, line {self.line}: {cause}")

        opening, *words = banner.decode().lower().split()
        example = "'%%MatrixMarket matrix coordinate real general', with two % signs"
        is_banner = opening == "%%matrixmarket" and len(words) >= len(_BANNER)
        require(is_banner, f"the banner should read like {example}")
        for (part, known), word in zip(_BANNER.items(), words, strict=False):
            cause = f"the banner's {part} is {word!r:.40}, and pnbench reads {', '.join(known)}"
            require(word in known, cause)
        self.is_sparse, self.field, self.symmetry = words[1] == "coordinate", words[2], words[3]
        require(self.is_sparse or self.field != "pattern", "a pattern needs the coordinate format")

        self.line, size = next((x for x in lines if x[1].lstrip()[:1] != b"%"), (self.line, b""))
        sizes = size.partition(b"%")[0].split()
        wanted = "rows, columns and entries" if self.is_sparse else "rows and columns"
        are_whole = all(re.fullmatch(rb"\d{1,18}", word) for word in sizes)
        require(are_whole and len(sizes) == 2 + self.is_sparse, f"expected the numbers of {wanted}")
        rows, columns, *stated = map(int, sizes)
        cause = f"a matrix may have from 1 to {MAX_FEATURES} rows and columns"
        require(0 < min(rows, columns) <= max(rows, columns) <= MAX_FEATURES, cause)
        is_general, self.is_skew = self.symmetry == "general", self.symmetry == "skew-symmetric"
        require(is_general or rows == columns, f"a {self.symmetry} matrix must be square")
        dense = (
            rows * columns if is_general else rows * (rows - 1 if self.is_skew else rows + 1) // 2
        )
        self.shape, self._size = (rows, columns), b" ".join(sizes)
        self.entries = stated[0] if stated else dense
        self._body = re.sub(rb"%.*", b"", rest.read())
        has_values = self.field != "pattern"
        self._tokens = ["a row", "a column"] * self.is_sparse + ["a value"] * has_values
        self._entry = rb"[ \t]++".join(_NUMBER if "value" in t else _INDEX for t in self._tokens)

    def plain_text(self) -> bytes:
        """Return the file as SciPy reads it rightly, or raise a ValueError."""
        if not re.fullmatch(rb"(?:[ \t]*+(?:" + self._entry + rb"[ \t]*+)?+\n)*+", self._body):
            raise ValueError("a line is no entry")
        body = re.sub(rb"\n\s+", b"\n", self._body.lstrip().translate(_PLAIN, b"+"))
        if body.count(b"\n") != self.entries:
            raise ValueError("the count is wrong")
        form = "coordinate" if self.is_sparse else "array"
        kind = f"{'pattern' if self.field == 'pattern' else 'real'} {self.symmetry}"
        banner = f"%%MatrixMarket matrix {form} {kind.replace('hermitian', 'symmetric')}"
        return b"\n".join([banner.encode(), self._size, body])

    def is_sound(self, matrix: DenseOrSparse) -> bool:
        values = matrix.data if self.is_sparse else matrix
        if self.is_sparse:
            places = matrix.row.astype(np.int64) * self.shape[1] + matrix.col
            if len(np.unique(places)) < matrix.nnz or (self.is_skew and matrix.diagonal().any()):
                return False
        # A skew-symmetric matrix has mirrored values of either sign.
        return bool(
            np.isfinite(values).all() and self._fits(abs(values) if self.is_skew else values)
        )

    def _fits(self, values: np.ndarray) -> bool:
        is_negative = self.field == "unsigned-integer" and (values < 0).any()
        return "integer" not in self.field or not (is_negative or (values % 1).any())

    def faults(self) -> Iterator[tuple[int, str]]:
        """Go through the entries line by line, to explain a failure."""
        seen: set[object] = set()
        number, stated = self.line, f"line {self.line} announces {self.entries} entries"
        for number, line in enumerate(map(bytes.strip, self._body.splitlines()), self.line + 1):
            if not line:
                continue
            shown = f"{line.decode()!r:.60}"
            if not re.fullmatch(self._entry, line):
                yield number, f"expected {' and '.join(self._tokens)}, found {shown}"
            entry = [*map(float, line.translate(_PLAIN).split())]
            if cause := self._fault_of(entry):
                yield number, f"{shown}: {cause}"
            if len(seen) == self.entries:
                yield number, f"{shown}: {stated}, and this is one more"
            place = tuple(entry[:2] if self.symmetry == "general" else sorted(entry[:2]))
            if self.is_sparse and place in seen:
                advice = "each is listed once, and in a symmetric matrix one triangle only"
                yield number, f"{shown}: this is a duplicate entry; {advice}"
            seen.add(place if self.is_sparse else number)
        yield number, f"the file ends after {len(seen)} entries, but {stated}"

    def _fault_of(self, entry: list[float]) -> str:
        value = 1.0 if self.field == "pattern" else entry[-1]
        if np.isinf(value):
            return "the value is too large for double precision"
        if not self._fits(np.array(value)):
            return f"the value does not fit the type {self.field}"
        if self.is_sparse and not (
            1 <= entry[0] <= self.shape[0] and 1 <= entry[1] <= self.shape[1]
        ):
            return "the entry lies outside the {} × {} matrix, counted from 1".format(*self.shape)
        if self.is_sparse and self.is_skew and entry[0] == entry[1] and value:
            return "the diagonal of a skew-symmetric matrix must be zero"
        return ""
