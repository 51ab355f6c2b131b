"""Half the Poisson deviance, exp(z) − y·z + y·log(y) − y, for counts y ≥ 0."""

import math

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import inlined
from pnbench.problems.datafits.base import SampleWeights
from pnbench.problems.datafits.compiled import CompiledDatafit
from pnbench.problems.datafits.elementary import exp, log, small_expm1


class Poisson(CompiledDatafit):
    name, small_shift = "poisson", 0.25

    @staticmethod
    @inlined
    def value_at(z: float, y: float, _: float) -> float:
        # Written in the logarithm of the fitted count over y, the large terms cancel exactly.
        excess, fitted = z - log(y if y > 0 else 1.0), exp(z)
        is_close = y > 0 and abs(excess) < 0.25
        return y * (small_expm1(excess) - excess) if is_close else fitted - y * (1 + excess)

    @staticmethod
    @inlined
    def derivative_at(z: float, y: float, _: float) -> float:
        return exp(z) - y

    @staticmethod
    @inlined
    def curvature_at(z: float, y: float, derivative: float, _: float) -> float:
        return exp(z)

    @staticmethod
    @inlined
    def change_at(z: float, y: float, derivative: float, shift: float, _: float) -> float:
        return derivative * shift + (derivative + y) * (small_expm1(shift) - shift)

    def conjugate(self, u: Vector, y: Vector) -> Vector:
        from scipy.special import xlog1py, xlogy  # Slow to import, and no solver needs it.

        positive = np.where(y > 0, y, 1.0)
        with_count = u * np.log(positive) + xlog1py(y + u, np.maximum(u / positive, -1))
        return np.where(y + u < 0, np.inf, np.where(y > 0, with_count, xlogy(u, np.abs(u))) - u)

    def recession_signs(self, y: Vector) -> Vector:
        return -1.0 * (y == 0)

    def best_constant(self, y: Vector, weights: SampleWeights) -> float:
        return math.log(float(np.mean(weights * y)) or 1.0)
