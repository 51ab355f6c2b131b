"""Peak memory of reading a dense generated set of 100000 × 2000 from LIBSVM text."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ROWS, COLUMNS = 100_000, 2000
READERS = {
    "the runner's, into the mapped cache": "X = load(DatasetSpec(path=path))[0].X; X.sum()",
    "read_libsvm, into a CSR matrix": "X = read_libsvm(path)[0]",
}
SCRIPT = """
import sys
from pnbench.datasets import read_libsvm
from pnbench.datasets.loading import DatasetSpec, load
from pnbench.system.memory import peak_megabytes
path = sys.argv[1]
{}
print(round(peak_megabytes()))
"""

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "generated.svm"
    block = "".join(
        f"{label:+d} " + " ".join(f"{j}:{value:.5g}" for j, value in enumerate(row, 1)) + "\n"
        for label, row in zip(
            [1, -1] * 50, np.random.default_rng(0).random((100, COLUMNS)), strict=True
        )
    )
    with path.open("w") as file:
        file.writelines([block] * (ROWS // 100))
    print(
        f"The matrix is {8 * ROWS * COLUMNS / 1e6:.0f} MB, its text {path.stat().st_size / 1e6:.0f}"
    )
    for name, statement in READERS.items():
        command = [sys.executable, "-c", SCRIPT.format(statement), path]
        peak = subprocess.check_output(
            command, text=True, env=os.environ | {"PNBENCH_CACHE": folder}
        )
        print(f"{name}: {peak.strip()} MB")
