"""What a solver in another process offers, so that its handover can stay off the clock."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Protocol

from numpy.random import Generator

from pnbench.errors import InputError, PnbenchError
from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Step


class Session(Protocol):
    """A started solver. Only `advance` is timed."""

    #: The latest step's time by the solver's own clock, if it has told.
    own_seconds: float | None
    #: How long the latest step went on after `advance`, which other output had ended too soon.
    late_seconds: float

    def prepare(self, count: int, seconds: float) -> int:
        """Plan up to `count` steps in a row that end within `seconds`, and return how many."""

    def advance(self) -> None: ...

    def collect(self) -> Step | None: ...

    def cpu_seconds(self) -> float: ...

    def peak_megabytes(self) -> float | None: ...


class ProgramError(PnbenchError):
    """A session cannot go on: its solver has failed, or is past its time."""

    def __init__(self, cause: str, is_late: bool) -> None:
        super().__init__(cause)
        self.is_late = is_late


class ExternalSolver:
    """The base of solvers that run in a process of their own."""

    def session(
        self, problem: Problem, x: Vector, rng: Generator
    ) -> AbstractContextManager[Session]:
        raise NotImplementedError

    def absence(self) -> str | None:
        """Say what this machine lacks to run the solver, if anything."""
        raise NotImplementedError

    def source_digest(self) -> str:
        raise NotImplementedError

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        """Yield the steps one at a time, for callers that do not time them."""
        with self.session(problem, x, rng) as session:
            while True:
                session.prepare(1, math.inf)
                session.advance()
                if (step := session.collect()) is None:
                    return
                yield step


class DeclinedError(InputError):
    """A user's solver says that it does not solve this problem."""
