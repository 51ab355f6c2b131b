"""A Gram matrix that is kept: it grows with the working set, and holds its Cholesky factor."""

from typing import Any, NamedTuple

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.losses.linear import LinearLoss, LinearPoint
from pnbench.problems.matrices.lines import Lines
from pnbench.solvers.wspn import penalty
from pnbench.solvers.wspn.hessian.gram_products import centred_gram, sparse_gram
from pnbench.solvers.wspn.hessian.intercept import Centring, completed, reduced_gradient
from pnbench.solvers.wspn.subproblem.active_set import minimise_factored
from pnbench.solvers.wspn.subproblem.cholesky import Factor
from pnbench.solvers.wspn.subproblem.coordinate_descent import Model, damped, rounding

_NO_INDICES, _NO_NUMBERS, _NO_MATRIX = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0))


class GramModel(NamedTuple):
    """A Hessian on some variables, from which any intercept is eliminated."""

    matrix: Matrix
    members: Indices
    #: How far rounding may have moved each diagonal entry.
    errors: Vector
    centring: Centring
    terms: penalty.Terms
    ridge: float


class Limits(NamedTuple):
    tolerance: float
    max_sweeps: int
    #: The work that is credited towards a factorisation.
    credit: float


class Gram:
    """The matrix AᵀDA on the columns `members`, where D holds the curvatures at one point.

    If there is an intercept, the columns are centred about their weighted means.
    """

    def __init__(
        self, loss: LinearLoss, curvatures: Vector, rows: float, offset: float, dtype: Any
    ) -> None:
        """Draw about `rows` rows, or all if there are fewer. `offset`, in [0, 1), picks them."""
        self._loss, self._dtype = loss, dtype
        self._rows, self._roots, self._total = draw_rows(curvatures, float(rows), offset)
        #: How many rows stand for those that were left out; infinite if none was.
        self.sample = rows if len(self._rows) < len(self._roots) else np.inf
        self.share = len(self._rows) / len(self._roots)
        self.members, self._matrix, self.can_grow = _NO_INDICES, _NO_MATRIX, True
        #: The members' weighted means, and how far rounding may have moved each diagonal entry.
        self._means = self._errors = _NO_NUMBERS
        self._factor = Factor(_NO_MATRIX, _NO_INDICES, np.zeros(1, np.int64))

    def lacking(self, working: Indices) -> Indices:
        """Return the variables of the working set that the matrix does not have yet."""
        return _lacking(self.members, working, self._loss.size)

    def extend(self, newcomers: Indices) -> None:
        """Add columns by products of dense blocks, whether the data are dense or sparse."""
        first, members = len(self.members), np.concatenate((self.members, newcomers))
        sample = self._roots, self._dtype, self._rows, first
        rows, means = centred_gram(self._loss.matrix, members, *sample)
        scale = 0.0 if self._loss.has_intercept else self._total
        old = self._matrix, self._means, self._errors
        self._matrix, self._errors = _with_new_rows(*old, rows, means, scale, rounding(self._dtype))
        self.members, self._means = members, means
        self._factor = self._factor.with_room(len(means))

    def fill(self, rows: Lines, members: Indices) -> None:
        """Compute the whole matrix from sparse rows. It cannot be extended afterwards."""
        matrix, self.can_grow = self._loss.matrix, False
        self.members, self._factor = members, self._factor.with_room(len(members))
        self._matrix = sparse_gram(rows, matrix.shape[1], members, self._roots)
        self._errors = rounding(np.float64) * self._matrix.diagonal()
        self._means = np.zeros(len(members))
        if self._loss.has_intercept:
            self._means = matrix.transposed_times(self._roots**2)[members] / self._total
            self._matrix -= self._total * np.outer(self._means, self._means)

    def on(self, variables: Indices) -> tuple[Matrix, Centring]:
        """Return the damped matrix on some members, and their centring."""
        places = np.empty(self._loss.size, np.int64)
        places[self.members] = np.arange(len(self.members))
        places = places[variables]
        matrix = self._matrix.take(places, 0).take(places, 1)
        diagonal = matrix.diagonal()
        # An empty column may move with others, so its damping must be small beside their curvature.
        floor = 1e-14 * diagonal.max() or 1e-12
        np.fill_diagonal(matrix, np.maximum(diagonal, floor) + self._errors[places])
        return matrix, self._centring(self._means[places])

    def minimise(
        self, point: LinearPoint, working: Indices, terms: penalty.Terms, limits: Limits
    ) -> tuple[Vector, int, float]:
        """Do what `minimise_on_gram` does, with this matrix and its factor."""
        hessian = self._matrix, self.members, self._errors, self._centring(self._means)
        model = GramModel(*hessian, penalty.on(terms, self.members), self._loss.ridge)
        return minimise_on_gram(model, self._factor, point.x, point.gradient, working, limits)

    def _centring(self, means: Vector) -> Centring:
        return Centring(means, self._total if self._loss.has_intercept else 0.0)


