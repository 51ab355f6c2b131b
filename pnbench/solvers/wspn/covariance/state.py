"""Covariance selection, split into the connected components of the thresholded covariance.

The solution is block diagonal with exactly these blocks (Mazumder and Hastie 2012).
"""

import math
from typing import cast

import numpy as np

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import inlined, kernel
from pnbench.problems import Problem
from pnbench.problems.models.inverse_covariance import CovarianceL1, CovarianceLoss
from pnbench.solvers.self_measuring import SolverState, SparseVector
from pnbench.solvers.wspn.covariance.component import Component, row_start

# Small components are solved together up to this side. More saves calls, and costs arithmetic.
_POOLED_SIDE = 64


class CovarianceState(SolverState):
    """An iterate that begins as the best diagonal matrix, and is certified after each step."""

    def __init__(self, problem: Problem) -> None:
        self._loss = cast(CovarianceLoss, problem.loss)
        self._components: list[Component] = []
        self.set_problem(problem)

    def set_problem(self, problem: Problem) -> bool:
        loss, penalty = self._loss, cast(CovarianceL1, problem.penalty)
        weights = penalty.shared, penalty.shared * penalty.penalises_diagonal
        diagonal = loss.diagonal_positions()
        variances = loss.covariance[diagonal] + weights[1]
        threshold = math.sqrt(2) * weights[0]
        labels, self._residual, scaled = _components(loss.covariance, variances, threshold)
        is_alone = np.bincount(labels)[labels] == 1
        groups = _pooled(labels, np.flatnonzero(~is_alone))
        solved = [component for component in self._components if component.certificate]
        self._components = [
            Component(loss, own, variances[own], *weights, solved) for own in groups
        ]
        self._alone = diagonal[is_alone], 1 / variances[is_alone]
        terms = np.log(variances) + 1
        self._objective, self._objective_alone = float(terms.sum()), float(terms[is_alone].sum())
        self._x = SparseVector(loss.size, diagonal, 1 / variances, math.hypot(*(1 / variances)))
        self._relative_residual, self._error = scaled / math.sqrt(loss.side), 0.0
        return True

    def measure(self, tolerance: float) -> tuple[float, float]:
        return self._objective, self._residual

    def advance(self, goal: float) -> int | None:
        total = math.hypot(*(len(component.members) for component in self._components))
        counts = []
        for component in self._components:
            share, known = goal * len(component.members) / total, component.certificate
            if not known or (known.residual > share and not component.is_exhausted):
                if (sweeps := component.improve(share)) is None:
                    return None
                counts.append(sweeps)
        if not counts:
            return None
        found = [component.certificate for component in self._components if component.certificate]
        places, entries, objectives, residuals, scaled, errors = zip(*found, strict=True)
        variables = np.concatenate([self._alone[0], *places])
        values = np.concatenate([self._alone[1], *entries])
        self._x = SparseVector(self._loss.size, variables, values, float(np.linalg.norm(values)))
        self._objective, self._residual = (
            self._objective_alone + sum(objectives),
            math.hypot(*residuals),
        )
        self._relative_residual = math.hypot(*scaled) / math.sqrt(self._loss.side)
        self._error = math.hypot(*errors)
        return max(counts)

    def current(self) -> SparseVector:
        return self._x

    def residual_error(self, norm: float) -> float:
        return self._error

    def relative_residual(self, enough: float = 0.0) -> float:
        return self._relative_residual


def _pooled(labels: Indices, linked: Indices) -> list[Indices]:
    """Return the components' variables in ascending order, with small components joined."""
    sizes = np.bincount(labels)[labels[linked]]
    order = np.lexsort((labels[linked], sizes))
    linked, sizes, cuts, at = linked[order], sizes[order].tolist(), [0], 0
    while at < len(linked):
        if at > cuts[-1] and at + sizes[at] - cuts[-1] > _POOLED_SIDE:
            cuts.append(at)
        at += sizes[at]
    return [np.sort(group) for group in np.split(linked, cuts[1:]) if len(group)]


@kernel
def _components(
    packed: Vector, variances: Vector, threshold: float
) -> tuple[Indices, float, float]:
    """Label each variable with its component. Return the two residuals of a `Certificate` too."""
    side, squares, scaled = len(variances), 0.0, 0.0
    parents, partners = np.arange(side), np.empty(side + 1, np.int64)
    for i in range(side):
        row, count = packed[row_start(side, i) + i + 1 : row_start(side, i) + side], 0
        for k in range(len(row)):
            partners[count] = k
            count += abs(row[k]) > threshold
        own = _root(parents, i)
        for k in partners[:count]:
            excess = abs(row[k]) - threshold
            squares += excess * excess
            scaled += excess / variances[i] * (excess / variances[i + 1 + k])
            parents[_root(parents, i + 1 + k)] = own
    for i in range(side):
        parents[i] = _root(parents, i)
    return parents, math.sqrt(squares), math.sqrt(scaled)


@inlined
def _root(parents: Indices, i: int) -> int:
    while parents[i] != i:
        parents[i] = parents[parents[i]]
        i = parents[i]
    return i
