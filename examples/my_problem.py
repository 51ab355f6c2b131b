import numpy as np

from pnbench.problems import Loss, Penalty, Problem


class Huber(Loss):
    def __init__(self, X, y, ridge):
        super().__init__(size=X.shape[1])
        self.X, self.y = X, y
        # Declaring the ridge lets pnbench certify the optimum.
        self.ridge = ridge

    def evaluate(self, x):
        errors = self.X @ x - self.y
        slopes = np.clip(errors, -1, 1)
        value = np.mean(slopes * (errors - slopes / 2)) + self.ridge * x @ x
        return value, self.X.T @ slopes / len(errors) + 2 * self.ridge * x


class NonnegativeL1(Penalty):
    def __init__(self, weight):
        self.weight = weight

    def value(self, x):
        return self.weight * x.sum() if (x >= 0).all() else np.inf

    def prox(self, x, step):
        return np.maximum(x - step * self.weight, 0)


def robust_regression(X, y, l1=0.0, l2=0.0):
    return Problem(Huber(X, y, l2), NonnegativeL1(l1))
