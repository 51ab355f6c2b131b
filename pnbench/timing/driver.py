"""The one loop that times a solver and scores its iterates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from pnbench.arrays import Vector
from pnbench.problems import Problem
from pnbench.results.format import Reference, Row, Status
from pnbench.solvers.base import Solver, Step, traits_of
from pnbench.timing.clock import Clock
from pnbench.timing.stopping import Referee, Stop, Verdict

if TYPE_CHECKING:
    import pandas as pd

Observer = Callable[[Row, Vector], Verdict | None]


@dataclass(frozen=True)
class Result:
    x: Vector
    status: Status
    reason: str
    rows: list[Row]
    #: The solver's time, by the wall and by the processor; for a sampled one, over all reruns.
    wall_seconds: float = 0.0
    cpu_seconds: float = 0.0
    #: For each row, how much of its `seconds` the processor spent elsewhere.
    lost_seconds: Sequence[float] = ()

    @property
    def objective(self) -> float:
        return self.rows[-1]["objective"]

    @property
    def residual(self) -> float:
        return self.rows[-1]["residual"]

    @cached_property
    def trace(self) -> "pd.DataFrame":
        """A row for each iterate; the start is iteration 0."""
        import pandas as pd

        return pd.DataFrame(self.rows)


def arrange(problem: Problem, solver: Solver) -> Problem:
    """The problem with its data as the solver wants it. This is off the clock."""
    traits = traits_of(solver)
    arranged = problem.fresh(traits.layout)
    return traits.convert(arranged) if traits.convert else arranged


def drive(
    arranged: Problem,
    solver: Solver,
    start: Vector,
    stop: Stop,
    rng: Generator,
    reference: Reference | None = None,
    observe: Observer | None = None,
) -> Result:
    """Run the solver until the referee, or `observe`, has a reason to stop."""
    # Two copies, so that scoring shares no counter and no intermediate result with the solver.
    problem, judged = arranged.fresh(), arranged.fresh()
    sampled = traits_of(solver).sampled
    has_step = isinstance(getattr(solver, "step", ""), float | int | None)
    referee = Referee(stop, reference.accuracy if reference else None, has_step)
    rows: list[Row] = []
    step, iterations, inner, seconds = Step(start), 0, 0, 0.0
    steps, clock, lost = None, Clock(), [0.0]

    def result(status: Status, reason: str) -> Result:
        return Result(x, status, reason, rows, clock.wall_seconds, clock.cpu_seconds, lost)

    with np.errstate(all="ignore"):
        while True:
            x = _checked_iterate(step, problem)
            work = problem.loss.work
            row: Row = {
                "iterations": iterations + step.interim,
                "inner_iterations": inner,
                "evaluations": math.nan if sampled and rows else work.evaluations,
                "passes": math.nan if sampled and rows else work.passes,
                "seconds": seconds,
                **score(judged, x, reference),
            }
            rows.append(row)
            observed = observe(row, x) if observe else None
            if verdict := referee.judge(row, float(np.linalg.norm(x))) or observed:
                return result(*verdict)
            first = start.copy() if steps is None else start
            with clock:
                steps = steps or iter(solver.iterate(problem, first, rng))
                following = next(steps, None)
            if following is None:
                return result("stalled", "the solver can make no more progress")
            step = following
            if not isinstance(step, Step):
                raise TypeError(f"the solver should yield Step(x), not {type(step).__name__}")
            iterations += not step.interim
            inner = step.inner_iterations + (0 if sampled else inner)
            seconds = clock.seconds + (0 if sampled else seconds)
            lost.append(clock.lost_seconds + (0 if sampled else lost[-1]))


def score(problem: Problem, x: Vector, reference: Reference | None) -> Row:
    point = problem.loss.at(x)
    objective = point.value + problem.penalty.value(x)
    return {
        "objective": objective,
        "residual": problem.residual_at(point) if math.isfinite(objective) else math.nan,
        "gap": reference.gap(objective) if reference else math.nan,
        "nonzeros": problem.loss.nonzeros(x),
        **(problem.scores(x) if problem.scores else {}),
    }


def _checked_iterate(step: Step, problem: Problem) -> Vector:
    x = np.array(step.x, dtype=np.float64)
    if x.shape != (problem.loss.size,):
        raise ValueError(f"the iterate has shape {x.shape}, not ({problem.loss.size},)")
    return x
