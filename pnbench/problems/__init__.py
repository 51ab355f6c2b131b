"""Losses, penalties, and the problems made of them."""

from pnbench.problems.inverse_covariance import covariance, sample_covariance
from pnbench.problems.loss import Loss, Point, SampledLoss
from pnbench.problems.markov_field import mrf
from pnbench.problems.network import cnn
from pnbench.problems.penalty import L1, Penalty
from pnbench.problems.polynomials import polynomial
from pnbench.problems.problem import Problem
from pnbench.problems.regression import lambda_max, least_squares, logistic
from pnbench.problems.shared_features import multitask
from pnbench.problems.structured import Group
from pnbench.problems.terms import Term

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
    "lambda_max",
    "least_squares",
    "logistic",
    "mrf",
    "multitask",
    "polynomial",
    "sample_covariance",
]
