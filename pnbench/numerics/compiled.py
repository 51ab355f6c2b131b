"""Decorators for cached numba kernels."""

import hashlib
import inspect
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import scipy
from numba.core import cgutils
from numba.extending import intrinsic, overload, register_jitable

from pnbench.system.environment import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_blas = scipy.show_config("dicts").get("Build Dependencies", {}).get("blas", {})
#: The integers that SciPy's BLAS takes. Kernels are cached for each width apart.
BLAS_INTEGER = np.int64 if _blas.get("cython blas ilp64") else np.int32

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


@intrinsic
def prefetch(context: Any, array: Any, index: Any) -> Any:
    """Ask for an entry of an array that is needed soon. Past its end, that does nothing."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = cgutils.int32_t
        kind = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [address.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, word(1), word(2), word(1)])

    return numba.void(array, index), build


def also_in_kernels(function: Function) -> Function:
    """Leave a helper plain Python, with no cost of dispatch, and let kernels call it too."""
    fingerprint(function)
    return cast(Function, register_jitable(function))


def in_kernels_instead_of(in_python: Function) -> Callable[[Function], Function]:
    """Let kernels call the decorated loop in place of a function that is written in NumPy.

    A kernel's `py_func` then runs with what cannot be compiled, such as a user's datafit.
    """

    def register(loop: Function) -> Function:
        compiled = inlined_sum(loop)

        def typed(*arguments: Any) -> Any:
            return lambda *arguments: compiled(*arguments)

        overload(in_python, strict=False, jit_options={"forceinline": True})(typed)
        return compiled

    return register


def _compile(function: Function, **options: Any) -> Function:
    # numba notices edits to a kernel's own file only, not to the helpers that it inlines.
    # A cache folder named after all of their sources cannot go stale.
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or cache_folder() / "kernels")
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(root / fingerprint(function))
    try:
        options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        lazy = numba.njit(**options)(function)
        _attach_cache(lazy, function)
        with suppress(AttributeError, ImportError):
            from pnbench.numerics.callees import add_callee

            add_callee(lazy, function, options)
        return cast(Function, lazy)
    finally:
        numba.config.CACHE_DIR = previous


def _attach_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Give a kernel our cache, or numba's own if the private classes behind ours have changed."""
    try:
        from pnbench.numerics.kernel_cache import KernelCache

        if hasattr(dispatcher, "_cache"):
            dispatcher._cache = KernelCache(function)
            return
    except (AttributeError, ImportError, TypeError):
        pass
    # numba raises this if it finds no folder to write to, and the kernel then goes uncached.
    with suppress(RuntimeError):
        dispatcher.enable_caching()


def fingerprint(function: Callable[..., Any]) -> str:
    """Hash the function's file, this one, and those of the kernels that it imports."""
    module = function.__module__
    if module not in _fingerprints:
        imported = {
            value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
            for value in function.__globals__.values()
        }
        helpers = sorted(_fingerprints[name] for name in _fingerprints if name in imported)
        source = Path(inspect.getfile(function)).read_bytes() + Path(__file__).read_bytes()
        source += "".join([*helpers, BLAS_INTEGER.__name__]).encode()
        _fingerprints[module] = hashlib.sha256(source).hexdigest()[:16]
    return _fingerprints[module]
