"""Cutting delimited text into cells: CSV, TSV and their regional forms."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile
from pathlib import Path

from pnbench.datasets.formats.grid import Grid, Row
from pnbench.datasets.formats.streams import decode, line_chunks
from pnbench.errors import InputError

_SAMPLE_LINES = 200
_FORMS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "blanks"}
# A cell such as #N/A or #1 opens no comment: skipping its row would lose data.
_COMMENT = re.compile(r"#+(\s|$)(?![,;|\t])")
_QUOTED = re.compile(r"""(?:^|[,;|\s])(["'])(?:(?!\1).)*\1(?=[,;|\s]|$)""")


def delimited_grid(path: Path, encoding: str | None, member: str | None = None) -> Grid:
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
    return Grid(
        str(path), form, lambda: _rows(path, lines(), delimiter, quote, True), comments=readings
    )


def _lines(path: Path, encoding: str | None, member: str | None) -> Iterator[str]:
    try:
        # Wide encodings have been recognised and converted already.
        narrow = None if not encoding or "utf" in codecs.lookup(encoding).name else encoding
        decode(b"1", narrow)
    except (LookupError, ValueError) as error:
        raise InputError(f"{path}: unknown encoding {encoding!r}") from error
    for chunk in line_chunks(path, member):
        for line in chunk.splitlines():
            yield decode(line, narrow) + "\n"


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
