"""Proximal gradient in each form that release 0.3.0 took."""

import numpy as np
from shrinking import shrink

from pnbench.solvers import SelfMeasuringSolver, SolverState, Step


def fit(problem, x, callback, share=1.0, rng=None, seed=None):
    assert isinstance(rng, np.random.Generator) and isinstance(seed, int)
    step = share / problem.loss.lipschitz()
    while True:
        x = problem.penalty.prox(x - step * problem.loss.evaluate(x)[1], step)
        callback(x, 1)


def on_the_matrix(problem, x, callback):
    X, y = problem.loss.matrix.array, problem.loss.targets
    X = np.c_[X, np.ones(len(y))] if len(x) > X.shape[1] else X
    step = len(y) / (2 * np.linalg.norm(X, 2) ** 2)
    while True:
        gradient = 2 * X.T @ (X @ x - y) / len(y) + 2 * problem.loss.ridge * x
        x = shrink(x - step * gradient, step * problem.penalty.weight)
        callback(x)


def to_tolerance(problem, x, tolerance):
    step, count = 1 / problem.loss.lipschitz(), 0
    while problem.residual(x) > tolerance:
        x, count = problem.penalty.prox(x - step * problem.loss.gradient(x), step), count + 1
    return Step(x, iterations=count, evaluations=2 * count + 1)


def for_iterations(problem, x, iterations, share=1.0):
    step = share / problem.loss.lipschitz()
    for _ in range(iterations):
        x = problem.penalty.prox(x - step * problem.loss.gradient(x), step)
    return x


class State(SolverState):
    def __init__(self, problem, x):
        self.problem, self.step = problem, 1 / problem.loss.lipschitz()
        self.point = problem.loss.at(x)

    def measure(self, tolerance):
        return self.problem.objective_at(self.point), self.problem.residual_at(self.point)

    def advance(self, goal):
        moved = self.point.x - self.step * self.point.gradient
        self.point = self.problem.loss.at(self.problem.penalty.prox(moved, self.step))
        return 0

    def current(self):
        return self.point.x


class Measured(SelfMeasuringSolver):
    def start(self, problem, x, seed, path_length):
        return State(problem, problem.loss.start() if x is None else x)
