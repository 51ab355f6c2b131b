"""What a datafit is: the convex loss of one prediction z against one target y."""

import math
from typing import NamedTuple

import numpy as np

from pnbench.numerics.arrays import EPSILON, Vector

#: One weight for each sample, or the number 1 for all.
SampleWeights = Vector | float

# A change that convexity pins down to this share of the two values comes from the trapezoid rule.
_CANCELLATION = 1e-9
# Doubling crosses the range of double precision within so many steps, and so does bisection.
_MOST_STEPS = 2200


class Samples(NamedTuple):
    """All samples at one point. The derivatives do not include the weights."""

    predictions: Vector
    derivatives: Vector
    targets: Vector
    weights: SampleWeights


class AlongLine(NamedTuple):
    """The mean loss after a step, and its derivatives along the step's direction."""

    value: float
    slope_before: float
    slope_change: float
    curvature: float


class Datafit:
    """The base of a convex, differentiable loss ℓ(z, y), applied to arrays of samples.

    A subclass needs `value`, `derivative` and `curvature`. The rest says what else is known of it.
    """

    #: The problem's type in a config, by which an outside library is told what to fit.
    name = ""
    #: A bound on ℓ″.
    largest_curvature = math.inf
    is_quadratic = False
    is_nonnegative = False
    #: Whether ℓ″ may be zero on a whole interval, where Newton's model needs another curvature.
    has_linear_parts = False
    #: Whether ℓ is a function of z − y alone.
    depends_on_residual = False
    #: Whether kernels can evaluate it, as they can a `CompiledDatafit`.
    is_compiled = False
    has_conjugate = True

    def value(self, z: Vector, y: Vector) -> Vector:
        """Return ℓ(z, y) for each sample."""
        raise NotImplementedError

    def derivative(self, z: Vector, y: Vector) -> Vector:
        """Return the derivative in z for each sample."""
        raise NotImplementedError

    def curvature(self, z: Vector, y: Vector) -> Vector:
        """Return the second derivative in z for each sample, or either of its one-sided values."""
        raise NotImplementedError

    def conjugate(self, u: Vector, y: Vector) -> Vector:
        """Return the supremum over z of u·z − ℓ(z, y) for each sample, which may be infinite."""
        raise NotImplementedError

    def recession_signs(self, y: Vector) -> Vector | None:
        """Return the direction of z in which each loss falls for ever, or zero if it has none.

        None says that no sample is known to have one.
        """
        return None

    def total_change(self, samples: Samples, shifts: Vector) -> float:
        """Return the change of the summed loss as the predictions shift, even if it is tiny."""
        z, y = samples.predictions, samples.targets
        before, after = self.value(z, y), self.value(z + shifts, y)
        least, most = shifts * samples.derivatives, shifts * self.derivative(z + shifts, y)
        is_tiny = most - least < _CANCELLATION * (np.abs(before) + np.abs(after))
        changes = np.where(is_tiny, (least + most) / 2, np.clip(after - before, least, most))
        return float(np.sum(samples.weights * changes))

    def move(
        self, samples: Samples, shifts: Vector, length: float
    ) -> tuple[Samples, Vector, AlongLine]:
        """Move the predictions by `length` shifts. Return the samples and curvatures there too."""
        z, y = samples.predictions + length * shifts, samples.targets
        derivatives, curvatures = self.derivative(z, y), self.curvature(z, y)
        shares = samples.weights * shifts / len(y)
        line = AlongLine(
            float(np.mean(samples.weights * self.value(z, y))),
            float(samples.derivatives @ shares),
            float((derivatives - samples.derivatives) @ shares),
            float((curvatures * shifts) @ shares),
        )
        return Samples(z, derivatives, y, samples.weights), curvatures, line

    def best_constant(self, y: Vector, weights: SampleWeights) -> float:
        """Return the one prediction for all samples that has the least loss."""
        return self.best_offset(np.zeros(len(y)), y, weights)

    def best_offset(self, z: Vector, y: Vector, weights: SampleWeights) -> float:
        """Return the best number to add to all predictions, by Newton's method within a bracket."""
        low, high, offset, reach = -math.inf, math.inf, 0.0, 1.0
        for _ in range(_MOST_STEPS):
            derivatives = weights * self.derivative(z + offset, y)
            slope = float(derivatives.sum())
            if abs(slope) <= EPSILON * float(np.abs(derivatives).sum()) < math.inf:
                break
            low, high = (offset, high) if slope < 0 else (low, offset)
            curvature = float(np.sum(weights * self.curvature(z + offset, y)))
            following = offset - slope / curvature if 0 < curvature < math.inf else math.nan
            if math.isinf(high - low):
                reach *= 4
                if not abs(following - offset) < reach:
                    following = offset - math.copysign(reach, slope)
            elif following != offset and not low < following < high:
                following = (low + high) / 2
            if following in (low, high) or not math.isfinite(following):
                break
            offset = following
        return offset
