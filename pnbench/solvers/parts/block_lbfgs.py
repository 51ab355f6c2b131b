"""Block L-BFGS (Gower, Goldfarb and Richtárik 2016; the OPDA paper's Algorithm 2), as kernels.

The sketch Ξ and its image Y are stored by rows. They are first made conjugate, so that ΞᵀY = I:
this is the Cholesky step, and it leaves Δ out of the two loops.
"""

import math

import numpy as np

from pnbench.numerics.arrays import Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.matrices.lines import add_line, dot

# A direction with less than this share of its curvature left depends on the earlier ones.
_INDEPENDENCE = 1e-8


@kernel
def conjugate(sketch: Matrix, image: Matrix) -> None:
    """Apply Gram–Schmidt in the Hessian's inner product, in place. Dependent rows become zero."""
    for k in range(len(sketch)):
        original = dot(sketch, k, image[k])
        for earlier in range(k):
            overlap = dot(sketch, earlier, image[k])
            add_line(sketch, earlier, -overlap, sketch[k])
            add_line(image, earlier, -overlap, image[k])
        left = dot(sketch, k, image[k])
        factor = 1 / math.sqrt(left) if left > _INDEPENDENCE * original > 0 else 0.0
        for j in range(sketch.shape[1]):
            sketch[k, j] *= factor
            image[k, j] *= factor


@kernel
def inverse_times(sketches: Matrix, images: Matrix, oldest: int, scale: float, v: Vector) -> Vector:
    """Return H·v for H0 = scale·I. The rows form a ring from `oldest`; zero rows do nothing."""
    rows = len(sketches)
    alphas, result = np.empty(rows), v.copy()
    for age in range(rows - 1, -1, -1):
        k = (oldest + age) % rows
        alphas[k] = dot(sketches, k, result)
        add_line(images, k, -alphas[k], result)
    for j in range(len(result)):
        result[j] *= scale
    for age in range(rows):
        k = (oldest + age) % rows
        add_line(sketches, k, alphas[k] - dot(images, k, result), result)
    return result
