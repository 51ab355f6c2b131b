"""The main loop for a penalty on blocks: check optimality, choose blocks, and take a step."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pnbench.numerics.arrays import Indices, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import Point, Problem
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
from pnbench.solvers.parts.line_search import armijo
from pnbench.solvers.self_measuring import SolverState, SparseVector
from pnbench.solvers.wspn.screening.schedule import CheckSchedule
from pnbench.solvers.wspn.state import MARGIN, Options
from pnbench.solvers.wspn.structured.newton import NewtonModel
from pnbench.solvers.wspn.structured.quasi_newton import QuasiNewtonModel
from pnbench.solvers.wspn.structured.restriction import Restriction
from pnbench.solvers.wspn.structured.tasks import TaskModel

# A block joins the strong set if it would violate optimality under this share of its weights.
_ADMISSION_THRESHOLD = 0.9
# So many variables may always join at once. More finds the support sooner, and costs larger models.
_NEWCOMERS = 100
# One Newton step is taken to gain as much as so many quasi-Newton steps.
_NEWTON_WORTH = 2.0
# The same for a step with a Gram matrix for each task.
_TASKS_WORTH = 12.0
_SUFFICIENT_DECREASE = 1e-4


class _Attempt(NamedTuple):
    #: The inner iterations of a step that lowered the objective, or None if it did not.
    inner_iterations: int | None
    #: Whether a failed step has given up an approximation, so that another may succeed.
    can_retry: bool = False


class BlockState(SolverState):
    """An iterate on the strong set of blocks, with its models of the Hessian."""

    #: Whether the working set is only parts of a chain.
    _cuts_chain: bool
    #: False for the rest of an iteration in which even an exact Newton model has failed.
    _may_use_newton: bool

    def __init__(self, problem: Problem, x: Vector | None, options: Options) -> None:
        self._full_loss, self._options = problem.loss, options
        self._restriction = restriction = Restriction(problem.loss)
        x = problem.loss.null_model() if x is None or not x.any() else x
        self._all = blocks = blocks_in(problem.penalty, len(x))
        self._is_held = _measure_blocks(blocks, x, np.zeros(len(x)), 1.0)[1]
        self._is_held[-1] |= problem.loss.has_intercept
        self._hold()
        self._point = restriction.loss.at(x[restriction.variables])
        self._newton = NewtonModel.for_loss(restriction.loss)
        self._tasks = TaskModel.for_problem(restriction.loss, problem)
        self._quasi_newton = QuasiNewtonModel(restriction)
        mean_length = len(x) / len(blocks.norms)
        self._least_newcomers = options.newcomers or max(
            int(max(_NEWCOMERS, len(x) / 100) / mean_length), 5
        )
        self._full_gradient: Vector | None = None
        #: The work so far, and of that on quasi-Newton steps, in the units of `cost_model`.
        self._spent = self._spent_without_newton = 0.0
        self._schedule = CheckSchedule(restriction.cost_of_check, options.eta)

    def set_problem(self, problem: Problem) -> bool:
        self._all = blocks_in(problem.penalty, self._full_loss.size)
        self._schedule.make_due()
        self._hold()
        self._tasks = TaskModel.for_problem(self._restriction.loss, problem)
        if self._newton:
            self._newton.forget_progress()
        return True

    def measure(self, tolerance: float) -> tuple[float, float]:
        residual = self._select_working_set()
        is_due = residual <= tolerance or self._schedule.is_due(self._spent, residual)
        if is_due and not self._is_held.all():
            residual = math.hypot(residual, self._check_kkt())
        self._restriction.count_work()
        return self._point.value + BlockPenalty(self._working).value(self._point.x), residual

    def advance(self, goal: float) -> int | None:
        # Each further round has given up an approximation or has admitted a block, so it ends.
        self._may_use_newton = True
        while True:
            if self._residual > 0:
                steps, can_retry = self._cheapest_step(goal)
                if steps is not None:
                    return steps
                if can_retry:
                    continue
            if self._is_held.all() or not self._check_kkt():
                return None

    def current(self) -> SparseVector:
        support = np.flatnonzero(self._point.x)
        values, variables = self._point.x[support], self._restriction.variables[support]
        return SparseVector(self._full_loss.size, variables, values, math.sqrt(values @ values))

    def refresh(self) -> None:
        self._point, self._full_gradient = self._restriction.loss.at(self._point.x), None

    def residual_error(self, norm: float) -> float:
        return self._restriction.residual_error(self._point, norm)

    def relative_residual(self, enough: float = 0.0) -> float | None:
        """Do what `RelativeResidual` does, with the curvature of the strong set's columns."""
        point, restriction = self._point, self._restriction
        objective = point.value + BlockPenalty(self._working).value(point.x)
        if not (restriction.is_linear and objective > 0):
            return None
        if not len(point.x):
            return 0.0
        squares = squared_step(self._held, point.x, point.gradient, restriction.curvatures())
        return math.sqrt(squares / objective)

    def _cheapest_step(self, goal: float) -> _Attempt:
        """Try a step with the model that promises the most for its cost."""
        point, working = self._point, self._working
        cost, credit = self._quasi_newton.cost(working), self._spent_without_newton / 4
        tasks_cost = self._tasks.cost(working) if self._tasks else math.inf
        tasks = self._tasks if tasks_cost <= _TASKS_WORTH * cost + credit else None
        worth = (tasks_cost if tasks else _NEWTON_WORTH * cost) + credit
        newton = self._newton if self._may_use_newton else None
        if newton and (newton_cost := newton.cost(point, working)) <= worth:
            self._spent += newton_cost
            return self._newton_step(newton, goal)
        cost += tasks_cost if tasks else 0.0
        self._spent += cost
        self._spent_without_newton += cost
        return self._task_step(tasks) if tasks else self._quasi_newton_step()

    def _newton_step(self, newton: NewtonModel, goal: float) -> _Attempt:
        target, steps = newton.minimise(self._point, self._working, self._residual, MARGIN * goal)
        if self._move_towards(self._working, target):
            return _Attempt(steps)
        self._may_use_newton = newton.retreat()
        return _Attempt(None, can_retry=True)

    def _task_step(self, tasks: TaskModel) -> _Attempt:
        target, steps = tasks.minimise(self._point, self._working)
        if self._move_towards(self._held, target[self._held.members]):
            return _Attempt(steps)
        self._tasks = None
        return _Attempt(None, can_retry=True)

    def _quasi_newton_step(self) -> _Attempt:
        target, steps = self._quasi_newton.minimise(self._point, self._working, self._held)
        if self._move_towards(self._working, target):
            return _Attempt(steps)
        return _Attempt(None, can_retry=self._quasi_newton.retreat() or self._restore_chain())

    def _restore_chain(self) -> bool:
        """Work on the whole chain from now on, and return whether it had been cut."""
        was_cut, self._cuts_chain = self._cuts_chain, False
        self._select_working_set()
        return was_cut

    def _move_towards(self, blocks: Blocks, values: Vector) -> bool:
        """Search towards these values of some blocks. Return whether the objective fell."""
        point, target = self._point, self._point.x.copy()
        target[blocks.members] = values
        problem = Problem(point.loss, BlockPenalty(blocks))
        if not (accepted := armijo(problem, point, target, _SUFFICIENT_DECREASE, 0.5)):
            return False
        self._point, self._full_gradient = accepted.point, None
        self._quasi_newton.note_step(point, accepted.point)
        self._restriction.count_work()
        return True

    def _select_working_set(self) -> float:
        """Choose the nonzero blocks and the worst violators. Return the strong set's residual."""
        at = self._held, self._point.x, self._point.gradient
        squares, is_chosen, moved = _measure_blocks(*at, self._step)
        self._residual = math.sqrt(squares.sum()) / self._step
        self._nonzero_blocks = int(is_chosen.sum())
        if self._cuts_chain:
            self._working = self._part_of_chain(moved)
        else:
            room = max(self._least_newcomers, int(self._options.growth * self._nonzero_blocks))
            is_chosen[_largest(np.where(is_chosen, 0, squares), room)] = True
            is_chosen[-1:] |= self._full_loss.has_intercept
            self._working = subset(self._held, np.flatnonzero(is_chosen))
        return self._residual if self._step == 1 else math.sqrt(_measure_blocks(*at, 1.0)[0].sum())

    def _part_of_chain(self, moved: Vector) -> Blocks:
        """Choose the nonzeros, and the zeros that a proximal gradient step moves most."""
        length = self._held.bounds[1]
        is_kept = self._point.x[self._held.members[:length]] != 0
        sizes = np.where(is_kept, 0, np.abs(moved[:length]))
        room = max(_NEWCOMERS, int(self._options.growth * np.count_nonzero(is_kept)))
        # Fused variables tie, and can only move together.
        is_kept |= sizes >= sizes[_largest(sizes, room)].min(initial=np.inf)
        return parts_of_chain(self._held, is_kept)

    def _check_kkt(self) -> float:
        """Admit blocks from outside the strong set that are not optimal. Return their residual."""
        restriction, residual_before = self._restriction, self._residual
        if self._full_gradient is None:
            self._full_gradient = restriction.full_gradient(self._point)
        gradient, zeros = self._full_gradient, np.zeros(len(self._full_gradient))
        squares = _measure_blocks(self._all, zeros, gradient, 1.0)[0]
        if violation := math.sqrt(squares[~self._is_held].sum()):
            near = _measure_blocks(self._all, zeros, gradient / _ADMISSION_THRESHOLD, 1.0)[0]
            room = 2 * max(self._least_newcomers, self._nonzero_blocks)
            self._is_held[_largest(np.where(self._is_held, 0, near), room)] = True
            earlier = restriction.variables
            self._hold()
            self._widen(self._point, earlier, gradient)
            self._select_working_set()
        self._schedule.note_check(self._spent, self._residual, violation > residual_before)
        return violation

    def _hold(self) -> None:
        """Restrict the loss to the strong set's blocks, and index those by their new places."""
        restriction, blocks = self._restriction, self._all
        restriction.admit(subset(blocks, np.flatnonzero(self._is_held)).members)
        # With several tasks, a column brings all of its blocks.
        self._is_held = restriction.places[blocks.members[blocks.bounds[:-1]]] >= 0
        held = blocks if restriction.is_whole else subset(blocks, np.flatnonzero(self._is_held))
        self._held = held._replace(members=restriction.places[held.members])
        self._step = restriction.step_length()
        # Without an l1 term, zero is no likelier than any other value.
        self._cuts_chain = TOTAL_VARIATION in held.norms[:1] and bool(held.l1[0] > 0)

    def _widen(self, point: Point, earlier: Indices, full_gradient: Vector) -> None:
        """Give the point and the models the variables that the strong set has gained."""
        restriction = self._restriction
        places, x = restriction.places[earlier], np.zeros(len(restriction.variables))
        x[places], gradient = point.x, full_gradient[restriction.variables]
        gradient[places] = point.gradient
        vars(point).update(x=x, gradient=gradient)
        self._quasi_newton.widen(places)
        if self._newton and restriction.is_whole:
            self._newton.forget_matrix()


def _largest(values: Vector, count: int) -> Indices:
    """Return the places of up to so many of the largest positive values."""
    places = np.flatnonzero(values > 0)
    return (
        places if len(places) <= count else places[np.argpartition(-values[places], count)[:count]]
    )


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
