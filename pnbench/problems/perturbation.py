"""Changing a problem's numbers in their last digits, to show what depends on rounding.

This happens only if the variable PNBENCH_PERTURB holds a seed. Equal numbers stay equal and zeros
stay zero, so a matrix keeps its symmetry, its sparsity and any duplicate columns.
"""

from typing import Any

import numpy as np
from scipy import sparse

from pnbench.numerics.arrays import EPSILON, DenseOrSparse, Vector
from pnbench.system.environment import perturbation_seed

# Odd multipliers with well-mixed bits, by which a number's own bits choose its change.
_MULTIPLIERS = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9)


def perturbed_weight(weight: float) -> float:
    """Return the weight, changed by at most 16 machine epsilons of itself if a seed is set."""
    seed = perturbation_seed()
    return weight if seed is None else float(_changed(np.array([weight]), seed)[0])


def perturbed_data(data: DenseOrSparse) -> Any:
    """Return the data themselves, or if a seed is set, a copy that is changed as a weight is.

    Whole numbers are left alone, since they may be classes, states or exponents.
    """
    if (seed := perturbation_seed()) is None:
        return data
    copy = data.copy() if sparse.issparse(data) else np.array(data)
    values: Any = copy.data if sparse.issparse(data) else copy
    is_fraction = values % 1 != 0
    values[is_fraction] = _changed(values[is_fraction], seed)
    return copy


def _changed(values: Vector, seed: int) -> Vector:
    bits = (np.abs(values).view(np.uint64) + np.uint64(seed)) * _MULTIPLIERS[0]
    bits = (bits ^ (bits >> np.uint64(32))) * _MULTIPLIERS[1]
    return values * (1 + EPSILON * ((bits >> np.uint64(59)) - 16.0))
