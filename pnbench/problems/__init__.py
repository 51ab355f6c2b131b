"""Losses, penalties, and the problems made of them."""

from pnbench.problems.losses.base import Loss, Point, SampledLoss
from pnbench.problems.models.inverse_covariance import covariance, sample_covariance
from pnbench.problems.models.markov_field import mrf
from pnbench.problems.models.multitask import multitask
from pnbench.problems.models.network import cnn
from pnbench.problems.models.polynomials import polynomial
from pnbench.problems.models.regression import huber, least_squares, linear_model, logistic, poisson
from pnbench.problems.optimality.null_model import lambda_max
from pnbench.problems.penalties.base import L1, Penalty
from pnbench.problems.penalties.structured import Group
from pnbench.problems.penalties.terms import Term
from pnbench.problems.problem import Problem

__all__ = [
    "L1",
    "Group",
    "Loss",
    "Penalty",
    "Point",
    "Problem",
    "SampledLoss",
    "Term",
    "cnn",
    "covariance",
    "huber",
    "lambda_max",
    "least_squares",
    "linear_model",
    "logistic",
    "mrf",
    "multitask",
    "poisson",
    "polynomial",
    "sample_covariance",
]
