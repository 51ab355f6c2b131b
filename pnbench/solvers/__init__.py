"""A file for each algorithm; `base`, `needs` and `registry` say what a solver is."""

from pnbench.solvers.base import Solver, Step, Traits
from pnbench.solvers.self_measuring import SelfMeasuringSolver, SolverState

__all__ = ["SelfMeasuringSolver", "Solver", "SolverState", "Step", "Traits"]
