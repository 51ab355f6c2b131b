"""Turning a function that calls back, or that is rerun, into a series of steps."""

import contextvars
import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np
from greenlet import greenlet

from pnbench.errors import InputError
from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Step
from pnbench.solvers.untimed import off_the_clock

_OTHER_THREAD = (
    "the callback was called from another thread, where the function cannot be suspended; "
    "call it from the function's own thread, or use `reruns`"
)


class _Reported:
    """An iterate that its function may go on changing. It is copied when scored, off the clock."""

    def __init__(self, x: Any) -> None:
        self.live = x
        self._seen: Vector | None = None

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Vector:
        if self._seen is None:
            self._seen = np.array(as_step(self.live).x, np.float64)
        return self._seen.copy()


def steps_from_callback(
    run: Callable[[Callable[..., None]], Any], problem: Problem, start: Vector
) -> Iterator[Step]:
    """Call `run(callback)`, and suspend it at each `callback(x)` until the next step is wanted.

    A thread could not be suspended as cheaply, and would run ahead of its counters.
    """
    own_thread, misuse = threading.get_ident(), list[InputError]()

    def callback(x: Any, inner_iterations: Any = 0, *others: Any, **named: Any) -> None:
        if threading.get_ident() != own_thread:
            # Kept as well as raised, since that thread may not pass it on.
            misuse.append(InputError(_OTHER_THREAD))
            raise misuse[0]
        # SciPy's optimisers pass their state, or the objective and a flag, after x.
        is_count = not others and hasattr(inner_iterations, "__int__")
        assert suspended.parent
        suspended.parent.switch(
            Step(cast(Vector, _Reported(x)), inner_iterations if is_count else 0)
        )

    def resume() -> Any:
        try:
            return suspended.switch()
        finally:
            if misuse:
                raise misuse[0]

    suspended = greenlet(lambda: run(callback))
    suspended.gr_context = contextvars.copy_context()
    work, passes = problem.loss.work, 0.0
    last: Any = None
    try:
        step = resume()
        with off_the_clock():
            # Many codes report their start, which is no iteration.
            is_start = suspended and np.array_equal(np.ravel(step.x), start)
        step = resume() if is_start else step
        while suspended:
            if work.passes == passes:
                # It has read the data by itself, so the counters do not hold its work.
                work.evaluations = work.passes = math.nan
            passes, last = work.passes, step.x
            yield step
            step = resume()
        if step is None and last is None:
            raise ValueError("the function has neither called callback(x) nor returned an x")
        with off_the_clock():
            # It may have updated x in place after its last callback.
            final = as_step(last.live if step is None else step)
            is_new = last is None or not np.array_equal(final.x, last)
        if is_new:
            yield final
    finally:
        if suspended:
            suspended.throw()


def steps_from_reruns(
    run: Callable[[Problem, Any], Any], problem: Problem, limits: Iterator[Any]
) -> Iterator[Step]:
    """Call `run(problem, limit)` for each limit: a tolerance or, if an integer, the iterations.

    Equal answers do not end the series, since a solver may work in blocks of iterations.
    """
    for limit in limits:
        own = problem.fresh()
        if (found := run(own, limit)) is None:
            raise ValueError("a function that is rerun should return its x")
        step, work = as_step(found), own.loss.work
        if isinstance(limit, int) and step.iterations is None:
            step = replace(step, iterations=limit)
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
