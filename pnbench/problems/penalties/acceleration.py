"""Auslender and Teboulle's update (2006): z takes long steps, and the iterate averages them.

The solvers `at` and `scd` and the compiled conic dual differ in how they find z and when they
restart. This is the rest.
"""

import math

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import also_in_kernels, kernel


@also_in_kernels
def next_theta(theta: float) -> float:
    """Return the next share θ' of z, which solves (1 − θ')/θ'² = 1/θ². The first is 1."""
    return 2 / (1 + math.sqrt(1 + 4 / (theta * theta)))


def averaged(mean: Vector, z: Vector, theta: float) -> Vector:
    return (1 - theta) * mean + theta * z


@kernel
def average_in_place(mean: Vector, z: Vector, theta: float) -> None:
    """Do as `averaged` does, without the temporaries that an inner loop cannot afford."""
    for i in range(len(mean)):
        mean[i] += theta * (z[i] - mean[i])
