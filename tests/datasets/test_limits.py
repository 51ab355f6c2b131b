"""A file costs memory by its entries, and a small file cannot ask for much."""

import bz2
import gzip
import io
import lzma
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import dataset, save_matlab_73
from scipy import sparse
from scipy.io import mmwrite, savemat

from pnbench.datasets import limits
from pnbench.errors import InputError


def loaded_with_peak(**spec):
    tracemalloc.start()
    try:
        return dataset(**spec), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", ["a.mtx", "a.npz"])
@pytest.mark.parametrize("dropped", [0, 1])
def test_three_entries_in_ten_million_columns(name, dropped):
    width = 10**7
    matrix = sparse.coo_matrix(([1.5, 2, 1], ([0, 1, 1], [0, 77, width - 1])), (2, width))
    (mmwrite if name == "a.mtx" else sparse.save_npz)(name, matrix)
    data, peak = loaded_with_peak(path=name, drop_columns=[2] * dropped)
    assert (data.X.shape, data.y.tolist()) == ((2, width - 1 - dropped), [0, 1])
    assert data.X.indices.tolist() == [0, 77 - dropped]
    assert peak < width


def test_a_sparse_symmetric_matrix_stays_sparse():
    mmwrite("a.mtx", sparse.identity(10_000))
    data, peak = loaded_with_peak(path="a.mtx")
    assert data.is_covariance
    assert data.X.nnz == 10_000
    assert peak < 10_000**2 / 10


def test_a_sparse_arff_file():
    rows, width = 1000, 20_000
    header = [f"@attribute w{j} numeric" for j in range(width)] + ["@attribute class {0,1}"]
    body = [f"{{{i} 1.5, {width - 1} 2, {width} {i % 2}}}" for i in range(rows)]
    Path("a.arff").write_text("\n".join(["@relation words", *header, "@data", *body]))
    data, peak = loaded_with_peak(path="a.arff")
    assert (data.X.shape, data.X.sum(), data.X[7, 7], data.y.sum()) == (
        (rows, width),
        3500,
        1.5,
        500,
    )
    assert peak < rows * width


def zipped(content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data", content)
    return packed.getvalue()


@pytest.fixture
def small_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXPANDED_BYTES", 20 * 2**20)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress, zipped])
@pytest.mark.parametrize("line", [b"0,0,1\n", b"1 1:1\n"])
def test_text_that_expands_too_far_is_refused(small_limit, compress, line):
    piece = line * 2**18
    Path("a").write_bytes(zipped(piece * 16) if compress is zipped else compress(piece) * 16)
    with pytest.raises(InputError, match=r"a: it expands to over 20 MiB and over 100 times"):
        dataset(path="a")


WRITERS = {
    "a.npz": lambda name, X: np.savez_compressed(name, X=X),
    "a.mat": lambda name, X: savemat(name, {"X": X}, do_compression=True),
    "a73.mat": lambda name, X: save_matlab_73(name, lambda f: f.create_dataset("X", X.shape, "f8")),
    "a.parquet": lambda name, X: pd.DataFrame(X, columns=[*"abc"]).to_parquet(name),
}


@pytest.mark.parametrize("name", WRITERS)
def test_so_is_an_array(small_limit, name):
    WRITERS[name](name, np.zeros((2**20, 3)))
    with pytest.raises(InputError, match=f"{name}: it expands"):
        dataset(path=name)


def test_a_large_file_that_is_compressed_as_usual_is_read(monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXPANDED_BYTES", 1000)
    table = np.random.default_rng(0).integers(9, size=(2000, 5))
    np.savetxt("a.csv.gz", table, delimiter=",")
    assert dataset(path="a.csv.gz").y.tolist() == table[:, -1].tolist()
