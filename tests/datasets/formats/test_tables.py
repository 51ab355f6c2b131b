import gzip
import io
import pickle
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import dataset, write_config
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import savemat

from pnbench.datasets.formats import streams
from pnbench.datasets.formats.catalogued import read_cifar, read_mfeat
from pnbench.errors import InputError
from pnbench.planning.problem_builder import build_problem
from pnbench.planning.problem_spec import ProblemSpec

CLEAN = "größe,b,kind\n1.5,-2,spam\n0.25,3e2,ham\n4,5,spam\n"
MATRIX, LABELS = [[1.5, -2], [0.25, 300], [4, 5]], ["spam", "ham", "spam"]
FRAME = pd.read_csv(io.StringIO(CLEAN))


def read(content, name="data.csv", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return dataset(path=name, **options)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.partition("\n")[2],
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace("\n", "\r").encode("mac-roman"),
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , ").replace("\n", ",,\n,,\n\n"),
        "Mail, as measured\n\n" + CLEAN,
        "Mail,,\n" + CLEAN.replace("-", "−"),
        FRAME.to_csv(),
        FRAME.set_axis([1, 2, 3]).to_csv(sep=" ", index_label=False),
        FRAME.to_csv(index=False, decimal=",", quoting=1),
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
    ids=range(16),
)
def test_variants_read_as_the_clean_file(content):
    data = read(content)
    assert (data.X.tolist(), data.y.tolist()) == (MATRIX, LABELS)


@pytest.mark.parametrize("column", ["Größe", 1, "first", -3])
def test_the_label_column_by_name_or_number(column):
    data = read("größe;b;c\n1;2;3\n0;5;6\n".encode("cp1252"), label_column=column)
    assert (data.X.tolist(), data.y.tolist()) == ([[2, 3], [5, 6]], [1, 0])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN + "1,,ham\n", "line 5, column 2: the cell is missing"),
        (CLEAN + "1,2\n", "line 5: 2 cells.*missing"),
        (CLEAN + "1,2,\n", "line 5, column 3: the label is missing"),
        (CLEAN + "1,2,3,ham\n", "line 5: 4 cells"),
        (CLEAN + "nan,2,ham\n", "line 5, column 1: .*NaN"),
        (CLEAN + "1,-inf,ham\n", "line 5, column 2: .*infinity"),
        (CLEAN + "1.52.5,2,ham\n", "line 5, column 1: .*not a number"),
        (CLEAN + "1_0,2,ham\n", "line 5, column 1: .*not a number"),
        ("1,2,1\n3,4,nan\n", "line 2: the label is a NaN"),
        ("1,,1\n3,4,0\n5,6,1\n", "line 1, column 2: the cell is missing"),
        ('a,b\n"1,234",1\n"5,678",0\n', "line 2: '1,234' is ambiguous"),
        ("a,b\n", "no data"),
        ("", "empty"),
        ("\n<html><body>Not found</body></html>", "web page"),
    ],
)
def test_a_bad_table_is_named_with_line_and_cause(content, words):
    with pytest.raises(InputError, match=rf"data.csv.*{words}"):
        read(content)


@pytest.mark.parametrize("labels", [("0", "1"), ("1", "2"), ("-1.0", "+1.0"), ("ham", "spam")])
def test_any_two_labels_give_one_result(labels):
    data = read("1,2,{0}\n3,4,{1}\n5,7,{1}\n".format(*labels))
    assert build_problem(ProblemSpec(type="logistic"), data)[0].loss.targets.tolist() == [-1, 1, 1]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("1 1:1\n\n1 1:2\n", "data.svm, line 1: all rows have one class"),
        ("1 1:1\n# note\n-1 1:2\n2 1:3\n1 1:1\n-1 1:1\n", "data.svm, line 4: label 2 is one of 3"),
    ],
)
def test_one_class_or_a_third_is_bad_input(cli, content, words):
    Path("data.svm").write_text(content)
    result = cli("run", write_config(), "--dataset", "data.svm")
    assert result.returncode == 2
    assert words in result.stderr


def test_naming_classes_makes_a_set_binary():
    table = "1,a\n2,b\n3,c\n4,a\n"
    assert read(table, classes=["a", "rest"]).y.tolist() == [1, -1, -1, 1]
    pair = read(table, classes=[["c"], "b"])
    assert (pair.X.ravel().tolist(), pair.y.tolist()) == ([2, 3], [-1, 1])
    with pytest.raises(InputError, match="unknown class 'd'"):
        read(table, classes=["d", "rest"])


