"""The linear losses as releases offered them, with an enumeration in place of datafits."""

from typing import Any

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.problems import Loss
from pnbench.problems.datafits.base import Datafit, Samples
from pnbench.problems.datafits.logistic import Logistic
from pnbench.problems.datafits.squared import Squared
from pnbench.problems.losses.linear import LinearLoss, is_regression
from pnbench.problems.matrices.data_matrix import DataMatrix


class SampleLoss:
    """The two datafits, which the functions below also take by their numbers 0 and 1."""

    LOGISTIC, SQUARED = Logistic(), Squared()


class InterceptLoss(LinearLoss):
    is_regression = can_drop_columns = True

    def __init__(self, kind: Datafit, matrix: DataMatrix, targets: Vector, ridge: float) -> None:
        super().__init__(kind, matrix, targets, ridge, intercept=True)


linear_loss = LinearLoss


def is_linear_model(loss: Loss) -> bool:
    return is_regression(loss) and not loss.has_weights


def derivatives_at(kind: Any, predictions: Vector, targets: Vector) -> Vector:
    return _datafit(kind).derivative(predictions, targets)


def total_loss(kind: Any, predictions: Vector, targets: Vector) -> float:
    return float(_datafit(kind).value(predictions, targets).sum())


def total_change(kind: Any, z: Vector, slopes: Vector, targets: Vector, shifts: Vector) -> float:
    return _datafit(kind).total_change(Samples(z, slopes, targets, 1.0), shifts)


def curvatures_at(kind: Any, slopes: Vector, weight: float) -> Vector:
    sizes = np.abs(slopes)
    return weight * np.where(_datafit(kind).is_quadratic, 2.0, sizes * (1 - sizes))


def derivatives(kind: Any, slopes: Vector, shifts: Vector) -> tuple[float, float]:
    """Return the mean loss's slope and curvature along a shift of the predictions."""
    curvatures = curvatures_at(kind, slopes, 1 / len(slopes))
    return float(slopes @ shifts) / len(slopes), float(curvatures @ shifts**2)


def _datafit(kind: Any) -> Datafit:
    return kind if isinstance(kind, Datafit) else (SampleLoss.LOGISTIC, SampleLoss.SQUARED)[kind]
