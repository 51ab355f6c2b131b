"""Excel, Parquet and ARFF files as grids of cells, so that they obey the rules of any table."""

import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pnbench.datasets.formats.grid import Grid, Row
from pnbench.datasets.formats.libraries import blaming, library
from pnbench.datasets.formats.streams import decode, line_chunks, open_bytes
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError, unknown


def excel_grid(path: Path, spec: DatasetSpec) -> Grid:
    openpyxl = library("openpyxl", path, "an Excel workbook (.xlsx)")
    with blaming(path, "Excel"), warnings.catch_warnings(action="ignore"), path.open("rb") as file:
        sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
        if spec.sheet is not None and spec.sheet not in (titles := [s.title for s in sheets]):
            raise InputError(f"{path}: {unknown('sheet', spec.sheet, titles)}")
        for sheet in (sheet for sheet in sheets if spec.sheet in (None, sheet.title)):
            # Some programs state the sheet's extent wrongly.
            sheet.reset_dimensions()
            numbered = enumerate(sheet.iter_rows(values_only=True), 1)
            if rows := [row for line, values in numbered if any((row := _row(line, values)).cells)]:
                break
        else:
            raise InputError(f"{path}: the file is empty")
    # A table need not begin in column A, and a row ends with its last value.
    margin = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in rows)
    width = max(len(cells) for _, cells in rows)
    rows = [Row(line, (cells + [""] * (width - len(cells)))[margin:]) for line, cells in rows]
    return Grid(str(path), f"Excel, sheet {sheet.title!r}", lambda: iter(rows), unit="row")


def parquet_grid(path: Path, spec: DatasetSpec) -> Grid:
    parquet = library("pyarrow.parquet", path, "a Parquet file")
    with blaming(path, "Parquet"), open_bytes(path) as file:
        table = parquet.ParquetFile(io.BytesIO(file.read())).read()
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    # A pandas index holds row names, whatever it is called.
    names = [f"__index_level_{index.index(n)}__" if n in index else n for n in table.column_names]

    def rows() -> Iterator[Row]:
        line = 0
        for batch in table.to_batches(max(1, 2**18 // max(len(names), 1))):
            with blaming(path, "Parquet"):
                columns = [column.to_pylist() for column in batch.columns]
            for values in zip(*columns, strict=True):
                yield _row(line := line + 1, values)

    return Grid(str(path), "Parquet", rows, names, unit="row")


def arff_grid(path: Path, spec: DatasetSpec) -> Grid:
    arff = library("arff", path, "an ARFF file")
    lines = [decode(line) for chunk in line_chunks(path) for line in chunk.splitlines()]
    with blaming(path, "ARFF"):
        try:
            # The library would cut the fraction off a value that is declared an integer.
            content = arff.load(_declared_plainly(line) for line in lines)
        except arff.ArffException as error:
            raise InputError(
                f"{path}, line {error.line}: not valid ARFF: {_text_of(error)}"
            ) from error
    names = [name for name, _ in content["attributes"]]
    rows = [_row(line, values) for line, values in enumerate(content["data"], 1)]
    return Grid(str(path), "ARFF", lambda: iter(rows), names, unit="data row")


def _declared_plainly(line: str) -> str:
    if not line.lstrip().lower().startswith("@"):
        return line
    line = " ".join(line.split())
    return re.sub(r"(?i) (date( .*)?)$", " string", re.sub(r"(?i) integer$", " numeric", line))


def _text_of(error: Exception) -> str:
    try:
        return f"{error!s:.200}"
    except (TypeError, ValueError):
        # It formats its messages with %, which the file's own text can upset.
        return type(error).__name__


def _row(line: int, values: Any) -> Row:
    return Row(line, [_cell(value) for value in values])


def _cell(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value).strip()
