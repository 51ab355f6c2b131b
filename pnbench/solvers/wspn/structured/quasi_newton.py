"""The L-BFGS model of the Hessian, for working sets on which Newton's method costs too much.

It stores its own pairs. `LimitedMemory` computes products that this form does not need, which makes
a solve with groups on sparse data a tenth slower.
"""

import math

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.numerics.compiled import kernel
from pnbench.problems import Point
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.penalties.blocks import Blocks, block_means, change, prox
from pnbench.solvers.wspn import cost_model
from pnbench.solvers.wspn.screening.blocks import ScreenedBlocks
from pnbench.solvers.wspn.screening.strong_set import StrongSet
from pnbench.solvers.wspn.screening.working_set import WorkingSet

# More pairs give better steps, and make each step of the subproblem costlier.
_MEMORY = 12
# The subproblem is solved to this share of its first step, for at most so many gradients' work.
_INNER_SHARE, _INNER_GRADIENTS = 0.05, 1.0
_LEAST_STEPS, _MOST_STEPS = 6, 100


class QuasiNewtonModel:
    """The compact form γ·D − QᵀN⁻¹Q (Byrd, Nocedal and Schnabel 1994) on the strong set.

    D holds the mean curvature of each block, so that the units of the columns matter little.
    """

    def __init__(self, strong_set: StrongSet, blocks: ScreenedBlocks) -> None:
        self._strong_set, self._blocks = strong_set, blocks
        #: Rows 2k and 2k + 1 hold a step and the gradient's change over it, in scaled variables.
        self._pairs = np.zeros((2 * _MEMORY, 0))
        #: Each step's products with all rows of the pairs up to its own.
        self._products = np.zeros((_MEMORY, 2 * _MEMORY))
        self._count = 0
        #: The roots of D, which are computed once a step is wanted.
        self._roots: Vector | None = None
        #: The steps and changes that have not yet been scaled and stored.
        self._recent: list[tuple[Vector, Vector]] = []

    def cost(self, working: Blocks) -> float:
        return self._cost_of_gradient() + self._allowed_steps(working) * self._cost_of_step(working)

    def note_step(self, before: Point, after: Point) -> None:
        self._recent.append((after.x - before.x, after.gradient - before.gradient))
        del self._recent[:-_MEMORY]

    def widen(self, places: Indices) -> None:
        """Move the variables to new places. A new one's gradient is taken not to have changed."""
        pairs = self._recent
        if (roots := self._roots) is not None:
            slots = np.arange(max(self._count - _MEMORY, 0), self._count) % _MEMORY
            pairs = [
                (self._pairs[2 * k] / roots, self._pairs[2 * k + 1] * roots) for k in slots
            ] + pairs
        self._recent, self._roots, self._count = [], None, 0
        for pair in pairs[-_MEMORY:]:
            step, difference = wider = np.zeros((2, self._strong_set.loss.size))
            wider[:, places] = pair
            self._recent.append((step, difference))

    def retreat(self) -> bool:
        """Forget all pairs, and return whether there were any."""
        had_pairs, self._count = self._count > 0, 0
        return had_pairs

    def minimise(self, point: Point, chosen: WorkingSet, goal: float) -> tuple[Vector, int]:
        """Return the model's approximate minimiser, and the steps to it."""
        working: Blocks = chosen.members
        if self._roots is None:
            self._roots = self._scales(self._blocks.held)
            self._pairs = np.empty((2 * _MEMORY, len(self._roots)))
        for step, difference in self._recent:
            self._store(step * self._roots, difference / self._roots)
        self._recent, members = [], working.members
        roots, start = self._roots[members], point.x[members]
        weights = working.weights / roots[working.bounds[:-1]]
        box, x = working.box * roots[:, None], start * roots
        scaled = working._replace(weights=weights, l1=working.l1 / roots, box=box)
        model = self._compact_form(members)
        gradient = point.gradient[members] / roots
        found, steps = _minimise(scaled, x, gradient, *model, self._allowed_steps(working))
        target = point.x.copy()
        target[members] = found / roots
        return target, steps

    def _scales(self, held: Blocks) -> Vector:
        curvatures = self._strong_set.curvatures
        roots = np.ones(len(curvatures))
        # Scaling by a power of two is exact, so that equal variables stay equal.
        powers = 2 ** np.round(np.log2(block_means(held, curvatures)) / 2)
        roots[held.members] = np.repeat(powers, np.diff(held.bounds))
        return roots

    def _store(self, step: Vector, difference: Vector) -> None:
        if not step @ difference > 0:
            return
        slot, length = self._count % _MEMORY, math.sqrt(step @ step)
        self._pairs[2 * slot], self._pairs[2 * slot + 1] = step / length, difference / length
        self._count += 1
        rows = 2 * min(self._count, _MEMORY)
        self._products[slot, :rows] = self._pairs[:rows] @ self._pairs[2 * slot]

    def _compact_form(self, members: Indices) -> tuple[float, Matrix, Matrix]:
        """Return γ, and Q and N⁻¹ with that factor moved from the first to the second."""
        count, newest = min(self._count, _MEMORY), (self._count - 1) % _MEMORY
        rows = self._pairs[: 2 * count].take(members, axis=1)
        if not count:
            return 1.0, rows, np.zeros((0, 0))
        curvature, difference = self._products[newest, 2 * newest + 1], rows[2 * newest + 1]
        # The geometric mean of the two Barzilai–Borwein curvatures. The larger one shortens steps.
        gamma = max(math.sqrt(difference @ difference), curvature)
        try:
            return (
                gamma,
                rows,
                np.asarray(np.linalg.inv(_middle(self._products, count, newest, gamma)), float),
            )
        except np.linalg.LinAlgError:
            return gamma, rows[:0], np.zeros((0, 0))

    def _cost_of_gradient(self) -> float:
        """Return the cost of a trial point and its gradient. That of an unknown loss is high."""
        if not isinstance(loss := self._strong_set.loss, LinearLoss):
            return 100.0 * cost_model.INTERPRETER
        return cost_model.INTERPRETER + 2 * cost_model.of_product(loss) + 20 * len(loss.targets)

    def _cost_of_step(self, working: Blocks) -> float:
        return len(working.members) * (15.0 + _MEMORY) + 2000

    def _allowed_steps(self, working: Blocks) -> int:
        affordable = int(_INNER_GRADIENTS * self._cost_of_gradient() / self._cost_of_step(working))
        return min(max(affordable, _LEAST_STEPS), _MOST_STEPS)


