"""What a solver is: frozen options, an endless iterator, and a declaration of its needs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Protocol

from numpy.random import Generator
from pydantic import Field

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.matrices.data_matrix import Layout
from pnbench.solvers.needs import PROX, Need
from pnbench.solvers.untimed import off_the_clock, private_copy

Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Fraction = Annotated[float, Field(gt=0, lt=1)]
Growth = Annotated[float, Field(ge=1, le=10)]
Memory = Annotated[int, Field(ge=1, le=1000)]
Count = Annotated[int, Field(ge=1, le=10**9)]


@dataclass(frozen=True)
class Step:
    """An iterate, as a solver yields it.

    Parameters
    ----------
    x : numpy.ndarray
        The iterate. It is scored at once, so the solver may reuse the array.
    inner_iterations : int, default 0
        The iterations of the subproblem solver since the previous step.
    interim : bool, default False
        Whether this is a point on the way to the next iterate, to be recorded under that
        iterate's number.
    iterations, evaluations, passes : optional
        The counts of a whole rerun, if the solver is `sampled` and knows them.
    step_length : float, optional
        The step length that a line search accepted, where 1 is the full step.
    diagnostics : mapping of str to float, optional
        Further columns for the trace. They cannot replace one that pnbench measures.

    Examples
    --------
    >>> import numpy as np, pnbench
    >>> pnbench.solvers.Step(np.zeros(2), inner_iterations=3)
    Step(x=array([0., 0.]), inner_iterations=3, interim=False)
    """

    x: Vector
    inner_iterations: int = 0
    interim: bool = False
    iterations: int | None = field(default=None, repr=False)
    evaluations: float | None = field(default=None, repr=False)
    passes: float | None = field(default=None, repr=False)
    step_length: float | None = field(default=None, repr=False)
    diagnostics: Mapping[str, float] | None = field(default=None, repr=False)


class Solver(Protocol):
    """What a solver is: any object with the method `iterate`. Its options are its attributes.

    It knows nothing of clocks or tolerances: the caller times it, scores its iterates and stops
    it.

    Examples
    --------
    >>> import pnbench
    >>> class Ista:
    ...     def iterate(self, problem, x, rng):
    ...         step = 1 / problem.loss.lipschitz()
    ...         while True:
    ...             x = problem.penalty.prox(x - step * problem.loss.gradient(x), step)
    ...             yield pnbench.solvers.Step(x)
    >>> pnbench.solve(pnbench.problems.least_squares([[1.0]], [3], l1=2), Ista()).x.round(6)
    array([2.])
    """

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        """Yield iterates without end. Returning says that no more progress is possible."""
        ...


@dataclass(frozen=True)
class Traits:
    """What a solver needs, as its optional attribute `traits`.

    Parameters
    ----------
    needs : tuple of Need
        The properties of the problems that it takes, from `pnbench.solvers.needs`. By default
        it needs an exact proximal operator.
    layout : {"any", "rows", "columns", "as given"}, default "any"
        How the data matrix should be stored. Converting it is off the clock.
    sampled : bool, default False
        Whether each step is a rerun from the start, which is timed on its own.
    requires : str, optional
        The optional package that it imports.
    convert : callable, optional
        Maps a problem to one with its data in a library's own format, off the clock.
    unit_free : bool, default False
        Whether it copes with data in any units, so that they are never rescaled for it.
    uninterruptible : bool, default False
        Whether a step stays in compiled code, where no signal can end it. It may then be run in
        a child process.

    Examples
    --------
    >>> from pnbench.solvers import Traits, needs
    >>> Traits((needs.LOGISTIC, needs.L1_PENALTY), layout="columns").needs[0].wording
    'a logistic loss without sample weights'
    """

    needs: tuple[Need, ...] = (PROX,)
    layout: Layout = "any"
    sampled: bool = False
    requires: str | None = None
    convert: Callable[[Problem], Problem] | None = None
    unit_free: bool = False
    uninterruptible: bool = False


def with_design(problem: Problem) -> Problem:
    """Build `loss.design` off the clock, as the `convert` of a solver that reads it."""
    getattr(problem.loss, "design", None)
    return problem


def traits_of(solver: Solver) -> Traits:
    return getattr(solver, "traits", None) or Traits()


def is_shipped(solver: Solver) -> bool:
    """Tell whether a solver's class is pnbench's, and so is tested not to write to its problem."""
    return type(solver).__module__.startswith("pnbench.")


def handed_to(solver: Solver, problem: Problem) -> Problem:
    """Return what a solver gets of an arranged problem. A user's solver gets a copy of its own."""
    if is_shipped(solver):
        return problem
    with off_the_clock():
        own, convert = private_copy(problem), traits_of(solver).convert
        return convert(own) if convert else own


def unmet_need(solver: Solver, problem: Problem) -> str | None:
    """Return in words what the solver needs and the problem lacks, or None."""
    return next((need.wording for need in traits_of(solver).needs if not need.met(problem)), None)
