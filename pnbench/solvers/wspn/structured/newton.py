"""The Newton model for a penalty on blocks, minimised by proximal point steps.

The Hessian on the working set is BᵀB. B is the columns of the data, scaled and centred, or the
Cholesky factor of their Gram matrix if that has fewer rows.
"""

import math

import numpy as np
from scipy.linalg import lapack

from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems import Loss, Point
from pnbench.problems.losses.linear import LinearLoss, LinearPoint, is_regression
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.models.multitask import MultitaskLoss
from pnbench.problems.penalties.blocks import TOTAL_VARIATION, Blocks
from pnbench.solvers.wspn import cost_model
from pnbench.solvers.wspn.hessian.columns import entries_in
from pnbench.solvers.wspn.hessian.gram_cache import GramCache
from pnbench.solvers.wspn.hessian.intercept import (
    Centring,
    centring_of,
    completed,
    reduced_gradient,
)
from pnbench.solvers.wspn.screening.working_set import WorkingSet
from pnbench.solvers.wspn.structured.semismooth import Root, Subproblem, squared_norm

# The first proximal step, in units of the mean curvature. A longer one needs fewer proximal steps,
# and more semismooth Newton steps for each.
_FIRST_STEP = 4.0
# Beyond this product of the step and the Hessian's trace, rounding errors would decide the prox.
_LONGEST_STEP = 1e11
# The data are copied into columns, and a Newton system is formed, up to so many entries.
_LARGEST_COPY = 2**24
# The variables of a block move together, so a step has few directions for a sample to miss.
_ROWS_PER_VARIABLE = 8
_MOST_PROXIMAL_STEPS, _MOST_RETREATS = 10, 3


class NewtonModel:
    """The exact or sampled Hessian of a linear model, and the length of the proximal steps."""

    def __init__(self, loss: LinearLoss) -> None:
        self._loss, self._grams = loss, GramCache(loss, _ROWS_PER_VARIABLE)
        self.note_length = self._grams.note_length
        self._by_columns: DataMatrix | None = None
        self._step, self._last_error = 0.0, math.inf
        self._retreats = 0
        #: The rank of the last Jacobian.
        self._rank = 0

    @classmethod
    def for_loss(cls, loss: Loss) -> "NewtonModel | None":
        if isinstance(loss, MultitaskLoss) and loss.can_drop_columns:
            return _MultitaskModel(loss)
        return cls(loss) if is_regression(loss) else None

    def cost(self, point: Point, working: Blocks) -> float:
        """Return the cost of one iteration, which is infinite if it would take too much memory."""
        matrix, members = self._loss.matrix, self._penalised(working).members
        samples, size, entries = matrix.shape[0], len(members), entries_in(matrix, members)
        if not size:
            return math.inf
        rank, rows = size, min(samples, size) if self._uses_gram(size) else samples
        if working.norms[0] >= TOTAL_VARIATION:
            rank = min(size, 2 * int(np.count_nonzero(np.diff(point.x))) + 100 + self._rank)
        is_copied = matrix.by_rows and not self._uses_gram(size)
        if max(rank * rows, is_copied * matrix.entries) > _LARGEST_COPY:
            return math.inf
        cost = cost_model.of_iteration(matrix) + 12 * samples
        if self._uses_gram(size):
            cost += (
                self._grams.least_cost(size, entries) / 2 + cost_model.MULTIPLY_ADD * size**3 / 3
            )
            entries = size * size
        return cost + _cost_of_steps(rank, rows, entries)

    def minimise(self, point: Point, working: WorkingSet, goal: float) -> tuple[Vector, int]:
        """Return the model's approximate minimiser, and the steps to it."""
        assert isinstance(point, LinearPoint)
        loss, blocks, residual = self._loss, self._penalised(working.members), working.error
        self._grams.move_to(point)
        found = self._root(blocks.members, was_slow=residual > 0.5 * self._last_error)
        self._last_error = residual
        if not found:
            return point.x, 0
        (root, centring), start = found, point.x[blocks.members]
        gradient = reduced_gradient(centring, point.gradient, blocks.members)
        trace = squared_norm(root) or 1.0
        self._step = self._step or _FIRST_STEP * len(start) / trace
        subproblem = Subproblem(root, blocks, start, gradient, loss.ridge, trace)
        allowed = cost_model.of_iteration(loss.matrix)
        x, steps = start, 0
        for _ in range(_MOST_PROXIMAL_STEPS):
            centre, step = x, min(self._step, _LONGEST_STEP / trace / 100**self._retreats)
            reached, taken = subproblem.proximal_step(centre, step)
            steps += taken
            if reached is None:
                self._step = step / 10
                continue
            x, self._step = reached, step * (10 if taken <= 2 else 4 if taken <= 5 else 1)
            # This is the norm of a subgradient of the model at x.
            remaining = float(np.linalg.norm(x - centre)) / step
            if remaining <= max(0.02 * residual, goal) or subproblem.spent > allowed:
                break
        self._rank = subproblem.last_rank
        return completed(centring, point.x, point.gradient, blocks.members, x), steps

    def retreat(self) -> bool:
        """Go to double precision or to shorter proximal steps. Return whether that was possible."""
        self._last_error = math.inf
        if self._grams.use_double_precision():
            return True
        if self._retreats == _MOST_RETREATS:
            return False
        self._retreats, self._step = self._retreats + 1, self._step / 100
        return True

    def forget_progress(self) -> None:
        self._step, self._retreats, self._last_error = self._step / 10, 0, math.inf

    def forget_matrix(self) -> None:
        self._grams.kept = None

    def _uses_gram(self, size: int) -> bool:
        return 2 * size < self._loss.samples

    def _penalised(self, working: Blocks) -> Blocks:
        """Return the blocks without the last, if that is the intercept's."""
        return Blocks._make(part[:-1] for part in working) if self._loss.has_intercept else working

    def _root(self, members: Indices, was_slow: bool) -> tuple[Root, Centring] | None:
        """Return B and its centring, or None if rounding leaves the Hessian without a factor."""
        matrix, grams, size = self._loss.matrix, self._grams, len(members)
        if not self._uses_gram(size):
            if matrix.by_rows:
                self._by_columns = matrix = self._by_columns or matrix.arranged("columns")
            centring = centring_of(self._loss, curvatures := grams.weights(), members)
            return Root(matrix.lines, members, np.sqrt(curvatures), centring.means), centring
        working = np.sort(members)
        entries = entries_in(matrix, working)
        if grams.review(size, entries, was_slow):
            grams.use_double_precision()
            grams.review(size, entries, was_slow=False)
        gram = grams.reused(working, entries) or grams.formed(working, entries)
        hessian, centring = gram.on(members)
        # Where columns are collinear, rounding may ask for more damping.
        for damping in (0.0, 1e-12, 1e-9, 1e-5):
            np.fill_diagonal(hessian, (1 + damping) * hessian.diagonal())
            factor, failed = lapack.dpotrf(hessian.T)
            if not failed:
                return Root(factor.T, np.arange(size), np.ones(size), np.zeros(size)), centring
        return None


