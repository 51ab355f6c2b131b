"""Telling a file's format from its content, or saying what else the file is."""

import re
import zipfile
import zlib
from pathlib import Path

from pnbench.datasets.formats.streams import line_chunks, open_bytes, open_zip
from pnbench.datasets.limits import check_expansion
from pnbench.errors import InputError

_SIGNATURES = {b"\x93NUMPY": "npy", b"MATLAB": "mat", b"PAR1\x15": "parquet"}
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls); save it as .xlsx",
    b"\x89HDF": "a plain HDF5 file; save its arrays as .npz",
    b"Octave-1": "in Octave's own binary format; save it with `save -v7`",
    b"ARROW1": "an Arrow or Feather file; save it as Parquet",
    b"RDX": "an R workspace; save the table with write.csv",
    b"X\n\0\0\0": "an R object (.rds); save the table with write.csv",
    b"\x80\x04\x95": "a pickle, which could run code; save the data as CSV or .npz",
    b"\x80\x05\x95": "a pickle, which could run code; save the data as CSV or .npz",
    b"%PDF": "a PDF document, not data",
}
_PAIR = re.compile(rb"^[ \t]*[^\s,;#\"]+[ \t]+(qid:\d+[ \t]+)?\d+:", re.MULTILINE)
# Also a line with several labels, or with none, which the reader then refuses by name.
_ONLY_PAIRS = re.compile(rb"^[-+.,\d]*+([ \t]*+\d++:[-+.\deE]++)++[ \t]*+$", re.MULTILINE)
_ARFF = re.compile(rb"(?i)(\s|%.*+)*+@relation\s")
_MATRIX_MARKET = re.compile(rb"(?i)\s*(\S{0,12}% ?)?MatrixMarket[^,;]")
_OCTAVE_VARIABLE = re.compile(rb"^# name: .*\s+# type: (.*)", re.MULTILINE)
_GEO = re.compile(rb"\s*\"?(!Series_|\^(SERIES|DATABASE|DATASET) =)")


def file_format(path: Path) -> str:
    """Return one of libsvm, table, xlsx, parquet, arff, npy, npz, mat and mtx."""
    if path.is_dir():
        return "parquet"
    if form := _zipped_format(path):
        return form
    with open_bytes(path) as file:
        magic = file.read(8)
    for signature, what in _UNREAD.items():
        if magic.startswith(signature) and not magic.startswith(b"RDX,"):
            raise InputError(f"{path}: this is {what}")
    for signature, form in _SIGNATURES.items():
        if magic.startswith(signature):
            return form
    if path.suffix == ".mat" and b"\0" in magic:
        return "mat"
    return _text_format(path, next(line_chunks(path), b"").replace(b"\r", b"\n"))


def _zipped_format(path: Path) -> str | None:
    try:
        with open_zip(path) as file, zipfile.ZipFile(file) as archive:
            names, expanded = archive.namelist(), sum(m.file_size for m in archive.infolist())
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, ValueError, EOFError, RuntimeError):
        return None
    check_expansion(path, expanded, path.stat().st_size)
    if "xl/workbook.bin" in names:
        raise InputError(f"{path}: this is a binary Excel workbook (.xlsb); save it as .xlsx")
    if "xl/workbook.xml" in names:
        return "xlsx"
    if "content.xml" in names and "mimetype" in names:
        raise InputError(f"{path}: this is an OpenDocument spreadsheet; save it as .xlsx")
    return "npz" if all(name.endswith(".npy") for name in names) else None


def _text_format(path: Path, opening: bytes) -> str:
    if _GEO.match(opening):
        advice = (
            "save the lines between series_matrix_table_begin and _end, and set transpose: true"
        )
        raise InputError(f"{path}: this is a GEO series file, not a plain table; {advice}")
    if b"\0" in opening.rstrip(b"\0\n")[:4096]:
        raise InputError(f"{path}: this is a binary file of a format that pnbench does not read")
    if _MATRIX_MARKET.match(opening):
        return "mtx"
    if variable := _OCTAVE_VARIABLE.search(opening):
        _require_one_dense_matrix(path, variable[1].decode(errors="replace").strip())
    if _ARFF.match(opening):
        return "arff"
    if {".svm", ".libsvm", ".svmlight"} & set(path.suffixes):
        return "libsvm"
    # A time of day in a table looks like a pair, so a table's suffix asks for more evidence.
    if {".csv", ".tsv"} & set(path.suffixes):
        lines = [line for line in opening.split(b"\n", 20)[:20] if line.strip()]
        is_pairs = lines and all(b" " in line and _ONLY_PAIRS.match(line) for line in lines)
        return "libsvm" if is_pairs else "table"
    return "libsvm" if _PAIR.search(opening) or _ONLY_PAIRS.search(opening) else "table"


def _require_one_dense_matrix(path: Path, first_type: str) -> None:
    """Refuse a file in Octave's text format, unless its numbers are the rows of one matrix."""
    variables = sum(chunk.count(b"# name: ") for chunk in line_chunks(path))
    has_rows = b"# ndims: " not in next(line_chunks(path))
    if variables > 1 or first_type not in ("matrix", "float matrix") or not has_rows:
        held = f"{variables} variables" if variables > 1 else f"a {first_type:.40}"
        raise InputError(
            f"{path}: this is Octave's text format, with {held}, and only a single dense matrix "
            "can be read from it; save it with `save -v7`"
        )
