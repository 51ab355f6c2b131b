import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow


def test_each_input_is_read_or_refused_with_bounds_checks_on(tmp_path):
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    command = [sys.executable, Path(__file__).with_name("fuzz.py"), "3000"]
    done = subprocess.run(command, env=checked, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert 3000 < int(done.stdout) < 9000
