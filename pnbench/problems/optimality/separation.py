"""Whether logistic regression lacks a minimiser, because a free direction separates the classes."""

from typing import Any

import numpy as np
from scipy import sparse

from pnbench.numerics.arrays import Vector
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.losses.sample_losses import SampleLoss
from pnbench.problems.losses.weighted import is_regression
from pnbench.problems.penalties.base import L1, L1BesideIntercept
from pnbench.problems.penalties.structured import SumOfNorms
from pnbench.problems.problem import Problem

NO_MINIMISER = "there is no minimiser, since the classes are separable where nothing is penalised"

# Beyond these the linear programme would cost more than the solve; an iterate can still tell.
_MOST_ENTRIES, _MOST_SECONDS = 2_000_000, 10


def separates(problem: Problem, x: Vector) -> bool:
    """Tell whether the unpenalised part of x classifies every sample correctly."""
    if (free := _free_directions(problem)) is None:
        return False
    loss = problem.loss.fresh()
    assert isinstance(loss, LinearLoss)
    margins = (loss.targets * loss.predict(free @ (free.T @ x))).reshape(loss.samples, -1)
    return bool((margins > 0).all(axis=0).any())


def is_separable(problem: Problem) -> bool:
    """Tell whether an unpenalised direction raises some margin and lowers none."""
    loss, free = problem.loss, _free_directions(problem)
    if free is None or not is_regression(loss) or loss.matrix.entries > _MOST_ENTRIES:
        return False
    from scipy.optimize import linprog  # Slow to import, and seldom needed.

    sizes = np.sqrt(free.power(2).T @ loss.column_squares() / loss.samples)
    columns = sparse.csc_matrix(loss.fresh().design.array) @ free
    margins = sparse.diags(loss.targets) @ columns @ sparse.diags(1 / np.where(sizes, sizes, 1))
    # Either such a direction exists, or positive weights balance the samples (Stiemke's theorem).
    found = linprog(
        np.zeros(loss.samples),
        A_eq=margins.T,
        b_eq=np.zeros(free.shape[1]),
        bounds=(1, None),
        options={"time_limit": _MOST_SECONDS},
    )
    return bool(found.status == 2)


def _free_directions(problem: Problem) -> Any:
    """Return a sparse orthonormal basis of the directions that nothing penalises, or None.

    An intercept alone counts as none, since it cannot separate two classes.
    """
    loss, penalty = problem.loss, problem.penalty
    if not isinstance(loss, LinearLoss) or loss.kind != SampleLoss.LOGISTIC or loss.ridge:
        return None
    if isinstance(penalty, L1):
        if penalty.shared if isinstance(penalty, L1BesideIntercept) else np.all(penalty.weight):
            return None
        basis = sparse.identity(loss.size, format="csc")[:, penalty.weights(loss.size) == 0]
    elif isinstance(penalty, SumOfNorms) and not penalty.bounds_all:
        basis = penalty.stack.null_space()
    else:
        return None
    return basis if basis.shape[1] > loss.has_intercept else None
