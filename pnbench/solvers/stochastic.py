"""Prox-SVRG (Xiao and Zhang 2014), proximal SGD, and their passive forms (Wangni, Algorithm 1)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Literal, cast

import numpy as np
from numpy.random import Generator

from pnbench.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.loss import SampledLoss
from pnbench.solvers.base import Count, NonNegative, Positive, Step, Traits
from pnbench.solvers.epochs import Epoch, batch_smoothness, draw_batches
from pnbench.solvers.needs import BATCHES, UNIFORM_L1, Need, l1_weight
from pnbench.solvers.orthant import Rule

_KNOWN_STEP = Need("a `step`, for want of a Lipschitz constant", lambda p: p.loss.has_lipschitz)


@dataclass(frozen=True)
class MiniBatches:
    """The options that all stochastic solvers share. An iteration is an epoch."""

    #: By default the inverse of a mini-batch's smoothness.
    step: Positive | None = None
    #: By default √N.
    batch_size: Count | None = None
    #: By default one scan of the data.
    epoch_length: Count | None = None

    @property
    def traits(self) -> Traits:
        return Traits((BATCHES, UNIFORM_L1, *([] if self.step else [_KNOWN_STEP])), "rows")

    def size_for(self, loss: SampledLoss) -> int:
        return min(self.batch_size or round(math.sqrt(loss.samples)), loss.samples)

    def step_for(self, loss: SampledLoss) -> float:
        return float(self.step or 1 / batch_smoothness(loss, self.size_for(loss), loss.lipschitz()))

    def epoch(
        self, loss: SampledLoss, reference: Vector | None, choice: str, rng: Generator
    ) -> Epoch:
        batches = draw_batches(loss.samples, self.size_for(loss), self.epoch_length, rng)
        shares = np.full(len(batches), 1 / len(batches) if choice == "average" else 0.0)
        if choice != "average":
            shares[rng.integers(len(batches)) if choice == "random" else -1] = 1
        return Epoch(loss, batches, reference, shares)


@dataclass(frozen=True)
class ProxSvrg(MiniBatches):
    """Proximal steps along variance-reduced gradients; the reference points are reported."""

    reference: Literal["average", "random", "last"] = "average"

    @property
    def rule(self) -> Rule:
        return Rule.PROX

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        loss = cast(SampledLoss, problem.loss)
        step, reference, x = self.step_for(loss), x, x.copy()
        while True:
            epoch = self.epoch(loss, reference, self.reference, rng)
            reference = epoch.run(self.rule, x, step, l1_weight(problem))
            yield Step(reference, len(epoch.batches))


@dataclass(frozen=True)
class OpdaFm(ProxSvrg):
    """First-order OPDA: as Prox-SVRG, but a variable rests at zero before it changes sign."""

    #: Also align the direction by (18). The optimum is then not a fixed point.
    printed: bool = False

    @property
    def rule(self) -> Rule:
        return Rule.PRINTED if self.printed else Rule.PASSIVE


@dataclass(frozen=True)
class ProxSgd(MiniBatches):
    """Proximal steps along mini-batch gradients."""

    #: The step in epoch k is step/(1 + decay·k).
    decay: NonNegative = 0.0

    @property
    def rule(self) -> Rule:
        return Rule.PROX

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        loss = cast(SampledLoss, problem.loss)
        step, x = self.step_for(loss), x.copy()
        for k in count():
            epoch = self.epoch(loss, None, "last", rng)
            epoch.run(self.rule, x, step / (1 + self.decay * k), l1_weight(problem))
            yield Step(x, len(epoch.batches))


@dataclass(frozen=True)
class OpdaSgd(ProxSgd):
    """OPDA without variance reduction."""

    #: Step along the pseudo-gradient and then threshold too, which doubles the penalty.
    printed: bool = False

    @property
    def rule(self) -> Rule:
        return Rule.PRINTED_SGD if self.printed else Rule.PASSIVE
