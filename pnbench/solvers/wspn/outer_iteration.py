"""The main loop of wspn: check optimality, choose a working set, and take a Newton step."""

import math
from typing import cast

import numpy as np
from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.losses.linear import LinearLoss, LinearPoint
from pnbench.solvers.wspn import cost_model, penalty
from pnbench.solvers.wspn.hessian.model import HessianModel
from pnbench.solvers.wspn.line_search import LineSearch
from pnbench.solvers.wspn.screening.schedule import CheckSchedule
from pnbench.solvers.wspn.screening.strong_set import StrongSet
from pnbench.solvers.wspn.screening.working_set import (
    least_newcomers,
    select_working_set,
    violators,
)
from pnbench.solvers.wspn.state import MARGIN, Options, State

# A column joins the strong set once its gradient is this share of l1. A smaller share means fewer
# KKT checks over the whole matrix, and costlier iterations.
_ADMISSION_THRESHOLD = 0.8
# A KKT check may admit this share of all columns. More means fewer checks, and a larger copy.
_ADMITTED_SHARE = 1 / 32


class WorkingSetState(State):
    """An iterate on the strong set, with the Hessian model and the schedule of KKT checks."""

    _point: LinearPoint

    def __init__(
        self, problem: Problem, x: Vector | None, options: Options, rng: Generator
    ) -> None:
        self._full_loss = full_loss = cast(LinearLoss, problem.loss)
        self._options, self._rng = options, rng
        #: The weights of all columns.
        self._all_l1 = penalty.weights_of(problem)
        self._size, width = full_loss.size, full_loss.matrix.shape[1]
        self._strong_set = strong_set = StrongSet(full_loss)
        self._loss = loss = strong_set.loss
        if x is None or not x.any():
            self._point = loss.at(loss.null_model())
        else:
            if not strong_set.has_all_columns and x[:width].any():
                strong_set.admit(np.flatnonzero(x[:width]))
            self._point = loss.at(np.append(x[strong_set.features], x[width:]))
        self._features, self.l1 = strong_set.features, penalty.on(self._all_l1, strong_set.features)
        self._hessian = self._new_hessian_model()
        self._least_newcomers = options.newcomers or least_newcomers(full_loss)
        #: The gradient on the columns that are screened out, if it is known at the current point.
        self._screened_gradient: Vector | None = None
        self._schedule = CheckSchedule(cost_model.of_pass(full_loss.matrix), options.eta)
        #: The solution at the previous weight of a path.
        self._previous_solution: LinearPoint | None = None

    def measure(self, tolerance: float) -> tuple[float, float]:
        """Choose the working set, check the other columns if that is due, and measure the point."""
        residual = self._select_working_set()
        is_due = self._schedule.is_due(self._hessian.spent, self._subgradient_norm)
        if (is_due or residual <= tolerance) and not self._strong_set.has_all_columns:
            residual = math.hypot(residual, self._check_kkt())
        self._strong_set.count_work()
        return self._point.value + self._penalty_value, residual

    def advance(self, goal: float = 0.0) -> int | None:
        """Minimise the quadratic model on the working set, and search along the step to there."""
        # Each further round has gone to double precision or has admitted a column, so it ends.
        while True:
            point, working, norm = self._point, self._working, self._subgradient_norm
            if norm > 0:
                target, sweeps = self._hessian.minimise_model(point, working, norm, MARGIN * goal)
                if following := LineSearch(self.l1).step(point, working, target):
                    self._point, self._screened_gradient = following, None
                    self._strong_set.count_work()
                    return sweeps
                if self._hessian.use_double_precision():
                    continue
            if self._strong_set.has_all_columns or not self._check_kkt():
                return None

    def set_l1_weight(self, l1: penalty.Weights) -> bool:
        """Admit the columns that the strong rule keeps, and predict the new solution."""
        previous, self._all_l1, self.l1 = self._all_l1, l1, penalty.on(l1, self._features)
        self._hessian.set_l1_weight(self.l1)
        if self._screened_gradient is not None:
            # The rule's own threshold, 2·l1 − previous, is about the same, but may be negative.
            ratio = float(np.max(l1) / np.max(previous)) if np.any(l1 < previous) else 1.0
            self._admit(self._screened_gradient, ratio * l1)
            self._schedule.note_strong_rule(self._hessian.spent)
        self._extrapolate_along_path()
        return True

    def refresh(self) -> None:
        """Recompute the predictions, which have gathered rounding errors."""
        self._point, self._screened_gradient = self._loss.at(self._point.x), None

    def residual_error(self, norm: float) -> float:
        return self._strong_set.residual_error(self._point, norm)

    def _select_working_set(self) -> float:
        """Choose the working set, and return the residual on the strong set."""
        point, limits = self._point, (self._least_newcomers, self._options.growth)
        found = select_working_set(point.x, point.gradient, len(self._features), self.l1, *limits)
        self._working, self._subgradient_norm, self._penalty_value, residual = found
        return residual

    def _check_kkt(self) -> float:
        """Admit screened columns that violate |gradient| ≤ l1, and return their residual."""
        norm_before = self._subgradient_norm
        # A known gradient is checked again, since there may have been no room for all violators.
        if self._screened_gradient is None:
            self._screened_gradient = self._strong_set.gradient_outside(self._point)
        if violation := self._admit(self._screened_gradient, self._all_l1):
            self._select_working_set()
        found_much = violation > norm_before
        self._schedule.note_check(self._hessian.spent, self._subgradient_norm, found_much)
        return violation

    def _admit(self, screened: Vector, threshold: penalty.Weights) -> float:
        """Add the columns with the largest `screened` gradients, if any exceeds the threshold.

        Returns the norm of the amounts by which they exceed it.
        """
        point, loss, count = self._point, self._loss, len(self._features)
        x, gradient, support = point.x, point.gradient, int(np.count_nonzero(point.x))
        room = max(self._least_newcomers, 2 * support, int(_ADMITTED_SHARE * len(screened)))
        admitted, violation = violators(screened, threshold, _ADMISSION_THRESHOLD * threshold, room)
        if not len(admitted):
            return 0.0
        self._strong_set.count_work()
        self._strong_set.admit(admitted)
        if self._strong_set.has_all_columns:
            # The variables return to their own places, so whatever was kept by position is void.
            places = np.append(self._features, np.arange(len(screened), loss.size))
            point.x, point.gradient = np.zeros(loss.size), np.append(screened, gradient[count:])
            point.x[places], point.gradient[places] = x, gradient
            self._previous_solution = self._screened_gradient = None
            self._hessian = self._new_hessian_model()
        else:
            point.x = np.concatenate((x[:count], np.zeros(len(admitted)), x[count:]))
            parts = gradient[:count], screened[admitted], gradient[count:]
            point.gradient, screened[admitted] = np.concatenate(parts), 0
        self._features = self._strong_set.features
        self.l1 = penalty.on(self._all_l1, self._features)
        self._hessian.widen(self.l1)
        return violation

    def _extrapolate_along_path(self) -> None:
        """Search along the move that the solution made between the last two weights."""
        earlier, point = self._previous_solution, self._point
        self._previous_solution = point
        if earlier is None:
            return
        # The strong set may have grown since, and any intercept comes after it.
        step, earlier_width = point.x.copy(), len(earlier.x) - self._loss.has_intercept
        step[:earlier_width] -= earlier.x[:earlier_width]
        step[len(self._features) :] -= earlier.x[earlier_width:]
        self._point = LineSearch(self.l1).repeat(point, step)
        if self._point is not point:
            self._screened_gradient = None

    def _new_hessian_model(self) -> HessianModel:
        options = self._options
        return HessianModel(self._loss, self.l1, options.eta, options.max_sweeps, self._rng)
