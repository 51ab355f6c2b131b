"""The order in which coordinate descent visits coordinates."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Indices

Order: TypeAlias = Literal["cyclic", "random", "shuffled"]


def sweep_order(order: Order, size: int, rng: Generator) -> Indices:
    """Return `size` coordinates: in turn, drawn with replacement, or permuted."""
    if order == "cyclic":
        return np.arange(size)
    return rng.integers(size, size=size) if order == "random" else rng.permutation(size)
