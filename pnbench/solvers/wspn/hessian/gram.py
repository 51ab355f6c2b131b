"""A Gram matrix that is kept: it grows with the working set, and holds its Cholesky factor."""

from typing import Any

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems.losses.linear import LinearPoint
from pnbench.problems.matrices.lines import Lines
from pnbench.solvers.wspn import penalty
from pnbench.solvers.wspn.hessian.columns import floored, sparse_gram
from pnbench.solvers.wspn.hessian.gram_products import centred_gram
from pnbench.solvers.wspn.subproblem.active_set import minimise_factored
from pnbench.solvers.wspn.subproblem.cholesky import Factor
from pnbench.solvers.wspn.subproblem.coordinate_descent import Model, damped, rounding

_NO_INDICES, _NO_NUMBERS, _NO_MATRIX = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0))


class Gram:
    """The matrix AᵀDA on the columns `members`, where D holds the curvatures at one point.

    If there is an intercept, the columns are centred about their weighted means.
    """

    def __init__(self, point: LinearPoint, rows: float, offset: float, dtype: Any) -> None:
        """Draw about `rows` rows, or all if there are fewer. `offset`, in [0, 1), picks them."""
        self._loss, self._dtype, self.loss_derivatives = point.loss, dtype, point.loss_derivatives
        drawn = draw_rows(point.curvatures(), float(rows), offset)
        self._rows, self._roots, self._total = drawn
        #: How many rows stand for those that were left out; infinite if none was.
        self.sample = rows if len(self._rows) < len(self._roots) else np.inf
        self.share = len(self._rows) / len(self._roots)
        self.members, self._matrix, self.can_grow = _NO_INDICES, _NO_MATRIX, True
        #: The members' weighted means, and how far rounding may have moved each diagonal entry.
        self._means = self._errors = _NO_NUMBERS
        self._factor = _NO_MATRIX, _NO_INDICES, np.zeros(1, np.int64)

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
        self._factor = _enlarged(*self._factor, len(means))

    def fill(self, rows: Lines, members: Indices) -> None:
        """Compute the whole matrix from sparse rows. It cannot be extended afterwards."""
        matrix, self.can_grow = self._loss.matrix, False
        self.members, self._factor = members, _enlarged(*self._factor, len(members))
        self._matrix = sparse_gram(rows, matrix.shape[1], members, self._roots)
        self._errors = rounding(np.float64) * self._matrix.diagonal()
        if self._loss.has_intercept:
            self._means = matrix.transposed_times(self._roots**2)[members] / self._total
            self._matrix -= self._total * np.outer(self._means, self._means)

    def on(self, variables: Indices) -> tuple[Matrix, Vector, float]:
        """Return the damped matrix on some members, their means, and the sum of the curvatures."""
        places = np.empty(self._loss.size, np.int64)
        places[self.members] = np.arange(len(self.members))
        places = places[variables]
        matrix = self._matrix.take(places, 0).take(places, 1)
        diagonal = matrix.diagonal()
        # An empty column may move with others, so its damping must be small beside their curvature.
        floor = 1e-14 * diagonal.max() or 1e-12
        np.fill_diagonal(matrix, np.maximum(diagonal, floor) + self._errors[places])
        return matrix, self._means[places] if len(self._means) else _NO_NUMBERS, self._total

    def minimise(
        self,
        point: LinearPoint,
        working: Indices,
        l1: penalty.Weights,
        limits: tuple[float, int, float],
    ) -> tuple[Vector, int, float]:
        """Minimise the quadratic model.

        `limits` are the tolerance, the most sweeps, and the work credited towards a factorisation.
        Returns the minimiser, the sweeps, and the damping's share of the curvature along the step.
        """
        loss = self._loss
        gram = self._matrix, self.members, self._errors, self._means
        total = self._total if loss.has_intercept else 0.0
        model = point.x, point.gradient, working, penalty.on(l1, self.members), loss.ridge, total
        return minimise_on_gram(*(gram + self._factor + model + limits))


@kernel
def draw_rows(curvatures: Vector, rows: float, offset: float) -> tuple[Indices, Vector, float]:
    """Draw rows in proportion to their curvature.

    Returns the rows, the root of every row's reweighted curvature, and the sum of those curvatures.
    """
    curvatures = floored(curvatures)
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
def _enlarged(
    upper: Matrix, variables: Indices, size: Indices, room: int
) -> tuple[Matrix, Indices, Indices]:
    """Return a Cholesky factor with room for at least so many variables."""
    if room <= len(upper):
        return upper, variables, size
    room = max(room, len(upper) * 3 // 2)
    wider, longer = np.empty((room, room)), np.empty(room, np.int64)
    for a in range(size[0]):
        longer[a] = variables[a]
        for b in range(a, size[0]):
            wider[a, b] = upper[a, b]
    return wider, longer, size


@kernel
def minimise_on_gram(
    matrix: Matrix,
    members: Indices,
    errors: Vector,
    means: Vector,
    upper: Matrix,
    variables: Indices,
    size: Indices,
    x: Vector,
    gradient: Vector,
    working: Indices,
    l1: penalty.Weights,
    ridge: float,
    total: float,
    tolerance: float,
    max_sweeps: int,
    credit: float,
) -> tuple[Vector, int, float]:
    """Do the work of `Gram.minimise`. `total` is the intercept's curvature, or zero without one."""
    count, places = len(members), np.empty(len(x), np.int64)
    diagonal, start, slope = np.empty(count), np.empty(count), np.empty(count)
    for a, j in enumerate(members):
        places[j], diagonal[a], start[a] = a, matrix[a, a], x[j]
        slope[a] = gradient[j] - (gradient[-1] * means[a] if total else 0.0)
    order = np.empty(len(working), np.int64)
    for k, j in enumerate(working):
        order[k] = places[j]
    damping_diagonal, is_safe = damped(diagonal, errors, ridge, order)
    model = Model(matrix, count > 0, diagonal, damping_diagonal, start, slope, l1, slope[:0])
    u, image, factor = start.copy(), np.zeros(count), Factor(upper, variables, size)
    sweeps = minimise_factored(model, order, u, image, tolerance, max_sweeps, factor, credit)

    minimiser = np.empty(len(order) + (total > 0))
    damping = curvature = drift = 0.0
    for k in range(len(order)):
        a = order[k]
        minimiser[k], step = u[a], u[a] - start[a]
        damping, curvature = damping + errors[a] * step * step, curvature + step * image[a]
        drift += means[a] * step if total else 0.0
    if total:
        minimiser[-1] = x[-1] - gradient[-1] / total - drift
    return minimiser, sweeps, (damping / abs(curvature) if damping else 0.0) if is_safe else np.inf
