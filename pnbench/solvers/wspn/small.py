"""A whole iteration in one kernel, for data so small that the interpreter would be the cost."""

from collections.abc import Iterator

import numpy as np

from pnbench.arrays import Indices, Matrix, Vector
from pnbench.compiled import kernel
from pnbench.problems.linear import LinearLoss
from pnbench.problems.lines import add_line
from pnbench.problems.penalty import growth as l1_growth
from pnbench.problems.sample_losses import curvatures_at, slopes_at, total_change
from pnbench.solvers.base import Step
from pnbench.solvers.wspn.descent import Model
from pnbench.solvers.wspn.sketch import floored
from pnbench.solvers.wspn.support_newton import minimise_gram
from pnbench.solvers.wspn.working_set import choose_working_set

_MOST_ENTRIES = 2**18
_MOST_VARIABLES = 150
_NEWCOMERS = 25
_ETA, _DAMPING = 1e-2, 1e-12
_SUFFICIENT_DECREASE, _MOST_HALVINGS = 1e-4, 30
_STRETCH, _MOST_STRETCHES = 1.5, 4

#: The kind of sample loss, the columns, the targets, and the ridge and l1 weights.
Data = tuple[int, Matrix, Vector, float, float]


def is_small(loss: LinearLoss) -> bool:
    matrix = loss.matrix
    return not matrix.is_sparse and not matrix.by_rows and matrix.entries <= _MOST_ENTRIES


def small_steps(
    loss: LinearLoss, l1: float, x: Vector, newcomers: int | None, growth: float, max_sweeps: int
) -> Iterator[Step]:
    """Advance x in place, until a step fails or the working set outgrows this path."""
    data = int(loss.kind), loss.matrix.lines, loss.targets, loss.ridge, l1
    options = newcomers or _NEWCOMERS, float(growth), max_sweeps
    predictions = loss.predict(x)
    while True:
        sweeps, evaluations, size = _iteration(data, options, x, predictions)
        loss.work.evaluations += evaluations
        loss.work.passes += 0.5 + (1 + evaluations) * size / (2 * loss.size)
        if not sweeps:
            return
        yield Step(x, sweeps)


@kernel
def _iteration(
    data: Data, options: tuple[int, float, int], x: Vector, predictions: Vector
) -> tuple[int, int, int]:
    """Returns the sweeps, or 0 without a step; the evaluations; and the working set's size."""
    kind, columns, targets, ridge, l1 = data
    newcomers, growth, max_sweeps = options
    slopes = slopes_at(kind, predictions, targets)
    gradient = columns @ slopes
    for j in range(len(x)):
        gradient[j] = gradient[j] / len(targets) + 2 * ridge * x[j]
    working, residual = choose_working_set(x, gradient, l1, newcomers, growth)
    if not residual > 0 or len(working) > _MOST_VARIABLES:
        return 0, 0, 0
    roots = np.sqrt(floored(curvatures_at(kind, slopes, 1 / len(targets))))
    model = _model(data, working, roots, x, gradient)
    u = model.x.copy()
    sweeps = minimise_gram(model, np.arange(len(u)), u, _ETA * residual, max_sweeps)
    if sweeps >= max_sweeps > 1:
        # The general path has a method for models that defeat these sweeps.
        return 0, 0, len(u)

    length, evaluations = 1.0, 1
    change, predicted, moved, shifts = _trial(data, working, model, u, length, predictions, slopes)
    while not change <= _SUFFICIENT_DECREASE * predicted < 0:
        if evaluations > _MOST_HALVINGS:
            return 0, evaluations, len(u)
        length, evaluations = length / 2, evaluations + 1
        change, predicted, moved, shifts = _trial(
            data, working, model, u, length, predictions, slopes
        )
    # A quadratic would give half the predicted fall; more means that the loss is flattening.
    for _ in range(_MOST_STRETCHES if length == 1 and change < 0.55 * predicted else 0):
        length, evaluations = _STRETCH * length, evaluations + 1
        further = _trial(data, working, model, u, length, predictions, slopes)
        if not further[0] < change:
            break
        change, predicted, moved, shifts = further
    for k, j in enumerate(working):
        x[j] = moved[k]
    for i in range(len(shifts)):
        predictions[i] += shifts[i]
    return sweeps, evaluations, len(u)


@kernel
def _model(data: Data, working: Indices, roots: Vector, x: Vector, gradient: Vector) -> Model:
    _, columns, _, ridge, l1 = data
    scaled = np.empty((len(working), len(roots)))
    for k, j in enumerate(working):
        for i in range(len(roots)):
            scaled[k, i] = roots[i] * columns[j, i]
    gram = scaled @ scaled.T
    diagonal, shifts = np.empty(len(working)), np.empty(len(working))
    start, slope = np.empty(len(working)), np.empty(len(working))
    for k, j in enumerate(working):
        diagonal[k], start[k], slope[k] = gram[k, k], x[j], gradient[j]
        shifts[k] = 2 * ridge + _DAMPING * (gram[k, k] or 1.0)
    return Model(gram, len(working) > 0, diagonal, shifts, start, slope, l1)


@kernel
def _trial(
    data: Data,
    working: Indices,
    model: Model,
    u: Vector,
    length: float,
    predictions: Vector,
    slopes: Vector,
) -> tuple[float, float, Vector, Vector]:
    """The change of F and its linear prediction, the point, and the predictions' shifts there."""
    kind, columns, targets, ridge, l1 = data
    moved, shifts = np.empty(len(u)), np.zeros(len(targets))
    penalties = predicted = 0.0
    for k, j in enumerate(working):
        start = model.x[k]
        value = u[k] if length == 1 else start + length * (u[k] - start)
        # Beyond the full step, no variable passes zero.
        moved[k] = 0.0 if length > 1 and value * u[k] <= 0 else value
        step, rise = moved[k] - start, l1 * l1_growth(start, moved[k])
        add_line(columns, j, step, shifts)
        penalties += rise + ridge * step * (moved[k] + start)
        predicted += rise + model.gradient[k] * step
    change = total_change(kind, predictions, slopes, targets, shifts) / len(targets)
    return change + penalties, predicted, moved, shifts
