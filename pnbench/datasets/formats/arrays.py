"""The readers of arrays: .npy, .npz, .mat and Matrix Market."""

import io
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from pnbench.datasets.columns import column_of, without_columns
from pnbench.datasets.dataset import Dataset
from pnbench.datasets.formats.conventions import assign_columns
from pnbench.datasets.formats.libraries import blaming
from pnbench.datasets.formats.matlab import Unreadable, load_variables
from pnbench.datasets.formats.matrix_market import read_matrix_market
from pnbench.datasets.formats.streams import open_bytes, open_zip
from pnbench.datasets.formats.tables import covariance_if_evident
from pnbench.datasets.labels import parse_labels
from pnbench.datasets.limits import MAX_FEATURES
from pnbench.datasets.reading import Reading
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError, unknown

_MATRIX_NAMES = ("X", "x", "data", "A", "features")
_LABEL_NAMES = ("y", "Y", "labels", "label", "target", "b")
_SPARSE_PARTS = {"format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets"}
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
    chosen = spec.label_column
    names = _LABEL_NAMES if chosen is None else (chosen,)
    label_names = [str(name) for name in names if name in arrays and name != spec.variable]
    name = _matrix_name(
        path, arrays, spec.variable, arrays[label_names[0]] if label_names else None
    )
    X = _finite_matrix(path, name, _decoded(path, arrays, name))
    described = _FORMS[form] + (f", the array {name!r}" if len(arrays) > 1 else "")
    if name == "S" and X.shape[0] == X.shape[1]:
        return Dataset(str(path), X, is_covariance=True, reading=Reading(described))
    if label_name := next((other for other in label_names if other != name), None):
        labels = _decoded(path, arrays, label_name)
        if sum(side > 1 for side in labels.shape) > 1:
            cause = f"{label_name} should be a vector of labels, but has the shape {labels.shape}"
            raise InputError(f"{path}: {cause}")
        y = _labels(path, label_name, labels)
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
    y = None if reading.label is None else column_of(X, reading.label)
    data = Dataset(str(path), without_columns(X, reading.left_out), y, reading=reading)
    return data if training else covariance_if_evident(data)


def _load(path: Path, form: str, member: str | None) -> dict[str, Any]:
    # Pickles run code, so object arrays stay refused.
    if form == "npz":
        with open_zip(path) as file:
            with np.load(file, allow_pickle=False) as archive:
                arrays = {name: archive[name] for name in archive.files}
            if not {"format", "shape", "data"} <= set(arrays):
                return arrays
            file.seek(0)
            beside = {k: v for k, v in arrays.items() if k not in _SPARSE_PARTS and k[0] != "_"}
            return {"X": sparse.load_npz(file), **beside}
    if form == "mtx":
        return {"the matrix": read_matrix_market(path)}
    with open_bytes(path, member) as file:
        content = io.BytesIO(file.read())
    if form == "npy":
        _require_whole(content)
        array = np.load(content, allow_pickle=False)
        if array.dtype.names:
            raise InputError(f"{path}: this is a record array; save a plain matrix")
        return {"data": array}
    return load_variables(path, content)


def _require_whole(content: io.BytesIO) -> None:
    """Refuse a .npy file that is shorter than its header says, before memory is reserved."""
    is_first = npy.read_magic(content) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(
        content
    )
    missing = math.prod(shape) * dtype.itemsize + content.tell() - content.getbuffer().nbytes
    if missing > 0 and not dtype.hasobject:
        raise EOFError(f"{missing} bytes are missing")
    content.seek(0)


def _matrix_name(path: Path, arrays: dict[str, Any], chosen: str | None, labels: Any) -> str:
    """Choose the array of samples. A vector, such as the x of Ax = b, yields to a matrix."""
    if chosen is not None:
        if chosen not in arrays:
            raise InputError(f"{path}: {unknown('variable', chosen, arrays)}")
        return chosen
    if not arrays:
        raise InputError(f"{path}: the file holds no variable")
    if len(arrays) == 1:
        return next(iter(arrays))
    shapes = {name: getattr(array, "shape", ()) for name, array in arrays.items()}
    matrices = [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
    if "S" in matrices and len(set(shapes["S"])) == 1:
        return "S"
    candidates = list(dict.fromkeys([*(n for n in _MATRIX_NAMES if n in arrays), *matrices]))
    count = math.prod(getattr(labels, "shape", [0]))
    candidates = [n for n in candidates if count in shapes[n] or not shapes[n]] or candidates
    usual = [n for n in candidates if n in _MATRIX_NAMES and (n in matrices or not shapes[n])]
    if not usual and len(candidates) != 1:
        unread = [f"; {n} is {a.cause}" for n, a in arrays.items() if isinstance(a, Unreadable)]
        cause = f"set variable to the matrix, one of: {', '.join(arrays)}"
        raise InputError(f"{path}: {cause}{''.join(unread[:1])}")
    return min(usual or candidates, key=lambda name: name not in matrices)


def _decoded(path: Path, arrays: dict[str, Any], name: str) -> Any:
    if isinstance(arrays[name], Unreadable):
        raise InputError(f"{path}: the variable {name} is {arrays[name].cause}")
    return arrays[name]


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


def _labels(path: Path, name: str, array: Any) -> Any:
    labels = (array.toarray() if sparse.issparse(array) else np.asarray(array)).ravel()
    if labels.dtype.kind in "bf" or (labels.dtype.kind in "iu" and (labels < 2**53).all()):
        return labels.astype(np.float64)
    # MATLAB wraps each label of a cell array in an array of its own.
    if odd := [row for row, label in enumerate(labels) if np.size(label) != 1]:
        raise InputError(f"{path}, row {odd[0] + 1} of {name}: the label is not one number or text")
    texts = ["".join(np.ravel(label).astype(str)).strip() for label in labels]
    return parse_labels(texts)
