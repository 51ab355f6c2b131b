"""The readers of catalogued sets that come in a layout of their own."""

import pickle
import tarfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pnbench.datasets.dataset import Dataset
from pnbench.datasets.formats.streams import open_bytes
from pnbench.datasets.formats.tables import read_table
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import FileError, InputError

_MFEAT_TABLES = ("fac", "fou", "kar", "mor", "pix", "zer")


def read_mfeat(path: Path) -> Dataset:
    """Read mfeat's six tables side by side, from an archive or a folder. A digit has 200 rows."""
    spec = DatasetSpec(path=str(path), label_column="none", header=False)
    names = [f"mfeat-{table}" for table in _MFEAT_TABLES]
    parts = [
        read_table(path / name, spec) if path.is_dir() else read_table(path, spec, name)
        for name in names
    ]
    if len({len(part.X) for part in parts}) > 1:
        raise InputError(f"{path}: the six tables differ in length")
    X = np.hstack([part.X for part in parts])
    return Dataset(str(path), X, (np.arange(len(X)) // 200).astype(np.float64))


def read_slices(path: Path) -> Dataset:
    member = "slice_localization_data.csv"
    return read_table(
        path, DatasetSpec(path=str(path), label_column="reference", drop_columns=[]), member
    )


def read_idx(images: Path, labels: Path) -> Dataset:
    pixels, classes = _idx_array(images), _idx_array(labels)
    if len(pixels) != len(classes):
        raise FileError(labels, f"{len(classes)} labels for {len(pixels)} images")
    return Dataset(str(images), pixels.reshape(len(pixels), -1), classes.astype(np.float64))


def _idx_array(path: Path) -> Any:
    with open_bytes(path) as file:
        content = file.read()
    try:
        if content[:3] != b"\0\0\x08":
            raise ValueError("wrong signature")
        shape = np.frombuffer(content, ">u4", content[3], offset=4)
        return np.frombuffer(content, np.uint8, offset=4 + 4 * len(shape)).reshape(shape)
    except (ValueError, IndexError) as error:
        raise FileError(path, f"not a whole IDX file of bytes ({error})") from error


class _ArrayUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if module.endswith("core.multiarray") and name == "_reconstruct":
            return np.ndarray.__reduce__(np.empty(0))[0]
        if module == "numpy" and name in ("ndarray", "dtype"):
            return getattr(np, name)
        raise pickle.UnpicklingError(f"{module}.{name} is not part of an array")


def read_cifar(path: Path) -> Dataset:
    batches = {}
    try:
        with tarfile.open(path) as archive:
            for member in archive:
                if "_batch" in member.name and (file := archive.extractfile(member)):
                    batch = _ArrayUnpickler(file, encoding="latin1").load()
                    batches[Path(member.name).name] = batch["data"], batch["labels"]
        test_images, test_labels = batches.pop("test_batch")
        images, labels = zip(*(batches[name] for name in sorted(batches)), strict=True)
    except (tarfile.TarError, EOFError, pickle.UnpicklingError, KeyError, ValueError) as error:
        raise InputError(f"{path}: not the CIFAR-10 archive ({error})") from error
    test = Dataset(str(path), test_images, np.array(test_labels, dtype=np.float64))
    return Dataset(str(path), np.vstack(images), np.concatenate(labels).astype(float), test=test)


def read_bundled(name: str) -> Dataset:
    from sklearn import datasets  # Slow to import, and needed only once: the result is cached.

    X, y = getattr(datasets, f"load_{name}")(return_X_y=True)
    return Dataset(name, X, y.astype(np.float64))


READERS: dict[str, Callable[..., Dataset]] = {
    "breast_cancer": partial(read_bundled, "breast_cancer"),
    "digits": partial(read_bundled, "digits"),
    "mfeat": read_mfeat,
    "slices": read_slices,
    "idx": read_idx,
    "cifar": read_cifar,
}