@kernel
def _middle(products: Matrix, count: int, newest: int, gamma: float) -> Matrix:
    """Return N, with its rows in the order of the stored pairs."""
    middle = np.zeros((2 * count, 2 * count))
    for a in range(count):
        middle[2 * a + 1, 2 * a + 1] = -products[a, 2 * a + 1]
        middle[2 * a, 2 * a] = products[a, 2 * a] / gamma
        for b in range(count):
            if (newest - b) % count > (newest - a) % count:
                middle[2 * a, 2 * b] = middle[2 * b, 2 * a] = products[a, 2 * b] / gamma
                middle[2 * a, 2 * b + 1] = middle[2 * b + 1, 2 * a] = products[a, 2 * b + 1] / gamma
    return middle


@kernel
def _minimise(
    blocks: Blocks,
    start: Vector,
    gradient: Vector,
    gamma: float,
    rows: Matrix,
    middle: Matrix,
    max_steps: int,
) -> tuple[Vector, int]:
    """Minimise the model by SpaRSA (Wright, Nowak and Figueiredo 2009). Return its best point."""
    x, best, slope, aim = start, start, gradient.copy(), np.empty(len(start))
    curvature, value, least, first, steps = gamma, 0.0, 0.0, 0.0, 0
    while steps < max_steps or (least == 0 and steps < _MOST_STEPS):
        steps += 1
        for i in range(len(x)):
            aim[i] = x[i] - slope[i] / curvature
        trial = prox(blocks, aim, 1 / curvature)
        squares = linear = bent = 0.0
        for i in range(len(x)):
            aim[i] = trial[i] - x[i]
            squares, linear = squares + aim[i] * aim[i], linear + aim[i] * slope[i]
        if not squares > 0:
            break
        image = np.dot(rows, aim) if len(rows) else np.zeros(0)
        mixed = np.dot(middle, image) if len(rows) else image
        for a in range(len(image)):
            bent += image[a] * mixed[a]
        bent = gamma * squares - bent
        reached = value + linear + bent / 2 + change(blocks, x, trial)
        # A step may go uphill, but no more than halfway back to the start.
        if not reached < least / 2:
            curvature = max(2 * curvature, bent / squares)
            continue
        correction = np.dot(mixed, rows) if len(rows) else np.zeros(len(x))
        for i in range(len(x)):
            slope[i] += gamma * aim[i] - correction[i]
        x, value, size = trial, reached, curvature * math.sqrt(squares)
        if value < least:
            best, least = x, value
        first = first or size
        if size <= _INNER_SHARE * first:
            break
        curvature = max(bent / squares, 1e-6 * gamma)
    return best, steps
