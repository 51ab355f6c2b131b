"""The smooth part f of an objective, and its evaluation at a point."""

import copy
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems.matrices.data_matrix import Layout
from pnbench.problems.penalties.base import Penalty

# A change below this share of f has lost half its digits when taken as a difference.
_CANCELLATION = 1e-8


@dataclass
class Work:
    """A count of the points that a solver has evaluated, and of the data read, in gradients."""

    #: Either count is NaN once it is unknown.
    evaluations: float = 0
    passes: float = 0.0


class Operator(Protocol):
    """A symmetric matrix known by its products."""

    def times(self, vector: Vector) -> Vector: ...


class Loss:
    """The base of a smooth function f.

    A subclass needs only `evaluate`. A loss keeps no results: whatever an evaluation can reuse
    lives in the `Point` that the caller holds, so nothing passes between a solver and the code
    that scores it.

    Parameters
    ----------
    size : int
        The number of variables.

    Attributes
    ----------
    ridge : float
        A number for which f − ridge·‖x‖² is still convex. If it is positive, the optimum can be
        certified.
    work : Work
        The counts `evaluations` and `passes` of what a solver has spent.

    Examples
    --------
    >>> import pnbench
    >>> class Bowl(pnbench.problems.Loss):
    ...     def evaluate(self, x):
    ...         return (x - 3) @ (x - 3), 2 * (x - 3)
    >>> problem = pnbench.problems.Problem(Bowl(2), pnbench.problems.L1(2.0))
    >>> pnbench.solve(problem, "sparsa").x.round(6)
    array([2., 2.])
    """

    #: f − ridge·‖x‖² is still convex. When positive, it yields a certificate of optimality.
    ridge = 0.0
    has_hessian = False
    #: The last variable is one, and no penalty touches it.
    has_intercept = False
    is_convex = True

    def __init__(self, size: int) -> None:
        self.size = size
        self.work = Work()

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        """Return the value and the gradient at x."""
        if type(self).at is Loss.at:
            raise NotImplementedError(f"{type(self).__name__} must define evaluate(x)")
        point = self.at(x)
        return point.value, point.gradient

    def lipschitz(self) -> float:
        """Return a Lipschitz constant of the gradient. Define this only where there is one."""
        raise NotImplementedError(f"{type(self).__name__} has no Lipschitz constant")

    @property
    def has_lipschitz(self) -> bool:
        return type(self).lipschitz is not Loss.lipschitz

    def at(self, x: Vector) -> "Point":
        """Return the `Point` at x, which shares work between the value and the gradient."""
        self.work.passes += 1
        return _EvaluatedPoint(self, x)

    def value(self, x: Vector) -> float:
        """Return f(x)."""
        return self.at(x).value

    def gradient(self, x: Vector) -> Vector:
        """Return ∇f(x)."""
        return self.at(x).gradient

    def start(self) -> Vector:
        """Return the default starting point."""
        return np.zeros(self.size)

    def null_model(self) -> Vector:
        """Return the minimiser under a very large l1 weight, or else the default start."""
        return self.start()

    def typical_curvature(self) -> Vector | float:
        """Return a size for the Hessian's diagonal that follows the units of f and of x."""
        point = self.at(self.start())
        return float(point.gradient @ point.gradient) / (2 * abs(point.value) or 1.0)

    def typical_value(self, objective: float, at_start: float) -> float:
        """Return the size against which a change of the objective is measured, even near zero."""
        return max(abs(objective), 1e-8 * abs(at_start)) or 1.0

    def nonzeros(self, x: Vector) -> int:
        """Return the number of nonzeros that a trace reports for x."""
        return int(np.count_nonzero(x))

    def count_nonzeros(self, variables: Indices) -> int:
        """Do what `nonzeros` does, given the variables at which x is not zero."""
        return len(variables)

    def fresh(self, layout: Layout | None = None) -> Self:
        """Return a copy with its own counters, and its data in `layout` if one is given."""
        duplicate = copy.copy(self)
        duplicate.work = Work()
        return duplicate

    @property
    def has_lower_bound(self) -> bool:
        return self.is_convex and (self.ridge > 0 or type(self).lower_bound is not Loss.lower_bound)

    def lower_bound(self, x: Vector, penalty: Penalty) -> float:
        """Return a proven lower bound on min f + penalty, which is tight when x is optimal."""
        return self.strong_convexity_bound(x, penalty) if self.ridge > 0 else -np.inf

    def strong_convexity_bound(self, x: Vector, penalty: Penalty) -> float:
        """Minimise the quadratic that `ridge` puts under f at x, plus a minorant of the penalty."""
        point = self.at(x)
        slope, offset = penalty.minorant(2 * self.ridge * x - point.gradient, 2 * self.ridge)
        excess = point.gradient + slope
        return float(point.value + slope @ x + offset - excess @ excess / (4 * self.ridge))


