"""Huber's loss of r = z − y: r²/2 where |r| ≤ delta, and else delta·(|r| − delta/2)."""

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import inlined
from pnbench.problems.datafits.base import SampleWeights
from pnbench.problems.datafits.compiled import CompiledDatafit


@inlined
def _clipped(residual: float, delta: float) -> float:
    return min(max(residual, -delta), delta)


class Huber(CompiledDatafit):
    name, largest_curvature = "huber", 1.0
    has_linear_parts = depends_on_residual = True

    def __init__(self, delta: float) -> None:
        self.parameter = delta

    @staticmethod
    @inlined
    def value_at(z: float, y: float, delta: float) -> float:
        slope = _clipped(z - y, delta)
        return slope * (z - y - slope / 2)

    @staticmethod
    @inlined
    def derivative_at(z: float, y: float, delta: float) -> float:
        return _clipped(z - y, delta)

    @staticmethod
    @inlined
    def curvature_at(z: float, y: float, derivative: float, delta: float) -> float:
        return 1.0 if abs(derivative) < delta else 0.0

    @staticmethod
    @inlined
    def change_at(z: float, y: float, derivative: float, shift: float, delta: float) -> float:
        after = _clipped(z - y + shift, delta)
        return after * shift + (after - derivative) * (z - y - (after + derivative) / 2)

    def conjugate(self, u: Vector, y: Vector) -> Vector:
        return np.where(np.abs(u) <= self.parameter, u * (y + u / 2), np.inf)

    def best_constant(self, y: Vector, weights: SampleWeights) -> float:
        mean = float(np.mean(weights * y))
        return mean + self.best_offset(np.full(len(y), mean), y, weights)
