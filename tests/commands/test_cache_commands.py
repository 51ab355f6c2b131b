import os
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock
from helpers import dataset


@pytest.fixture
def kept():
    """Fills the cache, and returns the files that no pruning may touch."""
    dataset(generate={"samples": 500, "features": 100})
    ours = ["downloads/a9a", "downloads/rcv1_train.binary.bz2.part", f"optima/{'a' * 32}.json"]
    theirs = ["downloads/thesis.pdf", "weights/model.pt", "notes.txt"]
    for name in [*ours, *theirs, f"kernels/{'b' * 16}-threads/some/file.nbc"]:
        Path("cache", name).parent.mkdir(parents=True, exist_ok=True)
        Path("cache", name).write_bytes(bytes(1000))
    return set(theirs)


def files():
    found = (path for path in Path("cache").rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path.relative_to("cache").as_posix() for path in found}


def test_info_lists_each_part(cli, kept):
    place, *lines = cli("cache", "info").stdout.splitlines()
    rows = {line.split()[0]: line.split()[1:4] for line in lines}
    assert (place, rows["downloads"]) == (str(Path("cache").absolute()), ["2", "2.0", "kB"])
    assert (rows["parsed"][0], rows["parsed"][1][:2], rows["weights"][0]) == ("1", "40", "0")


def test_downloads_are_removed_only_when_asked(cli, kept):
    before = files()
    assert "Would remove" in cli("cache", "prune", "--downloads", "--dry-run").stdout
    assert files() == before
    assert "in 3 entries" in cli("cache", "prune").stdout
    assert files() == kept | {"downloads/a9a", "downloads/rcv1_train.binary.bz2.part"}
    assert cli("cache", "prune", "--downloads").returncode == 0
    assert files() == kept
    assert dataset(generate={"samples": 500, "features": 100}).X.shape == (500, 100)


def test_what_is_recent_or_being_written_is_kept(cli, kept):
    before, optimum = files(), f"optima/{'a' * 32}.json"
    os.utime(Path("cache", optimum), (1e9, 1e9))
    if Path("cache", optimum).stat().st_atime > 1e9:
        pytest.skip("this system cannot set a file's time of access, as Wine cannot")
    with FileLock(f"cache/{optimum}.lock"):
        assert "is kept" in cli("cache", "prune", "--older-than", "7").stderr
    cli("cache", "prune", "--older-than", "7")
    assert files() == before - {optimum}


def test_without_a_cache_nothing_is_made(cli):
    assert [cli("cache", word).returncode for word in ("info", "prune")] == [0, 0]
    assert not Path("cache").exists()


@pytest.mark.slow
def test_after_warming_the_usual_problems_compile_nothing(cli):
    assert cli("cache", "warm").returncode == 0
    script = """
import numpy as np, pnbench
from numba.core import event
from scipy import sparse
from pnbench.problems import Group, covariance, least_squares, logistic
X = np.random.default_rng(1).standard_normal((150, 40))
with event.install_recorder("numba:compile") as compiled:
    for data in X, sparse.csr_matrix(X):
        for options in {}, {"intercept": True}, {"tv": 0.01}, {"group": Group(0.01, 5)}:
            for solver in "wspn", "fista", "sep-qn":
                pnbench.solve(logistic(data, X[:, 0] > X[:, 1], 0.02, **options), solver)
        pnbench.solve(least_squares(data, X[:, 0], 0.02), "irpn")
    pnbench.solve(covariance(X.T @ X / 150, 0.05), "wspn")
print(sorted({e.data["dispatcher"].__name__ for _, e in compiled.buffer}))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
