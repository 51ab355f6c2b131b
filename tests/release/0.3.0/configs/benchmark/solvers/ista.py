import numpy as np
from benchopt import BaseSolver


class Solver(BaseSolver):
    name = "ista"
    parameters = {"share": [0.5, 1.0]}
    sampling_strategy = "callback"

    def set_objective(self, X, y, lmbd, fit_intercept):
        self.X = np.c_[X, np.ones(len(y))] if fit_intercept else X
        self.y, self.lmbd = y, np.r_[np.full(X.shape[1], lmbd), [0] * fit_intercept]

    def run(self, callback):
        X, self.w = self.X, np.zeros(self.X.shape[1])
        step = self.share / np.linalg.norm(X, 2) ** 2
        while callback():
            moved = self.w - step * X.T @ (X @ self.w - self.y)
            self.w = np.sign(moved) * np.maximum(np.abs(moved) - step * self.lmbd, 0)

    def get_result(self):
        return {"beta": self.w}
