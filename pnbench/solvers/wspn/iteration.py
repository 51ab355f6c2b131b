"""The state of a run: a point on the shortlist, and when to look at the other columns again."""

import math
from typing import NamedTuple, cast

import numpy as np
from numpy.random import Generator

from pnbench.arrays import EPSILON, Indices, Vector
from pnbench.compiled import kernel
from pnbench.problems import L1, Problem
from pnbench.problems.linear import LinearLoss, LinearPoint
from pnbench.problems.penalty import L1BesideIntercept
from pnbench.problems.units import RelativeResidual
from pnbench.solvers.wspn import costs
from pnbench.solvers.wspn.curvature import Curvature
from pnbench.solvers.wspn.shortlist import Shortlist
from pnbench.solvers.wspn.stepper import Stepper
from pnbench.solvers.wspn.working_set import choose_working_set, outsiders

# A column joins the shortlist once its gradient is this share of l1. Less means fewer looks at the
# whole matrix, and dearer iterations.
_NEAR = 0.8
# So do the largest of the columns that exceed l1: this share of all, or twice the nonzeros.
_ADMITTED = 1 / 32
# After a look that found little, the next waits so many times as long.
_BACK_OFF = 4.0
# A model is solved to this share of the tolerance, so that its step seldom falls just short.
_MARGIN = 0.3
# Predictions that were extrapolated more often in a row would amplify their rounding errors.
_GUESSES = 8


class Options(NamedTuple):
    eta: float
    growth: float
    newcomers: int | None
    max_sweeps: int


class Iterate(NamedTuple):
    """An x by its nonzeros."""

    size: int
    variables: Indices
    values: Vector
    norm: float

    def spread(self) -> Vector:
        x = np.zeros(self.size)
        x[self.variables] = self.values
        return x