def test_array_files():
    numeric = np.column_stack([[1, 0, 1], MATRIX])
    np.save("a.npy", np.asfortranarray(numeric.astype(">f4")))
    np.savez("b.npz", X=MATRIX, y=LABELS)
    np.savez_compressed("c.npz", inputs=MATRIX, kind=LABELS, other=[1, 2, 3])
    savemat("d.mat", {"A": sparse.csc_matrix(MATRIX), "b": np.array(LABELS, dtype=object)})
    savemat("e.mat", {"table": numeric})
    for name, column in {
        "a.npy": 1,
        "b.npz": None,
        "c.npz": "kind",
        "d.mat": None,
        "e.mat": 1,
    }.items():
        data = dataset(path=name, label_column=column)
        assert data.X.tolist() == MATRIX
        assert data.y.tolist() in (LABELS, [1, 0, 1])


def test_bad_array_files():
    np.save("nan.npy", [[1, 0], [np.nan, 1]])
    np.save("objects.npy", np.array([{}], dtype=object))
    np.savez("short.npz", X=MATRIX, y=[1, 0])
    np.savez("whole.npz", X=MATRIX, y=LABELS)
    savemat("whole.mat", {"X": MATRIX})
    for suffix in ("npz", "mat"):
        Path(f"cut.{suffix}").write_bytes(Path(f"whole.{suffix}").read_bytes()[:-30])
    causes = {"nan.npy": "row 2, column 1", "objects.npy": "objects", "short.npz": "2 labels for 3"}
    for name, words in (causes | {"cut.npz": "truncated", "cut.mat": "truncated"}).items():
        with pytest.raises(InputError, match=f"{name}.*{words}"):
            dataset(path=name)


def cifar_archive(batch):
    with tarfile.open("cifar.tar.gz", "w:gz") as archive:
        for name in ("data_batch_1", "data_batch_2", "test_batch"):
            content = pickle.dumps(batch, protocol=3)
            member = tarfile.TarInfo(f"cifar-10-batches-py/{name}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return Path("cifar.tar.gz")


def test_cifar_pickles_may_hold_arrays_only():
    data = read_cifar(cifar_archive({"data": np.ones((2, 12), np.uint8), "labels": [3, 7]}))
    assert (data.X.shape, data.y.tolist(), data.test.y.tolist()) == ((4, 12), [3, 7, 3, 7], [3, 7])
    with pytest.raises(InputError, match="not part of an array"):
        read_cifar(cifar_archive({"data": Path("x"), "labels": []}))


def test_mfeat_from_its_archive_equals_its_folder(real_file):
    with zipfile.ZipFile("mfeat.zip", "w") as archive:
        for table in real_file("mfeat").iterdir():
            archive.write(table, table.name)
    assert np.array_equal(read_mfeat(Path("mfeat.zip")).X, dataset(name="mfeat").X)


@given(
    seed=st.integers(0, 1000),
    form=st.sampled_from([".17g", ".25e", ".3f"]),
    mark=st.sampled_from(",; \t"),
)
def test_the_typed_reader_and_the_cells_agree_to_the_last_bit(seed, form, mark):
    rng = np.random.default_rng(seed)
    values = rng.standard_normal((30, 4)) * 10.0 ** rng.integers(-300, 300, (30, 4))
    cells = [[format(value, form) for value in row] for row in values]
    text = "".join(f"{mark.join([*row, 'ab'[k % 2]])}\n" for k, row in enumerate(cells))
    # A comment is more than the typed reader takes.
    for content in text, text + "# the end\n":
        Path("bits.csv").write_text(content)
        data = dataset(path="bits.csv")
        assert data.X.tolist() == [[*map(float, row)] for row in cells]
        assert (data.y.tolist(), data.lines.tolist()) == ([*"ab" * 15], [*range(1, 31)])


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("chunk_bytes", [2**20, 16, 20])
@pytest.mark.parametrize("name", ["é", "µg/l", "größe", "x²"])
def test_an_encoding_is_told_however_late_and_little_it_shows(
    monkeypatch, encoding, chunk_bytes, name
):
    monkeypatch.setattr(streams, "CHUNK_BYTES", chunk_bytes)
    Path("late.csv").write_bytes(("1,plain\n" * 9 + f"2,{name}\n").encode(encoding))
    assert dataset(path="late.csv").y.tolist() == ["plain"] * 9 + [name]
