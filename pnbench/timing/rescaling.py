"""Starting a solver, on the problem in natural units where its own would defeat the solver."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.optimality.units import (
    covariance_in_natural_units,
    regression_in_natural_units,
)
from pnbench.solvers.base import Solver, Step, is_shipped, traits_of


def steps_of(
    solver: Solver, problem: Problem, x: Vector, rng: Generator, ignores_units: bool
) -> Iterator[Step]:
    """Start a solver, and return its steps in the problem's own units.

    A regression problem is rescaled only if `ignores_units` is set.
    """
    natural: tuple[Problem, Any] | None = None
    if _may_be_rescaled(solver):
        natural = covariance_in_natural_units(problem)
        natural = natural or (regression_in_natural_units(problem) if ignores_units else None)
    if natural is None:
        return iter(solver.iterate(problem, x, rng))
    scaled, unit = natural
    return (replace(step, x=step.x * unit) for step in solver.iterate(scaled, x / unit, rng))


def _may_be_rescaled(solver: Solver) -> bool:
    """Tell whether the solver is ours, depends on units, and has no step size set by hand."""
    traits = traits_of(solver)
    is_ours = is_shipped(solver) and not traits.sampled
    return is_ours and not traits.unit_free and not getattr(solver, "step", None)
