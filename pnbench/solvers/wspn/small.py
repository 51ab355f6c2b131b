"""wspn's steps from a loss and a weight, without building a problem or a solver."""

from collections.abc import Iterator

import numpy as np

from pnbench.arrays import Vector
from pnbench.problems import L1, Problem
from pnbench.problems.linear import LinearLoss
from pnbench.solvers.base import Step
from pnbench.solvers.wspn.costs import INTERPRETER
from pnbench.solvers.wspn.solver import Wspn


def is_small(loss: LinearLoss) -> bool:
    """Whether it has dense columns, so few that an iteration's bookkeeping outweighs a pass."""
    matrix = loss.matrix
    return not matrix.is_sparse and not matrix.by_rows and matrix.entries <= INTERPRETER


def small_steps(
    loss: LinearLoss, l1: float, x: Vector, newcomers: int | None, growth: float, max_sweeps: int
) -> Iterator[Step]:
    """Advance x in place, until no step makes progress."""
    solver = Wspn(growth=growth, newcomers=newcomers, max_sweeps=max_sweeps)
    for step in solver.iterate(Problem(loss, L1(l1)), x.copy(), np.random.default_rng(0)):
        x[:] = step.x
        yield Step(x, step.inner_iterations)
