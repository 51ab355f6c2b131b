"""Multi-task logistic regression: each class against the rest, with features shared."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from pnbench.errors import InputError
from pnbench.numerics.arrays import DenseOrSparse, Indices, Matrix, Vector
from pnbench.problems.checks import checked_labels, checked_matrix, checked_weight
from pnbench.problems.datafits.logistic import Logistic
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.penalties.base import Penalty
from pnbench.problems.penalties.structured import Group, structured_penalty
from pnbench.problems.problem import Problem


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
    """Build a multi-task logistic regression, with a task for each class against the rest.

    The objective is the sum of the tasks' mean losses, plus the penalties. The coefficient
    matrix W has a row for each feature and a column for each class.

    Parameters
    ----------
    X : array_like or sparse matrix of shape (n, p)
        The samples, one in each row. A sparse matrix stays sparse.
    y : array_like of shape (n,)
        Labels of two classes or more.
    l1, group, l2 : float, default 0
        The weights of ‖W‖₁, of the norms of the rows of W, and of the squared norm of the
        variables.
    dirty : bool, default False
        Whether W = S + B, where l1 applies to S and group to B (the SEP-QN paper's equation 2).
    norm : {"2", "inf"}, optional
        The norm of a row. By default it is "inf" for the dirty model, and otherwise "2".
    test : tuple of (X, y), optional
        Test data, whose error is then recorded in the trace as `test_error`.

    Returns
    -------
    Problem
        The problem. `problem.loss.coefficients(x)` turns a solution into the matrix W.

    Examples
    --------
    >>> from pnbench.problems import multitask
    >>> problem = multitask([[1, 0], [0, 1], [1, 1]], ["a", "b", "c"], l1=0.01, group=0.02)
    >>> problem.loss.coefficients(problem.loss.start()).shape
    (2, 3)
    """
    matrix = checked_matrix(X)
    labels = checked_labels(y, matrix.shape[0])
    classes = np.unique(labels)
    if len(classes) < 2:
        raise InputError("multi-task learning needs at least two classes")
    loss = MultitaskLoss(matrix, labels[:, None] == classes, checked_weight("l2", l2), dirty)
    usual_norm: Literal["2", "inf"] = "inf" if dirty else "2"
    row_norm = norm or usual_norm
    penalty = _penalty(loss, group, row_norm, l1)

    def scores(x: Vector) -> dict[str, float]:
        assert test is not None
        predicted = classes[np.argmax(test[0] @ loss.coefficients(x), axis=1)]
        return {"test_error": float(np.mean(predicted != test[1]))}

    scored = None if test is None else scores
    if row_norm == usual_norm and l2 == 0:
        return MultitaskProblem(loss, penalty, scored, float(l1), float(group))
    return Problem(loss, penalty, scored)


def _penalty(loss: "MultitaskLoss", group: float, norm: Literal["2", "inf"], l1: float) -> Penalty:
    if loss.parts == 1:
        penalty = structured_penalty(loss.size, l1, group=Group(group, loss.tasks, None, norm))
    else:
        half = loss.size // 2
        rows = np.arange(half, loss.size).reshape(-1, loss.tasks).tolist()
        weights = np.repeat([checked_weight("l1", l1), 0.0], half)
        penalty = structured_penalty(loss.size, weights, group=Group(group, None, rows, norm))
    penalty.at_l1, penalty.current_l1 = partial(_penalty, loss, group, norm), float(l1)
    return penalty


@dataclass(frozen=True)
class MultitaskProblem(Problem):
    """A multi-task problem that also keeps its weights, for a solver that works by rows."""

    l1: float = 0.0
    group: float = 0.0


class MultitaskLoss(LinearLoss):
    """The multi-task loss. Its variable holds W, or S and then B, with a row for each feature."""

    can_drop_columns = True

    def __init__(self, matrix: DataMatrix, membership: Any, ridge: float, dirty: bool) -> None:
        super().__init__(Logistic(), matrix, np.where(membership, 1.0, -1.0).ravel(), ridge)
        self.tasks = membership.shape[1]
        self.parts = 2 if dirty else 1
        self.size = self.parts * matrix.shape[1] * self.tasks

    def coefficients(self, x: Vector) -> Matrix:
        """Return W, as features by tasks."""
        parts = x.reshape(self.parts, self.matrix.shape[1], self.tasks)
        return parts[0] if self.parts == 1 else parts[0] + parts[1]

    def variables_of(self, columns: Indices) -> Indices:
        rows = np.add.outer(np.arange(self.parts) * self.matrix.shape[1], columns)
        return np.add.outer(rows * self.tasks, np.arange(self.tasks)).ravel()

    def columns_of(self, variables: Indices) -> Indices:
        return np.unique(variables // self.tasks % max(self.matrix.shape[1], 1))

    def typical_curvature(self) -> Vector:
        return np.tile(np.repeat(super().typical_curvature(), self.tasks), self.parts)

    def predict(self, x: Vector) -> Vector:
        self.work.passes += 0.5
        return (self.matrix.array @ self.coefficients(x)).ravel()

    def rmatvec(self, residuals: Vector) -> Vector:
        self.work.passes += 0.5
        gradient = (self.matrix.array.T @ residuals.reshape(-1, self.tasks)).ravel()
        return gradient if self.parts == 1 else np.tile(gradient, 2)
