"""A diagonal block of a covariance selection problem, which can be solved by itself."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pnbench.numerics.arrays import EPSILON, Indices, Matrix, Vector
from pnbench.numerics.compiled import inlined, kernel
from pnbench.problems.models.inverse_covariance import CovarianceLoss, mirror
from pnbench.solvers.wspn import penalty
from pnbench.solvers.wspn.covariance.block_descent import Lassos, sweep
from pnbench.solvers.wspn.covariance.sparse_inverse import invert

_ROOT_TWO = math.sqrt(2)
# Over-relaxation. More saves sweeps on slow problems, and costs some on quick ones.
_RELAXATION = 1.4
# A lasso is solved to this share of the last sweep's change. More saves work, and costs sweeps.
_INNER_SHARE = 0.1
# Single precision serves until a sweep's change, or a Schur complement, is as small as these.
_LEAST_CHANGE, _LEAST_SCHUR_COMPLEMENT = 3e-7, 1e-3
# A change below this that does not fall is put down to rounding.
_NEAR_ROUNDING = 1e-13
_MOST_SWEEPS = 50
# The lassos are solved exactly from the time when so many sweeps have not cut the change tenfold.
_TRIAL_SWEEPS = 15
# From an earlier solution, the first change is guessed to be this share of a fresh start's.
_WARM_CHANGE = 0.3
# Each lasso begins with room for so many nonzeros. More takes memory, and less must soon grow.
_LEAST_ROOM = 96


class Certificate(NamedTuple):
    """A positive definite X by the nonzeros of the problem's vector, and what is known of it."""

    variables: Indices
    values: Vector
    objective: float
    residual: float
    #: The residual of the problem that is scaled to unit variances.
    scaled_residual: float
    rounding_error: float


