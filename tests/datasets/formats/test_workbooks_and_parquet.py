import re
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from helpers import dataset, summary, write_config

from pnbench.errors import InputError

TABLE = [["a", "b", "y"], [1.5, 2, 0], [3, 4.5, 1], [5, 6, 1]]
EXPECTED = [[1.5, 2], [3, 4.5], [5, 6]], [0, 1, 1]
FRAME = pd.DataFrame(TABLE[1:], columns=TABLE[0])


def read(path="a.xlsx", **options):
    data = dataset(path=path, **options)
    return data.X.tolist(), data.y.tolist()


def save(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = title if title in ("hidden", "veryHidden") else "visible"
        for row in rows:
            sheet.append(row)
    book.active = len(sheets) - 1
    book.save("a.xlsx")


def rewrite(pattern, replacement):
    with zipfile.ZipFile("a.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(re.search(pattern, part) for part in parts.values())
    with zipfile.ZipFile("a.xlsx", "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(pattern, replacement, part))


def test_a_hidden_sheet_is_read_only_by_name():
    save(hidden=[[9, 8, 7]], veryHidden=[[6, 5, 4]], shown=TABLE)
    assert (read(), read(sheet="hidden")) == (EXPECTED, ([[9, 8]], [7]))
    save(hidden=TABLE, shown=[])
    with pytest.raises(InputError, match=r"every visible sheet is empty.*sheet.*'hidden'"):
        read()


@pytest.mark.parametrize(
    "notes", [[["Read me"], ["Made on a Monday"]], [["by", "Ann"], ["on", "x"]]]
)
def test_notes_on_the_first_sheet_lead_to_the_option(notes):
    save(notes=notes, data=TABLE)
    with pytest.raises(InputError, match=r"the sheet 'notes', and the option sheet .*'data'"):
        read()


@pytest.mark.parametrize("has_header", [False, True])
@pytest.mark.parametrize("column", [0, 1, 3])
def test_a_column_of_formulas_without_values_does_not_vanish(has_header, column):
    rows = [[*row[:column], "=1+1", *row[column:]] for row in TABLE[1:]]
    save(data=[[*"pqrs"]] * has_header + rows)
    refusal = f"row {1 + has_header}, column {column + 1}: .*formula with no stored value"
    with pytest.raises(InputError, match=refusal):
        read()
    assert read(drop_columns=[column + 1]) == EXPECTED


def test_a_formulas_stored_value_is_read_unless_it_is_a_placeholder():
    save(data=[["=1+1", *row] for row in TABLE[1:]])
    rewrite(rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>")
    with pytest.raises(InputError, match="formula with no stored value"):
        read()
    rewrite(rb"</f><v>0</v>", b"</f><v>2</v>")
    assert read()[0][0] == [2, 1.5, 2]


def test_a_strict_workbook():
    save(data=TABLE)
    transitional = (
        rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/"
    )
    rewrite(transitional, rb"http://purl.oclc.org/ooxml/\1/")
    rewrite(rb"<workbook ", b'<workbook conformance="strict" ')
    assert read() == EXPECTED


def test_a_parquet_folder_as_spark_writes_it(cli):
    Path("spark").mkdir()
    for part, rows in enumerate([FRAME[:1], FRAME[1:], FRAME[:0]]):
        rows.to_parquet(f"spark/part-0000{part}-c000.snappy.parquet", index=False)
        Path(f"spark/.part-0000{part}-c000.snappy.parquet.crc").write_bytes(b"crc\0")
    Path("spark/_SUCCESS").touch()
    assert read("spark") == EXPECTED
    assert (
        cli("run", write_config(datasets=["spark"]), "--no-figures", "--out", "o").returncode == 0
    )
    assert set(summary("o").status) == {"converged"}
    FRAME.assign(c=1).to_parquet("spark/part-00003.parquet", index=False)
    with pytest.raises(InputError, match=r"part-00003.parquet: its columns are not those"):
        read("spark")


def test_a_partitioned_folder_has_a_column_in_its_names():
    FRAME.to_parquet("parts", partition_cols=["y"], index=False)
    assert read("parts") == EXPECTED
    Path("parts/y=1").rename("parts/y=2")
    assert read("parts")[1] == [0, 2, 2]
    Path("parts/notes.txt").touch()
    with pytest.raises(InputError, match=r"parts: this is a folder.*notes.txt"):
        read("parts")


@pytest.mark.parametrize("column", ["a", "y"])
@pytest.mark.parametrize("value", [[1.0, 2.0], {"size": 2}])
def test_a_column_of_lists_or_records_is_called_so(column, value):
    FRAME.assign(**{column: [value] * 3}).to_parquet("a.parquet")
    with pytest.raises(InputError, match=f"row 1, .*under '{column}' holds a list or a record"):
        read("a.parquet")
