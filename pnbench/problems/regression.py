"""Builders of penalised logistic and least-squares problems."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from pnbench.arrays import DenseOrSparse
from pnbench.problems.checks import checked_matrix, checked_signs, checked_targets, checked_weight
from pnbench.problems.intercept import linear_loss
from pnbench.problems.linear import LinearLoss
from pnbench.problems.loss import Loss
from pnbench.problems.penalty import L1, Penalty
from pnbench.problems.problem import Problem
from pnbench.problems.sample_losses import SampleLoss
from pnbench.problems.structured import Group, beside_intercept, structured_penalty
from pnbench.problems.terms import Term


def logistic(
    X: DenseOrSparse,
    y: Any,
    l1: float = 0.0,
    l2: float = 0.0,
    tv: float = 0.0,
    group: Group | dict[str, Any] | None = None,
    terms: Sequence[Term] = (),
    intercept: bool = False,
) -> Problem:
    """mean log(1 + exp(−y·Xx)) + l2·‖x‖² + l1·‖x‖₁ + tv·Σ|x[j+1] − x[j]| + group + terms.

    An intercept is added to Xx. It is the last entry of x, and no penalty or term sees it.
    """
    matrix = checked_matrix(X)
    signs = checked_signs(y, matrix.shape[0])
    loss = linear_loss(SampleLoss.LOGISTIC, matrix, signs, checked_weight("l2", l2), intercept)
    return Problem(loss, _penalty(loss, tv, group, terms, l1))


def least_squares(
    X: DenseOrSparse,
    y: Any,
    l1: float = 0.0,
    l2: float = 0.0,
    tv: float = 0.0,
    group: Group | dict[str, Any] | None = None,
    terms: Sequence[Term] = (),
    intercept: bool = False,
) -> Problem:
    """mean (Xx − y)², with the penalties of `logistic`."""
    matrix = checked_matrix(X)
    targets = checked_targets(y, matrix.shape[0])
    loss = linear_loss(SampleLoss.SQUARED, matrix, targets, checked_weight("l2", l2), intercept)
    return Problem(loss, _penalty(loss, tv, group, terms, l1))


def lambda_max(problem: Problem) -> float:
    """The least l1 weight at which every penalised variable is zero, if l1 is the only norm."""
    loss: Loss = problem.loss.fresh()
    if isinstance(loss, LinearLoss):
        return float(np.abs(loss.penalised(loss.gradient(loss.null_model()))).max())
    return float(np.abs(loss.gradient(loss.start())).max())


def _penalty(
    loss: LinearLoss,
    tv: float,
    group: Group | dict[str, Any] | None,
    terms: Sequence[Term],
    l1: float,
) -> Penalty:
    groups = Group(**group) if isinstance(group, dict) else group
    penalty = structured_penalty(loss.matrix.shape[1], l1, tv, groups, terms)
    penalty = beside_intercept(penalty, loss.size) if loss.has_intercept else penalty
    if not isinstance(penalty, L1):
        penalty.at_l1 = partial(_penalty, loss, tv, group, terms)
    return penalty