class _MultitaskModel(NewtonModel):
    """The Hessian of several tasks. B is block diagonal, with a triangular factor for each task."""

    _loss: MultitaskLoss

    def cost(self, point: Point, working: Blocks) -> float:
        loss, size = self._loss, len(working.members)
        width = min(size // loss.tasks + 1, loss.matrix.shape[1])
        rows = loss.tasks * min(width, loss.samples)
        if not size or max(size * rows, loss.samples * width) > _LARGEST_COPY:
            return math.inf
        factors = loss.tasks * loss.samples * width * (4 + 4 * cost_model.MULTIPLY_ADD * width)
        return factors + _cost_of_steps(size, rows, size * rows)

    def _root(self, members: Indices, was_slow: bool) -> tuple[Root, Centring]:
        loss, size = self._loss, len(members)
        features, places = np.unique(members // loss.tasks % loss.matrix.shape[1], False, True)
        columns = loss.matrix.array[:, features]
        columns = columns.toarray() if loss.matrix.is_sparse else columns
        roots = np.sqrt(loss.tasks * self._grams.weights()).reshape(-1, loss.tasks)
        lines = np.zeros((size, loss.tasks, min(columns.shape)))
        for task in range(loss.tasks):
            is_own = members % loss.tasks == task
            factor = np.asarray(np.linalg.qr(roots[:, task, None] * columns, "r"))
            lines[is_own, task] = factor.T[places[is_own]]
        lines, means = lines.reshape(size, -1), np.zeros(size)
        return Root(lines, np.arange(size), np.ones(lines.shape[1]), means), Centring(means, 0.0)


def _cost_of_steps(rank: int, rows: int, entries: int) -> float:
    """Return the cost of three semismooth Newton steps, with a Jacobian of this rank."""
    short, long = min(rank, rows), max(rank, rows)
    system = cost_model.MULTIPLY_ADD * short**2 * (long + short / 3) / 2
    return 3 * (system + 3 * rank * rows + 2 * entries + cost_model.INTERPRETER / 2)
