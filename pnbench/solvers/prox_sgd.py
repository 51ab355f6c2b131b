"""Proximal stochastic gradient descent."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import cast

from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.losses.base import SampledLoss
from pnbench.solvers.base import NonNegative, Step
from pnbench.solvers.needs import l1_weights
from pnbench.solvers.parts.mini_batches import MiniBatches


@dataclass(frozen=True)
class ProxSgd(MiniBatches):
    """Proximal steps along mini-batch gradients."""

    #: The step in epoch k is step/(1 + decay·k).
    decay: NonNegative = 0.0

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        loss = cast(SampledLoss, problem.loss)
        step, x = self.step_for(loss), x.copy()
        for k in count():
            epoch = self.epoch(loss, None, "last", rng)
            epoch.run(
                self.rule,
                x,
                step / (1 + self.decay * k),
                l1_weights(problem),
                problem.penalty.bounds,
            )
            yield Step(x, len(epoch.batches))
