"""Reading delimited text: CSV, TSV and their regional forms."""

import codecs
import csv
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice, takewhile
from pathlib import Path

import numpy as np
import pandas as pd

from pnbench.datasets.formats.grid import Grid, Row
from pnbench.datasets.formats.streams import line_chunks
from pnbench.errors import InputError

_SAMPLE_LINES = 200
# Earlier versions of pandas round the last digit wrongly unless they are asked not to.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_TO_THE_LAST_BIT = {} if _IS_EXACT else {"float_precision": "round_trip"}
_FORMS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "blanks"}
# A cell such as #N/A or #1 opens no comment: skipping its row would lose data.
_COMMENT = re.compile(r"#+(\s|$)(?![,;|\t])")
_QUOTED = re.compile(r"""(?:^|[,;|\s])(["'])(?:(?!\1).)*\1(?=[,;|\s]|$)""")


def delimited_grid(path: Path, encoding: str | None, member: str | None = None) -> Grid:
    try:
        b"1".decode(encoding or "ascii", "replace")
        # The Unicode encodings are told apart by their content, whichever is named.
        encoding = None if not encoding or "utf" in codecs.lookup(encoding).name else encoding
    except (LookupError, ValueError) as error:
        raise InputError(f"{path}: unknown encoding {encoding!r}") from error

    def lines() -> Iterator[str]:
        return _lines(path, encoding, member)

    comments, last = 0, None
    for text in takewhile(lambda line: _COMMENT.match(line) or line.isspace(), lines()):
        comments += 1
        last = (comments, text) if text.strip("# \n") else last
    opening = list(islice(lines(), comments + _SAMPLE_LINES))
    quote = _quote([line.lstrip("# ") for line in opening[last[0] - 1 if last else 0 :]])
    delimiter = _delimiter(path, opening[comments:], quote)
    readings = [
        Row(last[0], row.cells)
        for mark in (delimiter, " ")
        if last
        for row in _rows(path, [last[1].lstrip("# ")], mark, quote, strict=False)
    ]
    form = f"text with {_FORMS.get(delimiter, repr(delimiter))}"
    typed = partial(_frame, partial(line_chunks, path, member, encoding), delimiter, quote)

    def rows() -> Iterator[Row]:
        return _rows(path, lines(), delimiter, quote, strict=True)

    return Grid(str(path), form, rows, comments=readings, typed=typed)


def _frame(
    chunks: Callable[[], Iterator[bytes]],
    delimiter: str,
    quote: str,
    first_line: int,
    width: int,
    texts: set[int],
) -> pd.DataFrame:
    """Read the lines from `first_line` on with pandas. Each of them must hold one row."""
    source = _PlainLines(chunks(), first_line - 1)
    frame = pd.read_csv(
        source,
        sep=r"\s+" if delimiter == " " else delimiter,
        quotechar=quote,
        skipinitialspace=True,
        header=None,
        na_filter=False,
        dtype={column: str if column in texts else np.float64 for column in range(width)},
        **_TO_THE_LAST_BIT,
    )
    return frame.set_axis(range(first_line, first_line + source.filled_lines))


class _PlainLines:
    """Chunks of lines as a file, which refuses what pandas would read otherwise than we do."""

    def __init__(self, chunks: Iterator[bytes], skipped: int) -> None:
        self._chunks, self._skipped, self._lines, self.filled_lines = chunks, skipped, 0, 0

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.read, b"")

    def read(self, size: int = -1) -> bytes:
        for chunk in self._chunks:
            lines = chunk.splitlines()
            lines, self._skipped = lines[self._skipped :], max(self._skipped - len(lines), 0)
            text = b"\n".join([*lines, b""])
            if b"\0" in text or b"#" in text:
                raise ValueError("a NUL or a comment")
            if filled := text.rstrip():
                self.filled_lines = self._lines + filled.count(b"\n") + 1
            self._lines += len(lines)
            if text:
                return text
        return b""


def _lines(path: Path, encoding: str | None, member: str | None) -> Iterator[str]:
    for chunk in line_chunks(path, member, encoding):
        for line in chunk.splitlines():
            yield line.decode() + "\n"


def _quote(opening: list[str]) -> str:
    """Return the quotation mark that first encloses a whole cell, or else the usual one."""
    return next((found[1] for found in map(_QUOTED.search, opening) if found), '"')


def _delimiter(path: Path, opening: list[str], quote: str) -> str:
    """Find the delimiter that splits most lines alike. A comma may be decimal, so it is last."""
    if opening and (declared := re.fullmatch(r'"?sep=([^"\0])"?\n', opening[0])):
        return declared[1]
    for delimiter in "\t;|,":
        widths = [len(cells) for _, cells in _rows(path, opening, delimiter, quote, strict=False)]
        if 2 * sum(width > 1 for width in widths) > len(widths):
            return delimiter
    return " "


def _rows(
    path: Path, lines: Iterable[str], delimiter: str, quote: str, strict: bool
) -> Iterator[Row]:
    lines = ("" if _COMMENT.match(line) else line for line in lines)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, quotechar=quote, skipinitialspace=True)
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            is_remark = cells and cells[0].startswith(("#", "sep=")) and not any(cells[1:])
            if any(cells) and not is_remark:
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        if strict:
            raise InputError(f"{path}, line {reader.line_num}: {error}") from error
