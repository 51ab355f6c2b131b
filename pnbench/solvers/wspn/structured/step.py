"""The step for a penalty on blocks, which takes the model that promises most for its cost."""

import math

from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems import Point, Problem
from pnbench.problems.penalties.blocks import BlockPenalty, Blocks
from pnbench.solvers.parts.line_search import Accepted, armijo
from pnbench.solvers.wspn.line_search import SUFFICIENT_DECREASE
from pnbench.solvers.wspn.screening.blocks import ScreenedBlocks
from pnbench.solvers.wspn.screening.strong_set import StrongSet
from pnbench.solvers.wspn.screening.working_set import WorkingSet
from pnbench.solvers.wspn.structured.newton import NewtonModel
from pnbench.solvers.wspn.structured.quasi_newton import QuasiNewtonModel
from pnbench.solvers.wspn.structured.tasks import TaskModel

# One Newton step is taken to gain as much as so many quasi-Newton steps.
_NEWTON_WORTH = 2.0
# The same for a step with a Gram matrix for each task.
_TASKS_WORTH = 12.0


class BlockStep:
    """The `Step` that chooses among Newton's model, that of several tasks, and L-BFGS."""

    def __init__(self, problem: Problem, strong_set: StrongSet, blocks: ScreenedBlocks) -> None:
        self._strong_set, self._blocks = strong_set, blocks
        self._newton = NewtonModel.for_loss(strong_set.loss)
        self._tasks = TaskModel.for_problem(strong_set.loss, problem)
        self._quasi_newton = QuasiNewtonModel(strong_set, blocks)
        self._last: NewtonModel | TaskModel | QuasiNewtonModel = self._quasi_newton
        #: False for the rest of an iteration in which even an exact Newton model has failed.
        self._may_use_newton = True
        self.spent = self._spent_without_newton = 0.0

    def take(self, point: Point, working: WorkingSet, goal: float) -> tuple[Point, int] | None:
        self._last = model = self._choose(point, working.members)
        target, steps = model.minimise(point, working, goal)
        # The model of tasks moves all blocks of a feature.
        moved = self._blocks.held if model is self._tasks else working.members
        if not (accepted := _search(point, target, moved)):
            return None
        if self._newton and model is self._newton:
            self._newton.note_length(accepted.step)
        self._quasi_newton.note_step(point, accepted.point)
        self._may_use_newton = True
        return accepted.point, steps

    def retreat(self) -> bool:
        if self._last is self._quasi_newton:
            return self._quasi_newton.retreat() or self._blocks.restore_chain()
        if self._newton and self._last is self._newton:
            self._may_use_newton = self._newton.retreat()
        else:
            self._tasks = None
        return True

    def widen(self, places: Indices) -> None:
        self._quasi_newton.widen(places)
        if self._newton and self._strong_set.has_all_columns:
            self._newton.forget_matrix()

    def predict(self, point: Point, problem: Problem) -> Point:
        self._tasks = TaskModel.for_problem(self._strong_set.loss, problem)
        self._may_use_newton = True
        if self._newton:
            self._newton.forget_progress()
        return point

    def _choose(self, point: Point, working: Blocks) -> NewtonModel | TaskModel | QuasiNewtonModel:
        cost, credit = self._quasi_newton.cost(working), self._spent_without_newton / 4
        tasks_cost = self._tasks.cost(working) if self._tasks else math.inf
        tasks = self._tasks if tasks_cost <= _TASKS_WORTH * cost + credit else None
        worth = (tasks_cost if tasks else _NEWTON_WORTH * cost) + credit
        newton = self._newton if self._may_use_newton else None
        if newton and (newton_cost := newton.cost(point, working)) <= worth:
            self.spent += newton_cost
            return newton
        cost += tasks_cost if tasks else 0.0
        self.spent += cost
        self._spent_without_newton += cost
        return tasks or self._quasi_newton


def _search(point: Point, target: Vector, moved: Blocks) -> Accepted | None:
    return armijo(Problem(point.loss, BlockPenalty(moved)), point, target, SUFFICIENT_DECREASE, 0.5)
