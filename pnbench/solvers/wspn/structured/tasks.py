"""Newton's model for several tasks, with a Gram matrix for each, minimised feature by feature."""

import math
from typing import Any, cast

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import Loss, Point, Problem
from pnbench.problems.losses.linear import LinearPoint
from pnbench.problems.models.multitask import MultitaskLoss, MultitaskProblem
from pnbench.problems.penalties.blocks import Blocks
from pnbench.solvers.parts.task_rows import minimise_row, row_entry
from pnbench.solvers.wspn import cost_model
from pnbench.solvers.wspn.hessian.columns import floored
from pnbench.solvers.wspn.hessian.gram import draw_rows
from pnbench.solvers.wspn.hessian.gram_products import centred_gram
from pnbench.solvers.wspn.screening.working_set import WorkingSet

# A task's Gram matrix draws so many rows for each feature. More gives better, costlier steps.
_ROWS_PER_FEATURE = 10
# It draws at least this share of all rows, which costs less than a gradient on few features.
_LEAST_SHARE = 0.25
# Sweeps end once one moves the model's gradient by this share of what the first did.
_INNER_SHARE = 0.03
# No sample has less than this share of its task's mean curvature.
_FLOOR = 1e-6
# In the first sweeps, the means add at most this share to a feature's curvature. More slows the
# sweeps, and less slows the multipliers that stand in for the rest.
_MEANS_SHARE = 0.2
_LARGEST_GRAMS = 2**25
_LEAST_SWEEPS, _MOST_SWEEPS = 20, 500


class TaskModel:
    """The sampled Hessians of the tasks, in single precision, on the working set's features."""

    def __init__(self, loss: Loss, problem: MultitaskProblem) -> None:
        self._loss, self._weights = cast(MultitaskLoss, loss), (problem.l1, problem.group)
        #: The share of the rows that the last Gram matrices have drawn.
        self._share, self._draws = 0.5, 0
        #: The least number of rows to draw, and where the last step would have led in full.
        self._least_rows, self._target = self._loss.samples * _LEAST_SHARE, np.zeros(0)

    @classmethod
    def for_problem(cls, loss: Loss, problem: Problem) -> "TaskModel | None":
        return cls(loss, problem) if isinstance(problem, MultitaskProblem) else None

    def cost(self, working: Blocks) -> float:
        """Return the cost of the Gram matrices, which is infinite if they would be too large."""
        loss, width = self._loss, len(self._features(working))
        if not 0 < loss.tasks * width**2 <= _LARGEST_GRAMS:
            return math.inf
        share = min(self._share, self._rows(width) / loss.samples)
        of_one = share * cost_model.of_blocks(loss.matrix, width, loss.samples * width)
        return loss.tasks * (of_one + _LEAST_SWEEPS * width**2 / 2)

    def minimise(self, point: Point, working: WorkingSet, goal: float) -> tuple[Vector, int]:
        """Return the model's approximate minimiser in all variables, and the sweeps to it."""
        loss, features = self._loss, self._features(working.members)
        if len(self._target) == len(point.x) and not np.array_equal(self._target, point.x):
            # A step is shortened if the sample misses the few rows in which a feature varies.
            self._least_rows = min(4 * self._rows(len(features)), 1e6 * loss.samples)
        grams, scale, means = self._grams(cast(LinearPoint, point), features)
        target = point.x.reshape(loss.parts, -1, loss.tasks).copy()
        parts = np.ascontiguousarray(target[:, features])
        slopes = point.gradient.reshape(target.shape)[0, features].T.copy()
        allowed = min(
            int(2 * self.cost(working.members) / grams.size) + _LEAST_SWEEPS, _MOST_SWEEPS
        )
        sweeps = _descend(grams, scale, means, slopes, *self._weights, parts, allowed)
        target[:, features] = parts
        self._target = target.ravel()
        return self._target, sweeps

    def _rows(self, width: int) -> float:
        return max(1.0 * _ROWS_PER_FEATURE * width, self._least_rows)

    def _features(self, working: Blocks) -> Indices:
        return self._loss.columns_of(working.members[working.bounds[:-1]])

    def _grams(self, point: LinearPoint, features: Indices) -> tuple[Any, float, Matrix]:
        """Return C, a scale and m, such that task k's Hessian is scale·C[k] + m[k]·m[k]ᵀ."""
        loss, width = self._loss, len(features)
        curvatures = point.loss_curvatures.reshape(-1, loss.tasks).T.copy()
        grams, scale, drawn = np.empty((loss.tasks, width, width), np.float32), 0.0, 0
        means = np.empty((loss.tasks, width))
        for task in range(loss.tasks):
            self._draws += 1
            offset = self._draws * math.pi % 1
            rows, roots, total = draw_rows(
                floored(curvatures[task], _FLOOR), self._rows(width), offset
            )
            gram, centres = centred_gram(loss.matrix, features, roots, np.float32, rows)
            means[task], drawn = math.sqrt(total) * centres, drawn + len(rows)
            scale = scale or float((gram.diagonal() + means[task] ** 2).max()) or 1.0
            np.fill_diagonal(gram, (1 + 1e-6) * gram.diagonal() + 1e-12 * scale)
            np.multiply(gram, 1 / scale, out=grams[task])
        self._share = drawn / curvatures.size
        loss.work.passes += self._share * loss.tasks * width / (2 * loss.matrix.shape[1])
        return grams, scale, means


