"""The variables of a MATLAB 7.3 file, which is HDF5 with its matrices transposed."""

from pathlib import Path
from typing import IO, Any

import numpy as np
from scipy import sparse

from pnbench.datasets.formats.libraries import library


def load_hdf5_variables(path: Path, content: IO[bytes]) -> dict[str, Any]:
    h5py = library("h5py", path, "a MATLAB 7.3 file")
    with h5py.File(content, "r") as file:
        found = {
            name: _value(h5py, file, file[name])
            for name in file
            if name[0] != "#" and isinstance(file.get(name, getlink=True), h5py.HardLink)
        }
    return {name: value for name, value in found.items() if value is not None}


def _value(h5py: Any, file: Any, node: Any) -> Any:
    """None for a struct or an empty array."""
    if isinstance(node, h5py.Group):
        if "MATLAB_sparse" not in node.attrs or "data" not in node:
            return None
        parts = node["data"][()], node["ir"][()].astype(np.int64), node["jc"][()].astype(np.int64)
        return sparse.csc_matrix(parts, (int(node.attrs["MATLAB_sparse"]), len(parts[2]) - 1))
    if node.attrs.get("MATLAB_empty") or node.attrs.get("MATLAB_object_decode"):
        return None
    array = np.asarray(node[()]).T
    if node.attrs.get("MATLAB_class") in (b"char", "char"):
        return np.array(["".join(map(chr, row)) for row in np.atleast_2d(array)])
    if h5py.check_ref_dtype(node.dtype):
        cells = [np.ravel(_value(h5py, file, file[reference])) for reference in array.ravel()]
        return np.array([str(cell[0]) for cell in cells]) if {*map(len, cells)} == {1} else None
    return array
