"""BLAS and LAPACK inside kernels, working in place.

numba has no symmetric product, which is half the arithmetic, and copies a matrix to factorise it.
Fortran takes every argument by address, and reads a row as a column.
"""

from typing import Any

import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address

from pnbench.numerics.arrays import Matrix
from pnbench.numerics.compiled import BLAS_INTEGER, kernel


def _routine(name: str, arguments: int, library: str = "blas") -> Any:
    """Declare a routine by name rather than by address, so that its callers can be cached."""
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    add_symbol(f"pnbench_{name}", address)
    return types.ExternalFunction(f"pnbench_{name}", types.void(*[types.uintp] * arguments))


_ssyrk, _dsyrk = _routine("ssyrk", 10), _routine("dsyrk", 10)
_sgemm, _dgemm = _routine("sgemm", 13), _routine("dgemm", 13)
_dpotrf = _routine("dpotrf", 5, "lapack")
_L, _N, _T, _U = b"LNTU"


@kernel
def add_products(block: Any, products: Any) -> None:
    """Add the last rows of block·blockᵀ, up to its diagonal. Both are contiguous, of one type."""
    size, length = block.shape
    first, one = size - len(products), np.ones(1, block.dtype)
    words = np.array([_U, _T, _N, first, len(products), length, size], BLAS_INTEGER)
    _multiply(block, products, first, one, words)


@kernel
def _multiply(block: Any, products: Any, first: int, scalar: Any, words: Any) -> None:
    """Call BLAS on arrays passed as arguments, since numba would free local ones too soon."""
    upper, transposed, plain = words[0:].ctypes.data, words[1:].ctypes.data, words[2:].ctypes.data
    old, new = words[3:].ctypes.data, words[4:].ctypes.data
    length, size, one = words[5:].ctypes.data, words[6:].ctypes.data, scalar.ctypes.data
    olds, news = block.ctypes.data, block[first:].ctypes.data
    left, right = products.ctypes.data, products[0, first:].ctypes.data
    square = upper, transposed, new, length, one, news, length, one, right, size
    oblong = transposed, plain, old, new, length, one, olds, length, news, length, one, left, size
    if block.itemsize == 4:
        _ssyrk(*square)
        _sgemm(*oblong)
    else:
        _dsyrk(*square)
        _dgemm(*oblong)


@kernel
def factorise(upper: Matrix, size: int) -> bool:
    """Turn the upper triangle of a corner into its Cholesky factor; False if there is none."""
    words = np.array([_L, size, max(upper.shape[1], 1), 0], BLAS_INTEGER)
    lower, side, width = words[0:].ctypes.data, words[1:].ctypes.data, words[2:].ctypes.data
    _dpotrf(lower, side, upper.ctypes.data, width, words[3:].ctypes.data)
    # OpenBLAS lets a NaN through.
    return words[3] == 0 and (size == 0 or upper[size - 1, size - 1] > 0)