@kernel
def _descend(
    grams: Matrix,
    scale: float,
    means: Matrix,
    slopes: Matrix,
    l1: float,
    group: float,
    parts: Matrix,
    max_sweeps: int,
) -> int:
    """Sweep over the features, changing `parts` in place. `slopes` is the gradient at the start.

    Large means make the columns nearly collinear, which would stall the sweeps. So they keep only a
    share of the term ½·(m·d)², and the method of multipliers supplies the rest. The first sweep
    and the last have the whole term.
    """
    tasks, width = len(grams), parts.shape[1]
    before, wanted, curvature = np.empty(tasks), np.empty(tasks), np.empty(tasks)
    shares, products, multipliers = np.ones(tasks), np.zeros(tasks), np.zeros(tasks)
    reduced, is_reduced = np.ones(tasks), False
    for k in range(tasks):
        of_means = of_spread = 0.0
        for j in range(width):
            of_means, of_spread = of_means + means[k, j] ** 2, of_spread + scale * grams[k, j, j]
        if of_means > _MEANS_SHARE * of_spread:
            reduced[k], is_reduced = _MEANS_SHARE * of_spread / of_means, True
    image, first = np.zeros((tasks, width), np.float32), 0.0
    for sweeps in range(1, max_sweeps + 1):
        squares = 0.0
        for j in range(width):
            for k in range(tasks):
                curvature[k] = scale * grams[k, j, j] + shares[k] * means[k, j] ** 2
                pull = shares[k] * products[k] + (1 - shares[k]) * multipliers[k]
                slope = slopes[k, j] + scale * image[k, j] + pull * means[k, j]
                before[k] = row_entry(parts, j, k)
                wanted[k] = before[k] - slope / curvature[k]
            minimise_row(wanted, curvature, l1, group, parts, j)
            for k in range(tasks):
                move = row_entry(parts, j, k) - before[k]
                if move != 0:
                    squares, short = squares + move * move * curvature[k], np.float32(move)
                    products[k] += move * means[k, j]
                    for i in range(width):
                        image[k, i] += short * grams[k, j, i]
        for k in range(tasks):
            multipliers[k] += shares[k] * (products[k] - multipliers[k])
        if is_reduced and sweeps == 1:
            shares = reduced
            continue
        first = first or squares
        if not squares > _INNER_SHARE**2 * first or sweeps + 1 >= max_sweeps:
            if not is_reduced:
                return sweeps
            shares, is_reduced, first = np.ones(tasks), False, math.inf
    return max_sweeps
