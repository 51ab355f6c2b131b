"""Solving one problem from Python."""

from typing import Any

import numpy as np

from pnbench.errors import InputError
from pnbench.problems import Problem
from pnbench.solvers.base import Solver
from pnbench.solvers.registry import create_solver, require_fit, require_package
from pnbench.timing.compilation import CompileWatch, without_compiling
from pnbench.timing.driver import Result, arrange, drive
from pnbench.timing.stopping import Stop
from pnbench.validation import validated


def solve(
    problem: Problem,
    solver: str | Solver,
    tol: float = 1e-8,
    *,
    x0: Any = None,
    max_seconds: float = 600,
    max_iterations: int | None = None,
    max_passes: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Result:
    """Minimise until the residual is at most `tol`. Other keywords are the solver's options."""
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
    stop = validated(Stop, {"tolerances": [tol], **budgets})
    start = problem.loss.start() if x0 is None else np.array(x0, dtype=np.float64)
    if start.shape != (problem.loss.size,) or not np.isfinite(start).all():
        raise InputError(f"x0 should be {problem.loss.size} finite numbers")
    arranged = arrange(problem, method)

    def run(until: Stop) -> Result:
        return drive(arranged, method, start, until, np.random.default_rng(seed))

    run(stop.model_copy(update={"max_iterations": 1}))
    return without_compiling(lambda: run(stop), CompileWatch())
