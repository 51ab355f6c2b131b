"""Multi-task logistic regression: each class against the rest, with features shared."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from pnbench.arrays import DenseOrSparse, Matrix, Vector
from pnbench.errors import InputError
from pnbench.problems.checks import checked_labels, checked_matrix, checked_weight
from pnbench.problems.linear import LinearLoss
from pnbench.problems.matrix import DataMatrix
from pnbench.problems.problem import Problem
from pnbench.problems.sample_losses import SampleLoss
from pnbench.problems.structured import Group, structured_penalty


def multitask(
    X: DenseOrSparse,
    y: Any,
    l1: float = 0.0,
    group: float = 0.0,
    l2: float = 0.0,
    *,
    dirty: bool = False,
    norm: Literal["2", "inf"] | None = None,
    test: tuple[DenseOrSparse, Any] | None = None,
) -> Problem:
    """The tasks' mean losses, summed, + l1·‖W‖₁ + group·Σ‖a feature's row of W‖.

    With `dirty`, W = S + B, where l1 applies to S and group to B (the SEP-QN paper's equation 2).
    The rows' norm is then the ∞-norm by default, and otherwise the 2-norm.
    """
    matrix = checked_matrix(X)
    labels = checked_labels(y, matrix.shape[0])
    classes = np.unique(labels)
    if len(classes) < 2:
        raise InputError("multi-task learning needs at least two classes")
    loss = MultitaskLoss(matrix, labels[:, None] == classes, checked_weight("l2", l2), dirty)
    usual_norm: Literal["2", "inf"] = "inf" if dirty else "2"
    row_norm = norm or usual_norm
    if dirty:
        half = loss.size // 2
        rows = np.arange(half, loss.size).reshape(-1, len(classes)).tolist()
        weights = np.repeat([checked_weight("l1", l1), 0.0], half)
        penalty = structured_penalty(loss.size, weights, group=Group(group, None, rows, row_norm))
    else:
        penalty = structured_penalty(
            loss.size, l1, group=Group(group, len(classes), None, row_norm)
        )

    def scores(x: Vector) -> dict[str, float]:
        assert test is not None
        predicted = classes[np.argmax(test[0] @ loss.weights(x), axis=1)]
        return {"test_error": float(np.mean(predicted != test[1]))}

    scored = None if test is None else scores
    if row_norm == usual_norm and l2 == 0:
        return MultitaskProblem(loss, penalty, scored, float(l1), float(group))
    return Problem(loss, penalty, scored)


@dataclass(frozen=True)
class MultitaskProblem(Problem):
    """Either model in its usual form, with the weights for a solver that works row by row."""

    l1: float = 0.0
    group: float = 0.0


class MultitaskLoss(LinearLoss):
    """x holds W by rows, a row for each feature; or S and then B."""

    def __init__(self, matrix: DataMatrix, membership: Any, ridge: float, dirty: bool) -> None:
        super().__init__(
            SampleLoss.LOGISTIC, matrix, np.where(membership, 1.0, -1.0).ravel(), ridge
        )
        self.tasks: int = membership.shape[1]
        self.parts = 2 if dirty else 1
        self.size = self.parts * matrix.shape[1] * self.tasks

    def weights(self, x: Vector) -> Matrix:
        """W, features by tasks."""
        parts = x.reshape(self.parts, -1, self.tasks)
        return parts[0] if self.parts == 1 else parts[0] + parts[1]

    def typical_curvature(self) -> Vector:
        return np.tile(np.repeat(super().typical_curvature(), self.tasks), self.parts)

    def predict(self, x: Vector) -> Vector:
        self.work.passes += 0.5
        return (self.matrix.array @ self.weights(x)).ravel()

    def pull_back(self, residuals: Vector) -> Vector:
        self.work.passes += 0.5
        gradient = (self.matrix.array.T @ residuals.reshape(-1, self.tasks)).ravel()
        return gradient if self.parts == 1 else np.tile(gradient, 2)
