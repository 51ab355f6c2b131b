"""A sum of norms as a penalty, with an exact prox or with one that is found through the dual."""

import copy
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.problems.penalties.base import Penalty
from pnbench.problems.penalties.blocks import BlockPenalty, Blocks, with_free_variable
from pnbench.problems.penalties.bounds import Bounds
from pnbench.problems.penalties.conic_dual import DualSolution, solve_dual_to_rounding
from pnbench.problems.penalties.norms import norm_change, total_norm
from pnbench.problems.penalties.terms import Stack


class SumOfNorms(Penalty):
    """The penalty Σψ(Wx + b) within any bounds. Its prox is exact if it separates into blocks."""

    is_nonnegative = True
    #: If it is one l1 weight and one further part: the consecutive groups, or the weight of `tv`.
    beside_l1: Any = None
    #: Whether it is known to grow along every direction but that of an intercept.
    is_coercive = False

    def __init__(
        self,
        stack: Stack | Callable[[], Stack],
        blocks: Blocks | Callable[[], Blocks] | None,
        bounds: Bounds | None = None,
    ) -> None:
        """Keep the penalty's two forms. Either may be a function, which is called on first use."""
        # Copies of the penalty share this, so that each form is built once.
        self._forms: dict[str, Any] = {"stack": stack, "blocks": blocks}
        self.has_prox, self.bounds = blocks is not None, bounds

    @property
    def stack(self) -> Stack:
        return self._form("stack")

    @property
    def blocks(self) -> Blocks:
        return self._form("blocks")

    def _form(self, name: str) -> Any:
        if callable(form := self._forms[name]):
            form = self._forms[name] = form()
        return form

    @cached_property
    def _duals(self) -> Vector:
        return np.zeros(len(self.stack.offset))

    def value(self, x: Vector) -> float:
        if self.bounds and self.bounds.are_broken(x):
            return np.inf
        return total_norm(self.stack.segments, self.stack.image(x))

    def change(self, before: Vector, after: Vector) -> float:
        if self.bounds and self.bounds.are_broken(after):
            return np.inf
        return norm_change(self.stack.segments, self.stack.image(before), self.stack.image(after))

    def prox(self, x: Vector, step: float) -> Vector:
        if self.has_prox:
            return BlockPenalty(self.blocks).prox(x, step)
        return self.project(x + self._solve_prox(x, step).step)

    def minorant(self, pull: Vector, curvature: float) -> tuple[Vector, float]:
        if self.has_prox:
            slope, offset = super().minorant(pull, curvature)
            # Without bounds it is homogeneous, so the offset is only rounding error.
            return slope, offset if self.bounds else 0.0
        duals = self._solve_prox(pull / curvature, 1 / curvature).duals
        return self.stack.transposed @ duals, float(duals @ self.stack.offset)

    def gauge(self, slope: Vector) -> float:
        return self.stack.gauge(slope)

    def fresh(self) -> "SumOfNorms":
        duplicate = copy.copy(self)
        vars(duplicate).pop("_duals", None)
        return duplicate

    def widened(self) -> "SumOfNorms":
        """Return the penalty with one further variable, which is free."""
        # Unlike a closure, a partial function is copied along with the penalty.
        blocks = partial(_wider_blocks, self) if self.has_prox else None
        bounds = self.bounds.widened() if self.bounds else None
        wider = SumOfNorms(partial(_wider_stack, self), blocks, bounds)
        wider.beside_l1, wider.is_coercive = self.beside_l1, self.is_coercive
        return wider

    def rescaled(self, factor: float, unit: float) -> "SumOfNorms":
        """Return the penalty with its weights times `factor`, for variables in `unit`."""
        stack, blocks = self.stack, self.blocks
        segments = stack.segments._replace(weights=stack.segments.weights * factor)
        if self.has_prox:
            weights, l1 = blocks.weights * factor, blocks.l1 * factor
            blocks = blocks._replace(weights=weights, l1=l1, box=blocks.box / unit)
        bounds = self.bounds.in_unit(unit) if self.bounds else None
        return SumOfNorms(Stack(stack.operator, stack.offset / unit, segments), blocks, bounds)

    def _solve_prox(self, x: Vector, step: float) -> DualSolution:
        identity = float(step), np.zeros((0, len(x))), np.zeros((0, 0))
        solution = solve_dual_to_rounding(self.stack, x, np.zeros(len(x)), identity, self._duals)
        # Successive iterates are close, so the last duals are a good start.
        self._duals = solution.duals if np.isfinite(solution.duals).all() else self._duals
        return solution


def _wider_stack(penalty: SumOfNorms) -> Stack:
    return penalty.stack.widened()


def _wider_blocks(penalty: SumOfNorms) -> Blocks:
    return with_free_variable(penalty.blocks)
