"""Losses, penalties, and the problems made of them."""

from pnbench.problems.loss import Loss, Point
from pnbench.problems.penalty import L1, Penalty
from pnbench.problems.problem import Problem
from pnbench.problems.regression import least_squares, logistic

__all__ = ["L1", "Loss", "Penalty", "Point", "Problem", "least_squares", "logistic"]
