"""Auslender and Teboulle's update (2006): z takes long steps, and the iterate averages them.

The solvers `at` and `scd` and the compiled conic dual differ in how they find z and when they
restart. This is the rest.
"""

import math

from pnbench.arrays import Vector
from pnbench.compiled import also_in_kernels, kernel


@also_in_kernels
def next_theta(theta: float) -> float:
    """The next share of z, which starts at 1 and solves (1 − θ')/θ'² = 1/θ²."""
    return 2 / (1 + math.sqrt(1 + 4 / (theta * theta)))


def averaged(mean: Vector, z: Vector, theta: float) -> Vector:
    return (1 - theta) * mean + theta * z


@kernel
def average_in_place(mean: Vector, z: Vector, theta: float) -> None:
    """As `averaged`, without the temporaries that a kernel's inner loop cannot afford."""
    for i in range(len(mean)):
        mean[i] += theta * (z[i] - mean[i])
