"""Prox-SVRG (Xiao and Zhang 2014)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, cast

from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.losses.base import SampledLoss
from pnbench.solvers.base import Step
from pnbench.solvers.needs import l1_weights
from pnbench.solvers.parts.mini_batches import MiniBatches


@dataclass(frozen=True)
class ProxSvrg(MiniBatches):
    """Proximal steps along variance-reduced gradients; the reference points are reported."""

    reference: Literal["average", "random", "last"] = "average"

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        loss = cast(SampledLoss, problem.loss)
        step, reference, x = self.step_for(loss), x, x.copy()
        while True:
            epoch = self.epoch(loss, reference, self.reference, rng)
            reference = epoch.run(self.rule, x, step, l1_weights(problem), problem.penalty.bounds)
            # Rounding may take an average past a bound.
            reference = problem.penalty.project(reference)
            yield Step(reference, len(epoch.batches))
