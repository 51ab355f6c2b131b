"""The logistic loss log(1 + exp(−y·z)), for labels y of −1 and +1."""

import math

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import inlined
from pnbench.problems.datafits.base import SampleWeights
from pnbench.problems.datafits.compiled import CompiledDatafit
from pnbench.problems.datafits.elementary import negative_exp, small_expm1, unit_log1p


class Logistic(CompiledDatafit):
    name, largest_curvature, small_shift = "logistic", 0.25, 0.25

    @staticmethod
    @inlined
    def value_at(z: float, y: float, _: float) -> float:
        margin = z * y
        return unit_log1p(negative_exp(-abs(margin))) - (0.0 if margin > 0 else margin)

    @staticmethod
    @inlined
    def derivative_at(z: float, y: float, _: float) -> float:
        margin = z * y
        small = negative_exp(-abs(margin))
        return -y * (small if margin > 0 else 1.0) / (1 + small)

    @staticmethod
    @inlined
    def curvature_at(z: float, y: float, derivative: float, _: float) -> float:
        return abs(derivative) * (1 - abs(derivative))

    @staticmethod
    @inlined
    def change_at(z: float, y: float, derivative: float, shift: float, _: float) -> float:
        return unit_log1p(abs(derivative) * small_expm1(-y * shift))

    def conjugate(self, u: Vector, y: Vector) -> Vector:
        from scipy.special import entr  # Slow to import, and no solver needs it.

        return -entr(-u * y) - entr(1 + u * y)

    def recession_signs(self, y: Vector) -> Vector:
        return y

    def best_constant(self, y: Vector, weights: SampleWeights) -> float:
        return 2 * math.atanh(float(np.mean(weights * y)))
