"""The one loop that times a solver and has its iterates scored."""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.random import Generator

from pnbench.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.separation import NO_MINIMISER
from pnbench.results.format import Reference, Row, Status
from pnbench.solvers.base import Solver, Step, traits_of
from pnbench.solvers.outside import GaveOut, Outside
from pnbench.timing.clock import Clock
from pnbench.timing.interruption import OutOfTime
from pnbench.timing.scoring import Scorer
from pnbench.timing.scoring import score as score
from pnbench.timing.stepping import stepper
from pnbench.timing.stopping import NO_PROGRESS, Referee, Stop, Verdict, cut_short
from pnbench.timing.thinning import ThinnedTrace

if TYPE_CHECKING:
    import pandas as pd

Observer = Callable[[Row, Vector], Verdict | None]


@dataclass(frozen=True)
class Result:
    x: Vector
    status: Status
    reason: str
    rows: Sequence[Row]
    #: The solver's time, by the wall and by the processor; for a sampled one, over all reruns.
    wall_seconds: float = 0.0
    cpu_seconds: float = 0.0
    #: For each row, how much of its `seconds` the processor spent elsewhere.
    lost_seconds: Sequence[float] = ()
    #: What a reader should know before trusting the status.
    caution: str = ""
    #: Of a solver in a process of its own; and whether that process hung or failed.
    peak_memory_mb: float | None = None
    has_given_out: bool = False

    def without_minimiser(self) -> "Result":
        status = "stalled" if self.status == "converged" else self.status
        return replace(self, status=status, reason=NO_MINIMISER, caution=NO_MINIMISER)

    @property
    def objective(self) -> float:
        return self.rows[-1]["objective"]

    @property
    def residual(self) -> float:
        return self.rows[-1]["residual"]

    @cached_property
    def trace(self) -> "pd.DataFrame":
        """A row for each iterate, or for fewer in a very long run; the start is iteration 0."""
        import pandas as pd

        return pd.DataFrame(list(self.rows))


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
    *,
    relative_limit: float = math.inf,
    ignores_units: bool = False,
    guard: Callable[[], AbstractContextManager[Any]] = nullcontext,
) -> Result:
    """Run the solver until the referee, or `observe`, has a reason to stop.

    `relative_limit` must hold besides the tolerance. Each step runs within `guard`.
    """
    # Two copies, so that scoring shares no counter and no intermediate result with the solver.
    problem, scorer = arranged.fresh(), Scorer(arranged.fresh(), stop, reference, relative_limit)
    sampled = traits_of(solver).sampled
    is_unseen = sampled or isinstance(solver, Outside)
    has_step = isinstance(getattr(solver, "step", ""), float | int | None)
    referee = Referee(stop, reference.accuracy if reference else None, has_step, relative_limit)
    ignores_units = ignores_units or stop.metric == "relative_residual"
    trace = ThinnedTrace(stop)
    step, iterations, inner, seconds = Step(start), 0, 0, 0.0
    clock, lost = Clock(), 0.0
    stepping = stepper(solver, problem, start.copy(), rng, ignores_units, guard)

    def result(status: Status, reason: str, has_given_out: bool = False) -> Result:
        rows, lost_by_row = trace.finished()
        times = clock.wall_seconds, clock.cpu_seconds, lost_by_row
        return Result(
            x, status, reason, rows, *times, scorer.caution, steps.peak_megabytes(), has_given_out
        )

    with np.errstate(all="ignore"), stepping as steps:
        while True:
            x = _checked_iterate(step, problem)
            work = problem.loss.work
            row: Row = {
                "iterations": iterations + step.interim,
                "inner_iterations": inner,
                "evaluations": math.nan if is_unseen and trace else work.evaluations,
                "passes": math.nan if is_unseen and trace else work.passes,
                "seconds": seconds,
                **scorer.score(x),
            }
            trace.add(row, lost)
            observed = observe(row, x) if observe else None
            if verdict := referee.judge(row, float(np.linalg.norm(x))) or observed:
                return result(*verdict)
            try:
                following = steps.step(clock, stop.max_seconds - (0 if sampled else seconds))
                # A loose rerun of a dual method may be outside the domain, and a tighter one not.
                while sampled and _is_infeasible(following, problem):
                    if clock.seconds >= stop.max_seconds:
                        raise OutOfTime
                    following = steps.step(clock, stop.max_seconds)
            except GaveOut as error:
                return result("budget" if error.is_late else "failed", str(error), True)
            except OutOfTime:
                return result("budget", cut_short(stop))
            if following is None:
                return result(*NO_PROGRESS)
            step = following
            if not isinstance(step, Step):
                raise TypeError(f"the solver should yield Step(x), not {type(step).__name__}")
            iterations += not step.interim
            inner = step.inner_iterations + (0 if sampled else inner)
            seconds = clock.seconds + (0 if sampled else seconds)
            lost = clock.lost_seconds + (0 if sampled else lost)


def _is_infeasible(step: Step | None, problem: Problem) -> bool:
    if not isinstance(step, Step) or not np.isfinite(x := _checked_iterate(step, problem)).all():
        return False
    return not problem.loss.fresh().at(x).is_feasible


def _checked_iterate(step: Step, problem: Problem) -> Vector:
    x = np.array(step.x, dtype=np.float64)
    if x.shape != (problem.loss.size,):
        raise ValueError(f"the iterate has shape {x.shape}, not ({problem.loss.size},)")
    return x
