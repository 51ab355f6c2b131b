"""F*: the objective at a very accurate point, with a dual bound that proves how accurate."""

import math
import time
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.problems import Penalty, Problem
from pnbench.results.format import BOUND_ROUNDING, REFUTING_EXCESS, Reference, Row
from pnbench.solvers.base import unmet_need
from pnbench.solvers.needs import with_l1
from pnbench.solvers.registry import create_solver
from pnbench.solvers.wspn.solver import Wspn
from pnbench.timing.compilation import CompileWatch
from pnbench.timing.driver import arrange, drive
from pnbench.timing.self_measured import SelfMeasured
from pnbench.timing.stopping import Stop, Termination


class _Turn(NamedTuple):
    solver: str
    iterations: int = 5000
    #: Of the time that is left; later solvers need their turn too.
    share: float = 2 / 3


# Those that fit the problem take turns, each from the best point so far.
_SPECIALISTS = tuple(map(_Turn, ("wspn", "quic", "quic-dirty")))
# Either can be ten times as fast as the other, by the conditioning. Without an exact prox they are
# left out: ADMM's bound then sharpens best from a cold start.
_SHORT_TURNS = (_Turn("sparsa", 200, 1 / 6), _Turn("sep-qn", 300, 1 / 3))
_GENERALISTS = tuple(map(_Turn, ("sparsa", "pnopt", "admm", "sep-qn")))
# A Newton method reaches rounding level within a few iterations, so it is left to.
_ROUNDING_LEVEL, _FEW_ITERATIONS = 1e-13, 20


def certify_path(
    problem: Problem, l1_weights: Vector, max_seconds: float, needed: float = 1e-10
) -> list[Reference | None]:
    """Certify the optimum of a problem at each of its decreasing l1 weights."""
    if len(l1_weights) == 1:
        return [certify(with_l1(problem, l1_weights[0]), max_seconds, needed)]
    problem = problem.fresh("any")
    problems, found = [with_l1(problem, weight) for weight in l1_weights], []
    # The dual bound falls short by about the residual over the weight.
    stop = Stop(
        tolerances=[needed * l1_weights[-1] / 10], max_seconds=max_seconds, max_iterations=50
    )
    solver = SelfMeasured(Wspn(), stop, math.inf, np.random.default_rng(0))
    for one, fit in zip(problems, solver.solve(problems, None), strict=True):
        reference = Reference(one.objective(fit.x), one.lower_bound(fit.x), "wspn")
        is_sharp = reference.accuracy <= needed
        found.append(reference if is_sharp else certify(one, max_seconds / len(l1_weights), needed))
    return found


def certify(problem: Problem, max_seconds: float, needed: float = 1e-10) -> Reference | None:
    """Bound F* to the relative accuracy `needed`, or as well as the time allows.

    Return None if no relative gap can be proven, as when F* is zero or the penalty is not convex.
    """
    if not problem.loss.has_lower_bound:
        return None
    search = _Search(problem, max(needed, _ROUNDING_LEVEL))
    turns = (_SPECIALISTS + _SHORT_TURNS if problem.penalty.has_prox else ()) + _GENERALISTS
    with search.watch.installed():
        for name, iterations, share in turns:
            if unmet_need(solver := create_solver(name, {}), problem):
                continue
            search.begin(name, until=(1 - share) * search.spent() + share * max_seconds)
            stop = Stop(tolerances=[], max_seconds=1e9, max_iterations=iterations)
            arranged, rng = arrange(problem, solver), np.random.default_rng(0)
            result = drive(
                arranged, solver, search.x, stop, rng, None, search.observe, ignores_units=True
            )
            search.consider(result.rows[-1], result.x)
            if not _is_convex_towards(problem.penalty, search.x):
                return None
            if search.best.accuracy <= search.needed:
                return replace(search.best, timed_out=False)
    return search.best if search.best.accuracy < 0.1 else None


def _is_convex_towards(penalty: Penalty, x: Vector) -> bool:
    """Test Jensen's inequality on the ray through x, which folded concave penalties break."""
    at_zero, values = penalty.value(0 * x), [penalty.value(2.0**k * x) for k in range(-4, 11)]
    return not any(
        half - (at_zero + whole) / 2 > REFUTING_EXCESS * (abs(at_zero) + abs(whole))
        for half, whole in pairwise(values)
    )


class _Search:
    def __init__(self, problem: Problem, needed: float) -> None:
        self._problem = problem.fresh()
        self._checked_at = math.inf
        self._bounds = [-math.inf]
        self.needed = needed
        self.x = problem.start()
        self.watch = CompileWatch()
        self._began = time.monotonic()
        self._solver, self._until = "", 0.0
        self.best = Reference(math.inf, -math.inf, "")

    def spent(self) -> float:
        """Return the seconds so far without compiling, so that a first run is no worse off."""
        return time.monotonic() - self._began - self.watch.seconds

    def begin(self, solver: str, until: float) -> None:
        self._solver, self._until = solver, until

    def observe(self, row: Row, x: Vector) -> Termination | None:
        # A bound costs as much as an iteration, and improves mostly as the residual does.
        if row["residual"] <= self._checked_at / 2 or row["iterations"] % 50 == 0:
            self._checked_at = row["residual"]
            self.consider(row, x)
        if self.spent() > self._until:
            self.best = replace(self.best, timed_out=True)
            return "budget", ""
        target = self.needed if row["iterations"] >= _FEW_ITERATIONS else _ROUNDING_LEVEL
        return ("converged", "") if self.best.accuracy <= target or not row["residual"] else None

    def consider(self, row: Row, x: Vector) -> None:
        if not math.isfinite(row["objective"]):
            return
        # At rounding level the later point is the better start, whichever value is lower.
        if row["objective"] <= self.best.value + 1e-15 * abs(row["objective"]):
            self.best, self.x = replace(self.best, value=row["objective"], solver=self._solver), x
        self._bounds.append(self._problem.lower_bound(x))
        # Rounding can lift one bound a little above F*. A larger excess discredits them all.
        value = self.best.value
        sound = [bound for bound in self._bounds if bound <= value + BOUND_ROUNDING * abs(value)]
        is_refuted = any(bound > value + REFUTING_EXCESS * abs(value) for bound in self._bounds)
        self.best = replace(self.best, lower_bound=-math.inf if is_refuted else max(sound))
