"""The binary cache: each parsed or generated set as raw arrays that are mapped, not read."""

import io
import json
import shutil
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from pnbench.datasets.dataset import Dataset
from pnbench.datasets.reading import Reading
from pnbench.errors import PnbenchError
from pnbench.numerics.arrays import Matrix
from pnbench.system.environment import cache_folder
from pnbench.system.storage import (
    digest,
    file_checksum,
    file_digest,
    remembered,
    temporary_folder,
    write_json,
    writing_to_cache,
)
from pnbench.system.terminal import warn

# From this share of nonzeros on, BLAS on a dense matrix beats the sparse kernels.
DENSE_FROM = 0.3
_BLOCK_ENTRIES = 2**21
# Written last: a folder without it is unfinished.
_CHECKSUMS = "checksums.json"


def content_hash(path: Path) -> str:
    """Return a file's SHA-256, remembered until it changes, or a hash of a folder's files."""
    if path.is_dir():
        # The name of a Parquet partition, such as label=1, is part of the data.
        files = [content_hash(file) for file in sorted(path.iterdir()) if file.is_file()]
        partitions = [part for part in sorted(path.glob("*=*")) if part.is_dir()]
        return digest(files, *([part.name, content_hash(part)] for part in partitions))
    status = path.stat()
    if status.st_size < 2**25:
        return file_digest(path)
    key = digest(str(path.resolve()), status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return str(remembered(cache_folder() / "hashes" / f"{key}.json", lambda: file_digest(path)))


def cached(key: str, source: str, store: Callable[[Path], None]) -> Dataset:
    """Return the set under `key`, which `store` first writes if it is absent or damaged."""
    folder = cache_folder() / "parsed" / key[:32]
    if _is_intact(folder):
        return _open(folder, source)
    with writing_to_cache(folder) as is_writable:
        if is_writable:
            # Another process may have held the lock to do the same.
            if not _is_intact(folder):
                _rebuild(folder, source, store)
            return _open(folder, source)
    with temporary_folder() as passing:
        # The mapped arrays outlive their files' names.
        store(passing)
        return _open(passing, source)


def _rebuild(folder: Path, source: str, store: Callable[[Path], None]) -> None:
    if (folder / _CHECKSUMS).exists():
        warn(f"{folder}: the cached copy of {source} is damaged, so it is read again")
    shutil.rmtree(folder, ignore_errors=True)
    if folder.exists():
        # Windows removes no file that is mapped.
        raise PnbenchError(
            f"{folder}: a program has this open, so it cannot be renewed; close that"
        )
    folder.mkdir()
    try:
        store(folder)
        write_json(folder / _CHECKSUMS, _checksums(folder))
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def _is_intact(folder: Path) -> bool:
    try:
        return bool(json.loads((folder / _CHECKSUMS).read_bytes()) == _checksums(folder) != {})
    except (OSError, ValueError):
        return False


def _checksums(folder: Path) -> dict[str, str]:
    files = [path for path in folder.rglob("[!.]*") if path.is_file() and path.name != _CHECKSUMS]
    return {str(path.relative_to(folder)): file_checksum(path) for path in files}


def store_dataset(folder: Path, data: Dataset) -> None:
    if data.test is not None:
        (folder / "test").mkdir()
        store_dataset(folder / "test", data.test)
    X = data.X
    rows = {"y": data.y, "lines": data.lines}
    may_be_sparse = sparse.issparse(X) or not data.is_covariance
    if may_be_sparse and data.nonzeros < DENSE_FROM * X.shape[0] * X.shape[1]:
        X = sparse.csr_matrix(X, dtype=np.float64)
        X.sum_duplicates()
        # NumPy's own writers do not say why a write failed.
        (folder / "values").write_bytes(np.ascontiguousarray(X.data).data)
        (folder / "indices").write_bytes(X.indices.astype(np.int32).data)
        rows["indptr"] = X.indptr
        _seal(folder, X.shape, rows, data.reading, is_covariance=data.is_covariance)
        return
    height = max(1, _BLOCK_ENTRIES // X.shape[1])
    blocks = (X[start : start + height] for start in range(0, X.shape[0], height))
    _write_blocks(folder, (block.toarray() if sparse.issparse(X) else block for block in blocks))
    _seal(folder, X.shape, rows, data.reading, is_covariance=data.is_covariance)


def store_blocks(folder: Path, blocks: Iterable[tuple[Matrix, Any]]) -> None:
    """Store a dense set that arrives as blocks of rows with their labels."""
    labels, widths = [], set()

    def matrices() -> Iterable[Matrix]:
        for X, y in blocks:
            labels.append(y)
            widths.add(X.shape[1])
            yield X

    _write_blocks(folder, matrices())
    y = np.concatenate(labels)
    _seal(folder, (len(y), *widths), {"y": y})


def store_libsvm(folder: Path, path: Path, features: int | None, zero_based: bool = False) -> None:
    """Parse straight to disk, so that memory does not grow with the file."""
    from pnbench.datasets.formats.libsvm import stream_libsvm  # A cached set needs no reader.

    with (folder / "indices").open("wb") as indices, (folder / "values").open("wb") as values:
        outline = stream_libsvm(path, features, indices.write, values.write, zero_based)
    shape = len(outline.labels), outline.features
    reading = Reading(f"LIBSVM, indices from {outline.base}")
    rows = {"y": outline.labels, "lines": outline.lines}
    if outline.indptr[-1] < DENSE_FROM * shape[0] * shape[1]:
        mapped = np.memmap(folder / "indices", np.int32, "r+")
        mapped -= outline.base
        mapped.flush()
        _seal(
            folder, shape, {**rows, "indptr": outline.indptr}, reading, zero_based=outline.base == 0
        )
        return
    height = max(1, _BLOCK_ENTRIES // shape[1])
    with (
        (folder / "indices").open("rb") as index_file,
        (folder / "values").open("rb") as value_file,
    ):

        def block(start: int) -> Any:
            indptr = outline.indptr[start : start + height + 1] - outline.indptr[start]
            columns = np.fromfile(index_file, np.int32, indptr[-1]) - outline.base
            parts = np.fromfile(value_file, np.float64, indptr[-1]), columns, indptr
            return sparse.csr_matrix(parts, shape=(len(indptr) - 1, shape[1])).toarray()

        _write_blocks(folder, map(block, range(0, shape[0], height)))
    (folder / "indices").unlink()
    (folder / "values").unlink()
    _seal(folder, shape, rows, reading, zero_based=outline.base == 0)


def _write_blocks(folder: Path, blocks: Iterable[Matrix]) -> None:
    with (folder / "dense").open("wb") as file:
        for block in blocks:
            file.write(np.ascontiguousarray(block, dtype=np.float64).data)


def _seal(
    folder: Path,
    shape: tuple[int, ...],
    arrays: dict[str, Any],
    reading: Reading | None = None,
    **flags: bool,
) -> None:
    arrays = {name: array for name, array in arrays.items() if array is not None}
    for name, array in arrays.items():
        np.save(content := io.BytesIO(), array)
        (folder / f"{name}.npy").write_bytes(content.getbuffer())
    description: dict[str, Any] = {"shape": shape, "arrays": list(arrays), "flags": flags}
    description["reading"] = reading and asdict(reading)
    write_json(folder / "description.json", description)


def _open(folder: Path, source: str) -> Dataset:
    description = json.loads((folder / "description.json").read_bytes())
    arrays = {name: np.load(folder / f"{name}.npy") for name in description["arrays"]}
    shape = tuple(description["shape"])
    if "indptr" in arrays:
        count = (int(arrays["indptr"][-1]),)
        values = _mapped(folder / "values", np.float64, count)
        indices = _mapped(folder / "indices", np.int32, count)
        X = sparse.csr_matrix((values, indices, arrays["indptr"]), shape=shape)
    else:
        X = _mapped(folder / "dense", np.float64, shape)
    test = _open(folder / "test", source) if (folder / "test").exists() else None
    y, lines = arrays.get("y"), arrays.get("lines")
    reading = description["reading"] and Reading(**description["reading"])
    return Dataset(source, X, y, lines, test=test, reading=reading, **description["flags"])


def _mapped(path: Path, dtype: Any, shape: tuple[int, ...]) -> Any:
    # Copy-on-write: the file stays intact, and numba needs no second, read-only compilation.
    return (
        np.asarray(np.memmap(path, dtype, "c", shape=shape)) if all(shape) else np.zeros(0, dtype)
    )
