"""The reader of Excel workbooks, as a grid of cells."""

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import IO, Any

from pnbench.datasets.formats.cells import UNCOMPUTED, cell_text
from pnbench.datasets.formats.grid import Grid, Row
from pnbench.datasets.formats.libraries import blaming, library
from pnbench.datasets.formats.streams import open_zip
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError, unknown

_WORKBOOK = "xl/workbook.xml"
_STRICT_NAMESPACE = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_AWAITS_CALCULATION = re.compile(rb'fullCalcOnLoad="(1|true)"')


def excel_grid(path: Path, spec: DatasetSpec) -> Grid:
    """Read one sheet of a workbook as a grid.

    Parameters
    ----------
    path : pathlib.Path
        The .xlsx file, which may itself be compressed or in a zip archive.
    spec : DatasetSpec
        Its `sheet` names the sheet. By default that is the first visible one that is not empty.

    Returns
    -------
    Grid
        The rows that hold anything, with the stored value of each formula.
    """
    openpyxl = library("openpyxl", path, "an Excel workbook (.xlsx)")
    with blaming(path, "Excel"), warnings.catch_warnings(action="ignore"), open_zip(path) as file:
        with zipfile.ZipFile(file) as archive:
            settings = archive.read(_WORKBOOK)
            book = _as_transitional(archive) if _STRICT_NAMESPACE.search(settings) else file
        # openpyxl shows either a formula or its stored value, so the workbook is opened for each.
        values, formulas = (
            {s.title: s for s in openpyxl.load_workbook(book, True, data_only=only).worksheets}
            for only in (True, False)
        )
        if spec.sheet is not None and spec.sheet not in values:
            raise InputError(f"{path}: {unknown('sheet', spec.sheet, values)}")
        visible = [title for title, sheet in values.items() if sheet.sheet_state == "visible"]
        awaits_calculation = bool(_AWAITS_CALCULATION.search(settings))
        for title in visible if spec.sheet is None else [spec.sheet]:
            if rows := _rows(values[title], formulas[title], awaits_calculation):
                break
        else:
            tried = visible if spec.sheet is None else [spec.sheet]
            what = "the file" if len(tried) == len(values) else "every visible sheet"
            what = what if spec.sheet is None else f"the sheet {spec.sheet!r}"
            raise InputError(f"{path}: {what} is empty{_other_sheets(list(values), tried)}")
    # A table need not begin in column A, and a row ends with its last value.
    margin = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in rows)
    width = max(len(cells) for _, cells in rows)
    rows = [Row(line, [*cells, *[""] * (width - len(cells))][margin:]) for line, cells in rows]
    others = _other_sheets(list(values), [title]) if spec.sheet is None else ""
    hint = others and f"; this is the sheet {title!r}{others}"
    return Grid(str(path), f"Excel, sheet {title!r}", lambda: iter(rows), unit="row", hint=hint)


def _other_sheets(titles: list[str], tried: list[str]) -> str:
    others = [repr(title) for title in titles if title not in tried]
    return f", and the option sheet chooses another: {', '.join(others):.200}" if others else ""


def _as_transitional(archive: zipfile.ZipFile) -> IO[bytes]:
    """Copy a Strict workbook under the Transitional namespaces, the only ones openpyxl knows."""
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
        for name in archive.namelist():
            namespace = rb"http://schemas.openxmlformats.org/\1/2006/"
            target.writestr(name, _STRICT_NAMESPACE.sub(namespace, archive.read(name)))
    return copy


def _rows(values: Any, formulas: Any, awaits_calculation: bool) -> list[Row]:
    # Some programs state the sheet's extent wrongly.
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows, of_formulas = [], []
    for line, (stored, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        cells = [cell_text(cell.value) for cell in stored]
        for column in (c for c, cell in enumerate(written) if cell.data_type == "f"):
            of_formulas.append((cells, column))
            # The type "str" says that the formula was computed, and gave an empty text.
            if not cells[column] and stored[column].data_type not in ("s", "str"):
                cells[column] = UNCOMPUTED
        if any(cells):
            rows.append(Row(line, cells))
    # XlsxWriter stores a zero for every formula, and asks the spreadsheet program to compute them.
    if awaits_calculation and all(cells[column] == "0" for cells, column in of_formulas):
        for cells, column in of_formulas:
            cells[column] = UNCOMPUTED
    return rows
