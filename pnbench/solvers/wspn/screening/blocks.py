"""A penalty on blocks of variables, on the strong set."""

import math

import numpy as np
from numpy.typing import NDArray

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import Point, Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.penalties.blocks import (
    TOTAL_VARIATION,
    BlockPenalty,
    Blocks,
    parts_of_chain,
    prox,
    squared_step,
    subset,
)
from pnbench.problems.penalties.structured import blocks_in
from pnbench.solvers.wspn.loop import Options
from pnbench.solvers.wspn.screening.strong_set import StrongSet
from pnbench.solvers.wspn.screening.working_set import WorkingSet, largest

# A block joins the strong set if it would violate optimality under this share of its weights.
_ADMISSION_THRESHOLD = 0.9
# So many variables may always join at once. More finds the support sooner, and costs larger models.
_NEWCOMERS = 100
_LEAST_CURVATURE = 1e-6


class ScreenedBlocks:
    """The `ScreenedPenalty` that takes whole groups, or parts of a chain under total variation."""

    #: The strong set's blocks, whose members are its own places.
    held: Blocks

    def __init__(self, problem: Problem, strong_set: StrongSet, options: Options) -> None:
        self._size, self._has_intercept = problem.loss.size, problem.loss.has_intercept
        self._strong_set, self._growth = strong_set, options.growth
        self._all = blocks_in(problem.penalty, self._size)
        mean_length = self._size / len(self._all.norms)
        least = max(int(max(_NEWCOMERS, self._size / 100) / mean_length), 5)
        self._least, self._nonzero_blocks = options.newcomers or least, 0

    def hold(self, x: Vector | None = None) -> None:
        strong_set, blocks = self._strong_set, self._all
        if x is not None:
            is_nonzero = np.logical_or.reduceat(x[blocks.members] != 0, blocks.bounds[:-1])
            strong_set.admit(subset(blocks, np.flatnonzero(is_nonzero)).members)
        places = np.full(self._size, -1)
        places[strong_set.variables] = np.arange(len(strong_set.variables))
        # With several tasks, a column brings all of its blocks.
        self._is_held = places[blocks.members[blocks.bounds[:-1]]] >= 0
        held = blocks if self._is_held.all() else subset(blocks, np.flatnonzero(self._is_held))
        self.held, self._step = held._replace(members=places[held.members]), self._step_length()
        # Without an l1 term, zero is no likelier than any other value.
        self._cuts_chain = TOTAL_VARIATION in held.norms[:1] and bool(held.l1[0] > 0)

    def select(self, point: Point) -> WorkingSet:
        at = self.held, point.x, point.gradient
        squares, is_chosen, moved = _measure_blocks(*at, self._step)
        error, self._nonzero_blocks = math.sqrt(squares.sum()) / self._step, int(is_chosen.sum())
        if self._cuts_chain:
            working = self._parts_of_chain(point.x, moved)
        else:
            room = max(self._least, int(self._growth * self._nonzero_blocks))
            is_chosen[largest(np.where(is_chosen, 0, squares), room)] = True
            is_chosen[-1:] |= self._has_intercept
            working = subset(self.held, np.flatnonzero(is_chosen))
        residual = error if self._step == 1 else math.sqrt(_measure_blocks(*at, 1.0)[0].sum())
        return WorkingSet(working, error, BlockPenalty(working).value(point.x), residual)

    def violators(self, gradient: Vector, scale: float, point: Point) -> tuple[Indices, float]:
        def squares(factor: float) -> Vector:
            moves = _measure_blocks(self._all, np.zeros(self._size), factor * gradient, 1.0)[0]
            return np.where(self._is_held, 0, moves)

        if not (violation := math.sqrt(squares(scale).sum())):
            return np.zeros(0, np.int64), 0.0
        room = 2 * max(self._least, self._nonzero_blocks)
        chosen = largest(squares(scale / _ADMISSION_THRESHOLD), room)
        return subset(self._all, chosen).members, violation

    def set_problem(self, problem: Problem) -> float:
        self._all = blocks_in(problem.penalty, self._size)
        self.hold()
        return 1.0

    def relative_residual(self, point: Point, working: WorkingSet, enough: float) -> float | None:
        """Do what `RelativeResidual` does, with the curvature of the strong set's columns."""
        loss, objective = self._strong_set.loss, point.value + working.penalty_value
        if not (isinstance(loss, LinearLoss) and loss.can_drop_columns):
            return None
        if not (loss.datafit.is_nonnegative and objective > 0):
            return None
        if not len(point.x):
            return 0.0
        squares = squared_step(self.held, point.x, point.gradient, self._strong_set.curvatures)
        return math.sqrt(squares / objective)

    def restore_chain(self) -> bool:
        """Work on the whole chain from now on, and return whether it had been cut."""
        was_cut, self._cuts_chain = self._cuts_chain, False
        return was_cut

    def _parts_of_chain(self, x: Vector, moved: Vector) -> Blocks:
        """Choose the nonzeros, and the zeros that a proximal gradient step moves most."""
        length = self.held.bounds[1]
        is_kept = x[self.held.members[:length]] != 0
        room = max(_NEWCOMERS, int(self._growth * np.count_nonzero(is_kept)))
        # Fused variables tie, and so are chosen together.
        is_kept[largest(np.where(is_kept, 0, np.abs(moved[:length])), room)] = True
        return parts_of_chain(self.held, is_kept)

    def _step_length(self) -> float:
        """Return a step of at least 1 over which a proximal step is not lost to rounding."""
        strong_set, loss = self._strong_set, self._strong_set.loss
        if not (isinstance(loss, LinearLoss) and loss.can_drop_columns and loss.matrix.shape[1]):
            return 1.0
        squares = (strong_set.mean_square() - loss.has_intercept) / loss.matrix.shape[1]
        if loss.curvature_scale * squares + 2 * loss.ridge > _LEAST_CURVATURE:
            return 1.0
        mean = float(strong_set.curvatures[: loss.size - loss.has_intercept].mean())
        return 1 / mean if 0 < mean < 1 else 1.0


@kernel
def _measure_blocks(
    blocks: Blocks, x: Vector, gradient: Vector, step: float
) -> tuple[Vector, NDArray[np.bool_], Vector]:
    """Take a proximal gradient step.

    Returns each block's squared move, whether the block was nonzero, and the members' new values.
    """
    members, bounds = blocks.members, blocks.bounds
    moved = np.empty(len(members))
    for i, j in enumerate(members):
        moved[i] = x[j] - step * gradient[j]
    moved = prox(blocks, moved, step)
    squares, is_nonzero = np.zeros(len(bounds) - 1), np.zeros(len(bounds) - 1, np.bool_)
    for k in range(len(squares)):
        for i in range(bounds[k], bounds[k + 1]):
            squares[k] += (x[members[i]] - moved[i]) ** 2
            is_nonzero[k] |= x[members[i]] != 0
    return squares, is_nonzero, moved
