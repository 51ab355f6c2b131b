"""Solving one problem, or a path of them, from Python."""

import math
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from importlib import import_module
from typing import Any

import numpy as np

from pnbench.errors import InputError
from pnbench.inputs.validation import validated
from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.checks import checked_weight
from pnbench.problems.optimality.separation import is_separable, separates
from pnbench.problems.optimality.units import RelativeResidual
from pnbench.solvers.base import Solver, traits_of
from pnbench.solvers.external import ExternalSolver
from pnbench.solvers.needs import with_l1
from pnbench.solvers.registry import create_solver, require_fit, require_package
from pnbench.solvers.self_measuring import measures_itself
from pnbench.timing.compilation import CompileWatch, without_compiling
from pnbench.timing.driver import arrange, drive
from pnbench.timing.interruption import can_isolate, isolated, time_limit
from pnbench.timing.loop import Observer
from pnbench.timing.result import Result
from pnbench.timing.self_measured import SelfMeasured
from pnbench.timing.stopping import Stop, cut_short


class _Default(float):
    """The type of a tolerance that the caller has not chosen."""


_DEFAULT_TOLERANCE = _Default(1e-8)
# On data of ordinary units the residual's own default is the stricter.
DEFAULT_RELATIVE = 1e-7
# As in a study, a step may run this far past the budget before it is cut.
_GRACE_SECONDS = 1.0

_warmed_up: set[tuple[object, ...]] = set()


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
    """Minimise a problem with one solver.

    Parameters
    ----------
    problem : Problem
        The problem, such as one that `pnbench.problems.logistic` has built.
    solver : str or Solver
        A name from `pnbench list solvers`, "file.py:Class", or an object with the method
        `iterate`.
    tol : float, optional
        The tolerance on the residual ‖x − prox(x − ∇f(x))‖. By default it is 1e-8, and the
        relative residual, which does not depend on units, must reach 1e-7 as well.
    x0 : array_like, optional
        The starting point. By default it is the problem's own, which is mostly zero.
    max_seconds : float, default 600
        The budget of the solver's own time.
    max_iterations, max_passes : optional
        Budgets of iterations, and of passes over the data, where one gradient is one pass.
    seed : int, default 0
        The seed of any random choices.
    **options
        The options of a solver that is given by name.

    Returns
    -------
    Result
        Its attributes include `x`, `status`, `reason`, `objective`, `residual` and `trace`.
        Running out of a budget raises no error, so look at `status`.

    Examples
    --------
    >>> import pnbench
    >>> problem = pnbench.problems.logistic([[1.0], [-1.0]], [1, 0], l1=0.1)
    >>> result = pnbench.solve(problem, "irpn", tol=1e-10, rho=0.5)
    >>> result.status, result.x.round(4)
    ('converged', array([2.1972]))
    """
    call = _Call(solver, options, tol, max_seconds, max_iterations, max_passes, seed)
    return call.solve([problem], x0)[0]


def solve_path(
    problem: Problem,
    solver: str | Solver,
    l1_weights: Iterable[float],
    tol: float | None = _DEFAULT_TOLERANCE,
    *,
    x0: Any = None,
    max_seconds: float = 600,
    max_iterations: int | None = None,
    max_passes: float | None = None,
    seed: int = 0,
    **options: Any,
) -> list[Result]:
    """Minimise a problem for each of several l1 weights, which is a regularisation path.

    The weights are solved from the largest down, each from the solution before it.

    Parameters
    ----------
    problem : Problem
        The problem, whose own l1 weight is replaced.
    solver : str or Solver
        A name from `pnbench list solvers`, "file.py:Class", or an object with the method
        `iterate`.
    l1_weights : iterable of float
        The weights, in any order.
    tol, x0, max_seconds, max_iterations, max_passes, seed, **options
        These are as for `solve`. The budgets are for each weight, and `x0` is for the largest.

    Returns
    -------
    list of Result
        A result for each weight, in the order given.

    Examples
    --------
    >>> import pnbench
    >>> problem = pnbench.problems.least_squares([[1, 0], [0, 1]], [3, 2])
    >>> [fit.x.round(6).tolist() for fit in pnbench.solve_path(problem, "wspn", [2.5, 1])]
    [[0.5, 0.0], [2.0, 1.0]]
    """
    if not isinstance(l1_weights, Iterable) or getattr(l1_weights, "ndim", 1) != 1:
        raise InputError(f"l1_weights must be a list of numbers, not {l1_weights!r:.60}")
    weights = [checked_weight(f"l1_weights[{k}]", w) for k, w in enumerate(l1_weights)]
    order = sorted(range(len(weights)), key=lambda k: -weights[k])
    call = _Call(solver, options, tol, max_seconds, max_iterations, max_passes, seed)
    results = call.solve([with_l1(problem, weights[k]) for k in order], x0) if weights else []
    return [result for _, result in sorted(zip(order, results, strict=True))]


def _needs_warm_up(method: Solver, problem: Problem) -> bool:
    """Tell whether this may be the first call of its kind, which loads or compiles code.

    Only for our own solvers on a linear model is it known that later calls load nothing unwatched.
    """
    is_sparse = getattr(getattr(problem.loss, "matrix", None), "is_sparse", None)
    kind = type(method), type(problem.loss), type(problem.penalty), is_sparse
    is_known = (
        type(method).__module__.rpartition(".")[0] == "pnbench.solvers" and is_sparse is not None
    )
    was_seen = kind in _warmed_up
    _warmed_up.add(kind)
    return not (is_known and was_seen)


