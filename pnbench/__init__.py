"""Reproducible benchmarks of proximal Newton-type methods."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pnbench import datasets, problems, solvers
    from pnbench.runners.api import solve

__version__ = "0.1.0"
__all__ = ["datasets", "problems", "solve", "solvers"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts without numba.
    if name == "solve":
        return import_module("pnbench.runners.api").solve
    if name in __all__:
        return import_module(f"pnbench.{name}")
    raise AttributeError(f"module 'pnbench' has no attribute {name!r}")
