"""A file for each algorithm; `base`, `needs` and `registry` say what a solver is."""

from pnbench.solvers.base import Solver, Step, Traits

__all__ = ["Solver", "Step", "Traits"]