def _accepted_in_large_units(problem: Problem, result: Result) -> Result:
    """Count a run as converged if only its large units keep the residual above the default."""
    if result.status != "stalled":
        return result
    with np.errstate(all="ignore"):
        relative = RelativeResidual(problem).at(problem.loss.fresh().at(result.x))
    if not relative <= DEFAULT_RELATIVE / 100:
        return result
    reason = "the residual is down to rounding error in these units"
    return replace(result, status="converged", reason=reason)


def _stop(tol: float, seconds: float, iterations: int | None, passes: float | None) -> Stop:
    budgets = {"max_seconds": seconds, "max_iterations": iterations, "max_passes": passes}
    return validated(Stop, {"tolerances": [tol], **budgets})


# Checking the limits takes a tenth of a small solve.
_known_stop = lru_cache(maxsize=16, typed=True)(_stop)


class _Call:
    """The checked arguments of `solve` or `solve_path`."""

    def __init__(
        self,
        solver: str | Solver,
        options: dict[str, Any],
        tol: float | None,
        max_seconds: float,
        max_iterations: int | None,
        max_passes: float | None,
        seed: int,
    ) -> None:
        if isinstance(solver, str):
            self._name, self._method = solver, create_solver(solver, options)
        elif options:
            raise InputError(f"options go to a solver's constructor: {', '.join(options)}")
        else:
            self._name, self._method = type(solver).__name__, solver
        require_package(self._name, self._method)
        is_default = tol is None or isinstance(tol, _Default)
        limits = _DEFAULT_TOLERANCE if tol is None else tol, max_seconds, max_iterations, max_passes
        is_plain = all(isinstance(limit, int | float | None) for limit in limits)
        self._stop, self._seed = (_known_stop if is_plain else _stop)(*limits), seed
        self._relative_limit = DEFAULT_RELATIVE if is_default else math.inf

    def solve(self, problems: list[Problem], x0: Any) -> list[Result]:
        """Solve each problem, warm-started from the last. Their l1 weights must not increase."""
        method, size = self._method, problems[0].loss.size
        require_fit(self._name, method, problems[-1])
        start = None if x0 is None else np.array(x0, dtype=np.float64)
        if start is not None and (start.shape != (size,) or not np.isfinite(start).all()):
            raise InputError(f"x0 should be {size} finite numbers")
        start = None if start is None else problems[0].penalty.project(start)
        if measures_itself(method) and not problems[0].scores:
            measured = SelfMeasured(method, self._stop, self._relative_limit, self._seed)
            # Arranging the data is off the clock, as in a study.
            if (traits := traits_of(method)).layout != "as given" or traits.convert:
                arranged = arrange(problems[0], method)
                problems = [replace(arranged, penalty=problem.penalty) for problem in problems]
            results = measured.solve(problems, start)
        else:
            results = list(self._driven(problems, start))
        if self._relative_limit < math.inf:
            results = [*map(_accepted_in_large_units, problems, results)]
        # Only the last weights can be zero.
        for k in reversed(range(len(problems))):
            if not (separates(problems[k], results[k].x) or is_separable(problems[k])):
                break
            results[k] = results[k].without_minimiser()
        if any(result.is_far_from_optimum for result in results):
            advice = "leave tol out to stop by a measure that does not depend on units"
            message = f"tol was met far from the optimum; {advice}"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        return results

    def _driven(self, problems: list[Problem], start: Vector | None) -> Iterator[Result]:
        arranged = arrange(problems[0], self._method)
        x = arranged.start() if start is None else start
        for k, problem in enumerate(problems):
            result = self._drive(
                replace(arranged, penalty=problem.penalty) if k else arranged, x, not k
            )
            yield result
            # An outside library takes no start, and a failure is no good one.
            if not traits_of(self._method).sampled and result.status not in ("failed", "diverged"):
                x = result.x

    def _drive(self, arranged: Problem, start: Vector, warms_up: bool) -> Result:
        method, stop, watch = self._method, self._stop, CompileWatch()
        settings: dict[str, Any] = {}
        if self._relative_limit < math.inf:
            settings = {"relative_limit": self._relative_limit, "ignores_units": True}
        traits, allowed = traits_of(method), stop.max_seconds + _GRACE_SECONDS
        if traits.sampled:
            settings["guard"] = partial(time_limit, allowed, watch.excused_seconds)

        def run(observe: Observer | None = None, until: Stop = stop) -> Result:
            rng = np.random.default_rng(self._seed)
            return drive(arranged, method, start, until, rng, observe=observe, **settings)

        if isinstance(method, ExternalSolver):
            return run()
        if traits.uninterruptible and can_isolate():
            # What the child would otherwise load on the clock, and anew at every call.
            run(lambda *_: ("budget", ""))
            if traits.requires:
                import_module(traits.requires)
            return isolated(run, allowed, cut_short(stop))
        if warms_up and _needs_warm_up(method, arranged):
            with watch.installed():
                run(until=stop.model_copy(update={"max_iterations": 1}))
        return without_compiling(run, watch)
