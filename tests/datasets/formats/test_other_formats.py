import gzip
import sys
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from helpers import dataset, save_matlab_73
from scipy import sparse
from scipy.io import mmwrite, savemat

from pnbench.errors import InputError

X, Y = [[1.5, 0], [3, 4.5], [0, 6]], [0, 1, 1]
FRAME = pd.DataFrame({"id": [*"pqr"], "label": Y, "a": [1.5, 3, 0], "b": [0, 4.5, 6]})
WHOLE = np.column_stack([X, Y])
ARFF = """% A remark
@RELATION test
@attribute id string
@attribute class {0,1}
@attribute a integer
@attribute 'b b' real
@data
p,0,1.5,0
{0 q, 1 1, 2 3, 3 4.5}
r,1,0,6
"""


def dense_73(file):
    file["X"], file["y"] = np.transpose(X), [Y]


def sparse_73(file):
    matrix, group = sparse.csc_matrix(X), file.create_group("X")
    group["data"], group["ir"], group["jc"] = matrix.data, matrix.indices, matrix.indptr
    group.attrs["MATLAB_sparse"] = 3
    labels = file.create_dataset("y", (1, 3), h5py.ref_dtype)
    for index, label in enumerate(Y):
        text = file.create_dataset(f"#refs#/{index}", data=[[ord(str(label))]], dtype="u2")
        text.attrs["MATLAB_class"] = np.bytes_("char")
        labels[0, index] = text.ref


def workbook(name):
    with pd.ExcelWriter(name) as writer:
        pd.DataFrame().to_excel(writer, sheet_name="empty")
        FRAME.to_excel(writer, sheet_name="data", index=False, startrow=2, startcol=1)
        writer.sheets["data"]["B1"] = "A title"


def pack(name, compress=None):
    content = Path(name).read_bytes()
    if compress:
        Path(name).write_bytes(compress(content))
        return
    with zipfile.ZipFile(name, "w") as archive:
        archive.writestr("folder/data", content)
        archive.writestr("folder/.DS_Store", "")


WRITERS = {
    "a.xlsx": workbook,
    "zipped.xlsx": lambda name: (workbook(name), pack(name)),
    "gzipped.xlsx": lambda name: (workbook(name), pack(name, gzip.compress)),
    "zipped.npz": lambda name: (np.savez(name, X=X, y=Y), pack(name)),
    "a.parquet": FRAME.to_parquet,
    "indexed.parquet": FRAME.rename(columns={"id": "who"}).set_index("who").to_parquet,
    "a.arff": lambda name: Path(name).write_text(ARFF),
    "dense.mtx": lambda name: mmwrite(name, WHOLE),
    "sparse.mtx": lambda name: mmwrite(name, sparse.coo_matrix(WHOLE)),
    "dense.mat": lambda name: save_matlab_73(name, dense_73),
    "sparse.mat": lambda name: save_matlab_73(name, sparse_73),
    "sparse.npz": lambda name: sparse.save_npz(name, sparse.csc_array(WHOLE)),
    "savetxt.txt": lambda name: np.savetxt(name, WHOLE, header="a b y"),
    "protein.txt": lambda name: Path(name).write_text("0 1:1.50\n1 1:3.00 2: 4.5\n1 2:  6\n"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_data_whatever_its_name(name):
    WRITERS[name](name)
    data = dataset(path=Path(name).rename("unnamed"))
    assert (data.X.tolist(), data.y.tolist()) == (X, Y)


@pytest.mark.parametrize("name", [name for name in WRITERS if not name.endswith("txt")])
def test_a_truncated_file_is_named(name):
    WRITERS[name](name)
    content = Path(name).read_bytes()
    Path(name).write_bytes(content[: len(content) * 2 // 3])
    with pytest.raises(InputError, match=name):
        dataset(path=name)


def test_labels_stay_with_samples_in_columns():
    savemat("a.mat", {"X": np.transpose(X), "y": Y})
    with pytest.raises(InputError, match="set transpose: true"):
        dataset(path="a.mat")
    np.savez("square.npz", X=WHOLE.T, y=Y)
    for name, expected in (("a.mat", X), ("square.npz", WHOLE.tolist())):
        data = dataset(path=name, transpose=True)
        assert (data.X.tolist(), data.y.tolist()) == (expected, Y)


def test_the_rules_of_csv_hold():
    FRAME.assign(a=[1, None, 2]).to_parquet("a.parquet")
    FRAME.assign(a=[1, "#DIV/0!", 2]).to_excel("a.xlsx", index=False)
    Path("a.arff").write_text(ARFF.replace("r,1,0", "r,1,?"))
    causes = {"parquet": "row 2, column 3: .*missing", "xlsx": "row 3, column 3: .*spreadsheet"}
    for suffix, words in (causes | {"arff": "data row 3, column 3: .*missing"}).items():
        with pytest.raises(InputError, match=f"a.{suffix}, {words}"):
            dataset(path=f"a.{suffix}")
    with pytest.raises(InputError, match="did you mean 'Sheet1'"):
        dataset(path="a.xlsx", sheet="sheet1")


@pytest.mark.parametrize(
    ("name", "module", "form"),
    [
        ("a.xlsx", "openpyxl", "Excel"),
        ("a.parquet", "pyarrow.parquet", "Parquet"),
        ("dense.mat", "h5py", "MATLAB 7.3"),
    ],
)
def test_without_the_extra_the_message_says_what_to_install(cli, monkeypatch, name, module, form):
    WRITERS[name](name)
    monkeypatch.setitem(sys.modules, module, None)
    message = cli("data", "info", name).stderr
    assert form in message
    assert "pip install 'pnbench[formats]'" in message


def test_a_sparse_index_beyond_the_matrix_is_refused():
    parts = {"data": [1.0], "indices": [99], "indptr": [0, 1, 1]}
    np.savez("a.npz", format="csr", shape=[2, 2], **parts)
    with pytest.raises(InputError, match="damaged"):
        dataset(path="a.npz")
