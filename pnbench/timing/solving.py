"""Solving one problem from Python."""

import warnings
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from pnbench.errors import InputError
from pnbench.problems import Problem
from pnbench.problems.separation import is_separable, separates
from pnbench.solvers.base import Solver, traits_of
from pnbench.solvers.outside import Outside
from pnbench.solvers.registry import create_solver, require_fit, require_package
from pnbench.timing.compilation import CompileWatch, without_compiling
from pnbench.timing.driver import Observer, Result, arrange, drive
from pnbench.timing.interruption import time_limit
from pnbench.timing.isolation import can_isolate, isolated
from pnbench.timing.stopping import Stop, cut_short
from pnbench.validation import validated


class _Default(float):
    """A tolerance that the caller has not chosen."""


_DEFAULT_TOLERANCE = _Default(1e-8)
# On data of ordinary units the residual's own default is the stricter.
_DEFAULT_RELATIVE = 1e-7
# As in a study, a step may run this far past the budget before it is cut.
_GRACE_SECONDS = 1.0


def solve(
    problem: Problem,
    solver: str | Solver,
    tol: float | None = _DEFAULT_TOLERANCE,
    *,
    x0: Any = None,
    max_seconds: float = 600,
    max_iterations: int | None = None,
    max_passes: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Result:
    """Minimise until the residual is at most `tol`. Other keywords are the solver's options.

    Without a `tol`, the relative residual, which does not depend on units, must be small too.
    """
    is_default = tol is None or isinstance(tol, _Default)
    if isinstance(solver, str):
        name, method = solver, create_solver(solver, options)
    elif options:
        raise InputError(f"options go to a solver's constructor: {', '.join(options)}")
    else:
        name, method = type(solver).__name__, solver
    require_package(name, method)
    require_fit(name, method, problem)
    budgets = {
        "max_seconds": max_seconds,
        "max_iterations": max_iterations,
        "max_passes": max_passes,
    }
    stop = validated(Stop, {"tolerances": [_DEFAULT_TOLERANCE if tol is None else tol], **budgets})
    start = problem.loss.start() if x0 is None else np.array(x0, dtype=np.float64)
    if start.shape != (problem.loss.size,) or not np.isfinite(start).all():
        raise InputError(f"x0 should be {problem.loss.size} finite numbers")
    arranged = arrange(problem, method)

    watch = CompileWatch()
    settings: dict[str, Any] = {}
    if is_default:
        settings = {"relative_limit": _DEFAULT_RELATIVE, "ignores_units": True}
    traits, allowed = traits_of(method), stop.max_seconds + _GRACE_SECONDS
    if traits.sampled:
        settings["guard"] = partial(time_limit, allowed, watch.excused_seconds)

    def run(observe: Observer | None = None, until: Stop = stop) -> Result:
        rng = np.random.default_rng(seed)
        return drive(arranged, method, start, until, rng, observe=observe, **settings)

    if isinstance(method, Outside):
        result = run()
    elif traits.uninterruptible and can_isolate():
        # What the child would otherwise load on the clock, and anew at every call.
        run(lambda *_: ("budget", ""))
        if traits.requires:
            import_module(traits.requires)
        result = isolated(run, allowed, cut_short(stop))
    else:
        with watch.installed():
            run(until=stop.model_copy(update={"max_iterations": 1}))
        result = without_compiling(run, watch)
    if separates(problem, result.x) or is_separable(problem):
        return result.without_minimiser()
    if result.caution:
        advice = "leave tol out to stop by a measure that does not depend on units"
        warnings.warn(f"tol was met far from the optimum; {advice}", RuntimeWarning, stacklevel=2)
    return result
