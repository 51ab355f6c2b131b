import bz2
import gzip
import lzma
from pathlib import Path

import numpy as np
import pytest
from helpers import dataset
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import sparse
from sklearn.datasets import load_svmlight_file

from pnbench.datasets import read_libsvm
from pnbench.datasets.formats import streams
from pnbench.errors import InputError

CLEAN = "1 1:0.5 3:-2\n-1 2:1e-3\n-1\n1 1:4 2:5 3:6\n"
MATRIX = [[0.5, 0, -2], [0, 1e-3, 0], [0, 0, 0], [4, 5, 6]]


def saved(content, name="data.svm"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace(" ", "\t"),
        CLEAN.replace(" ", "   ").replace("\n", " \t\n\n "),
        "# café\n" + CLEAN.replace("\n", " # 9:9\n"),
        CLEAN.replace("1 1:", "1 qid:7 1:"),
        CLEAN.replace("1:4 2:5 3:6", "3:6 1:4 2:5"),
        CLEAN.rstrip(),
        CLEAN.replace("1 1:", "+1.0 1:"),
        CLEAN.replace(" 1:", " 0:").replace(" 2:", " 1:").replace(" 3:", " 2:"),
        gzip.compress(CLEAN.encode(), mtime=0),
        bz2.compress(CLEAN.encode()),
        lzma.compress(CLEAN.encode("utf-16")),
    ],
    ids=range(17),
)
@pytest.mark.parametrize("chunk", [8, 2**20])
def test_variants_read_as_the_clean_file(content, chunk, monkeypatch):
    monkeypatch.setattr(streams, "CHUNK_BYTES", chunk)
    X, y = read_libsvm(saved(content))
    assert (X.toarray().tolist(), y.tolist()) == (MATRIX, [1, -1, -1, 1])
    monkeypatch.setattr(streams, "CHUNK_BYTES", 2**20)
    assert dataset(path=saved(content, "no-suffix")).X.tolist() == MATRIX


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("1 2:1 1:1 2:3", "duplicate index 2"),
        ("1 1:nan", "NaN or an infinity"),
        ("1 1:-inf", "NaN or an infinity"),
        ("nan 1:1", "NaN or an infinity"),
        ("1 1:1e999", "infinite"),
        ("1 1:0.52:3", "run together"),
        ("1:1 2:1", "run together"),
        ("1 1:", "missing"),
        ("1 1:0,5", "expected index:value"),
        ("1 -3:1", "expected index:value"),
        ("yes 1:1", "a number as the label"),
        ("1 99999999999999999999999:1", "past the limit"),
    ],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_bad_line_is_named(line, words, ending, monkeypatch):
    monkeypatch.setattr(streams, "CHUNK_BYTES", 7)
    with pytest.raises(InputError, match=rf"data.svm, line 6: .*{words}"):
        read_libsvm(saved(f"{CLEAN}\n{line}\n{CLEAN}".replace("\n", ending)))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("\n# nothing\n", "empty"),
        ("<!DOCTYPE html><html>503</html>", "web page"),
        (gzip.compress(CLEAN.encode() * 99)[:-12], "truncated"),
        (bz2.compress(CLEAN.encode())[:-12], "truncated"),
        (lzma.compress(CLEAN.encode())[:-12], "truncated"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_named(content, words):
    with pytest.raises(InputError, match=rf"data.svm.*{words}"):
        read_libsvm(saved(content))


def test_declared_width():
    assert read_libsvm(saved(CLEAN), features=5)[0].shape == (4, 5)
    with pytest.raises(InputError, match="line 1: index 3 is past the declared width"):
        read_libsvm(saved(CLEAN), features=2)
    with pytest.raises(InputError, match="line 2: index 2 is past the 2 features"):
        read_libsvm(saved("1 0:1\n-1 2:1\n"), features=2)


def test_an_endless_line_is_refused(monkeypatch):
    monkeypatch.setattr(streams, "MAX_LINE_BYTES", 2**21)
    with pytest.raises(InputError, match="longer than the limit"):
        read_libsvm(saved(gzip.compress(b" " * 2**23)))


def assert_read_exactly(texts):
    _, y = read_libsvm(saved("".join(f"{text} 1:{text}\n" for text in texts)))
    X, _ = read_libsvm("data.svm")
    expected = np.array([float(text) for text in texts])
    assert X.data.tobytes() == y.tobytes() == expected.tobytes()


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.from_regex(r"\A[+-]?[0-9]{1,24}(\.[0-9]{0,24})?([eE][+-]?[0-9]{1,2})?\Z"), min_size=1
    )
)
def test_any_decimal_is_read_to_the_last_bit(texts):
    assert_read_exactly(texts)


def test_doubles_and_ties_are_read_to_the_last_bit():
    rng = np.random.default_rng(0)
    numbers = rng.standard_normal(20000) * 10.0 ** rng.integers(-320, 300, 20000)
    ties = [
        str(2**53 + 1),
        str(2**53 + 3),
        str(2**62 + 2**9),
        "1e23",
        "0.0" + "0" * 30,
        "-0.0",
        ".5",
    ]
    assert_read_exactly([f"{x:.{digits}g}" for x in numbers for digits in (7, 17, 19)] + ties)


@pytest.mark.parametrize("name", ["a9a", "colon-cancer", "news20.bz2"])
def test_real_files_agree_with_scikit_learn(real_file, name):
    X, y = read_libsvm(real_file(name))
    expected, labels = load_svmlight_file(str(real_file(name)))
    assert (expected != X).nnz == 0
    assert (y == labels).all()


def test_the_cache_maps_dense_sets_follows_edits_and_heals():
    dense = dataset(path=saved(CLEAN)).X
    assert isinstance(dense.base, np.memmap)
    assert sparse.issparse(dataset(path=saved("1 1:1\n-1 40:2\n")).X)
    for stored in Path("cache/parsed").glob("*/values"):
        stored.write_bytes(b"")
    assert dataset(path="data.svm").X.sum() == 3


def test_a_test_file_counts_and_is_cut_as_its_training_file():
    training, test = saved("5 0:1 1:2\n9 1:3\n"), saved("8 1:7\n", "test.svm")
    unseen = dataset(path=training, test=test, threshold="median").test
    assert (unseen.X.tolist(), unseen.y.tolist()) == ([[0, 7]], [1])
