"""A working-set proximal Newton method for linear models with l1 and l2 penalties."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from numpy.random import Generator

from pnbench.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Count, Fraction, Positive, Step, Traits
from pnbench.solvers.needs import AFFINE_MODEL, ONE_L1
from pnbench.solvers.wspn.iteration import Iteration, Options
from pnbench.threads import Team


@dataclass(frozen=True)
class Wspn:
    """Working-set proximal Newton, which picks its linear algebra from the data."""

    traits: ClassVar = Traits((AFFINE_MODEL, ONE_L1), "as given", unit_free=True)

    #: Sweeps over the data end once the model's residual is this share of the problem's.
    eta: Fraction = 0.1
    #: How many zeros may join the working set at a time: for each nonzero, and at least.
    growth: Positive = 1.0
    newcomers: Count | None = None
    max_sweeps: Count = 200

    def begin(self, problem: Problem, x: Vector | None, rng: Generator) -> Iteration:
        """For a caller who knows the tolerance, or has further weights."""
        options = Options(self.eta, self.growth, self.newcomers, self.max_sweeps)
        return Iteration(problem, x, options, rng)

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        iteration = None
        while True:
            with Team():
                iteration = iteration or self.begin(problem, x, rng)
                iteration.measure(0.0)
                sweeps = iteration.advance()
            if sweeps is None:
                return
            yield Step(iteration.iterate().spread(), sweeps)
