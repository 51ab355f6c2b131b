"""The readers of arrays: .npy, .npz, .mat and Matrix Market."""

import io
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse
from scipy.io import loadmat, mmread

from pnbench.datasets.dataset import Dataset
from pnbench.datasets.formats.conventions import assign_columns
from pnbench.datasets.formats.libraries import blaming
from pnbench.datasets.formats.matlab_hdf5 import load_hdf5_variables
from pnbench.datasets.formats.streams import line_chunks, open_bytes
from pnbench.datasets.formats.tables import covariance_if_evident
from pnbench.datasets.labels import parse_labels
from pnbench.datasets.limits import MAX_FEATURES
from pnbench.datasets.reading import Reading
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError, unknown

_MATRIX_NAMES = ("X", "x", "data", "A", "features")
_LABEL_NAMES = ("y", "Y", "labels", "label", "target", "b")
_FORMS = {"npy": ".npy", "npz": ".npz", "mat": "MATLAB", "mtx": "Matrix Market"}


def read_arrays(
    path: Path,
    form: str,
    spec: DatasetSpec,
    member: str | None = None,
    training: Reading | None = None,
) -> Dataset:
    with blaming(path, _FORMS[form]):
        arrays = _load(path, form, member)
    name = _matrix_name(path, arrays, spec.variable)
    X = _finite_matrix(path, name, arrays[name])
    described = _FORMS[form] + (f", the array {name!r}" if len(arrays) > 1 else "")
    if name == "S":
        S = X.toarray() if sparse.issparse(X) else X
        return Dataset(str(path), S, is_covariance=True, reading=Reading(described))
    chosen = spec.label_column
    names = _LABEL_NAMES if chosen is None else (chosen,)
    if label_name := next((str(n) for n in names if n in arrays and n != name), None):
        y = _labels(arrays[label_name])
        by_columns = spec.transpose and len(y) == X.shape[1]
        X = X.T if by_columns else X
        if len(y) != X.shape[0]:
            cause = f"{label_name} has {len(y)} labels for {X.shape[0]} rows"
            hint = "; if each column is a sample, set transpose: true" * (len(y) == X.shape[1])
            raise InputError(f"{path}: {cause}{hint}")
        reading = Reading(described, label_array=label_name, transposed=by_columns)
        return Dataset(str(path), X, y, reading=reading)
    if isinstance(chosen, str) and chosen not in ("first", "last", "none"):
        raise InputError(f"{path}: {unknown('label_column', chosen, arrays)}")
    if chosen is None and len(arrays) > 1 and not spec.transpose:
        raise InputError(f"{path}: set label_column to one of {', '.join(arrays)}, or to a number")
    reading = replace(assign_columns(str(path), None, X.shape[1], spec), form=described)
    y = None if reading.label is None else _labels(X[:, [reading.label]])
    features = X if len(reading.features) == X.shape[1] else X[:, reading.features]
    data = Dataset(str(path), features, y, reading=reading)
    return data if training else covariance_if_evident(data)


def _load(path: Path, form: str, member: str | None) -> dict[str, Any]:
    # Pickles run code, so object arrays stay refused.
    if form == "npz":
        with np.load(path, allow_pickle=False) as archive:
            arrays = {name: archive[name] for name in archive.files}
        if not {"format", "shape", "data"} <= set(arrays):
            return arrays
        beside = {name: arrays[name] for name in _LABEL_NAMES if name in arrays}
        return {"X": sparse.load_npz(path), **beside}
    if form == "mtx":
        text = b"\n".join(line for chunk in line_chunks(path) for line in chunk.splitlines())
        return {"the matrix": mmread(io.BytesIO(text + b"\n"))}
    with open_bytes(path, member) as file:
        content = io.BytesIO(file.read())
    if form == "npy":
        _require_whole(content)
        array = np.load(content, allow_pickle=False)
        if array.dtype.names:
            raise InputError(f"{path}: this is a record array; save a plain matrix")
        return {"data": array}
    if content.getbuffer()[512:516] == b"\x89HDF":
        return load_hdf5_variables(path, content)
    return {name: value for name, value in loadmat(content).items() if name[:2] != "__"}


def _require_whole(content: io.BytesIO) -> None:
    """A damaged header may ask for more memory than there is, which is not the memory's fault."""
    is_first = npy.read_magic(content) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(
        content
    )
    missing = math.prod(shape) * dtype.itemsize + content.tell() - content.getbuffer().nbytes
    if missing > 0 and not dtype.hasobject:
        raise EOFError(f"{missing} bytes are missing")
    content.seek(0)


def _matrix_name(path: Path, arrays: dict[str, Any], chosen: str | None) -> str:
    if chosen is not None:
        if chosen not in arrays:
            raise InputError(f"{path}: {unknown('variable', chosen, arrays)}")
        return chosen
    matrices = [name for name, array in arrays.items() if array.ndim == 2 and min(array.shape) > 1]
    matrices = list(arrays) if len(arrays) == 1 else matrices
    usual = [name for name in ("S", *_MATRIX_NAMES) if name in arrays]
    if not usual and len(matrices) != 1:
        raise InputError(f"{path}: set variable to the matrix, one of: {', '.join(arrays)}")
    return (usual or matrices)[0]


def _finite_matrix(path: Path, name: str, array: Any) -> Any:
    if array.ndim != 2 or array.dtype.kind not in "biuf" or 0 in array.shape:
        found = f"{array.dtype} of shape {array.shape}"
        raise InputError(f"{path}: {name} should be a matrix of real numbers, but is {found}")
    if max(array.shape) > MAX_FEATURES:
        raise InputError(f"{path}: {name} is larger than the limit of {MAX_FEATURES} each way")
    if sparse.issparse(array):
        with blaming(path, "sparse matrix"):
            # Compiled code would trust an index beyond the matrix.
            getattr(array, "check_format", lambda: None)()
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


def _labels(array: Any) -> Any:
    labels = (array.toarray() if sparse.issparse(array) else np.asarray(array)).ravel()
    if labels.dtype.kind in "bf" or (labels.dtype.kind in "iu" and (labels < 2**53).all()):
        return labels.astype(np.float64)
    # MATLAB wraps each label of a cell array in an array of its own.
    texts = ["".join(np.ravel(label).astype(str)).strip() for label in labels]
    return parse_labels(texts)
