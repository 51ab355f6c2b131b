"""A cache that is damaged, full or read-only."""

import ctypes
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import dataset, random_data, summary, write_config
from runners.studies import start
from sklearn.datasets import dump_svmlight_file

from pnbench.errors import InputError, PnbenchError
from pnbench.system.storage import remembered


def zero_the_middle(path):
    content = bytearray(path.read_bytes())
    third = len(content) // 3
    content[third : 2 * third] = bytes(third)
    path.write_bytes(content)


def cut_short(path):
    os.truncate(path, path.stat().st_size // 2)


def saved(density=1.0):
    X, _, y = random_data(samples=300, features=40, density=density)
    dump_svmlight_file(X, y, "data.svm")
    return "data.svm"


@pytest.mark.parametrize("damage", [zero_the_middle, cut_short, Path.unlink])
@pytest.mark.parametrize("density", [1.0, 0.1])
def test_any_damaged_file_is_rebuilt(damage, density):
    def read():
        data = dataset(path="data.svm")
        return (data.X @ np.arange(40)).tolist(), data.y.tolist(), data.lines.tolist()

    saved(density)
    expected = read()
    files = sorted(Path("cache/parsed").glob("*/*"))
    assert len(files) >= 5
    for path in files:
        whole = path.read_bytes()
        damage(path)
        assert (read(), path.read_bytes()) == (expected, whole)


def test_a_changed_digit_of_a_remembered_value_is_noticed():
    path = Path("cache/optimum.json")
    remembered(path, lambda: 0.125)
    assert remembered(path, lambda: 0) == 0.125
    for text in (path.read_text("utf-8").replace("0.125", "0.124"), "[]", "0.5"):
        path.write_text(text)
        assert remembered(path, lambda: 0.125) == 0.125


def test_a_truncated_kernel_is_compiled_again(monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    Path("twice.py").write_text(
        "from pnbench.numerics.compiled import kernel\n"
        "twice = kernel(lambda x: 2 * x)\n"
        "print([twice(21), len(twice.stats.cache_hits)])"
    )

    def value_and_hits():
        return json.loads(subprocess.check_output([sys.executable, "twice.py"]))

    assert value_and_hits() == [42, 0]
    for suffix in ("nbc", "nbi"):
        cut_short(next(Path("cache/kernels").rglob(f"*.{suffix}")))
        assert value_and_hits() == [42, 0]
    assert value_and_hits() == [42, 1]


def bound_by_permissions():
    """Root writes anywhere, unless it gives that right up."""
    if sys.platform == "linux":
        drop_from_bounding_set, override_permissions = 24, 1
        ctypes.CDLL(None).prctl(drop_from_bounding_set, override_permissions)


@pytest.mark.skipif(sys.platform == "win32", reason="it sets POSIX permissions")
def test_a_read_only_cache_serves_what_it_has_and_does_without_the_rest(cli):
    write_config(datasets=[saved()])
    cli("run", "study.yaml", "--out", "warm", "--no-figures")
    write_config(datasets=["data.svm", {"generate": {"samples": 30, "features": 5}}])
    subprocess.run(["chmod", "-R", "a-w", "cache"], check=True)
    try:
        study = start(
            "run", "study.yaml", "--out", "out", "--no-figures", preexec_fn=bound_by_permissions
        )
        _, messages = study.communicate()
    finally:
        subprocess.run(["chmod", "-R", "u+w", "cache"], check=True)
    assert study.returncode == 0, messages
    assert list(summary("out").objective[:4]) == list(summary("warm").objective)


def with_files_up_to(size):
    resource = pytest.importorskip("resource")
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("density", [1.0, 0.2])
def test_a_full_cache_is_named(density, monkeypatch):
    # Under the limit Python would leave cut-off bytecode, which no later import survives.
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    info = start("data", "info", saved(density), preexec_fn=with_files_up_to(2000))
    _, message = info.communicate()
    assert f"{Path('cache').absolute()}: the cache is full" in message
    assert (info.returncode, list(Path("cache/parsed").glob("*/*"))) == (1, [])


def test_a_full_temporary_folder_is_named(tmp_path):
    (tmp_path / "scratch").mkdir()
    # A row takes more room in a worker's journal than in a trace.
    stop = {"tolerances": [], "max_iterations": 5000}
    slow = {"name": "prox-sgd", "step": 1e-6}
    write_config(solvers=[slow], stop=stop, reference=False)
    environment = os.environ | {"TMPDIR": str(tmp_path / "scratch"), "PYTHONDONTWRITEBYTECODE": "1"}
    study = start(
        "run", "study.yaml", "--no-figures", preexec_fn=with_files_up_to(100_000), env=environment
    )
    assert f"{tmp_path / 'scratch'}: the temporary folder is full" in study.communicate()[1]


def test_too_little_memory_is_told_from_damage(monkeypatch):
    def refuse(*arguments, **options):
        raise MemoryError

    np.save("whole.npy", np.ones((50, 3)))
    Path("cut.npy").write_bytes(Path("whole.npy").read_bytes()[:-8])
    monkeypatch.setattr(np, "load", refuse)
    with pytest.raises(PnbenchError, match=r"whole\.npy: out of memory"):
        dataset(path="whole.npy")
    with pytest.raises(InputError, match=r"cut\.npy: .*truncated"):
        dataset(path="cut.npy")