class Component:
    """The dual iterate W on some variables, which no entry of S above l1 links to any other."""

    def __init__(
        self,
        loss: CovarianceLoss,
        members: Indices,
        variances: Vector,
        l1: float,
        diagonal_l1: float,
        earlier: Sequence["Component"] = (),
    ) -> None:
        """Begin afresh, or on a path from the components that were solved at a larger weight."""
        self._loss, self.members, self._weights = loss, members, (l1, diagonal_l1)
        self._units = 1 / np.sqrt(variances)
        self.certificate: Certificate | None = None
        #: The ratio of the residual to a sweep's change, as last seen or at first guessed.
        self._residual_per_change = len(members) * float(variances.mean())
        #: Whether W has lost its definiteness once, or nearly, and whether it can gain no more.
        self._is_cautious = self.is_exhausted = False
        self._change_at_trial = math.inf
        self._begin(np.float32)
        if earlier and l1 > 0 and not any(other._is_cautious for other in earlier):
            self._begin_from(earlier)

    def improve(self, goal: float) -> int | None:
        """Sweep until the residual is likely to be below `goal` and tenfold lower, and certify.

        Returns the sweeps, or None if they gave no positive definite X.
        """
        target, sweeps = min(goal / self._residual_per_change or math.inf, self._change / 10), 0
        while sweeps < 10 * _MOST_SWEEPS and not self.is_exhausted:
            for _ in range(_MOST_SWEEPS):
                sweeps, previous = sweeps + 1, self._change
                if not (is_sound := self._sweep()) or self._is_slow():
                    if self._is_cautious and not is_sound:
                        return None
                    self._is_cautious = True
                    self._begin(np.float64)
                elif self._change <= EPSILON or previous <= self._change < _NEAR_ROUNDING:
                    self.is_exhausted = True
                    break
                elif self._change <= target:
                    break
            if certificate := self._certified():
                self.certificate = certificate
                self._residual_per_change = (
                    2 * certificate.residual / max(self._change, EPSILON) or 1.0
                )
                return sweeps
            target = self._change / 10
        return None

    def _is_slow(self) -> bool:
        """Tell whether inexact lassos seem to hold the sweeps back, as on collinear variables."""
        if self._is_cautious or self._sweeps % _TRIAL_SWEEPS:
            return False
        earlier, self._change_at_trial = self._change_at_trial, self._change
        return self._change > max(earlier / 10, _NEAR_ROUNDING)

    def _begin(self, dtype: Any) -> None:
        """Start from a W that is feasible and positive definite: S, with less off its diagonal."""
        l1, diagonal_l1 = self._weights
        self._S = self._W = np.zeros((0, 0))
        self._S, largest = self._scaled_covariance(dtype)
        self._W = self._S.copy() if diagonal_l1 else self._S * dtype(1 - l1 / largest)
        np.fill_diagonal(self._W, 1)
        self._change = min(max(0.3 * l1 * self._units.mean() ** 2, 1e-3), 0.3)
        self._lassos, self._sweeps = self._zero_lassos(), 0

    def _zero_lassos(self, nonzeros: int = 0) -> Lassos:
        """Return lassos at zero, with room for twice so many nonzeros in each."""
        side = len(self.members)
        shape = side, min(side, max(_LEAST_ROOM, 2 * nonzeros))
        lists = np.zeros(shape, np.uint32), np.zeros(shape, self._W.dtype)
        return Lassos(*lists, np.zeros(side, np.int64), np.ones(side))

    def _begin_from(self, earlier: Sequence["Component"]) -> None:
        """Start from the earlier lassos, and from their W moved towards S as far as l1 has fallen.

        That W is feasible and positive definite, and its active bounds stay active.
        """
        ratio, side = self._weights[0] / earlier[0]._weights[0], len(self.members)
        places = np.full(self._loss.side, -1)
        places[self.members] = np.arange(side)
        self._W = self._S * np.float32(1 - ratio)
        self._lassos = self._zero_lassos(max(int(other._lassos.counts.max()) for other in earlier))
        for other in earlier:
            if (own := places[other.members]).max() >= 0:
                factors = self._units[own] / other._units
                _inherit(other._W, other._lassos, own, factors, ratio, self._W, self._lassos)
        np.fill_diagonal(self._W, 1)
        self._change *= max(1 - ratio, 1e-3) * _WARM_CHANGE

    def _scaled_covariance(self, dtype: Any) -> tuple[Matrix, float]:
        S = np.empty((len(self.members), len(self.members)), dtype)
        largest = _unpack_block(
            self._loss.covariance, self._loss.side, self.members, self._units, S
        )
        return mirror(S), largest

    def _sweep(self) -> bool:
        """Update every column once. Return whether W is still safely positive definite."""
        side, is_single = len(self.members), self._W.dtype == np.float32
        tolerance = max(_INNER_SHARE * self._change, 2e-7 if is_single else 4 * EPSILON)
        relaxation = _RELAXATION if self._sweeps and not self._is_cautious else 1.0
        if self._is_cautious:
            tolerance = min(tolerance, 1e-13)
        first, squares, units = 0, 0.0, self._units.astype(self._W.dtype)
        while True:
            data = self._S, self._W, units, self._weights[0]
            first, part = sweep(*data, self._lassos, first, tolerance, relaxation)
            squares += part
            if first == side:
                break
            wider = (np.pad(lists, [(0, 0), (0, lists.shape[1])]) for lists in self._lassos[:2])
            self._lassos = Lassos(*wider, *self._lassos[2:])  # type: ignore[call-arg]
        self._loss.work.passes += (side / self._loss.side) ** 2
        self._change, self._sweeps = math.sqrt(squares) / side, self._sweeps + 1
        if is_single and self._change < _LEAST_CHANGE:
            self._S, self._W = self._scaled_covariance(np.float64)[0], self._W.astype(np.float64)
            self._lassos = self._lassos._replace(values=self._lassos.values.astype(np.float64))
            self._change = _LEAST_CHANGE
        least = 0.0 if self._is_cautious else _LEAST_SCHUR_COMPLEMENT
        return bool(self._change < 2 and self._lassos.schur_complements.min() > least)

    def _certified(self) -> Certificate | None:
        side, loss = len(self.members), self._loss
        variables, values, counts, complements = self._lassos
        entries = _precision_entries(
            variables, values.astype(np.float64, copy=False), counts, complements
        )
        loss.work.evaluations += 1
        if not (inverted := invert(side, *entries)):
            return None
        problem = loss.covariance, loss.side, self.members, self._units, *self._weights
        inverse, places, log_determinant = inverted
        variables, values, objective, *squares = _measure(*problem, inverse, places, *entries)
        objective -= log_determinant + 2 * float(np.log(self._units).sum())
        error = EPSILON * float(entries[2].max() * (self._units**-2).sum())
        return Certificate(variables, values, objective, *map(math.sqrt, squares), error)  # type: ignore[call-arg]


@inlined
def row_start(side: int, i: int) -> int:
    """Return the number from which entry (i, j) of the packed upper triangle is j further."""
    return i * side - i * (i + 1) // 2


@kernel
def _inherit(
    old_W: Matrix,
    old: Lassos,
    places: Indices,
    factors: Vector,
    share: float,
    W: Matrix,
    new: Lassos,
) -> None:
    """Add a share of an earlier W, and copy its lassos, for the variables with a place here."""
    for a in range(len(places)):
        if places[a] < 0:
            continue
        j, count = places[a], 0
        source, target, factor = old_W[a], W[j], share * factors[a]
        for b in range(len(places)):
            if places[b] >= 0:
                target[np.uint64(places[b])] += factor * factors[b] * source[b]
        for k in range(old.counts[a]):
            other = old.variables[a, k]
            if places[other] >= 0:
                new.variables[j, count] = places[other]
                new.values[j, count], count = (
                    old.values[a, k] * factors[a] / factors[other],
                    count + 1,
                )
        new.counts[j] = count


