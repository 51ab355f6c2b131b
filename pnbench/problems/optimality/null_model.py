"""The solution under a very large l1 weight, and the least weight that gives it."""

import numpy as np

from pnbench.numerics.arrays import Indices, Matrix, Vector
from pnbench.problems.losses.linear import LinearLoss, LinearPoint, is_regression
from pnbench.problems.models.inverse_covariance import CovarianceLoss
from pnbench.problems.penalties.bounds import Bounds
from pnbench.problems.problem import Problem

_MOST_NEWTON_STEPS = 200
# The share of the scaled Hessian's diagonal that is added for collinear columns within bounds.
_DAMPING = 1e-12


def null_model(problem: Problem) -> Vector:
    """Return the point that is as near zero as any bounds allow, with any intercept at its best."""
    loss, x = problem.loss, problem.loss.null_model()
    if not (bounds := problem.penalty.bounds) or not bounds.are_broken(x):
        return x
    x = bounds.project(x)
    if is_regression(loss) and loss.has_intercept:
        x[-1] += loss.datafit.best_offset(loss.predict(x), loss.targets, loss.sample_weights)
    return x


def lambda_max(problem: Problem) -> float:
    """Return the least l1 weight at which every penalised variable is zero.

    Parameters
    ----------
    problem : Problem
        Only its loss, any penalty factors and any bounds matter. The result assumes that l1 is
        the only other nonsmooth penalty. A variable whose bounds exclude zero counts as zero at
        the nearer of them. For covariance selection it is the least weight at which the solution
        is diagonal.

    Returns
    -------
    float
        The weight, which is where a regularisation path begins.

    Examples
    --------
    >>> from pnbench.problems import lambda_max, least_squares
    >>> round(lambda_max(least_squares([[1, 0], [0, 1]], [3, 0.5])), 6)
    3.0
    """
    problem = problem.fresh()
    loss, penalty = problem.loss, problem.penalty
    if isinstance(loss, CovarianceLoss):
        # The solution is diagonal from here on, whether or not the diagonal is penalised.
        return float(np.abs(np.triu(loss.matrix(loss.covariance), 1)).max())
    if not isinstance(loss, LinearLoss):
        return float(np.abs(loss.gradient(loss.start())).max())
    x, factors = null_model(problem), loss.penalised(np.ones(loss.size))
    bounds = penalty.bounds or Bounds(np.full(loss.size, -np.inf), np.full(loss.size, np.inf))
    if penalty.l1_factors is not None:
        factors[: len(penalty.l1_factors)] = penalty.l1_factors
    free = np.flatnonzero((factors == 0) & (bounds.lower < bounds.upper))
    if len(free) > loss.has_intercept:
        x = _fitted(loss.at(x), free, bounds)
    gradient = loss.gradient(x)
    pulls = np.maximum(-gradient * (x < bounds.upper), gradient * (x > bounds.lower))
    return abs(float(np.max(pulls[factors > 0] / factors[factors > 0], initial=0)))


def _fitted(point: LinearPoint, free: Indices, bounds: Bounds) -> Vector:
    """Minimise the loss over a few variables by Newton's method, with the others held."""
    loss, secant_share = point.loss, 1.0
    columns = loss.design.array[:, free]
    columns = columns.toarray() if loss.matrix.is_sparse else columns
    ridges, step = np.broadcast_to(loss.ridges, loss.size)[free], np.zeros(loss.size)
    for _ in range(_MOST_NEWTON_STEPS):
        curvatures = point.model_curvatures(secant_share) / loss.samples
        hessian = (columns.T * curvatures) @ columns + np.diag(2 * ridges)
        room = Bounds((bounds.lower - point.x)[free], (bounds.upper - point.x)[free])
        step[free] = _newton_step(hessian, point.gradient[free], room)
        for halvings in range(60):
            trial, change = point.step_to(bounds.project(point.x + 0.5**halvings * step))
            if change < 0:
                break
        if not change < 0:
            break
        point, is_done = trial, -step @ point.gradient < 1e-24 * abs(point.value)
        secant_share = min(secant_share * (4 if halvings else 1 / 4), 1.0)
        if is_done:
            break
    return point.x


def _newton_step(hessian: Matrix, gradient: Vector, room: Bounds) -> Vector:
    roots = np.sqrt(hessian.diagonal()) + 1e-150
    scaled, descent = hessian / np.outer(roots, roots), -gradient / roots
    if not room.are_broken(step := np.linalg.lstsq(scaled, descent)[0] / roots):
        return step
    from scipy.optimize import lsq_linear  # Slow to import, and seldom needed.

    factor = np.linalg.cholesky(scaled + _DAMPING * len(roots) * np.eye(len(roots)))
    # In the unit of the descent, so that the absolute tolerance of `lsq_linear` does no harm.
    unit = float(np.linalg.norm(descent))
    limits = room.lower * roots / unit, room.upper * roots / unit
    found = lsq_linear(factor.T, np.linalg.solve(factor, descent / unit), limits, "bvls", 1e-15)
    return unit * found.x / roots
