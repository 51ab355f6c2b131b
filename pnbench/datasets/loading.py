"""From a data set's description in a config to its arrays.

The readers are imported only if a set is not in the cache, so that workers start sooner.
"""

import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from pnbench.datasets.cache import cached, content_hash, store_dataset, store_libsvm
from pnbench.datasets.catalogue import CATALOGUE, Entry
from pnbench.datasets.dataset import Dataset
from pnbench.datasets.fetch import download_folder, is_rebuilt, member_of, obtain, verify_checksum
from pnbench.datasets.generators import store_generated
from pnbench.datasets.labels import label_index
from pnbench.datasets.prepare import prepare
from pnbench.datasets.reading import Reading
from pnbench.datasets.spec import DatasetSpec, label_text
from pnbench.errors import (
    ChecksumError,
    DamagedFileError,
    FileError,
    InputError,
    MissingDataError,
    unknown,
)
from pnbench.system.storage import digest, file_digest
from pnbench.system.terminal import warn

_READING_OPTIONS = {
    "features",
    "zero_based",
    "label_column",
    "header",
    "decimal",
    "encoding",
    "variable",
    "drop_columns",
    "keep_columns",
    "sheet",
    "transpose",
}


def load(spec: DatasetSpec, download_limit: int | None = None) -> tuple[Dataset, str]:
    """Return the prepared data set, and a hash of the content that it was read from."""
    if spec.generate is not None:
        recipe = spec.generate
        content = digest(recipe.model_dump(exclude={"redraw"}), np.__version__)
        data = cached(_key(content), spec.title, lambda folder: store_generated(folder, recipe))
    elif spec.values is not None:
        data, content = _from_values(spec), digest(spec.values)
    elif spec.name is not None:
        data, content = _load_named(spec.name, download_limit)
    else:
        data, content = _load_file(Path(str(spec.path)), spec)
    if spec.test is not None:
        test, test_content = _load_test(Path(spec.test), spec, data)
        data, content = replace(data, test=test), digest(content, test_content)
    return prepare(data, spec), content


def _from_values(spec: DatasetSpec) -> Dataset:
    """Return a table that is written in the config. It has labels only if it names their column."""
    table, chosen = np.array(spec.values), spec.label_column
    column = None if chosen is None else label_index(spec.title, chosen, None, table.shape[1])
    if column is None:
        return Dataset(spec.title, table)
    return Dataset(spec.title, np.delete(table, column, axis=1), table[:, column])


def _load_test(path: Path, spec: DatasetSpec, training: Dataset) -> tuple[Dataset, str]:
    width = training.X.shape[1]
    alike = spec.model_copy(update={"features": width, "zero_based": training.zero_based})
    test, content = _load_file(path, alike, training.reading)
    is_libsvm = training.reading and training.reading.form.startswith("LIBSVM")
    if test.zero_based and is_libsvm and not training.zero_based:
        cause = "it has the index 0, and the training file counts from 1"
        raise InputError(f"{path}: {cause}; set zero_based: true if both count from 0")
    axis = int(not spec.transpose or bool(test.reading and test.reading.transposed))
    if (found := test.X.shape[axis]) != training.X.shape[axis]:
        raise InputError(
            f"{path}: {found} features, but the training set has {training.X.shape[axis]}"
        )
    if training.y is not None and test.y is not None and training.y.dtype.kind == "U":
        # A test file that lacks the one class with a name must not get numbers for the others.
        test = replace(test, y=np.array([label_text(label) for label in test.y.tolist()]))
    return test, content


def _load_file(
    path: Path, spec: DatasetSpec, training: Reading | None = None
) -> tuple[Dataset, str]:
    if not path.exists():
        raise MissingDataError(f"{path}: no such file")
    if path.is_dir():
        from pnbench.datasets.formats.parquet import parquet_parts

        # This refuses any other folder before all its files are hashed.
        parquet_parts(path)
    content = content_hash(path)
    key = _key(content, path.suffixes, spec.model_dump(include=_READING_OPTIONS), training)

    def store(folder: Path) -> None:
        from pnbench.datasets.files import store_file

        store_file(folder, path, spec, training)

    return cached(key, str(path), store), content


def _load_named(name: str, download_limit: int | None) -> tuple[Dataset, str]:
    if name not in CATALOGUE:
        raise InputError(unknown("data set", name, CATALOGUE))
    entry = CATALOGUE[name]
    paths = [obtain(name, remote, download_limit) for remote in entry.files]
    hashes = [content_hash(path) for path in paths]
    content = hashes[0] if len(hashes) == 1 else digest(name, hashes)
    if rebuilt := any(is_rebuilt(path, name) for path in paths):
        entry = _without_fingerprints(entry)
    try:
        key = _key(content, name, rebuilt)
        data = cached(key, name, lambda folder: _store_entry(folder, entry, paths))
        if data.X.shape != entry.shape:
            cause = f"it has the shape {data.X.shape}, where {entry.shape} is expected"
            raise FileError(paths[0], f"this is not {name}: {cause}")
    except InputError as error:
        if not (faulty := _faulty_downloads(entry, paths, error)):
            raise
        for path in faulty:
            path.unlink(missing_ok=True)
        raise MissingDataError(f"{error}; the download has been discarded") from error
    if entry.nonzeros and data.nonzeros != entry.nonzeros:
        _warn_once(
            f"{paths[0]} has {data.nonzeros} nonzeros, and {entry.nonzeros} are published for "
            f"{name}; that count may include stored zeros"
        )
    return data, content


def _faulty_downloads(entry: Entry, paths: list[Path], error: InputError) -> list[Path]:
    """Return the downloads to blame, unless a checksum clears them or other sets need them."""
    faulty = []
    for remote, path in zip(entry.files, paths, strict=True):
        is_blamed = not isinstance(error, FileError) or error.path == path
        is_shared = remote.members and zipfile.is_zipfile(path)
        is_needed = is_shared and not isinstance(error, DamagedFileError)
        is_cleared = path.name in remote.checksums and not isinstance(error, ChecksumError)
        if path.parent == download_folder() and is_blamed and not (is_needed or is_cleared):
            faulty.append(path)
    return faulty


_warn_once = cache(warn)


def _without_fingerprints(entry: Entry) -> Entry:
    """Relax an entry's checks to its shape, for a rebuilt file. Pickles keep theirs."""
    if entry.form == "cifar":
        return entry
    files = tuple(replace(remote, checksums={}) for remote in entry.files)
    return replace(entry, files=files, nonzeros=None)


def _store_entry(folder: Path, entry: Entry, paths: list[Path]) -> None:
    from pnbench.datasets.formats import catalogued
    from pnbench.datasets.formats.arrays import read_arrays

    for remote, path in zip(entry.files, paths, strict=True):
        # Pickles are checked under whatever name they have.
        verify_checksum(remote, path, remote.name if entry.form == "cifar" else path.name)
    if entry.form == "libsvm":
        store_libsvm(folder, paths[0], entry.shape[1])
    elif entry.form == "mat":
        spec = DatasetSpec(path=str(paths[0]), variable="S")
        store_dataset(
            folder, read_arrays(paths[0], "mat", spec, member_of(paths[0], entry.files[0]))
        )
    else:
        store_dataset(folder, catalogued.READERS[entry.form](*paths))


def _key(*parts: object) -> str:
    return digest(_reader_code(), *parts)


@cache
def _reader_code() -> str:
    return digest([file_digest(path) for path in sorted(Path(__file__).parent.rglob("*.py"))])