@kernel
def _unpack_block(packed: Vector, side: int, members: Indices, units: Vector, S: Matrix) -> float:
    """Fill the scaled block's upper triangle. Return its largest unscaled off-diagonal entry."""
    largest = 0.0
    for a in range(len(members)):
        source, scale = packed[row_start(side, members[a]) :], units[a] / _ROOT_TWO
        target, later, later_units = S[a, a + 1 :], members[a + 1 :], units[a + 1 :]
        for b in range(len(later)):
            entry = source[np.uint64(later[b])]
            target[b], largest = scale * later_units[b] * entry, max(largest, abs(entry))
        S[a, a] = 1
    return largest / _ROOT_TWO


@kernel
def _precision_entries(
    variables: Any, values: Matrix, counts: Indices, schur_complements: Vector
) -> tuple[Indices, Indices, Vector]:
    """Return the upper triangle of the scaled X. An entry is the mean of two estimates."""
    side = len(counts)
    bounds = np.zeros(side + 2, np.int64)
    for j in range(side):
        for a in range(counts[j]):
            bounds[min(int(variables[j, a]), j) + 2] += 1
    for j in range(side):
        bounds[j + 2] += bounds[j + 1]
    total = bounds[-1]
    partners, halves = np.empty(total, np.int64), np.empty(total)
    for j in range(side):
        for a in range(counts[j]):
            i = int(variables[j, a])
            at = bounds[min(i, j) + 1]
            partners[at], halves[at] = max(i, j), -values[j, a] / (2 * schur_complements[j])
            bounds[min(i, j) + 1] += 1
    rows, columns = np.empty(total + side, np.int64), np.empty(total + side, np.int64)
    entries, places, count = np.empty(total + side), np.zeros(side, np.int64), 0
    for i in range(side):
        rows[count], columns[count], entries[count] = i, i, 1 / schur_complements[i]
        first, count = count, count + 1
        for at in range(bounds[i], bounds[i + 1]):
            j = partners[at]
            if places[j] <= first:
                rows[count], columns[count], entries[count], places[j] = i, j, 0.0, count
                count += 1
            entries[places[j]] += halves[at]
    return rows[:count], columns[:count], entries[:count]


@kernel
def _measure(
    packed: Vector,
    side: int,
    members: Indices,
    units: Vector,
    l1: float,
    diagonal_l1: float,
    inverse: Matrix,
    places: Indices,
    rows: Indices,
    columns: Indices,
    entries: Vector,
) -> tuple[Indices, Vector, float, float, float]:
    """Measure a scaled X by its scaled inverse, which is in the order `places` and is overwritten.

    Returns X's part of the problem's vector, the objective without its log determinant, and the
    squares of the residual and of the scaled residual.
    """
    variables, values = np.empty(len(entries), np.int64), np.empty(len(entries))
    objective = squares = scaled_squares = 0.0
    for k in range(len(entries)):
        a, b = rows[k], columns[k]
        at, unit = row_start(side, members[a]) + members[b], units[a] * units[b]
        root, weight = (1.0, diagonal_l1) if a == b else (_ROOT_TWO, _ROOT_TWO * l1)
        i, j = places[a], places[b]
        x, gradient = root * unit * entries[k], packed[at] - root * inverse[i, j] / unit
        variables[k], values[k] = at, x
        objective += packed[at] * x + weight * abs(x)
        squares += penalty.residual((weight, -np.inf, np.inf), x, gradient) ** 2
        term = weight * unit, -np.inf, np.inf
        scaled_squares += penalty.residual(term, x / unit, gradient * unit) ** 2
        # The loop over all entries below then finds a gradient of zero here.
        inverse[i, j] = packed[at] * unit / root
    roots = 1 / units
    for a in range(len(members)):
        source, scale = packed[row_start(side, members[a]) :], _ROOT_TWO * roots[a]
        row, later, later_roots = inverse[places[a]], members[a + 1 :], roots[a + 1 :]
        for b, place in enumerate(places[a + 1 :]):
            gradient = source[np.uint64(later[b])] - scale * later_roots[b] * row[np.uint64(place)]
            excess = abs(gradient) - _ROOT_TWO * l1
            if excess > 0:
                squares += excess * excess
                scaled_squares += (excess * units[a] / later_roots[b]) ** 2
    return variables, values, objective, squares, scaled_squares
