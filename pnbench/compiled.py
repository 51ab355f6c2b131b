"""Decorators for cached numba kernels."""

import hashlib
import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from pnbench.environment import cache_folder
from pnbench.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_fingerprints: dict[str, str] = {}


def kernel(function: Function) -> Function:
    """Compile a loop over arrays. Sums may be reordered, which lets them use vector units."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def inlined(function: Function) -> Function:
    """Compile a small helper into its callers, with its arithmetic in the order written."""
    return _compile(function, fastmath={"contract"}, forceinline=True)


def inlined_sum(function: Function) -> Function:
    """Compile a small loop into its callers, with its sums free to be reordered."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"}, forceinline=True)


def also_in_kernels(function: Function) -> Function:
    """Leave a helper plain Python, with no cost of dispatch, and let kernels call it too."""
    _fingerprint(function)
    return cast(Function, register_jitable(function))


def _compile(function: Function, **options: Any) -> Function:
    # numba notices edits to a kernel's own file only, not to the helpers that it inlines.
    # A cache folder named after all of their sources cannot go stale.
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or cache_folder() / "kernels")
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(root / _fingerprint(function))
    try:
        lazy = numba.njit(nogil=True, error_model="numpy", **options)(function)
        lazy._cache = KernelCache(function)
        return cast(Function, lazy)
    finally:
        numba.config.CACHE_DIR = previous


def _fingerprint(function: Callable[..., Any]) -> str:
    """Hash the function's file, this one, and those of the kernels that it imports."""
    module = function.__module__
    if module not in _fingerprints:
        imported = {getattr(value, "__module__", None) for value in function.__globals__.values()}
        helpers = sorted(_fingerprints[name] for name in _fingerprints if name in imported)
        source = Path(inspect.getfile(function)).read_bytes() + Path(__file__).read_bytes()
        _fingerprints[module] = hashlib.sha256(source + "".join(helpers).encode()).hexdigest()[:16]
    return _fingerprints[module]
