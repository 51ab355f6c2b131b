"""Builders of penalised logistic and least-squares problems."""

from typing import Any

from pnbench.arrays import DenseOrSparse
from pnbench.problems.checks import checked_matrix, checked_signs, checked_targets, checked_weight
from pnbench.problems.linear import LinearLoss
from pnbench.problems.penalty import L1
from pnbench.problems.problem import Problem
from pnbench.problems.sample_losses import SampleLoss


def logistic(X: DenseOrSparse, y: Any, l1: float = 0.0, l2: float = 0.0) -> Problem:
    """mean log(1 + exp(−y·Xx)) + l2·‖x‖² + l1·‖x‖₁, without an intercept."""
    matrix = checked_matrix(X)
    signs = checked_signs(y, matrix.shape[0])
    loss = LinearLoss(SampleLoss.LOGISTIC, matrix, signs, checked_weight("l2", l2))
    return Problem(loss, L1(checked_weight("l1", l1)))


def least_squares(X: DenseOrSparse, y: Any, l1: float = 0.0, l2: float = 0.0) -> Problem:
    """mean (Xx − y)² + l2·‖x‖² + l1·‖x‖₁, without an intercept."""
    matrix = checked_matrix(X)
    targets = checked_targets(y, matrix.shape[0])
    loss = LinearLoss(SampleLoss.SQUARED, matrix, targets, checked_weight("l2", l2))
    return Problem(loss, L1(checked_weight("l1", l1)))
