"""The readers of binary arrays: .npy, .npz and .mat."""

import io
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat
from scipy.io.matlab import MatReadError

from pnbench.datasets.dataset import Dataset
from pnbench.datasets.formats.streams import open_bytes
from pnbench.datasets.labels import label_index, parse_labels
from pnbench.datasets.limits import MAX_FEATURES
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError, unknown

_MATRIX_NAMES = ("X", "x", "data", "A", "features")
_LABEL_NAMES = ("y", "Y", "labels", "label", "target", "b")
_UNREADABLE = (ValueError, OSError, EOFError, TypeError, IndexError, MatReadError, zlib.error)


def read_arrays(path: Path, form: str, spec: DatasetSpec, member: str | None = None) -> Dataset:
    arrays = _load(path, form, member)
    name = _matrix_name(path, arrays, spec.variable)
    X = _finite_matrix(path, name, arrays[name])
    if name == "S":
        return Dataset(str(path), X.toarray() if sparse.issparse(X) else X, is_covariance=True)
    chosen = spec.label_column
    names = _LABEL_NAMES if chosen is None else (chosen,)
    if label_name := next((str(n) for n in names if n in arrays and n != name), None):
        return Dataset(str(path), X, _label_array(path, label_name, arrays[label_name], X.shape[0]))
    if isinstance(chosen, str) and chosen not in ("first", "last", "none"):
        raise InputError(f"{path}: {unknown('label_column', chosen, arrays)}")
    if chosen is None and len(arrays) > 1:
        raise InputError(f"{path}: set label_column to one of {', '.join(arrays)}, or to a number")
    column = label_index(str(path), chosen, None, X.shape[1])
    if column is None:
        return Dataset(str(path), X)
    if X.shape[1] == 1:
        raise InputError(f"{path}: the array has labels but no features")
    y = _label_array(path, name, X[:, [column]], X.shape[0])
    return Dataset(str(path), X[:, np.arange(X.shape[1]) != column], y)


def _load(path: Path, form: str, member: str | None) -> dict[str, Any]:
    # Pickles run code, so object arrays stay refused.
    try:
        if form == "npz":
            with np.load(path, allow_pickle=False) as archive:
                return {name: archive[name] for name in archive.files}
        with open_bytes(path, member) as file:
            content = io.BytesIO(file.read())
        if form == "npy":
            return _split_fields(np.load(content, allow_pickle=False))
        return {name: value for name, value in loadmat(content).items() if name[:2] != "__"}
    except NotImplementedError as error:
        raise InputError(f"{path}: MATLAB 7.3 files are not read; save with -v7") from error
    except InputError:
        raise
    except (*_UNREADABLE, zipfile.BadZipFile, MemoryError) as error:
        cause = f"the .{form} file is truncated, damaged or holds objects ({error})"
        raise InputError(f"{path}: {cause}") from error


def _split_fields(array: Any) -> dict[str, Any]:
    if array.dtype.names:
        raise ValueError("a record array; save a plain matrix")
    return {"data": array}


def _matrix_name(path: Path, arrays: dict[str, Any], chosen: str | None) -> str:
    if chosen is not None:
        if chosen not in arrays:
            raise InputError(f"{path}: {unknown('variable', chosen, arrays)}")
        return chosen
    matrices = [name for name, array in arrays.items() if array.ndim == 2 and min(array.shape) > 1]
    usual = [name for name in ("S", *_MATRIX_NAMES) if name in arrays]
    if not usual and len(matrices) != 1:
        raise InputError(f"{path}: set variable to the matrix, one of: {', '.join(arrays)}")
    return (usual or matrices)[0]


def _finite_matrix(path: Path, name: str, array: Any) -> Any:
    if array.ndim != 2 or array.dtype.kind not in "biuf" or 0 in array.shape:
        found = f"{array.dtype} of shape {array.shape}"
        raise InputError(f"{path}: {name} should be a matrix of real numbers, but is {found}")
    if array.shape[1] > MAX_FEATURES:
        raise InputError(f"{path}: {name} is wider than the limit of {MAX_FEATURES} features")
    if sparse.issparse(array):
        entries = array.tocoo()
        faults = np.column_stack([entries.row, entries.col])[~np.isfinite(entries.data)]
        matrix = sparse.csr_matrix(array, dtype=np.float64)
    else:
        faults = np.argwhere(~np.isfinite(array))
        matrix = np.ascontiguousarray(array, dtype=np.float64)
    if len(faults):
        row, column = faults[0] + 1
        raise InputError(f"{path}, row {row}, column {column} of {name}: a NaN or an infinity")
    return matrix


def _label_array(path: Path, name: str, array: Any, rows: int) -> Any:
    labels = (array.toarray() if sparse.issparse(array) else np.asarray(array)).ravel()
    if len(labels) != rows:
        raise InputError(f"{path}: {name} has {len(labels)} labels for {rows} rows")
    if labels.dtype.kind in "biuf":
        return labels.astype(np.float64)
    # MATLAB wraps each label of a cell array in an array of its own.
    texts = ["".join(np.ravel(label).astype(str)).strip() for label in labels]
    return parse_labels(texts)
