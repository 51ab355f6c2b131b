"""Whether logistic regression lacks a minimiser, because a free direction separates the classes."""

import numpy as np
from scipy import sparse

from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.losses.sample_losses import SampleLoss
from pnbench.problems.losses.weighted import is_regression
from pnbench.problems.penalties.base import L1, L1BesideIntercept
from pnbench.problems.problem import Problem

NO_MINIMISER = "there is no minimiser, since the classes are separable where nothing is penalised"

# Beyond these the linear programme would cost more than the solve; an iterate can still tell.
_MOST_ENTRIES, _MOST_SECONDS = 2_000_000, 10


def separates(problem: Problem, x: Vector) -> bool:
    """Tell whether the unpenalised part of x classifies every sample correctly."""
    if not len(free := _free_variables(problem)):
        return False
    loss = problem.loss.fresh()
    assert isinstance(loss, LinearLoss)
    direction = np.zeros(len(x))
    direction[free] = x[free]
    margins = (loss.targets * loss.predict(direction)).reshape(loss.samples, -1)
    return bool((margins > 0).all(axis=0).any())


def is_separable(problem: Problem) -> bool:
    """Tell whether an unpenalised direction raises some margin and lowers none."""
    loss, free = problem.loss, _free_variables(problem)
    if not len(free) or not is_regression(loss) or loss.matrix.entries > _MOST_ENTRIES:
        return False
    from scipy.optimize import linprog  # Slow to import, and seldom needed.

    sizes = np.sqrt(loss.column_squares()[free] / loss.samples)
    columns = sparse.csc_matrix(loss.fresh().design.array)[:, free] @ sparse.diags(
        1 / np.where(sizes, sizes, 1)
    )
    margins = sparse.diags(loss.targets) @ columns
    # Either such a direction exists, or positive weights balance the samples (Stiemke's theorem).
    found = linprog(
        np.zeros(loss.samples),
        A_eq=margins.T,
        b_eq=np.zeros(len(free)),
        bounds=(1, None),
        options={"time_limit": _MOST_SECONDS},
    )
    return bool(found.status == 2)


def _free_variables(problem: Problem) -> Indices:
    loss, penalty = problem.loss, problem.penalty
    is_logistic = isinstance(loss, LinearLoss) and loss.kind == SampleLoss.LOGISTIC
    if not is_logistic or loss.ridge or not isinstance(penalty, L1):
        return np.zeros(0, np.int64)
    # An intercept alone separates nothing, since there are two classes.
    if penalty.shared if isinstance(penalty, L1BesideIntercept) else np.all(penalty.weight):
        return np.zeros(0, np.int64)
    return np.flatnonzero(penalty.weights(loss.size) == 0)
