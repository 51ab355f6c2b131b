"""Run the regression check and the numerical tests with their last digits changed, by each seed.

On x86-64 the seeds also take turns among the instruction sets of numba, NumPy and OpenBLAS.
"""

import argparse
import os
import platform
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
#: These call the solvers in their own process, and take a minute or two.
QUICK_TESTS = [
    *("tests/problems", "tests/solvers", "tests/timing", "tests/verdicts"),
    *("tests/test_estimators.py", "tests/test_threads.py", "--ignore=tests/solvers/programs"),
]
#: These run whole studies or other programs, and judge their counts or optima too.
SLOW_TESTS = ["tests/papers", "tests/release", "tests/solvers/programs/test_r_packages.py"]
SLOW_TESTS += ["tests/runners/test_search.py", "tests/runners/test_repetitions.py"]
SLOW_TESTS += ["tests/results/test_regression.py"]
INSTRUCTION_SETS = {
    "native": {},
    "SSE": {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "OPENBLAS_CORETYPE": "Nehalem",
        "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4",
    },
    "AVX": {
        "NUMBA_CPU_NAME": "sandybridge",
        "NUMBA_CPU_FEATURES": "",
        "OPENBLAS_CORETYPE": "Sandybridge",
    },
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="+")
    parser.add_argument("--quick", action="store_true", help="leave out studies and slow tests")
    arguments = parser.parse_args()
    tests = [*QUICK_TESTS, "-m", "not slow"] if arguments.quick else [*QUICK_TESTS, *SLOW_TESTS]
    failed = []
    for seed in arguments.seeds:
        is_x86 = platform.machine() == "x86_64"
        name = list(INSTRUCTION_SETS)[(seed - 1) % len(INSTRUCTION_SETS) if is_x86 else 0]
        print(f"Seed {seed}, {name} instructions", flush=True)
        variables = os.environ | INSTRUCTION_SETS[name] | {"PNBENCH_PERTURB": str(seed)}
        for command in (
            ["make", "-s", "-j2", "regression"],
            [sys.executable, "-m", "pytest", "-q", "-n2", "--dist=worksteal", *tests],
        ):
            if subprocess.run(command, cwd=ROOT, env=variables).returncode:
                failed.append(seed)
    print(f"Failed under the seeds {sorted(set(failed))}" if failed else "Passed under every seed")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
