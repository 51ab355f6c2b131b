"""Names for the array types in signatures."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
Bytes: TypeAlias = NDArray[np.uint8]
# SciPy's sparse classes carry no type information.
DenseOrSparse: TypeAlias = Any

EPSILON = float(np.finfo(np.float64).eps)
