"""What a result depends on besides its config: code, packages and the machine."""

import os
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from pnbench.system.storage import digest, file_digest

_PACKAGE = Path(__file__).parents[1]
_NUMERICAL_PACKAGES = (
    *("numpy", "scipy", "numba", "llvmlite", "scikit-learn", "jax"),
    *("liblinear-official", "skglm", "celer", "cyanure"),
)


@cache
def code_digest(*parts: str) -> str:
    """Return a hash of the libraries' versions, and of these folders and files of the package."""
    paths = [_PACKAGE / part for part in parts]
    files = {path for path in paths if not path.is_dir()}
    files |= {file for path in paths for kind in ("*.py", "*.R") for file in path.rglob(kind)}
    return digest([file_digest(file) for file in sorted(files)], package_versions())


def package_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _NUMERICAL_PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def commit() -> str | None:
    """Return the commit of a git checkout, marked if its files have changed since."""
    if not (_PACKAGE.parent / ".git").exists():
        return None
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        found = subprocess.run(command, cwd=_PACKAGE, capture_output=True, text=True, timeout=10)
    except (OSError, subprocess.TimeoutExpired):
        return None
    return found.stdout.strip() or None


def machine() -> dict[str, Any]:
    libraries = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    return {
        "host": platform.node(),
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": _cpu_name(),
        "cores": usable_cores(),
        "blas": sorted({f"{pool['internal_api']} {pool['version']}" for pool in libraries}),
        "blas_threads": max((pool["num_threads"] for pool in libraries), default=None),
    }


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _cpu_name() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text("utf-8").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
