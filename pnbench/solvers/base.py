"""What a solver is: frozen options, an endless iterator, and a declaration of its needs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Annotated, Protocol

from numpy.random import Generator
from pydantic import Field

from pnbench.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.matrix import Layout
from pnbench.solvers.needs import PROX, Need

Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Fraction = Annotated[float, Field(gt=0, lt=1)]
Growth = Annotated[float, Field(ge=1, le=10)]
Memory = Annotated[int, Field(ge=1, le=1000)]
Count = Annotated[int, Field(ge=1, le=10**9)]


@dataclass(frozen=True)
class Step:
    """An iterate. The driver scores it at once, so the solver may reuse the array."""

    x: Vector
    #: Iterations of the subproblem solver since the previous step.
    inner_iterations: int = 0
    #: A point on the way to the next iterate, recorded under that iterate's number.
    interim: bool = False


class Solver(Protocol):
    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        """Yield iterates without end. Returning says that no more progress is possible."""
        ...


@dataclass(frozen=True)
class Traits:
    """A solver's optional `traits` attribute."""

    needs: tuple[Need, ...] = (PROX,)
    layout: Layout = "any"
    #: Each step is a rerun from the start, timed on its own.
    sampled: bool = False
    #: The optional package that it imports.
    requires: str | None = None
    #: Puts the data in a library's own format, off the clock.
    convert: Callable[[Problem], Problem] | None = None
    #: It copes with data in any units, so they are never rescaled for it.
    unit_free: bool = False
    #: A step stays in compiled code, where no signal can end it, and may be run in a fork.
    uninterruptible: bool = False


def with_design(problem: Problem) -> Problem:
    """A `convert` for solvers that read `loss.design`, whose column of ones is layout too."""
    getattr(problem.loss, "design", None)
    return problem


def traits_of(solver: Solver) -> Traits:
    return getattr(solver, "traits", Traits())


def unmet_need(solver: Solver, problem: Problem) -> str | None:
    """What the solver needs and the problem lacks, in words."""
    return next((need.wording for need in traits_of(solver).needs if not need.met(problem)), None)