@kernel
def draw_rows(curvatures: Vector, rows: float, offset: float) -> tuple[Indices, Vector, float]:
    """Draw rows in proportion to their positive curvatures, which are overwritten.

    Returns the rows, the root of every row's reweighted curvature, and the sum of those curvatures.
    """
    least, total = curvatures.sum() / rows, 0.0
    for i in range(len(curvatures)):
        # Multiples of the golden ratio spread evenly, and fall in with no period of the rows.
        draw = offset + i * 0.6180339887498949
        weight = (
            max(curvatures[i], least) if (draw - np.floor(draw)) * least < curvatures[i] else 0.0
        )
        curvatures[i], total = np.sqrt(weight), total + weight
    drawn, count = np.empty(len(curvatures) + 1, np.int64), np.uint64(0)
    for i in range(len(curvatures)):
        drawn[count] = i
        count += np.uint64(curvatures[i] != 0)
    return drawn[:count], curvatures, total


@kernel
def _lacking(members: Indices, working: Indices, features: int) -> Indices:
    is_member = np.zeros(features, np.bool_)
    for j in members:
        is_member[j] = True
    lacking, count = np.empty(len(working) + 1, np.int64), 0
    for j in working:
        lacking[count] = j
        count += not is_member[j]
    return lacking[:count]


@kernel
def _with_new_rows(
    old: Matrix,
    old_means: Vector,
    old_errors: Vector,
    rows: Matrix,
    means: Vector,
    scale: float,
    share: float,
) -> tuple[Matrix, Vector]:
    """Append centred rows, each plus scale·mean·meansᵀ. Return the matrix and its errors."""
    first, size, errors = len(old), len(means), np.empty(len(means))
    for a in range(first):
        means[a], errors[a] = old_means[a], old_errors[a]
    for a in range(first, size):
        row, scaled_mean = rows[a - first], scale * means[a]
        errors[a] = share * row[a] + 1e-14 * scaled_mean * means[a]
        for b in range(size):
            row[b] += scaled_mean * means[b]
    if not first:
        return rows, errors
    matrix = np.empty((size, size))
    for a in range(size):
        source, target = old[a] if a < first else rows[a - first], matrix[a]
        for b in range(len(source)):
            target[b] = source[b]
        for b in range(len(source), size):
            target[b] = rows[b - first, a]
    return matrix, errors


@kernel
def minimise_on_gram(
    gram: GramModel, factor: Factor, x: Vector, gradient: Vector, working: Indices, limits: Limits
) -> tuple[Vector, int, float]:
    """Minimise the quadratic model at x over the working set, which is a part of the members.

    Returns the minimiser, the sweeps, and the damping's share of the curvature along the step.
    """
    count, places = len(gram.members), np.empty(len(x), np.int64)
    diagonal, start = np.empty(count), np.empty(count)
    for a, j in enumerate(gram.members):
        places[j], diagonal[a], start[a] = a, gram.matrix[a, a], x[j]
    order = np.empty(len(working), np.int64)
    for k, j in enumerate(working):
        order[k] = places[j]
    shift, is_safe = damped(diagonal, gram.errors, gram.ridge, order)
    slope = reduced_gradient(gram.centring, gradient, gram.members)
    model = Model(gram.matrix, count > 0, diagonal, shift, start, slope, gram.terms, slope[:0])
    u, image = start.copy(), np.zeros(count)
    tolerance, max_sweeps, credit = limits
    sweeps = minimise_factored(model, order, u, image, tolerance, max_sweeps, factor, credit)
    damping = curvature = 0.0
    for a in range(count):
        step = u[a] - start[a]
        damping, curvature = damping + gram.errors[a] * step * step, curvature + step * image[a]
    share = (damping / abs(curvature) if damping else 0.0) if is_safe else np.inf
    return completed(gram.centring, x, gradient, gram.members, u), sweeps, share
