"""Reproducible benchmarks of proximal Newton-type methods."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from pnbench.compatibility.import_hook import MovedModules

if TYPE_CHECKING:
    from pnbench import datasets, estimators, problems, solvers
    from pnbench.api.loading import load
    from pnbench.api.running import run
    from pnbench.timing.solving import solve, solve_path

__version__ = "0.3.0"
__all__ = ["datasets", "estimators", "load", "problems", "run", "solve", "solve_path", "solvers"]

_HOMES = {
    "load": "api.loading",
    "run": "api.running",
    "solve": "timing.solving",
    "solve_path": "timing.solving",
}

sys.meta_path.insert(0, MovedModules())


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts without numba.
    if name in _HOMES:
        return getattr(import_module(f"pnbench.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"pnbench.{name}")
    raise AttributeError(f"module 'pnbench' has no attribute {name!r}")
