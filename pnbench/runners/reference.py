"""F*: the objective at a very accurate point, with a dual bound that proves how accurate."""

import math
import time
from dataclasses import replace

import numpy as np

from pnbench.arrays import Vector
from pnbench.problems import Problem
from pnbench.results.format import Reference, Row
from pnbench.runners.driver import arrange, drive
from pnbench.runners.stopping import Stop, Verdict
from pnbench.solvers.base import unmet_need
from pnbench.solvers.registry import create_solver

# Those that fit the problem are tried in turn, each from the best point so far.
_SOLVERS = ("irpn", "quic", "pnopt", "fista")
_TARGET = 1e-13
_ENOUGH = 1e-10


def certify(problem: Problem, max_seconds: float) -> Reference | None:
    """The tightest certificate found in the time, or None if no relative gap can be proven."""
    if not problem.loss.has_lower_bound:
        return None
    search = _Search(problem)
    deadline = time.monotonic() + max_seconds
    solvers = {name: create_solver(name, {}) for name in _SOLVERS}
    fitting = [name for name, solver in solvers.items() if not unmet_need(solver, problem)]
    timed_out = False
    for position, name in enumerate(fitting):
        remaining = max(deadline - time.monotonic(), 1.0)
        share = remaining if position + 1 == len(fitting) else 0.6 * remaining
        solver, stop = solvers[name], Stop(tolerances=[], max_seconds=share)
        search.solver = name
        rng = np.random.default_rng(0)
        result = drive(
            arrange(problem, solver), solver, search.x, stop, rng, observe=search.observe
        )
        search.consider(result.rows[-1], result.x)
        timed_out |= result.status == "budget"
        if search.best.accuracy <= _ENOUGH:
            return search.best
    return replace(search.best, timed_out=timed_out) if search.best.accuracy < 0.1 else None


class _Search:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem.fresh()
        self._checked_at = math.inf
        self.x = problem.loss.start()
        self.solver = ""
        self.best = Reference(math.inf, -math.inf, "")

    def observe(self, row: Row, x: Vector) -> Verdict | None:
        # A bound costs as much as an iteration, and improves only as the residual does.
        if row["residual"] <= self._checked_at / 2:
            self._checked_at = row["residual"]
            self.consider(row, x)
        is_done = self.best.accuracy <= _TARGET or row["residual"] == 0
        return ("converged", "") if is_done else None

    def consider(self, row: Row, x: Vector) -> None:
        if not math.isfinite(row["objective"]):
            return
        if row["objective"] <= self.best.value:
            self.best, self.x = replace(self.best, value=row["objective"], solver=self.solver), x
        if (bound := self._problem.lower_bound(x)) > self.best.lower_bound:
            self.best = replace(self.best, lower_bound=bound)
