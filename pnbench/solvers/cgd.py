"""Coordinate gradient descent (Tseng and Yun 2009), as set out in the IRPN paper's section 5."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, cast

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import in_kernels_instead_of, kernel, prefetch
from pnbench.problems import L1, Problem
from pnbench.problems.datafits.base import Datafit, Samples
from pnbench.problems.datafits.compiled import change_at, curvature_at, derivative_at, for_datafit
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.matrices.lines import LOOKAHEAD, Lines, entry, prefetch_lines, span
from pnbench.problems.penalties.base import growth, soft_threshold, weight_at
from pnbench.problems.penalties.bounds import Bounds, within
from pnbench.solvers.base import Count, Fraction, Positive, Step, Traits, with_design
from pnbench.solvers.needs import DATAFIT, SEPARABLE, UNWEIGHTED
from pnbench.solvers.parts.ordering import Order, sweep_order


@dataclass(frozen=True)
class Cgd:
    """A Newton step and a line search in one coordinate at a time; n of them are an iteration."""

    traits: ClassVar = Traits((DATAFIT, UNWEIGHTED, SEPARABLE), "columns", convert=with_design)

    order: Order = "random"
    nu: Positive = 1e-6
    beta: Fraction = 0.25
    sigma: Fraction = 0.5
    max_backtracks: Count = 50
    #: The IRPN paper prints the step size inside the predicted change of the penalty too. A zero
    #: whose gradient is under twice the weight may then never move, so the default omits it.
    printed: bool = False
    #: The IRPN authors' runs took unit steps, which need not converge.
    line_search: bool = True

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        loss = cast(LinearLoss, problem.loss)
        l1 = cast(L1, problem.penalty.separable).weights(loss.size)
        x, predictions = x.copy(), loss.predict(x)
        derivatives = loss.datafit.derivative(predictions, loss.targets)
        sweep, samples = for_datafit(_sweep, loss.datafit), (predictions, derivatives, loss.targets)
        terms = loss.design.lines, loss.ridges, l1
        rule = self.nu, self.beta, self.sigma, self.max_backtracks, self.printed, self.line_search
        while True:
            order = sweep_order(self.order, loss.size, rng)
            touched = sweep(loss.datafit, samples, terms, problem.penalty.bounds, rule, order, x)
            loss.work.evaluations += 1
            loss.work.passes += touched / max(2 * loss.design.entries, 1)
            yield Step(x)


#: Each sample's prediction, the derivative of its loss there, and its target.
_Samples = tuple[Vector, Vector, Vector]


@kernel
def _sweep(
    datafit: Datafit,
    samples: _Samples,
    terms: tuple[Lines, float | Vector, Vector],
    bounds: Bounds | None,
    rule: tuple[float, float, float, int, bool, bool],
    order: Indices,
    x: Vector,
) -> float:
    """Update x, predictions and derivatives in place; return how many entries were read."""
    columns, ridges, l1 = terms
    nu, beta, sigma, max_backtracks, printed, searches = rule
    count, touched = len(samples[0]), 0.0
    for turn, j in enumerate(order):
        # In random order a short column takes less time than the wait for it.
        near = order[min(turn + LOOKAHEAD, len(order) - 1)]
        if near != j + LOOKAHEAD:
            _prefetch(columns, x, l1, near, order[min(turn + 2 * LOOKAHEAD, len(order) - 1)])
        first, second, length = _derivatives(datafit, samples, columns, j)
        ridge, touched = weight_at(ridges, j), touched + length
        gradient = first / count + 2 * ridge * x[j]
        curvature = second / count + 2 * ridge + nu
        target = within(bounds, j, soft_threshold(x[j] - gradient / curvature, l1[j] / curvature))
        direction = target - x[j]
        full_penalty_change = l1[j] * growth(x[j], x[j] + direction)
        step = 1.0
        for _ in range(max_backtracks):
            moved = within(bounds, j, x[j] + step * direction)
            move = moved - x[j]
            if move == 0:
                break
            change = 0.0
            if searches:
                change, touched = _change(datafit, samples, columns, j, move), touched + length
            penalty_change = l1[j] * growth(x[j], moved)
            change = change / count + ridge * move * (moved + x[j]) + penalty_change
            expected = gradient * direction + (penalty_change if printed else full_penalty_change)
            if not searches or change <= sigma * step * expected:
                _move(datafit, samples, columns, j, move)
                x[j], touched = moved, touched + length
                break
            step *= beta
    return touched


# The work on one column is written twice: in NumPy for a user's datafit, and as a compiled loop.


def _column(samples: _Samples, columns: Lines, j: int) -> tuple[Any, Vector, Samples]:
    """Return the rows in which a column has entries, those entries, and those samples."""
    if isinstance(columns, np.ndarray):
        return slice(None), columns[j], Samples(*samples, 1.0)
    rows, values = (part[columns[0][j] : columns[0][j + 1]] for part in columns[1:])
    return rows, values, Samples(samples[0][rows], samples[1][rows], samples[2][rows], 1.0)


def _derivatives(datafit: Datafit, samples: _Samples, columns: Lines, j: int) -> Any:
    _, values, (z, derivatives, y, _) = _column(samples, columns, j)
    return values @ derivatives, values**2 @ datafit.curvature(z, y), len(values)


@in_kernels_instead_of(_derivatives)
def _derivatives_loop(datafit: Datafit, samples: _Samples, columns: Lines, j: int) -> Any:
    (z, derivatives, y), (start, stop) = samples, span(columns, j)
    first = second = 0.0
    for position in range(start, stop):
        i, value = entry(columns, j, position)
        first += value * derivatives[i]
        second += value * value * curvature_at(datafit, z[i], y[i], derivatives[i])
    return first, second, float(stop - start)


def _change(datafit: Datafit, samples: _Samples, columns: Lines, j: int, move: float) -> float:
    _, values, some = _column(samples, columns, j)
    return datafit.total_change(some, move * values)


@in_kernels_instead_of(_change)
def _change_loop(datafit: Datafit, samples: _Samples, columns: Lines, j: int, move: float) -> float:
    (z, derivatives, y), (start, stop), change = samples, span(columns, j), 0.0
    for position in range(start, stop):
        i, value = entry(columns, j, position)
        change += change_at(datafit, z[i], y[i], derivatives[i], move * value)
    return change


def _move(datafit: Datafit, samples: _Samples, columns: Lines, j: int, move: float) -> None:
    rows, values, some = _column(samples, columns, j)
    samples[0][rows] = z = some.predictions + move * values
    samples[1][rows] = datafit.derivative(z, some.targets)


@in_kernels_instead_of(_move)
def _move_loop(datafit: Datafit, samples: _Samples, columns: Lines, j: int, move: float) -> None:
    (z, derivatives, y), (start, stop) = samples, span(columns, j)
    for position in range(start, stop):
        i, value = entry(columns, j, position)
        z[i] += move * value
        derivatives[i] = derivative_at(datafit, z[i], y[i])


def _prefetch(columns: Lines, x: Vector, l1: Vector, near: int, far: int) -> None:
    pass


@in_kernels_instead_of(_prefetch)
def _prefetch_now(columns: Lines, x: Vector, l1: Vector, near: int, far: int) -> None:
    prefetch_lines(columns, near, far)
    prefetch(x, near)
    prefetch(l1, near)
