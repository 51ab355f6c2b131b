"""The function through which pnbench calls the package."""

from mysolver.core import fista


def fit(problem, x0, callback):
    fista(problem.loss.gradient, problem.penalty.prox, problem.loss.lipschitz(), x0, callback)
