"""A loss that is restricted to the variables of the strong set, where that saves work."""

import math
from typing import cast

import numpy as np

from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems import Loss, Point
from pnbench.problems.losses.linear import LinearLoss, LinearPoint
from pnbench.problems.models.multitask import MultitaskLoss
from pnbench.solvers.wspn import cost_model
from pnbench.solvers.wspn.screening.strong_set import StrongSet

_LEAST_CURVATURE = 1e-6


class Restriction:
    """A linear or multi-task loss on a growing copy of some columns, or any other loss whole."""

    def __init__(self, whole: Loss) -> None:
        self._whole, self.loss, self._strong_set = whole, whole, None
        self.is_whole, self.cost_of_check = True, 0.0
        #: For each variable of `loss` the whole problem's, and the other way round.
        self.variables = self.places = np.arange(whole.size)
        self._curvatures = np.ones(whole.size)
        self._tasks = whole.tasks if isinstance(whole, MultitaskLoss) else 1
        if type(whole).__module__.startswith("pnbench.") and isinstance(whole, LinearLoss):
            self._strong_set = StrongSet(whole)
            self.loss, self.places = self._strong_set.loss, np.full(whole.size, -1)
            self.cost_of_check = self._cost_of_product(whole) + 20 * whole.size
            self._index(self._strong_set)

    @property
    def is_linear(self) -> bool:
        return self._strong_set is not None

    def admit(self, variables: Indices) -> None:
        """Make sure that `loss` has these variables."""
        if not (strong_set := self._strong_set) or self.is_whole:
            return
        width = cast(LinearLoss, self._whole).matrix.shape[1]
        is_wanted = np.zeros(width, np.bool_)
        is_wanted[variables[self.places[variables] < 0] // self._tasks % width] = True
        if 2 * (len(strong_set.features) + is_wanted.sum()) > width:
            strong_set.take_all_columns()
        elif is_wanted.any():
            strong_set.admit(np.flatnonzero(is_wanted))
        self._index(strong_set)

    def full_gradient(self, point: Point) -> Vector:
        """Return the gradient on all variables, without the ridge term."""
        whole = cast(LinearLoss, self._whole)
        return whole.rmatvec(cast(LinearPoint, point).loss_derivatives / whole.samples)

    def cost_of_gradient(self) -> float:
        """Return the cost of a trial point and its gradient. That of an unknown loss is high."""
        if not isinstance(loss := self.loss, LinearLoss):
            return 100.0 * cost_model.INTERPRETER
        return 2 * self._cost_of_product(loss) + 20 * len(loss.targets)

    def curvatures(self) -> Vector:
        """Return a bound on each variable's curvature, or ones if that is unknown."""
        if len(self._curvatures) != self.loss.size:
            self._curvatures = np.asarray(self.loss.typical_curvature())
        return self._curvatures

    def step_length(self) -> float:
        """Return a step of at least 1 over which a proximal step is not lost to rounding."""
        if not (strong_set := self._strong_set):
            return 1.0
        loss = strong_set.loss
        squares = (strong_set.mean_square() - loss.has_intercept) / max(loss.matrix.shape[1], 1)
        curvature = squares + 2 * loss.ridge
        if curvature > _LEAST_CURVATURE or not loss.matrix.shape[1]:
            return 1.0
        mean = float(self.curvatures()[: loss.size - loss.has_intercept].mean())
        return 1 / mean if 0 < mean < 1 else 1.0

    def residual_error(self, point: Point, norm: float) -> float:
        return self._strong_set.residual_error(point, norm) if self._strong_set else math.inf

    def count_work(self) -> None:
        if self._strong_set:
            self._strong_set.count_work()

    def _cost_of_product(self, loss: LinearLoss) -> float:
        # Several tasks share each entry that is read.
        return cost_model.of_pass(loss.matrix) * (1 + (self._tasks - 1) / 4)

    def _index(self, strong_set: StrongSet) -> None:
        self.variables = cast(LinearLoss, self._whole).variables_of(strong_set.features)
        self.places[self.variables] = np.arange(len(self.variables))
        self.is_whole, self._curvatures = strong_set.has_all_columns, np.zeros(0)
