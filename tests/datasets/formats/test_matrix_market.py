import io
from pathlib import Path

import numpy as np
import pytest
from helpers import dataset
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import mmwrite

from pnbench.datasets.formats import streams
from pnbench.errors import InputError


def read(text):
    banner = "" if text.startswith("%") else "%%MatrixMarket matrix "
    Path("a.mtx").write_text(banner + text.replace(" / ", "\n") + "\n")
    X = dataset(path="a.mtx", label_column="none").X
    return (X.toarray() if sparse.issparse(X) else X).tolist()


@given(
    seed=st.integers(0, 1000),
    symmetry=st.sampled_from(["general", "symmetric", "skew-symmetric"]),
    storage=st.sampled_from([np.asarray, sparse.coo_matrix]),
    dtype=st.sampled_from([np.float64, np.int64]),
)
def test_what_scipy_writes_is_read_to_the_last_bit(seed, symmetry, storage, dtype):
    rng = np.random.default_rng(seed)
    A = (100 * rng.standard_normal((5, 5)) * (rng.random((5, 5)) < 0.4)).astype(dtype)
    A = {"general": A[:, :3], "symmetric": A + A.T, "skew-symmetric": A - A.T}[symmetry]
    mmwrite(content := io.BytesIO(), storage(A), symmetry=symmetry)
    assert read(content.getvalue().decode()) == A.tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("array real general / 1 3 / 1.5D+02 / -2d-1 / +.5E1", [[150, -0.2, 5]]),
        ("coordinate real general / % a /  / 1 2 1 % b /  / % c / \t1\t2\t1.5D2 % d", [[0, 150]]),
        ("coordinate integer general / 1 2 2 / 1 1 1e3 / 1 2 -4.0", [[1000, -4]]),
        ("COORDINATE Pattern symmetric\r / 2 2 1\r / 1 2\r", [[0, 1], [1, 0]]),
    ],
)
def test_each_token_is_read_whole(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize("chunk_bytes", [2**20, 16])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("array real general / 1 2 / 1 / 1,5", "line 4: expected a value, found '1,5'"),
        ("array real general / 1 2 / 1 / 2 3", "line 4: expected a value"),
        ("array real general / 1 2 / 1.5+100 / 2", "line 3: expected a value"),
        ("array real general / 1 2 / nan / 2", "line 3: expected a value"),
        ("array real general / 1 2 / 1 / 1e999", "line 4: .*too large"),
        ("array real general / 1 2 / 1 / 2 / 3", "line 5: .*announces 2 entries"),
        ("array integer general / 1 2 / 1 / % a / 2.5", "line 5: '2.5'.*type integer"),
        ("array unsigned-integer general / 1 1 / -1", "line 3: .*type unsigned"),
        ("coordinate real general / 2 2 2 / 1 1 1", "line 3: the file ends after 1 entries"),
        ("coordinate real general / 2 2 1 / 1 1 1 2", "line 3: expected a row and"),
        ("coordinate real general / 2 2 1 / 1.5 1 1", "line 3: expected a row and"),
        ("coordinate pattern general / 2 2 1 / 1 1 7", "line 3: expected a row and a column,"),
        ("coordinate real general / 2 2 1 / 0 1 1", "line 3: .*outside"),
        ("coordinate real general / 2 2 1 / 1 3 1", "line 3: .*outside"),
        ("coordinate real general / 2 2 3 / 1 2 1 / 2 1 1 / 1 2 5", "line 5: .*duplicate"),
        ("coordinate real symmetric / 2 2 2 / 1 2 1 / 2 1 1", "line 4: .*one triangle"),
        ("coordinate real skew-symmetric / 2 2 1 / 1 1 1", "line 3: .*diagonal"),
        ("coordinate real symmetric / 2 3 1 / 1 1 1", "line 2: .*square"),
        ("coordinate real general / 2 2 / 1 1 1", "line 2: .*rows, columns and entries"),
        ("coordinate real general / 2 999999999999 0", "line 2: a matrix may have"),
        ("coordinate complex general / 1 1 1 / 1 1 1 1", "line 1: .*field is 'complex'"),
        ("%MatrixMarket matrix array real general / 1 1 / 1", "line 1: .*two % signs"),
    ],
)
def test_what_does_not_fit_is_refused_with_its_line(monkeypatch, chunk_bytes, text, words):
    monkeypatch.setattr(streams, "CHUNK_BYTES", chunk_bytes)
    monkeypatch.setattr(streams, "MAX_LINE_BYTES", 2**30)
    with pytest.raises(InputError, match=f"a.mtx, {words}"):
        read(text)
