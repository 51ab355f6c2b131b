"""Coordinate gradient descent (Tseng and Yun 2009), as set out in the IRPN paper's section 5."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, cast

from numpy.random import Generator

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import kernel, prefetch
from pnbench.problems import L1, Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.losses.sample_losses import (
    change_at,
    curvature_at,
    derivative_at,
    derivatives_at,
)
from pnbench.problems.matrices.lines import LOOKAHEAD, Lines, entry, prefetch_lines, span
from pnbench.problems.penalties.base import growth, soft_threshold, weight_at
from pnbench.solvers.base import Count, Fraction, Positive, Step, Traits, with_design
from pnbench.solvers.needs import AFFINE_MODEL, L1_PENALTY
from pnbench.solvers.parts.ordering import Order, sweep_order


@dataclass(frozen=True)
class Cgd:
    """A Newton step and a line search in one coordinate at a time; n of them are an iteration."""

    traits: ClassVar = Traits((AFFINE_MODEL, L1_PENALTY), "columns", convert=with_design)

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
        l1 = cast(L1, problem.penalty).weights(loss.size)
        x = x.copy()
        predictions = loss.predict(x)
        loss_derivatives = derivatives_at(int(loss.kind), predictions, loss.targets)
        while True:
            touched = _sweep(
                (int(loss.kind), loss.design.lines, loss.targets, loss.ridges, l1),
                (
                    self.nu,
                    self.beta,
                    self.sigma,
                    self.max_backtracks,
                    self.printed,
                    self.line_search,
                ),
                sweep_order(self.order, loss.size, rng),
                x,
                predictions,
                loss_derivatives,
            )
            loss.work.evaluations += 1
            loss.work.passes += touched / max(2 * loss.design.entries, 1)
            yield Step(x)


@kernel
def _sweep(
    problem: tuple[int, Lines, Vector, float | Vector, Vector],
    options: tuple[float, float, float, int, bool, bool],
    order: Indices,
    x: Vector,
    predictions: Vector,
    loss_derivatives: Vector,
) -> float:
    """Update x, predictions and derivatives in place; return how many entries were read."""
    kind, columns, targets, ridges, l1 = problem
    nu, beta, sigma, max_backtracks, printed, searches = options
    samples = len(targets)
    touched = 0.0
    for turn, j in enumerate(order):
        # In random order a short column takes less time than the wait for it.
        near = order[min(turn + LOOKAHEAD, len(order) - 1)]
        if near != j + LOOKAHEAD:
            prefetch_lines(columns, near, order[min(turn + 2 * LOOKAHEAD, len(order) - 1)])
            prefetch(x, near)
            prefetch(l1, near)
        start, stop = span(columns, j)
        ridge = weight_at(ridges, j)
        first = second = 0.0
        for position in range(start, stop):
            i, value = entry(columns, j, position)
            first += value * loss_derivatives[i]
            second += value * value * curvature_at(kind, loss_derivatives[i])
        touched += stop - start
        gradient = first / samples + 2 * ridge * x[j]
        curvature = second / samples + 2 * ridge + nu
        direction = soft_threshold(x[j] - gradient / curvature, l1[j] / curvature) - x[j]
        full_penalty_change = l1[j] * growth(x[j], x[j] + direction)
        step = 1.0
        for _ in range(max_backtracks):
            moved = x[j] + step * direction
            move = moved - x[j]
            if move == 0:
                break
            change = 0.0
            if searches:
                for position in range(start, stop):
                    i, value = entry(columns, j, position)
                    change += change_at(
                        kind, predictions[i], loss_derivatives[i], targets[i], move * value
                    )
                touched += stop - start
            penalty_change = l1[j] * growth(x[j], moved)
            change = change / samples + ridge * move * (moved + x[j]) + penalty_change
            expected = gradient * direction + (penalty_change if printed else full_penalty_change)
            if not searches or change <= sigma * step * expected:
                for position in range(start, stop):
                    i, value = entry(columns, j, position)
                    predictions[i] += move * value
                    loss_derivatives[i] = derivative_at(kind, predictions[i], targets[i])
                touched += stop - start
                x[j] = moved
                break
            step *= beta
    return touched
