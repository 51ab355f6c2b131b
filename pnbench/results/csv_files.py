"""Traces and summaries as CSV. Numbers survive to the last bit, and names stay text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from pnbench.errors import InputError
from pnbench.results.format import TRACE_COLUMNS, Row

_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?")


def as_text(name: str) -> str:
    """Quote a name if a spreadsheet would take it for a formula."""
    is_formula = name.startswith(("=", "+", "-", "@", "\t", "\r")) and not _NUMBER.fullmatch(name)
    return f"'{name}" if is_formula else name


def to_csv(rows: Iterable[Sequence[Any]]) -> str:
    # The writer quotes only the line ends that it uses itself, so it is left with both.
    lines: list[str] = []
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n")
    writer.writerows([_cell(value) for value in row] for row in rows)
    return "".join(line.removesuffix("\r\n") + "\n" for line in lines)


def columns_of(records: Sequence[Row], leading: Sequence[str]) -> list[str]:
    return list(dict.fromkeys([*leading, *(column for record in records for column in record)]))


def records_to_csv(records: Sequence[Row], leading: Sequence[str]) -> str:
    columns = columns_of(records, leading)
    return to_csv([columns, *([record.get(column) for column in columns] for record in records)])


def read_records(path: Path, required: Sequence[str], numeric: Sequence[str] | None) -> list[Row]:
    """Read a CSV file. The `numeric` columns, or all, become floats, with NaN for a blank."""
    try:
        reader = csv.DictReader(io.StringIO(path.read_bytes().decode("utf-8-sig"), newline=""))
    except (OSError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from error
    records = []
    try:
        if absent := [column for column in required if column not in (reader.fieldnames or [])]:
            raise ValueError(f"the column {absent[0]} is missing")
        for record in reader:
            if None in record or None in record.values():
                raise ValueError("the row does not match the header")
            records.append(record | {c: float(record[c] or "nan") for c in numeric or record})
    except (ValueError, csv.Error) as error:
        cause = f"the file is damaged ({error})" if isinstance(error, csv.Error) else error
        raise InputError(f"{path}, line {max(reader.reader.line_num, 1)}: {cause}") from error
    return records


def read_trace(path: Path) -> list[Row]:
    return read_records(path, TRACE_COLUMNS, None)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return as_text(value)
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return int(value) if value.is_integer() and abs(value) < 1e15 else repr(float(value))
    return value
