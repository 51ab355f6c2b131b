"""Which variables of a MATLAB, Octave or NumPy file are taken for the samples and the labels."""

import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io.matlab
from helpers import dataset, save_matlab_73
from scipy import sparse
from scipy.io import savemat

from pnbench.datasets.formats import matlab
from pnbench.errors import InputError

A, B = np.array([[1.5, 2], [3, 4.5], [5, 6]]), np.array([[7.0], [8], [9]])
SAVERS = {
    "a.mat": savemat,
    "a.npz": lambda name, arrays: np.savez(name, **arrays),
    "a73.mat": lambda name, arrays: save_matlab_73(
        name, lambda file: file.update({key: array.T for key, array in arrays.items()})
    ),
}


@pytest.mark.parametrize("name", SAVERS)
@pytest.mark.parametrize(
    "arrays",
    [
        {"A": A, "b": B, "x": B[:2]},
        {"A": A, "b": B, "x": B},
        {"A": A, "b": B, "x": B.T, "S": B[:1]},
        {"M": A, "b": B, "x": B[:2]},
        {"A": A, "b": B, "X": np.ones((2, 2))},
    ],
    ids=range(5),
)
def test_a_solution_beside_the_data_is_not_taken_for_them(name, arrays):
    SAVERS[name](name, arrays)
    data = dataset(path=name)
    assert (data.X.tolist(), data.y.tolist()) == (A.tolist(), [7, 8, 9])


def test_a_single_feature_is_a_matrix_unless_another_array_fits_as_well():
    savemat("a.mat", {"x": 2 * B, "y": B, "options": np.ones((2, 2))})
    assert dataset(path="a.mat").X.tolist() == [[14], [16], [18]]
    savemat("b.mat", {"x": 2 * B, "y": B, "M": A})
    with pytest.raises(InputError, match="set variable to the matrix, one of: x, y, M"):
        dataset(path="b.mat")


def categorical(file):
    file["y"] = np.zeros((1, 6), np.uint32)
    file["y"].attrs.update({"MATLAB_class": np.bytes_("categorical"), "MATLAB_object_decode": 3})


def empty(file):
    file["y"] = [0, 0]
    file["y"].attrs["MATLAB_empty"] = 1


def ragged_cells(file):
    file["#refs#/a"] = [[1, 2]]
    file.create_dataset("y", data=[[file["#refs#/a"].ref] * 3], dtype=h5py.ref_dtype)


@pytest.mark.parametrize(
    ("add_labels", "words"),
    [
        (categorical, "a MATLAB categorical"),
        (empty, "empty"),
        (ragged_cells, "a cell array"),
        (lambda file: file.update({"y/codes": B}), "a struct with the fields codes"),
        (lambda file: file.update({"y": h5py.SoftLink("/X")}), "a link"),
    ],
)
def test_labels_that_cannot_be_decoded_are_not_replaced_by_a_column(add_labels, words):
    save_matlab_73("a.mat", lambda file: (file.update({"X": A.T}), add_labels(file)))
    with pytest.raises(InputError, match=f"a.mat: the variable y is {words}"):
        dataset(path="a.mat")
    assert dataset(path="a.mat", label_column=2).y.tolist() == [2, 4.5, 6]


def test_an_object_in_an_older_file_is_known_by_its_name(monkeypatch):
    fields = [(name, object) for name in ("s0", "s1", "s2", "arr")]
    opaque = scipy.io.matlab.MatlabOpaque(np.array([(b"y", b"MCOS", b"string", None)], fields))
    savemat("a.mat", {"X": A})
    monkeypatch.setattr(matlab, "loadmat", lambda content: {"X": A, "None": opaque})
    with pytest.raises(InputError, match="the variable y is a MATLAB string"):
        dataset(path="a.mat")


def test_labels_of_another_name_or_shape_are_not_passed_over():
    matrix = sparse.csr_matrix(A)
    parts = {"data": matrix.data, "indices": matrix.indices, "indptr": matrix.indptr}
    np.savez("a.npz", format="csr", shape=A.shape, grade=B, **parts)
    with pytest.raises(InputError, match="set label_column to one of X, grade"):
        dataset(path="a.npz")
    assert dataset(path="a.npz", label_column="grade").y.tolist() == [7, 8, 9]
    savemat("a.mat", {"X": np.vstack([A, A]), "Y": A})
    with pytest.raises(InputError, match="Y should be a vector"):
        dataset(path="a.mat")


def test_a_struct_is_named_with_its_fields():
    savemat("old.mat", {"problem": {"X": A, "y": B}})
    save_matlab_73("new.mat", lambda file: file.update({"problem/X": A.T, "problem/y": B.T}))
    for name in ("old.mat", "new.mat"):
        with pytest.raises(InputError, match=r"problem is a struct with the fields X, y.*-struct"):
            dataset(path=name)


def test_of_octaves_text_files_only_a_dense_matrix_is_read():
    if not shutil.which("octave-cli"):
        pytest.skip("Octave is absent")
    script = """A = [1.5 2; 3 4.5; 5 6]; S = sparse(A); I = int32(A); D = eye(3); C = A;
        save dense.mat A; save sparse.mat S; save integers.mat I; save diagonal.mat D;
        save two.mat A C; save -binary binary.mat A; save -v7 v7.mat S"""
    subprocess.run(["octave-cli", "--norc", "--eval", script], check=True)
    for name in ("dense.mat", "v7.mat"):
        assert dataset(path=name, label_column="none").X.tolist() == A.tolist()
    for name in {path.name for path in Path().glob("*.mat")} - {"dense.mat", "v7.mat"}:
        with pytest.raises(InputError, match=f"{name}: .*Octave.*save -v7"):
            dataset(path=name)
