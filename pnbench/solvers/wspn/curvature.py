"""Choosing how to hold the Hessian on a working set, and minimising the model with it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from pnbench.arrays import EPSILON, Indices, Matrix, Vector
from pnbench.compiled import kernel
from pnbench.problems.linear import LinearLoss, LinearPoint
from pnbench.problems.lines import Lines
from pnbench.solvers.wspn.active_set import minimise_exactly
from pnbench.solvers.wspn.descent import Model, descend
from pnbench.solvers.wspn.sketch import Columns, dense_gram, entries_in, floored, sparse_gram
from pnbench.solvers.wspn.support_newton import minimise_gram

# A Gram model is cheap to solve, so it is solved well.
_GRAM_ETA = 1e-3
# A dense Gram matrix costs about one sweep for every so many variables.
_VARIABLES_PER_SWEEP = 40
# How far the samples' curvatures may drift before a Gram matrix is stale, and how fast they must
# still be changing for a sample of the rows to do.
_STALE_DRIFT, _EARLY_DRIFT = 0.1, 0.25
_ROWS_PER_VARIABLE = 20
_UNSEEN_CURVATURE = 0.02
# A reused Gram matrix must cut the residual to this share.
_GOOD_PROGRESS = 0.3
_MOST_COPIED_ENTRIES = 2**26
# The damping's share of the curvature along a step, beyond which it slows the iterations.
_DROWNED = 0.1
# Where sweeps do not converge, a Gram matrix is worth its memory up to this side.
_LARGEST_GRAM = 4000
# Sweeps on a Gram model before the slower, surer active-set method takes over.
_PATIENCE = 60


@dataclass(frozen=True)
class _Gram:
    matrix: Matrix
    working: Indices
    weights: Vector


class Curvature:
    def __init__(
        self, loss: LinearLoss, l1: float, eta: float, max_sweeps: int, rng: Generator
    ) -> None:
        self._loss, self._matrix = loss, loss.matrix
        self._l1, self._eta, self._max_sweeps, self._rng = l1, eta, max_sweeps, rng
        self._columns = Columns(loss.matrix)
        self._is_sharp = self._sweeps_fail = self._is_collinear = False
        self._most_sweeps = 15
        self._kept: _Gram | None = None
        self._last_weights: Vector | None = None
        self._last_residual = math.inf

    def sharpen(self) -> bool:
        """Give up single precision, sampling and reuse; False if that has been done already."""
        was_sharp, self._is_sharp = self._is_sharp, True
        return not was_sharp

    def minimise_model(
        self, point: LinearPoint, working: Indices, residual: float
    ) -> tuple[Vector, int, bool]:
        """The minimiser on the working set, the sweeps taken, and whether it is near exact."""
        weights, entries = floored(point.hessian().weights), entries_in(self._matrix, working)
        is_gram = self._prefers_gram(len(working), entries)
        dtype, damping = (np.float64, 1e-14) if self._is_sharp else (np.float32, 1e-6)
        if is_gram:
            may_reuse = residual < _GOOD_PROGRESS * self._last_residual
            lines = self._gram(working, weights, entries, dtype, may_reuse)
            diagonal = lines.diagonal().copy()
        else:
            lines, diagonal, length = self._columns.scaled(working, np.sqrt(weights), dtype)
            self._count(entries / 2)
        shifts, is_safe = _shifts(diagonal, damping, self._loss.ridge)
        if not is_safe and self.sharpen():
            return self.minimise_model(point, working, residual)
        self._last_residual = residual
        x, gradient = point.x[working], point.gradient[working]
        model = Model(lines, is_gram, diagonal, shifts, x, gradient, self._l1)
        eta = min(self._eta, _GRAM_ETA) if is_gram else self._eta
        tolerance = max(eta * residual, EPSILON * self._l1 * math.sqrt(len(x)))
        u, order = x.copy(), self._rng.permutation(len(x))
        if is_gram:
            sweeps = self._minimise_gram(model, order, u, tolerance)
            squares = (u - x) ** 2
            # Nearly collinear columns leave directions whose curvature the damping drowns.
            is_drowned = damping * (diagonal @ squares) > _DROWNED * ((u - x) @ lines @ (u - x))
            if is_drowned and self.sharpen():
                return self.minimise_model(point, working, residual)
            return u, sweeps, True
        image: Any = np.zeros(length, dtype)
        is_met, sweeps, touched = descend(model, order, u, image, tolerance, self._max_sweeps)
        self._most_sweeps = max(self._most_sweeps, sweeps)
        self._sweeps_fail |= not is_met
        self._count(touched)
        return u, sweeps, False

    def _minimise_gram(self, model: Model, order: Indices, u: Vector, tolerance: float) -> int:
        sweeps = 0
        if not self._is_collinear:
            allowed = min(self._max_sweeps, _PATIENCE)
            if (sweeps := minimise_gram(model, order, u, tolerance, allowed)) < _PATIENCE:
                return sweeps
            # Sweeps that got nowhere have only spread small values over every variable.
            u[:] = model.x
            self._is_collinear = self._is_sharp
        return sweeps + minimise_exactly(model, u, tolerance)

    def _prefers_gram(self, size: int, entries: int) -> bool:
        """Whether the Gram matrix costs less than the sweeps over the data that it saves."""
        if self._sweeps_fail and size <= _LARGEST_GRAM:
            return True
        if self._matrix.is_sparse:
            is_small = 4 * size * size < entries
            return is_small and entries / self._loss.samples < 4 * self._most_sweeps
        is_tall = size < 4 * self._loss.samples
        is_cheap = size < _VARIABLES_PER_SWEEP * self._most_sweeps
        return is_tall and (is_cheap or entries > _MOST_COPIED_ENTRIES)

    def _gram(
        self, working: Indices, weights: Vector, entries: int, dtype: Any, may_reuse: bool
    ) -> Matrix:
        last, self._last_weights, kept = self._last_weights, weights, self._kept
        if kept and may_reuse and not self._is_sharp:
            places = np.minimum(np.searchsorted(kept.working, working), len(kept.working) - 1)
            has_all = np.array_equal(kept.working[places], working)
            if has_all and _drift(kept.weights, weights) < _STALE_DRIFT:
                return kept.matrix.take(places, 0).take(places, 1)
        share = _ROWS_PER_VARIABLE * len(working) / len(weights)
        if (
            share < 0.5
            and not self._is_sharp
            and (last is None or _drift(last, weights) > _EARLY_DRIFT)
        ):
            self._kept = None
            self._count(share * entries / 2)
            return self._sampled_gram(working, weights, share, dtype)
        self._kept = _Gram(self._multiply(working, np.sqrt(weights), dtype), working, weights)
        self._count(entries / 2)
        return self._kept.matrix

    def _sampled_gram(self, working: Indices, weights: Vector, share: float, dtype: Any) -> Matrix:
        """From rows drawn in proportion to their curvature."""
        chance = np.clip(weights * (share / weights.mean()), 1e-300, 1.0)
        is_drawn = self._rng.random(len(weights)) < chance
        gram = self._multiply(working, np.sqrt(weights / chance) * is_drawn, dtype)
        # A rare feature may miss the sample; this stands for the rows that it has outside.
        diagonal = np.einsum("ii->i", gram)
        diagonal += _UNSEEN_CURVATURE * np.median(diagonal)
        return gram

    def _multiply(self, working: Indices, roots: Vector, dtype: Any) -> Matrix:
        if self._matrix.is_sparse:
            return sparse_gram(self._rows, self._loss.size, working, roots)
        return dense_gram(self._matrix, working, roots, dtype)

    @cached_property
    def _rows(self) -> Lines:
        self._count(self._matrix.entries / 2)
        return self._matrix.arranged("rows").lines

    def _count(self, entries: float) -> None:
        self._loss.work.passes += entries / max(self._matrix.entries, 1)


@kernel
def _drift(old: Vector, new: Vector) -> float:
    moved = total = 0.0
    for i in range(len(new)):
        moved, total = moved + abs(new[i] - old[i]), total + new[i]
    return moved / total


@kernel
def _shifts(diagonal: Vector, damping: float, ridge: float) -> tuple[Vector, bool]:
    """What to add to the diagonal, and whether that lies well within single precision's range.

    The damping covers the Hessian's rounding error, and columns that have no curvature left.
    """
    shifts, is_safe = np.empty(len(diagonal)), True
    for j, entry in enumerate(diagonal):
        shifts[j] = 2 * ridge + (damping * entry if entry > 0 else 1e-12)
        is_safe &= 1e-25 < entry < 1e25
    return shifts, is_safe