class Iteration:
    """Call `measure` and `advance` in turn, within a `Team`."""

    def __init__(
        self, problem: Problem, x: Vector | None, options: Options, rng: Generator
    ) -> None:
        self._whole = whole = cast(LinearLoss, problem.loss)
        self._options, self._rng, self._stepper = options, rng, Stepper(problem)
        self._l1, features = self._stepper.l1, whole.matrix.shape[1]
        self._shortlist = shortlist = Shortlist(whole)
        self._loss = loss = shortlist.loss
        if x is None or not x.any():
            self._point = loss.at(loss.null_model())
        else:
            if not shortlist.is_whole and x[:features].any():
                shortlist.admit(np.flatnonzero(x[:features]))
            self._point = loss.at(np.append(x[shortlist.features], x[features:]))
        self._curvature = Curvature(loss, self._l1, options.eta, options.max_sweeps, rng)
        self._least = options.newcomers or _affordable(whole)
        #: The gradient off the shortlist, while the point is the one that it was computed at.
        self._outside: Vector | None = None
        self._due, self._bar, self._wait = 0.0, 0.0, 1.0
        #: The solution at the last weight, and how many weights there have been.
        self._solved: LinearPoint | None = None
        self._guesses = 0

    def retarget(self, l1: float) -> None:
        """Go on at another weight, with the columns that the strong rule cannot screen out."""
        previous, self._l1, self._stepper.l1, self._bar = self._l1, l1, l1, 0.0
        self._curvature.retarget(l1)
        if self._outside is not None:
            # The rule's own bar, 2·l1 − previous, is about the same, but may be negative.
            self._admit(self._outside, l1 * l1 / previous if l1 < previous else l1)
            self._wait = _BACK_OFF
            self._due = self._curvature.spent + self._wait * costs.of_pass(self._whole.matrix)
        self._predict()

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
        self._point = self._stepper.repeat(point, step, shifts)
        if self._point is not point:
            self._outside = None

    def refresh(self) -> None:
        """Drop the rounding errors that the predictions have gathered."""
        self._point, self._outside = self._loss.at(self._point.x), None

    def measure(self, goal: float) -> tuple[float, float]:
        """The objective and the residual. One above `goal` may leave out some variables."""
        residual = self._survey()
        is_due = residual <= goal or self._pull <= self._bar or self._curvature.spent >= self._due
        if is_due and self._outside is None and not self._shortlist.is_whole:
            residual = math.hypot(residual, self._check())
        self._tally()
        return self._point.value + self._l1 * self._l1_norm, residual

    def advance(self, goal: float = 0.0) -> int | None:
        """Take a step, and return its sweeps; None if there is no more progress."""
        while True:
            point, working = self._point, self._working
            if self._pull > 0:
                found = self._curvature.minimise_model(point, working, self._pull, _MARGIN * goal)
                following = self._stepper.step(point, working, found[0])
                if following:
                    self._point, self._outside = following, None
                    self._tally()
                    return found[1]
                if self._curvature.sharpen():
                    continue
            if self._outside is not None or self._shortlist.is_whole or not self._check():
                return None

    def iterate(self) -> Iterate:
        size = self._whole.size
        return Iterate(size, *_nonzeros(self._point.x, self._shortlist.features, size))

    def rounding(self, norm: float) -> float:
        """How far rounding may have moved the residual, for an x of this norm."""
        curvature = self._loss.kind.largest_curvature * self._shortlist.mean_square()
        return EPSILON * (curvature * norm + math.sqrt(2 * curvature * abs(self._point.value)))

    def relative_residual(self, enough: float = 0.0) -> float:
        """Once the residual is complete. A bound on it, if that is at most `enough`."""
        loss, point, l1 = self._loss, self._point, self._l1
        # A variable whose gradient is near l1 has a curvature of at least l1²/2f.
        pull, free = self._pull, abs(point.gradient[-1]) if loss.has_intercept else 0.0
        if not pull:
            return 0.0
        if pull < l1 and point.value > 0:
            bound = math.sqrt(2) * pull / (l1 - pull) + 2 * free / math.sqrt(point.value)
            if bound <= enough:
                return bound
        penalty = L1BesideIntercept(l1, loss.size) if loss.has_intercept else L1(l1)
        return RelativeResidual(Problem(loss, penalty)).at(point)

    def _survey(self) -> float:
        """Choose the working set, and return the residual on the shortlist."""
        point, features = self._point, self._loss.matrix.shape[1]
        choice = self._l1, self._least, self._options.growth
        found = _survey(point.x, point.gradient, features, *choice)
        self._working, self._pull, self._l1_norm, residual = found
        return residual

    def _check(self) -> float:
        """Look at all columns, and return the residual of those that were off the shortlist."""
        whole, pull = self._whole, self._pull
        self._outside = self._shortlist.gradient_outside(self._point.slopes)
        if excess := self._admit(self._outside, self._l1):
            self._survey()
        self._wait = 1.0 if excess > pull else _BACK_OFF * self._wait
        self._due = self._curvature.spent + self._wait * costs.of_pass(whole.matrix)
        self._bar = self._options.eta * self._pull if excess > pull else 0.0
        return excess

    def _admit(self, outside: Vector, bar: float) -> float:
        point, shortlist, loss = self._point, self._shortlist, self._loss
        room = max(self._least, 2 * int(np.count_nonzero(point.x)), int(_ADMITTED * len(outside)))
        newcomers, excess = outsiders(outside, bar, _NEAR * bar, room)
        if not len(newcomers):
            return 0.0
        held, count, x, gradient = (
            shortlist.features,
            len(shortlist.features),
            point.x,
            point.gradient,
        )
        self._tally()
        shortlist.admit(newcomers)
        if shortlist.is_whole:
            point.x, point.gradient = np.zeros(loss.size), np.append(outside, gradient[count:])
            places = np.append(held, np.arange(len(outside), loss.size))
            point.x[places], point.gradient[places] = x, gradient
            eta, _, _, max_sweeps = self._options
            self._solved = None
            self._curvature, self._outside = (
                Curvature(loss, self._l1, eta, max_sweeps, self._rng),
                None,
            )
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


@kernel
def _survey(
    x: Vector, gradient: Vector, features: int, l1: float, least: int, growth: float
) -> tuple[Indices, float, float, float]:
    """The working set, the size of its subgradient, ‖w‖₁, and the residual."""
    working, pull = choose_working_set(x[:features], gradient[:features], l1, least, growth)
    squares = l1_norm = 0.0
    for j in range(features):
        move = min(max(x[j], gradient[j] - l1), gradient[j] + l1)
        squares, l1_norm = squares + move * move, l1_norm + abs(x[j])
    free = gradient[-1] if len(x) > features else 0.0
    return working, math.hypot(pull, free), l1_norm, math.hypot(math.sqrt(squares), free)


@kernel
def _nonzeros(x: Vector, features: Indices, size: int) -> tuple[Indices, Vector, float]:
    support = np.flatnonzero(x)
    values, squares = np.empty(len(support)), 0.0
    for k, j in enumerate(support):
        support[k], values[k] = features[j] if j < len(features) else size - 1, x[j]
        squares += x[j] * x[j]
    return support, values, math.sqrt(squares)
