"""Data sets: the catalogue, downloads, readers, the binary cache and generators."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pnbench.datasets.formats.libsvm import read_libsvm

__all__ = ["read_libsvm"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that reading a config or stored results needs no numba.
    if name == "read_libsvm":
        return import_module("pnbench.datasets.formats.libsvm").read_libsvm
    raise AttributeError(f"module 'pnbench.datasets' has no attribute {name!r}")
