"""The step for a separable penalty: coordinate descent on Newton's model, and a line search.

The Hessian is held as scaled columns or as a Gram matrix. The choice follows the ski-rental rule:
the cheap way is taken until it has cost as much as the costly one would.
"""

import math
from functools import partial
from typing import cast

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import EPSILON, Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import Problem
from pnbench.problems.losses.linear import LinearLoss, LinearPoint
from pnbench.solvers.wspn import cost_model, penalty
from pnbench.solvers.wspn.hessian.columns import Columns, entries_in
from pnbench.solvers.wspn.hessian.gram import Gram, Limits
from pnbench.solvers.wspn.hessian.gram_cache import GramCache
from pnbench.solvers.wspn.hessian.intercept import centring_of, completed, reduced_gradient
from pnbench.solvers.wspn.line_search import LineSearch
from pnbench.solvers.wspn.loop import Options
from pnbench.solvers.wspn.screening.strong_set import StrongSet
from pnbench.solvers.wspn.screening.variables import ScreenedVariables
from pnbench.solvers.wspn.screening.working_set import WorkingSet, largest
from pnbench.solvers.wspn.subproblem.coordinate_descent import Model, damped, descend, rounding

# A sampled Gram matrix has at least so many rows for each variable. Fewer make it cheaper, and its
# steps worse.
_ROWS_PER_VARIABLE = 20
# Where sweeps do not converge, a Gram matrix is worth its memory up to this side.
_LARGEST_GRAM = 4000
# Sweeps over the data are expected to cost so many passes over their columns, until they have run.
_EXPECTED_PASSES = 6.0
# On a path, a Gram matrix takes in so many further variables for each that it needs, and a few.
# More means fewer extensions, and costlier sweeps.
_LOOKAHEAD, _LEAST_LOOKAHEAD = 0.2, 12

#: The model's minimiser in all variables and the sweeps to it, or None if it needs more precision.
Minimiser = tuple[Vector, int] | None


