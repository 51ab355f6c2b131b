"""The state of a run: a point on the shortlist, and when to look at the other columns again."""

import math
from typing import cast

import numpy as np
from numpy.random import Generator

from pnbench.arrays import EPSILON, Vector
from pnbench.problems import Problem
from pnbench.problems.linear import LinearLoss, LinearPoint
from pnbench.solvers.needs import l1_weight
from pnbench.solvers.wspn import costs
from pnbench.solvers.wspn.curvature import Curvature
from pnbench.solvers.wspn.shortlist import Shortlist
from pnbench.solvers.wspn.state import MARGIN, Iterate, Options, State, nonzeros, survey
from pnbench.solvers.wspn.stepper import Stepper
from pnbench.solvers.wspn.working_set import outsiders

# A column joins the shortlist once its gradient is this share of l1. Less means fewer looks at the
# whole matrix, and dearer iterations.
_NEAR = 0.8
# So do the largest of the columns that exceed l1: this share of all, or twice the nonzeros.
_ADMITTED = 1 / 32
# After a look that found little, the next waits so many times as long.
_BACK_OFF = 4.0
# Predictions that were extrapolated more often in a row would amplify their rounding errors.
_GUESSES = 8


class Iteration(State):
    _point: LinearPoint

    def __init__(
        self, problem: Problem, x: Vector | None, options: Options, rng: Generator
    ) -> None:
        self._whole = whole = cast(LinearLoss, problem.loss)
        self._options, self._rng = options, rng
        self._l1, features = l1_weight(problem), whole.matrix.shape[1]
        self._shortlist = shortlist = Shortlist(whole)
        self._loss = loss = shortlist.loss
        if x is None or not x.any():
            self._point = loss.at(loss.null_model())
        else:
            if not shortlist.is_whole and x[:features].any():
                shortlist.admit(np.flatnonzero(x[:features]))
            self._point = loss.at(np.append(x[shortlist.features], x[features:]))
        self._curvature = self._new_curvature()
        self._least = options.newcomers or _affordable(whole)
        #: The gradient off the shortlist, while the point is the one that it was computed at.
        self._outside: Vector | None = None
        self._due, self._bar, self._wait = 0.0, 0.0, 1.0
        #: The solution at the last weight, and how many weights there have been.
        self._solved: LinearPoint | None = None
        self._guesses = 0

    def retarget(self, l1: float) -> None:
        """With the columns that the strong rule cannot screen out."""
        previous, self._l1, self._bar = self._l1, l1, 0.0
        self._curvature.retarget(l1)
        if self._outside is not None:
            # The rule's own bar, 2·l1 − previous, is about the same, but may be negative.
            self._admit(self._outside, l1 * l1 / previous if l1 < previous else l1)
            self._look_after(_BACK_OFF)
        self._predict()

    def _new_curvature(self) -> Curvature:
        options = self._options
        return Curvature(self._loss, self._l1, options.eta, options.max_sweeps, self._rng)

    def _look_after(self, passes: float) -> None:
        """At all columns again, once the iterations have cost so many passes over them."""
        self._wait = passes
        self._due = self._curvature.spent + passes * costs.of_pass(self._whole.matrix)

    def _predict(self) -> None:
        """Guess that the solution moves as it did between the last two weights."""
        earlier, point, features = self._solved, self._point, self._loss.matrix.shape[1]
        self._solved, self._guesses = point, self._guesses + 1
        if earlier is None:
            return
        step, held = point.x.copy(), len(earlier.x) - self._loss.has_intercept
        step[:held] -= earlier.x[:held]
        step[features:] -= earlier.x[held:]
        shifts = point.predictions - earlier.predictions if self._guesses % _GUESSES else None
        self._point = Stepper(self._l1).repeat(point, step, shifts)
        if self._point is not point:
            self._outside = None

    def refresh(self) -> None:
        """Drop the rounding errors that the predictions have gathered."""
        self._point, self._outside = self._loss.at(self._point.x), None

    def measure(self, goal: float) -> tuple[float, float]:
        residual = self._survey()
        is_due = residual <= goal or self._pull <= self._bar or self._curvature.spent >= self._due
        if is_due and not self._shortlist.is_whole:
            residual = math.hypot(residual, self._check())
        self._tally()
        return self._point.value + self._l1 * self._l1_norm, residual

    def advance(self, goal: float = 0.0) -> int | None:
        # Each further round has gone to double precision or has admitted a column, so it ends.
        while True:
            point, working = self._point, self._working
            if self._pull > 0:
                found = self._curvature.minimise_model(point, working, self._pull, MARGIN * goal)
                following = Stepper(self._l1).step(point, working, found[0])
                if following:
                    self._point, self._outside = following, None
                    self._tally()
                    return found[1]
                if self._curvature.sharpen():
                    continue
            if self._shortlist.is_whole or not self._check():
                return None

    def iterate(self) -> Iterate:
        size = self._whole.size
        return Iterate(size, *nonzeros(self._point.x, self._shortlist.features, size))

    def rounding(self, norm: float) -> float:
        curvature = self._loss.kind.largest_curvature * self._shortlist.mean_square()
        return EPSILON * (curvature * norm + math.sqrt(2 * curvature * abs(self._point.value)))

    def _survey(self) -> float:
        """Choose the working set, and return the residual on the shortlist."""
        point, features = self._point, self._loss.matrix.shape[1]
        choice = self._l1, self._least, self._options.growth
        found = survey(point.x, point.gradient, features, *choice)
        self._working, self._pull, self._l1_norm, residual = found
        return residual

    def _check(self) -> float:
        """Look at all columns, and return the residual of those that were off the shortlist."""
        pull = self._pull
        # A known gradient is checked again, since there may have been no room for all violators.
        if self._outside is None:
            self._outside = self._shortlist.gradient_outside(self._point.slopes)
        if excess := self._admit(self._outside, self._l1):
            self._survey()
        self._look_after(1.0 if excess > pull else _BACK_OFF * self._wait)
        self._bar = self._options.eta * self._pull if excess > pull else 0.0
        return excess

    def _admit(self, outside: Vector, bar: float) -> float:
        point, shortlist, loss = self._point, self._shortlist, self._loss
        room = max(self._least, 2 * int(np.count_nonzero(point.x)), int(_ADMITTED * len(outside)))
        newcomers, excess = outsiders(outside, bar, _NEAR * bar, room)
        if not len(newcomers):
            return 0.0
        held, x, gradient = shortlist.features, point.x, point.gradient
        count = len(held)
        self._tally()
        shortlist.admit(newcomers)
        if shortlist.is_whole:
            point.x, point.gradient = np.zeros(loss.size), np.append(outside, gradient[count:])
            places = np.append(held, np.arange(len(outside), loss.size))
            point.x[places], point.gradient[places] = x, gradient
            self._solved = self._outside = None
            self._curvature = self._new_curvature()
        else:
            point.x = np.concatenate((x[:count], np.zeros(len(newcomers)), x[count:]))
            point.gradient = np.concatenate(
                (gradient[:count], outside[newcomers], gradient[count:])
            )
            outside[newcomers] = 0
        return excess

    def _tally(self) -> None:
        """Count the work on the shortlist as its share of the whole."""
        work, own = self._whole.work, self._loss.work
        work.passes += own.passes * self._loss.matrix.entries / max(self._whole.matrix.entries, 1)
        work.evaluations += own.evaluations
        own.passes, own.evaluations = 0.0, 0


def _affordable(loss: LinearLoss) -> int:
    """So many variables that the Hessian on them costs about as much as a gradient."""
    return (
        max(128, loss.size // 100)
        if loss.matrix.is_sparse
        else max(32, min(int(5 * loss.size**0.5), loss.samples // 2))
    )
