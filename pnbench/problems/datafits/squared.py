"""The squared loss (z − y)², with no factor ½."""

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import inlined
from pnbench.problems.datafits.base import SampleWeights
from pnbench.problems.datafits.compiled import CompiledDatafit


class Squared(CompiledDatafit):
    name, largest_curvature = "least-squares", 2.0
    is_quadratic = depends_on_residual = True

    @staticmethod
    @inlined
    def value_at(z: float, y: float, _: float) -> float:
        return (z - y) * (z - y)

    @staticmethod
    @inlined
    def derivative_at(z: float, y: float, _: float) -> float:
        return 2 * (z - y)

    @staticmethod
    @inlined
    def curvature_at(z: float, y: float, derivative: float, _: float) -> float:
        return 2.0

    @staticmethod
    @inlined
    def change_at(z: float, y: float, derivative: float, shift: float, _: float) -> float:
        return shift * (derivative + shift)

    def conjugate(self, u: Vector, y: Vector) -> Vector:
        return u * (y + u / 4)

    def best_constant(self, y: Vector, weights: SampleWeights) -> float:
        return float(np.mean(weights * y))
