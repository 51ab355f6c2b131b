"""The solvers, and the parts that they share."""

from pnbench.solvers.base import Solver, Step, Traits

__all__ = ["Solver", "Step", "Traits"]
