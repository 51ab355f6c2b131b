"""Turning a function that calls back, or that is rerun, into a series of steps."""

import contextvars
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from greenlet import greenlet

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Step


def steps_from_callback(
    run: Callable[[Callable[..., None]], Any], problem: Problem, start: Vector
) -> Iterator[Step]:
    """Call `run(callback)`, and suspend it at each `callback(x)` until the next step is wanted.

    A thread could not be suspended as cheaply, and would run ahead of its counters.
    """

    def callback(x: Any, inner_iterations: int = 0) -> None:
        assert suspended.parent
        suspended.parent.switch(Step(x, inner_iterations))

    suspended = greenlet(lambda: run(callback))
    suspended.gr_context = contextvars.copy_context()
    work, passes, last = problem.loss.work, 0.0, None
    try:
        step = suspended.switch()
        # Many codes report their start, which is no iteration.
        if suspended and np.array_equal(np.ravel(step.x), start):
            step = suspended.switch()
        while suspended:
            if work.passes == passes:
                # It has read the data by itself, so the counters do not hold its work.
                work.evaluations = work.passes = math.nan
            passes, last = work.passes, step
            yield step
            step = suspended.switch()
        if step is None and last is None:
            raise ValueError("the function has neither called callback(x) nor returned an x")
        if step is not None and not (last and np.array_equal(as_step(step).x, last.x)):
            yield as_step(step)
    finally:
        if suspended:
            suspended.throw()


def steps_from_reruns(
    run: Callable[[Problem, Any], Any], problem: Problem, limits: Iterator[Any]
) -> Iterator[Step]:
    """Call `run(problem, limit)` for each limit: a tolerance or, if an integer, the iterations."""
    last = None
    for limit in limits:
        own = problem.fresh()
        if (found := run(own, limit)) is None:
            raise ValueError("a function that is rerun should return its x")
        step, work = as_step(found), own.loss.work
        if isinstance(limit, int) and step.iterations is None:
            # The same answer again shows that it has stopped by itself.
            if last is not None and np.array_equal(step.x, last):
                return
            step, last = replace(step, iterations=limit), np.array(step.x)
        # With fewer products than iterations, it has read the data by itself.
        if (
            step.evaluations is None
            and 2 * work.passes >= max(step.iterations or 0, 1)
            and work.evaluations
        ):
            step = replace(step, evaluations=work.evaluations, passes=work.passes)
        yield step


def iteration_limits(per_decade: int) -> Iterator[int]:
    """Yield 1, 2, 3 and so on, with so many values for each factor of ten once those are fewer."""
    limit = 1
    while limit < 2**31:
        yield limit
        limit = max(limit + 1, int(limit * 10 ** (1 / per_decade)))


def as_step(found: Any) -> Step:
    """Accept an array, a `Step`, or a result of SciPy's optimisers."""
    if isinstance(found, Step):
        return found
    return Step(getattr(found, "x", found), iterations=getattr(found, "nit", None))
