"""The step for a penalty on blocks, which takes the model that promises most for its cost."""

import math
from statistics import fmean

from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems import Point, Problem
from pnbench.problems.penalties.blocks import BlockPenalty, Blocks
from pnbench.solvers.parts.line_search import Accepted, armijo
from pnbench.solvers.wspn.line_search import SUFFICIENT_DECREASE
from pnbench.solvers.wspn.loop import MARGIN
from pnbench.solvers.wspn.screening.blocks import ScreenedBlocks
from pnbench.solvers.wspn.screening.strong_set import StrongSet
from pnbench.solvers.wspn.screening.working_set import WorkingSet
from pnbench.solvers.wspn.structured.newton import NewtonModel
from pnbench.solvers.wspn.structured.quasi_newton import QuasiNewtonModel
from pnbench.solvers.wspn.structured.tasks import TaskModel

# A Newton step may cost as much as so many quasi-Newton steps. The second, lower limit holds until
# two of those have been measured. Higher limits suit ill-conditioned problems, and slow the others.
_NEWTON_WORTH, _UNTRIED_WORTH = 2.0, 1.6
# A Newton step is expected to divide the error by this factor. A larger one means more such steps.
_NEWTON_GAIN = 6.0
# The progress of the quasi-Newton steps is the mean over the last so many.
_MEASURED_STEPS = 5
# A step with a Gram matrix for each task is taken to gain as much as so many quasi-Newton steps.
_TASKS_WORTH = 12.0

_BlockModel = NewtonModel | TaskModel | QuasiNewtonModel


class BlockStep:
    """The `Step` that chooses among Newton's model, that of several tasks, and L-BFGS."""

    def __init__(self, problem: Problem, strong_set: StrongSet, blocks: ScreenedBlocks) -> None:
        self._strong_set, self._blocks = strong_set, blocks
        self._newton = NewtonModel.for_loss(strong_set.loss)
        self._tasks = TaskModel.for_problem(strong_set.loss, problem)
        self._quasi_newton = QuasiNewtonModel(strong_set, blocks)
        self._last: _BlockModel = self._quasi_newton
        #: False for the rest of an iteration in which even an exact Newton model has failed.
        self._may_use_newton = True
        self.spent = self._spent_without_newton = 0.0
        #: The logarithm of the factor by which each quasi-Newton step has divided the error.
        self._gains: list[float] = []
        #: The error before the last step, or zero at the start of a weight.
        self._error = 0.0

    def take(self, point: Point, working: WorkingSet, goal: float) -> tuple[Point, int] | None:
        self._last = model = self._choose(point, working, goal)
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
        self._may_use_newton, self._error = True, 0.0
        if self._newton:
            self._newton.forget_progress()
        return point

    def _choose(self, point: Point, working: WorkingSet, goal: float) -> _BlockModel:
        if self._last is self._quasi_newton and self._error:
            self._gains.append(math.log(self._error) - math.log(working.error))
        self._error, blocks = working.error, working.members
        cost, credit = self._quasi_newton.cost(blocks), self._spent_without_newton / 4
        tasks_cost = self._tasks.cost(blocks) if self._tasks else math.inf
        tasks = self._tasks if tasks_cost <= _TASKS_WORTH * cost + credit else None
        worth = tasks_cost + credit if tasks else cost * self._newton_worth(credit / cost, goal)
        newton = self._newton if self._may_use_newton else None
        if newton and (newton_cost := newton.cost(point, blocks)) <= worth:
            self.spent += newton_cost
            return newton
        cost += tasks_cost if tasks else 0.0
        self.spent += cost
        self._spent_without_newton += cost
        return tasks or self._quasi_newton

    def _newton_worth(self, credit: float, goal: float) -> float:
        """Return how many quasi-Newton steps a Newton step may cost, by their measured progress."""
        if len(self._gains) < 2:
            return _UNTRIED_WORTH + credit
        rate, gain = fmean(self._gains[-_MEASURED_STEPS:]), _NEWTON_GAIN
        if goal and self._last is not self._newton:
            # Nothing is gained beyond the tolerance.
            gain = min(gain, max(self._error * MARGIN / goal, 1.5))
        return min(_NEWTON_WORTH + credit, math.log(gain) / rate if rate > 0 else math.inf)


def _search(point: Point, target: Vector, moved: Blocks) -> Accepted | None:
    return armijo(Problem(point.loss, BlockPenalty(moved)), point, target, SUFFICIENT_DECREASE, 0.5)