class CoordinateStep:
    """The `Step` that minimises Newton's model one variable at a time."""

    def __init__(
        self, strong_set: StrongSet, variables: ScreenedVariables, options: Options, rng: Generator
    ) -> None:
        self._strong_set, self._variables = strong_set, variables
        self._loss, self._rng = cast(LinearLoss, strong_set.loss), rng
        self._eta, self._max_sweeps = options.eta, options.max_sweeps
        self._grams = GramCache(self._loss, _ROWS_PER_VARIABLE)
        self._columns: Columns | None = None
        #: The work beside Gram matrices, and of that on sweeps over the data since the last one.
        self._spent = self._sweep_cost = 0.0
        #: The most that sweeps over the data have cost, in passes over their columns.
        self._passes, self._sweeps_fail = _EXPECTED_PASSES, False
        #: A subproblem with a Gram matrix is solved to this further share of the usual residual.
        self._gram_accuracy, self._last_error = self._eta**2, math.inf
        #: The solution at the previous weight of a path, and its predictions.
        self._previous: tuple[Vector, Vector] | None = None

    @property
    def spent(self) -> float:
        return self._spent + self._grams.spent

    def take(
        self, point: LinearPoint, working: WorkingSet, goal: float
    ) -> tuple[LinearPoint, int] | None:
        terms = self._variables.terms
        rounding_level = EPSILON * penalty.least_weight(terms) * math.sqrt(len(working.members))
        least = max(goal, rounding_level) if len(working.members) else goal
        self._grams.move_to(point)
        while not (found := self._minimise(point, working, least)):
            self.retreat()
        self._spent += cost_model.of_iteration(self._loss.matrix)
        self._last_error = working.error
        if not (searched := LineSearch(terms).step(point, found[0])):
            return None
        self._grams.note_length(searched[1])
        return searched[0], found[1]

    def retreat(self) -> bool:
        self._last_error = math.inf
        return self._grams.use_double_precision()

    def widen(self, places: Indices) -> None:
        if self._previous is not None:
            wider = np.zeros(self._loss.size)
            wider[places] = self._previous[0]
            self._previous = wider, self._previous[1]
        if self._strong_set.has_all_columns:
            # The variables have returned to their own places.
            self._grams.kept = self._columns = None

    def predict(self, point: LinearPoint, problem: Problem) -> LinearPoint:
        """Search along the move that the solution made between the last two weights."""
        self._gram_accuracy, self._last_error = self._eta**2, math.inf
        previous, self._previous = self._previous, (point.x, point.predictions)
        if previous is None:
            return point
        move = point.x - previous[0], point.predictions - previous[1]
        return LineSearch(self._variables.terms).repeat(point, *move)

    def _minimise(self, point: LinearPoint, working: WorkingSet, least: float) -> Minimiser:
        """Minimise the model to a share of the working set's error, and no further than `least`."""
        members, error = working.members, working.error
        if not len(members):
            centring = centring_of(self._loss, self._grams.weights(), members)
            return completed(centring, point.x, point.gradient, members, np.zeros(0)), 0
        entries = entries_in(self._loss.matrix, members)
        if not (gram := self._gram(point, members, entries)):
            return self._with_columns(point, members, entries, self._tolerance(error, least))
        # A Gram model is cheap to solve, so it is solved further.
        tolerance = self._tolerance(self._gram_accuracy * error, least)
        limits = Limits(tolerance, self._max_sweeps, cost_model.of_iteration(self._loss.matrix))
        minimiser, sweeps, damping = gram.minimise(point, members, self._variables.terms, limits)
        self._spent += sweeps * len(members) * len(gram.members)
        # Nearly collinear columns leave directions where the damping exceeds the curvature.
        is_precise = damping < self._eta or self._grams.dtype is not np.float32
        return (minimiser, sweeps) if is_precise else None

    def _tolerance(self, error: float, least: float) -> float:
        """Return a share of the error, or `least` if that is likely to save an iteration."""
        return least if least > self._eta**2 * error else self._eta * error

    def _gram(self, point: LinearPoint, members: Indices, entries: int) -> Gram | None:
        """Return a Gram matrix, kept or new, or None if sweeps over the data cost less."""
        grams, terms = self._grams, self._variables.terms
        was_slow = _error_of_free(point.x, point.gradient, members, terms) > 0.5 * self._last_error
        if grams.review(len(members), entries, was_slow):
            # No row is missing, so a stiff direction has hidden the others in the residual.
            self._gram_accuracy *= self._eta
        wanted = partial(self._with_next_to_join, point)
        if gram := grams.reused(members, entries, self._prefers_gram, wanted):
            return gram
        if not self._prefers_gram(len(members), entries, grams.cost):
            grams.kept = None
            return None
        self._sweep_cost = 0.0
        return grams.formed(members, entries)

    def _with_next_to_join(self, point: LinearPoint, members: Indices) -> Indices:
        """Add the variables that are likely to join next, since an extension reads all members."""
        if self._previous is None:
            return members
        room = int(_LOOKAHEAD * len(members)) + _LEAST_LOOKAHEAD
        width = self._loss.matrix.shape[1]
        return _with_nearest(members, point.gradient[:width], self._variables.terms, room)

    def _prefers_gram(self, size: int, entries: int, gram_cost: float) -> bool:
        matrix = self._loss.matrix
        if size > _LARGEST_GRAM or self._sweeps_fail:
            return size <= _LARGEST_GRAM
        sweep = cost_model.of_pass(matrix, entries)
        if size * size > sweep + cost_model.INTERPRETER:
            return False
        if matrix.is_sparse and matrix.by_rows:
            return True
        if not cost_model.prefers_blocks(matrix, size, entries):
            return gram_cost < self._passes * sweep
        allowed = self._sweep_cost + self._passes * sweep + cost_model.INTERPRETER
        return self._grams.kept is not None or gram_cost < allowed

    def _with_columns(
        self, point: LinearPoint, members: Indices, entries: int, tolerance: float
    ) -> Minimiser:
        """Minimise the model by sweeps over the scaled columns."""
        loss, matrix, dtype = self._loss, self._loss.matrix, self._grams.dtype
        self._columns = self._columns or Columns(matrix)
        curvatures, x = self._grams.weights(), point.x[members]
        centring = centring_of(loss, curvatures, members)
        roots, centres = np.sqrt(curvatures), np.zeros(0)
        lines, diagonal, length = self._columns.scaled(members, roots, dtype, centring.means)
        errors = rounding(dtype) * diagonal
        if centring.total and matrix.is_sparse:
            centres = math.sqrt(centring.total) * centring.means
            diagonal, length = diagonal - centres**2, length + 1
        order = self._rng.permutation(len(x))
        shift, is_safe = damped(diagonal, errors, loss.ridge, order)
        if not is_safe and dtype is np.float32:
            return None
        gradient = reduced_gradient(centring, point.gradient, members)
        terms = penalty.on(self._variables.terms, members)
        model = Model(lines, False, diagonal, shift, x, gradient, terms, centres)
        u, image = x.copy(), np.zeros(length, dtype)
        is_met, sweeps, touched = descend(model, order, u, image, tolerance, self._max_sweeps)
        self._sweeps_fail |= not is_met
        self._passes = max(self._passes, 2 + touched / max(entries, 1))
        cost = cost_model.of_pass(matrix, entries + touched)
        self._spent, self._sweep_cost = self._spent + cost, self._sweep_cost + cost
        loss.count_entries(entries + 2 * touched)
        return completed(centring, point.x, point.gradient, members, u), sweeps


@kernel
def _error_of_free(x: Vector, gradient: Vector, members: Indices, terms: penalty.Terms) -> float:
    """Return the norm of the objective's gradient in the free variables."""
    squares = 0.0
    for j in members:
        term = penalty.term_at(terms, j)
        squares += penalty.is_free(term, x[j]) * (gradient[j] + penalty.slope(term, x[j])) ** 2
    return math.sqrt(squares)


@kernel
def _with_nearest(members: Indices, gradient: Vector, terms: penalty.Terms, room: int) -> Indices:
    """Return the members, and about `room` other variables that are nearest to leaving zero."""
    nearness, is_chosen = np.empty(len(gradient)), np.zeros(len(gradient), np.bool_)
    for j in range(len(gradient)):
        nearness[j] = penalty.distance(penalty.term_at(terms, j), 0.0, 2 * gradient[j])
    for j in members:
        nearness[j], is_chosen[j] = 0.0, True
    for j in largest(nearness, room):
        is_chosen[j] = True
    chosen, count = np.empty(len(gradient) + 1, np.int64), 0
    for j in range(len(gradient)):
        chosen[count] = j
        count += is_chosen[j]
    return chosen[:count].copy()
