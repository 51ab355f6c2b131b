"""Telling a file's format from its content, and storing it in the cache."""

import re
import zipfile
from pathlib import Path

from pnbench.datasets.cache import store_dataset, store_libsvm
from pnbench.datasets.formats.arrays import read_arrays
from pnbench.datasets.formats.streams import line_chunks, open_bytes
from pnbench.datasets.formats.tables import read_table
from pnbench.datasets.spec import DatasetSpec

_PAIR = re.compile(rb"^[ \t]*[^\s,;#\"]+[ \t]+(qid:\d+[ \t]+)?\d+:", re.MULTILINE)


def store_file(folder: Path, path: Path, spec: DatasetSpec) -> None:
    form = file_format(path)
    if form == "libsvm":
        store_libsvm(folder, path, spec.features, spec.zero_based)
    elif form == "table":
        store_dataset(folder, read_table(path, spec))
    else:
        store_dataset(folder, read_arrays(path, form, spec))


def file_format(path: Path) -> str:
    """One of libsvm, table, npy, npz and mat."""
    if path.suffix == ".npz" and path.stat().st_size and not zipfile.is_zipfile(path):
        return "npz"
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if all(name.endswith(".npy") for name in archive.namelist()):
                return "npz"
    with open_bytes(path) as file:
        magic = file.read(6)
    if magic == b"\x93NUMPY":
        return "npy"
    if magic == b"MATLAB" or (path.suffix == ".mat" and b"\0" in magic):
        return "mat"
    if {".svm", ".libsvm", ".svmlight"} & set(path.suffixes):
        return "libsvm"
    if {".csv", ".tsv"} & set(path.suffixes):
        return "table"
    opening = next(line_chunks(path), b"")
    return "libsvm" if _PAIR.search(opening.replace(b"\r", b"\n")) else "table"
