"""Whether a linear model lacks a minimiser, because its loss falls for ever in a free direction.

For the logistic loss such a direction separates the classes. For Poisson's it lowers the
predictions of some counts of zero, and changes no other.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pnbench.numerics.arrays import Vector
from pnbench.problems.losses.linear import LinearLoss, is_regression
from pnbench.problems.penalties.base import L1BesideIntercept
from pnbench.problems.penalties.sum_of_norms import SumOfNorms
from pnbench.problems.problem import Problem

NO_MINIMISER = (
    "there is no minimiser, since the classes are separable where nothing is penalised, "
    "or the counts of zero are"
)

# Beyond these the linear programme would cost more than the solve; an iterate can still tell.
_MOST_ENTRIES, _MOST_SECONDS = 2_000_000, 10


class _FreeDirections(NamedTuple):
    #: A sparse orthonormal basis, and whether the bounds let each vector be added and subtracted.
    basis: Any
    can_rise: Any
    can_fall: Any
    #: For each sample, the direction of the prediction in which its loss falls for ever, or zero.
    signs: Vector


def separates(problem: Problem, x: Vector) -> bool:
    """Tell whether the unpenalised part of x lowers every sample's loss for ever."""
    if (free := _free_directions(problem)) is None:
        return False
    loss, parts = problem.loss.fresh(), free.basis.T @ x
    assert isinstance(loss, LinearLoss)
    direction = free.basis @ (parts * np.where(parts > 0, free.can_rise, free.can_fall))
    margins = (free.signs * loss.predict(direction)).reshape(loss.samples, -1)
    return bool((margins > 0).all(axis=0).any())


def is_separable(problem: Problem) -> bool:
    """Tell whether an unpenalised direction lowers some sample's loss for ever and raises none."""
    loss, free = problem.loss, _free_directions(problem)
    if free is None or not is_regression(loss) or loss.matrix.entries > _MOST_ENTRIES:
        return False
    from scipy.optimize import linprog  # Slow to import, and seldom needed.

    sizes = np.sqrt(free.basis.power(2).T @ loss.column_squares() / loss.samples)
    columns = sparse.csc_matrix(loss.fresh().design.array) @ free.basis
    signs = sparse.diags(np.where(free.signs, free.signs, 1))
    margins = (signs @ columns @ sparse.diags(1 / np.where(sizes, sizes, 1))).T.tocsr()
    both = free.can_rise & free.can_fall
    one_sided = sparse.vstack([margins[free.can_rise & ~both], -margins[free.can_fall & ~both]])
    # Either such a direction exists, or positive weights balance the samples (Stiemke's theorem).
    found = linprog(
        np.zeros(loss.samples),
        *(one_sided, np.zeros(one_sided.shape[0])),
        *(margins[both], np.zeros(both.sum())),
        bounds=np.column_stack([np.where(free.signs, 1, -np.inf), np.full(loss.samples, np.inf)]),
        options={"time_limit": _MOST_SECONDS},
    )
    return bool(found.status == 2)


def _free_directions(problem: Problem) -> _FreeDirections | None:
    """Return the directions that nothing penalises, if a loss may fall for ever along them.

    An intercept alone counts as none, since it has a best value.
    """
    loss, penalty = problem.loss, problem.penalty
    if not isinstance(loss, LinearLoss) or loss.ridge:
        return None
    if norm := penalty.separable:
        if norm.shared if isinstance(norm, L1BesideIntercept) else np.all(norm.weight):
            return None
    elif not isinstance(penalty, SumOfNorms) or penalty.is_coercive:
        return None
    if (signs := loss.datafit.recession_signs(loss.targets)) is None or not signs.any():
        return None
    if isinstance(penalty, SumOfNorms):
        basis = penalty.stack.null_space()
    else:
        assert norm
        basis = sparse.identity(loss.size, format="csc")[:, norm.weights(loss.size) == 0]
    has_lower, has_upper = np.isfinite(penalty.bounds or np.full((2, loss.size), np.inf))
    up, down = (basis > 0).T, (basis < 0).T
    can_rise, can_fall = ~(up @ has_upper | down @ has_lower), ~(up @ has_lower | down @ has_upper)
    if np.count_nonzero(can_rise | can_fall) <= loss.has_intercept:
        return None
    return _FreeDirections(basis, can_rise, can_fall, signs)