class SampledLoss(Loss):
    """The base of a loss that is a mean over samples, as the stochastic solvers need.

    A subclass needs `evaluate`, `batch_gradient` and the attribute `samples`, which is their
    number.

    Parameters
    ----------
    size : int
        The number of variables.

    Examples
    --------
    >>> import numpy as np, pnbench
    >>> class Mean(pnbench.problems.SampledLoss):
    ...     samples, points = 2, np.array([1.0, 3.0])
    ...     def evaluate(self, x):
    ...         return np.mean((x - self.points) ** 2), self.batch_gradient(x, np.arange(2))
    ...     def batch_gradient(self, x, batch):
    ...         return 2 * (x - self.points[batch].mean())
    >>> problem = pnbench.problems.Problem(Mean(1), pnbench.problems.L1(2.0))
    >>> pnbench.solve(problem, "prox-svrg", step=0.25).x.round(6)
    array([1.])
    """

    samples: int

    def batch_gradient(self, x: Vector, batch: Indices) -> Vector:
        """Return the gradient of the mean over a batch, and add its share to `work.passes`."""
        raise NotImplementedError(f"{type(self).__name__} must define batch_gradient(x, batch)")


class Point:
    """A loss at one x. `Loss.at` makes it, and it computes each quantity when first asked.

    Parameters
    ----------
    loss : Loss
        The loss.
    x : numpy.ndarray
        The point.

    Attributes
    ----------
    value : float
        The value f(x).
    gradient : numpy.ndarray
        The gradient ∇f(x).

    Examples
    --------
    >>> import numpy as np, pnbench
    >>> point = pnbench.problems.least_squares([[1.0]], [3]).loss.at(np.ones(1))
    >>> point.value, point.gradient, point.step_to(np.array([2.0]))[1]
    (4.0, array([-4.]), -3.0)
    """

    def __init__(self, loss: Loss, x: Vector) -> None:
        self.loss = loss
        self.x = x
        loss.work.evaluations += 1

    @property
    def value(self) -> float:
        raise NotImplementedError

    @property
    def gradient(self) -> Vector:
        raise NotImplementedError

    @property
    def is_feasible(self) -> bool:
        """Tell whether x lies in the domain of f. There is no gradient elsewhere."""
        return True

    def hessian(self) -> Operator:
        """Return the Hessian, as an object whose method `times` multiplies a vector by it."""
        raise NotImplementedError(f"{type(self.loss).__name__} has no Hessian")

    def step_to(self, x: Vector) -> tuple["Point", float]:
        """Return the point at x, and f(x) − f(self.x), which is accurate even when it is tiny."""
        other = self.loss.at(x)
        change = other.value - self.value
        if abs(change) < _CANCELLATION * abs(self.value):
            step = x - self.x
            trapezoid = float(self.gradient @ step + other.gradient @ step) / 2
            if abs(trapezoid - change) < 1e-4 * _CANCELLATION * abs(self.value):
                change = trapezoid
        return other, change

    def blend(self, other: Self, weight: float) -> "Point":
        """Return the point at x + weight·(other.x − x), which some losses reach without data."""
        return self.loss.at(self.x + weight * (other.x - self.x))


class _EvaluatedPoint(Point):
    def __init__(self, loss: Loss, x: Vector) -> None:
        super().__init__(loss, x)
        self._value, self._gradient = loss.evaluate(x)

    @property
    def value(self) -> float:
        return float(self._value)

    @property
    def gradient(self) -> Vector:
        return self._gradient

    @property
    def is_feasible(self) -> bool:
        return bool(np.isfinite(self._value))
