import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
from numba.core import caching
{change}
from pnbench.numerics.compiled import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), type(double._cache).__name__, len(double.stats.cache_hits))
"""


@pytest.mark.parametrize(
    ("change", "cache"),
    [
        ("", "KernelCache"),
        ("del caching.CompileResultCacheImpl", "FunctionCache"),
    ],
    ids=["as expected", "a class is gone"],
)
def test_kernels_are_cached_whatever_becomes_of_numbas_private_classes(tmp_path, change, cache):
    Path("script.py").write_text(SCRIPT.format(change=change))
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    command = [sys.executable, "script.py"]
    outputs = [subprocess.check_output(command, env=variables, text=True) for _ in range(2)]
    assert outputs == [f"42 {cache} 0\n", f"42 {cache} 1\n"]


def test_an_edit_to_a_module_of_helpers_renews_the_kernels_that_use_it(tmp_path):
    head = "from pnbench.numerics.compiled import kernel\n"
    Path("script.py").write_text(f"{head}import helper\nprint(kernel(lambda: helper.one())())")
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    for number in (1, 22):
        Path("helper.py").write_text(f"{head}one = kernel(lambda: {number})")
        assert int(subprocess.check_output([sys.executable, "script.py"], env=variables)) == number


def test_kernels_follow_the_integer_width_of_scipys_blas():
    """No such build of SciPy is at hand, so its record of the build is imitated."""
    show = "from pnbench.numerics import compiled as c; "
    show += "print(c.BLAS_INTEGER.__name__, c.fingerprint(c.kernel))"
    wide = "{'Build Dependencies': {'blas': {'cython blas ilp64': True}}}"
    usual, imitated = (
        subprocess.check_output([sys.executable, "-c", before + show], text=True).split()
        for before in ("", f"import scipy; scipy.show_config = lambda mode: {wide}; ")
    )
    assert [usual[0], imitated[0]] == ["int32", "int64"]
    assert usual[1] != imitated[1]
