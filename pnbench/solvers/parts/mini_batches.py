"""The batch sizes, steps and epochs of the stochastic solvers."""

import math
from dataclasses import dataclass, field
from typing import Literal, cast

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.losses.base import SampledLoss
from pnbench.problems.losses.linear import LinearLoss
from pnbench.solvers.base import Count, Positive, Traits, with_design
from pnbench.solvers.needs import BATCHES, NO_BOUNDS, ONE_L1_IN_BOUNDS, Need
from pnbench.solvers.parts.epochs import (
    Epoch,
    batch_smoothness,
    draw_batches,
    draw_independent_batches,
)
from pnbench.solvers.parts.orthant import Rule

_KNOWN_STEP = Need("a `step`, for want of a Lipschitz constant", lambda p: p.loss.has_lipschitz)


def for_sampling(problem: Problem) -> Problem:
    """Copy mapped data into memory, where rows in random order are read much faster."""
    if isinstance(problem.loss, LinearLoss):
        problem = problem.fresh()
        loss = cast(LinearLoss, problem.loss)
        loss.matrix = loss.matrix.unmapped()
    return with_design(problem)


@dataclass(frozen=True)
class MiniBatches:
    """The options that all stochastic solvers share. An iteration is an epoch."""

    #: By default the inverse of a mini-batch's smoothness.
    step: Positive | None = None
    #: By default √N.
    batch_size: Count | None = None
    #: By default one scan of the data.
    epoch_length: Count | None = None
    #: The OPDA paper's experiments scan the data, and its proofs need independent batches.
    sampling: Literal["shuffled", "independent"] = field(default="shuffled", kw_only=True)

    @property
    def rule(self) -> Rule:
        return Rule.PROX

    @property
    def traits(self) -> Traits:
        # The orthant-wise rules know only the kink at zero.
        limits = [NO_BOUNDS] * (self.rule != Rule.PROX) + [_KNOWN_STEP] * (not self.step)
        return Traits((BATCHES, ONE_L1_IN_BOUNDS, *limits), "rows", convert=for_sampling)

    def size_for(self, loss: SampledLoss) -> int:
        return min(self.batch_size or round(math.sqrt(loss.samples)), loss.samples)

    def step_for(self, loss: SampledLoss) -> float:
        return float(self.step or 1 / batch_smoothness(loss, self.size_for(loss), loss.lipschitz()))

    def epoch(
        self, loss: SampledLoss, reference: Vector | None, choice: str, rng: Generator
    ) -> Epoch:
        draw = draw_batches if self.sampling == "shuffled" else draw_independent_batches
        batches = draw(loss.samples, self.size_for(loss), self.epoch_length, rng)
        shares = np.full(len(batches), 1 / len(batches) if choice == "average" else 0.0)
        if choice != "average":
            shares[rng.integers(len(batches)) if choice == "random" else -1] = 1
        return Epoch(loss, batches, reference, shares)
