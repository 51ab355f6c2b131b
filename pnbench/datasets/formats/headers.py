"""Finding where a table's data begin, and whether a header names its columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pnbench.datasets.formats.cells import MISSING, is_number, value_of
from pnbench.datasets.formats.grid import Grid, Row
from pnbench.datasets.labels import LIKELY_LABELS, USUAL_LABELS
from pnbench.errors import InputError

_ROW_NAMES = re.compile(r"|row[._ ]?names?|unnamed: 0(\.\d+)?|__index_level_\d+__|\.\.\.1")
_IDENTIFIER = re.compile(
    r"(\w+ )*(id|uid|uuid|guid|identifier)|id( \w+)+"
    r"|(row|sample|patient|subject|case|record|user|customer|gene|probe|serial|obs)"
    r"( ?(id|name|no|nr|number|index))?|index|idx|key|name|no|nr|level 0"
)
# A first row this many spreads away from every column is no sample.
_OUTLYING = 10


@dataclass(frozen=True)
class Header:
    names: list[str] | None
    width: int
    #: Where the names stand, if in a line; and where the data begin.
    line: int | None
    first_line: int


def names_rows(name: str) -> bool:
    """Tell whether this is a heading that pandas or R give to their row names."""
    return bool(_ROW_NAMES.fullmatch(name.casefold()))


def sounds_like_identifier(name: str) -> bool:
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
    return bool(_IDENTIFIER.fullmatch(" ".join(words)))


def could_identify(cells: Sequence[str]) -> bool:
    """Tell whether cells all differ, with no fraction, which is a measurement under any name."""
    return len(set(cells)) == len(cells) and not any((value_of(cell) or 0) % 1 for cell in cells)


def _are_row_names(cells: Sequence[str]) -> bool:
    return bool(cells) and all(cells) and could_identify(cells)


def find_header(
    grid: Grid, sample: list[Row], has_header: bool | None, known: list[str] | None = None
) -> Header:
    """Find a table's header. For a test file, `known` has the training file's names."""
    if grid.names is not None:
        return Header(grid.names, len(grid.names), None, 0)
    filled = [max(i for i, cell in enumerate(cells) if cell) + 1 for _, cells in sample]
    width = max(Counter(filled).items(), key=lambda item: (item[1], item[0]))[0]
    # A title is narrower than the table and holds no number.
    start = 0
    while start + 1 < len(sample) and filled[start] < width:
        if any(map(is_number, sample[start].cells)):
            break
        start += 1
    line, cells = sample[start]
    below = [row.cells for row in sample[start + 1 :]]
    if filled[start] == len(cells) == width - 1 and has_header is not False:
        # R's write.table gives its row names no heading at all.
        side = [row[0] for row in below]
        is_named = _are_row_names(side) and (side[0] == "1" or not is_number(side[0]))
        if has_header or is_named or _is_header(grid, Row(line, cells), [row[1:] for row in below]):
            return Header(["", *cells], width, line, line + 1)
    elif has_header is None:
        is_known = known and 2 * len({*cells} & {*known}) > len(known)
        has_header = bool(is_known) or _is_header(grid, Row(line, cells[:width]), below)
        if not has_header and start and filled[start - 1] == width - 1 > 1:
            return _under_short_header(sample[start - 1], width, line)
    elif (
        has_header
        and start
        and filled[start - 1] == width - 1 > 1
        and any(map(is_number, cells[1:2]))
    ):
        return _under_short_header(sample[start - 1], width, line)
    commented = next((row for row in grid.comments if len(row.cells) == width), None)
    if commented and not (has_header and _is_header(grid, Row(line, cells[:width]), below)):
        return Header([*commented.cells], width, commented.line, line)
    if not has_header:
        return Header(None, width, None, line)
    if not below:
        raise InputError(f"{grid.place(line)}: there is a header but no data")
    width = max(width, filled[start])
    names = [cell.lstrip("# ") for cell in cells[:width]]
    return Header(names + [""] * (width - len(names)), width, line, line + 1)


def _under_short_header(header: Row, width: int, first_line: int) -> Header:
    return Header(["", *header.cells[: width - 1]], width, header.line, first_line)


def _is_header(grid: Grid, first: Row, below: list[Sequence[str]]) -> bool:
    cells = first.cells
    columns = [[row[c] for row in below if c < len(row)] for c in range(len(cells))]
    # The corner above the row names is empty, or the table is a matrix with names on both sides.
    if all(cells[1:]) and _are_row_names(side := columns[0]):
        is_matrix = (
            len(side) > 1 and side == [*cells[1 : len(side) + 1]] and not is_number(cells[0])
        )
        if not cells[0] or is_matrix:
            return True
    numeric = [c for c, column in enumerate(columns) if not below or any(map(is_number, column))]
    words = [
        c for c, cell in enumerate(cells) if cell.lower() not in MISSING and not is_number(cell)
    ]
    if 2 * len({*words} & {*numeric}) >= max(len(numeric), 1):
        return True
    # Numbers can be names too: wavelengths, years, or the positions that pandas counts out.
    novel = [c for c in words if cells[c] not in columns[c]]
    if any(_is_usual_name(cells[c]) and (c in numeric or len(cells[c]) > 2) for c in novel):
        return True
    numbered = [c for c, cell in enumerate(cells) if is_number(cell)]
    values = np.array([value_of(cells[c]) for c in numbered], dtype=float)
    if len(values) < 2 or not (np.all(np.diff(values) > 0) or np.all(np.diff(values) < 0)):
        return False
    heads_numbers = bool({*words} & {*numeric}) or not cells[0]
    counted = [cells[c] for c in numbered]
    if counted == [*map(str, range(len(counted)))]:
        if len(counted) > 3 or heads_numbers:
            return True
        if below and len(counted) == len(cells):
            return _is_short_count_a_header(grid, first, columns)
    if counted == [*map(str, range(1, len(counted) + 1))] and heads_numbers:
        return True
    return _stands_apart(grid, first.line, values, [columns[c] for c in numbered], bool(novel))


def _is_short_count_a_header(grid: Grid, first: Row, columns: list[list[str]]) -> bool:
    """Decide about a first row of 0,1 or 0,1,2, which is pandas' header, but may be a sample."""
    values = [{*map(value_of, column)} for column in columns]
    heads_text = {None} in values
    is_like_a_sample = all(position in column for position, column in enumerate(values))
    if heads_text or (len(columns) > 2 and not is_like_a_sample):
        return True
    cause = f"{','.join(first.cells)} may be a header or a sample; set header: true or false"
    raise InputError(f"{grid.place(first.line)}: {cause}")


def _is_usual_name(cell: str) -> bool:
    is_label = cell.casefold() in (*USUAL_LABELS, *LIKELY_LABELS)
    return is_label or names_rows(cell) or sounds_like_identifier(cell)


def _stands_apart(
    grid: Grid, line: int, values: np.ndarray, columns: list[list[str]], has_name: bool
) -> bool:
    """Tell whether a row of ordered numbers is unlike those below, and refuse a doubtful one."""
    below = [np.array([v for v in map(value_of, column) if v is not None]) for column in columns]
    if min(map(len, below)) < 2:
        return False
    with np.errstate(all="ignore"):
        is_outlying = all(
            abs(value - np.median(column)) > _OUTLYING * max(np.ptp(column), abs(column[0]) / 10)
            for value, column in zip(values, below, strict=True)
        )
        is_only_whole = not (values % 1).any() and all((column % 1).all() for column in below)
    if is_outlying and has_name:
        return True
    if len(values) > 2 and (is_outlying or (is_only_whole and has_name)):
        cause = "this row is unlike the others, and may be a header; set header: true or false"
        raise InputError(f"{grid.place(line)}: {cause}")
    return False
