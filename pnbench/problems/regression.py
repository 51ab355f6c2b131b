"""Builders of penalised logistic and least-squares problems."""

from collections.abc import Sequence
from typing import Any

from pnbench.arrays import DenseOrSparse
from pnbench.problems.checks import checked_matrix, checked_signs, checked_targets, checked_weight
from pnbench.problems.linear import LinearLoss
from pnbench.problems.problem import Problem
from pnbench.problems.sample_losses import SampleLoss
from pnbench.problems.structured import Group, structured_penalty
from pnbench.problems.terms import Term


def logistic(
    X: DenseOrSparse,
    y: Any,
    l1: float = 0.0,
    l2: float = 0.0,
    tv: float = 0.0,
    group: Group | dict[str, Any] | None = None,
    terms: Sequence[Term] = (),
) -> Problem:
    """mean log(1 + exp(−y·Xx)) + l2·‖x‖² + l1·‖x‖₁ + tv·Σ|x[j+1] − x[j]| + group + terms."""
    matrix = checked_matrix(X)
    signs = checked_signs(y, matrix.shape[0])
    loss = LinearLoss(SampleLoss.LOGISTIC, matrix, signs, checked_weight("l2", l2))
    return Problem(loss, structured_penalty(loss.size, l1, tv, _as_group(group), terms))


def least_squares(
    X: DenseOrSparse,
    y: Any,
    l1: float = 0.0,
    l2: float = 0.0,
    tv: float = 0.0,
    group: Group | dict[str, Any] | None = None,
    terms: Sequence[Term] = (),
) -> Problem:
    """mean (Xx − y)², with the penalties of `logistic`."""
    matrix = checked_matrix(X)
    targets = checked_targets(y, matrix.shape[0])
    loss = LinearLoss(SampleLoss.SQUARED, matrix, targets, checked_weight("l2", l2))
    return Problem(loss, structured_penalty(loss.size, l1, tv, _as_group(group), terms))


def _as_group(group: Group | dict[str, Any] | None) -> Group | None:
    return Group(**group) if isinstance(group, dict) else group
