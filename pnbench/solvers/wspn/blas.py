"""LAPACK's Cholesky factorisation inside kernels, in place, where numba's would copy the matrix.

Fortran takes every argument by address, and reads a row as a column.
"""

from typing import Any

import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address

from pnbench.numerics.arrays import Matrix
from pnbench.numerics.compiled import BLAS_INTEGER, kernel


def _routine(name: str, arguments: int) -> Any:
    """Declare a routine by name rather than by address, so that its callers can be cached."""
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    add_symbol(f"pnbench_{name}", address)
    return types.ExternalFunction(f"pnbench_{name}", types.void(*[types.uintp] * arguments))


_dpotrf = _routine("dpotrf", 5)
_L = ord("L")


@kernel
def factorise(upper: Matrix, size: int) -> bool:
    """Turn the upper triangle of a corner into its Cholesky factor; False if there is none."""
    words = np.array([_L, size, max(upper.shape[1], 1), 0], BLAS_INTEGER)
    lower, side, width = words[0:].ctypes.data, words[1:].ctypes.data, words[2:].ctypes.data
    _dpotrf(lower, side, upper.ctypes.data, width, words[3:].ctypes.data)
    # OpenBLAS lets a NaN through.
    return words[3] == 0 and (size == 0 or upper[size - 1, size - 1] > 0)
