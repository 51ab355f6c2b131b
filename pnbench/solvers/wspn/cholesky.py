"""Solving a positive definite system inside a kernel."""

import numpy as np

from pnbench.arrays import Matrix, Vector
from pnbench.compiled import kernel


@kernel
def cholesky_solve(matrix: Matrix, vector: Vector) -> bool:
    """Overwrite `vector` with the solution; False if the matrix is not positive definite."""
    try:
        factor = np.linalg.cholesky(matrix)
    except Exception:
        return False
    for i in range(len(vector)):
        total = vector[i]
        for k in range(i):
            total -= factor[i, k] * vector[k]
        vector[i] = total / factor[i, i]
    for i in range(len(vector) - 1, -1, -1):
        solved = vector[i] = vector[i] / factor[i, i]
        for k in range(i):
            vector[k] -= factor[i, k] * solved
    return True
