"""The variables of a MATLAB file. Version 7.3 is HDF5 with its matrices transposed."""

import io
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat
from scipy.io.matlab import MatlabOpaque, whosmat

from pnbench.datasets.formats.libraries import library
from pnbench.datasets.limits import check_expansion

_INTEGERS = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
_PLAIN_CLASSES = {"", "double", "single", "logical", "char", "cell", *_INTEGERS}


@dataclass(frozen=True)
class Unreadable:
    """A variable that cannot be decoded. It is kept so that no other is used in its place."""

    #: Completes the sentence "the variable is …", and says what to do about it.
    cause: str


def load_variables(path: Path, content: io.BytesIO) -> dict[str, Any]:
    """Read the variables of a MATLAB file of any version.

    Parameters
    ----------
    path : pathlib.Path
        The file, for messages.
    content : io.BytesIO
        Its bytes, decompressed.

    Returns
    -------
    dict
        For each name an array, a sparse matrix, or `Unreadable`.
    """
    if content.getbuffer()[512:516] == b"\x89HDF":
        return load_hdf5_variables(path, content)
    check_expansion(path, _dense_bytes(content), path.stat().st_size)
    variables: dict[str, Any] = {}
    for name, value in loadmat(content).items():
        if isinstance(value, MatlabOpaque):
            # SciPy may file an object under the name "None", with its true name in the first field.
            texts = [cell.decode() for cell in value.flat[0].tolist() if isinstance(cell, bytes)]
            variables[texts[0] if name == "None" else name] = _an_object(*texts[2:3])
        elif not name.startswith("__"):
            fields = getattr(getattr(value, "dtype", None), "names", None)
            variables[name] = _a_struct(name, fields) if fields else value
    return variables


def _dense_bytes(content: IO[bytes]) -> int:
    """Return the size of the dense variables once decompressed, or zero if it cannot be told."""
    try:
        return sum(8 * math.prod(shape) for _, shape, kind in whosmat(content) if kind == "double")
    except TypeError:
        # SciPy cannot list a file that holds an object.
        return 0


def load_hdf5_variables(path: Path, content: IO[bytes]) -> dict[str, Any]:
    """Read the variables of a MATLAB 7.3 file, as `load_variables` returns them."""
    h5py = library("h5py", path, "a MATLAB 7.3 file")
    with h5py.File(content, "r") as file:
        sizes: list[int] = []
        file.visititems(lambda _, node: sizes.append(getattr(node, "nbytes", 0)))
        check_expansion(path, sum(sizes), path.stat().st_size)
        return {
            name: _value(h5py, file, name, file[name])
            if isinstance(file.get(name, getlink=True), h5py.HardLink)
            else Unreadable("a link to another place; save the array itself")
            for name in file
            if name[0] != "#"
        }


def _value(h5py: Any, file: Any, name: str, node: Any) -> Any:
    stated = node.attrs.get("MATLAB_class", "")
    kind = stated.decode() if isinstance(stated, bytes) else str(stated)
    if "MATLAB_sparse" in node.attrs:
        # A matrix of zeros has its column starts and nothing else.
        values, rows = (node[part][()] if part in node else np.zeros(0) for part in ("data", "ir"))
        parts = values, rows.astype(np.int64), node["jc"][()].astype(np.int64)
        return sparse.csc_matrix(parts, (int(node.attrs["MATLAB_sparse"]), len(parts[2]) - 1))
    if isinstance(node, h5py.Group) and kind in ("", "struct"):
        return _a_struct(name, node)
    if kind not in _PLAIN_CLASSES or node.attrs.get("MATLAB_object_decode"):
        return _an_object(kind)
    if node.attrs.get("MATLAB_empty"):
        return Unreadable("empty")
    array = np.asarray(node[()]).T
    if kind == "char":
        return np.array(["".join(map(chr, row)) for row in np.atleast_2d(array)])
    if not h5py.check_ref_dtype(node.dtype):
        return array
    cells = [_value(h5py, file, name, file[reference]) for reference in array.ravel()]
    if all(isinstance(cell, np.ndarray) and cell.size == 1 for cell in cells):
        return np.array([str(cell.item()) for cell in cells]).reshape(array.shape)
    return Unreadable("a cell array whose cells are not each one number or one text")


def _a_struct(name: str, fields: Iterable[str]) -> Unreadable:
    advice = f"save its fields as variables, with save(file, '-struct', '{name}')"
    return Unreadable(f"a struct with the fields {', '.join(fields):.200}; {advice}")


def _an_object(kind: str = "") -> Unreadable:
    what = f"a MATLAB {kind or 'object'}, which only MATLAB can decode"
    return Unreadable(f"{what}; convert it first, with double, cellstr or table2array")
