"""The reader of delimited text: CSV, TSV and their regional forms."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from pnbench.datasets.dataset import Dataset
from pnbench.datasets.formats.streams import decode, line_chunks
from pnbench.datasets.labels import label_index, parse_labels
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError

_SAMPLE_LINES = 200
_MISSING = {"", "na", "n/a", "#n/a", "null", "none", "?", "-"}
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class _Shape:
    """What the first lines tell about the table."""

    names: list[str] | None
    width: int
    first_line: int


def read_table(path: Path, spec: DatasetSpec, member: str | None = None) -> Dataset:
    lines = _lines(path, spec.encoding, member)
    opening = list(islice(lines, _SAMPLE_LINES))
    delimiter = _delimiter(path, opening)
    sample = list(_rows(path, opening, delimiter, strict=False))
    if not sample:
        raise InputError(f"{path}: the file is empty")
    shape = _shape(path, sample, spec.header)
    label = label_index(str(path), spec.label_column, shape.names, shape.width)
    # pandas and R write row names as a first column without a heading.
    row_names = {0} if shape.names and not shape.names[0] and label != 0 else set()
    kept = [column for column in range(shape.width) if column not in {label, *row_names}]
    data = [row for row in sample if row[0] >= shape.first_line]
    comma = (spec.decimal or _decimal_mark(path, data, kept)) == ","
    values, labels, row_lines = bytearray(), [], []
    for line, cells in _rows(path, chain(opening, lines), delimiter, strict=True):
        if line < shape.first_line:
            continue
        if len(cells) < shape.width or any(cells[shape.width :]):
            cause = f"{len(cells)} cells, where other rows have {shape.width}"
            missing = "; a cell is missing" if len(cells) < shape.width else ""
            raise InputError(f"{path}, line {line}: {cause}{missing}")
        values.extend(_numbers(f"{path}, line {line}", cells, kept, comma).tobytes())
        if label is not None:
            if cells[label].lower() in _MISSING - {"none", "-"}:
                raise InputError(f"{path}, line {line}, column {label + 1}: the label is missing")
            labels.append(cells[label])
        row_lines.append(line)
    if not values:
        raise InputError(f"{path}: the table has no rows of features")
    X = np.frombuffer(values).reshape(len(row_lines), len(kept))
    y = parse_labels(labels, comma or delimiter != ",") if labels else None
    return Dataset(str(path), X, y, np.array(row_lines))


def _lines(path: Path, encoding: str | None, member: str | None) -> Iterator[str]:
    try:
        # Wide encodings have been recognised and converted already.
        narrow = None if not encoding or "utf" in codecs.lookup(encoding).name else encoding
    except LookupError as error:
        raise InputError(f"{path}: unknown encoding {encoding!r}") from error
    for chunk in line_chunks(path, member):
        for line in chunk.splitlines():
            yield decode(line, narrow) + "\n"


def _delimiter(path: Path, opening: list[str]) -> str:
    """The delimiter that splits most lines alike. A comma may be decimal, so it comes last."""
    if opening and (declared := re.fullmatch(r'"?sep=(.)"?\n', opening[0])):
        return declared[1]
    for delimiter in "\t;|,":
        widths = [len(cells) for _, cells in _rows(path, opening, delimiter, strict=False)]
        if 2 * sum(width > 1 for width in widths) > len(widths):
            return delimiter
    return " "


def _rows(path: Path, lines: Iterable[str], delimiter: str, strict: bool) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            if any(cells) and not (cells[0].startswith("#") and not any(cells[1:])):
                yield reader.line_num, cells
    except csv.Error as error:
        if strict:
            raise InputError(f"{path}, line {reader.line_num}: {error}") from error


def _shape(path: Path, sample: list[Row], has_header: bool | None) -> _Shape:
    filled = [max(i for i, cell in enumerate(cells) if cell) + 1 for _, cells in sample]
    width = max(Counter(filled).items(), key=lambda item: (item[1], item[0]))[0]
    # A title is narrower than the table and holds no number.
    start = 0
    while start + 1 < len(sample) and filled[start] < width:
        if any(_is_number(cell) for cell in sample[start][1]):
            break
        start += 1
    line, cells = sample[start]
    below = [row for _, row in sample[start + 1 : start + 6]]
    if start and filled[start - 1] == width - 1 > 1 and _has_row_names(sample[start:]):
        # R's write.table gives its row names no heading at all.
        return _Shape(["", *sample[start - 1][1]], width, line)
    if has_header is None:
        has_header = _is_header(cells[:width], below)
    if not has_header:
        return _Shape(None, width, line)
    if not below:
        raise InputError(f"{path}, line {line}: there is a header but no data")
    width = max(width, filled[start])
    return _Shape([cell.lstrip("# ") for cell in cells[:width]], width, line + 1)


def _has_row_names(rows: list[Row]) -> bool:
    names = [cells[0] for _, cells in rows]
    is_text = len(set(names)) == len(names) and not any(map(_is_number, names))
    return is_text or names == [str(number) for number in range(1, len(names) + 1)]


def _is_header(cells: list[str], below: list[list[str]]) -> bool:
    numeric = [
        column
        for column in range(len(cells))
        if not below or any(column < len(row) and _is_number(row[column]) for row in below)
    ]
    words = [c for c in numeric if cells[c].lower() not in _MISSING and not _is_number(cells[c])]
    # pandas numbers the columns that have no name.
    counted = [cell for cell in cells if _is_number(cell)]
    is_count = len(counted) > 1 and counted == [str(number) for number in range(len(counted))]
    return 2 * len(words) >= max(len(numeric), 1) or (
        is_count and (len(counted) > 3 or bool(words))
    )


def _is_number(cell: str) -> bool:
    try:
        float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return False
    return True


def _decimal_mark(path: Path, data: list[Row], kept: list[int]) -> str:
    commas = [
        (line, cells[column])
        for line, cells in data
        for column in kept
        if column < len(cells) and "," in cells[column] and _is_number(cells[column])
    ]
    if commas and all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        line, cell = commas[0]
        fix = "set decimal: ',' if it is a decimal comma, else save without thousands separators"
        raise InputError(f"{path}, line {line}: {cell!r} is ambiguous; {fix}")
    return "," if commas else "."


def _numbers(place: str, cells: list[str], kept: list[int], comma: bool) -> np.ndarray:
    texts = [cells[column] for column in kept]
    joined = "".join(texts)
    # Python's float would accept 1_0, and a point among decimal commas groups thousands.
    if "_" not in joined and not (comma and "." in joined):
        plain = texts
        if comma or "−" in joined:
            plain = [text.replace(",", "." if comma else ",").replace("−", "-") for text in texts]
        try:
            numbers = np.array(plain, dtype=np.float64)
            if np.isfinite(numbers).all():
                return numbers
        except ValueError:
            pass
    causes = ((column, _fault(cells[column], comma)) for column in kept)
    column, cause = next((column, cause) for column, cause in causes if cause)
    raise InputError(f"{place}, column {column + 1}: {cause}")


def _fault(cell: str, comma: bool) -> str | None:
    if cell.lower() in _MISSING:
        return "the cell is missing" + (f" ({cell!r})" if cell else "")
    if "_" in cell or not _is_number(cell):
        return f"{cell:.40} is not a number; if this column holds the labels, set label_column"
    if ("." if comma else ",") in cell:
        return f"{cell!r} has another decimal mark than the first rows; set decimal, or fix it"
    if not np.isfinite(float(cell.replace(",", ".").replace("−", "-"))):
        return f"{cell!r} is a NaN or an infinity"
    return None
