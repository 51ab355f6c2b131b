"""Two solvers as plain functions. Each calls callback(x) once in every iteration."""

import numpy as np
from scipy.optimize import minimize


def fit(problem, x, callback, step=1.0):
    """Proximal gradient with Barzilai–Borwein steps and backtracking, for any problem."""
    value, gradient = problem.loss.evaluate(x)
    while True:
        new = problem.penalty.prox(x - step * gradient, step)
        new_value, new_gradient = problem.loss.evaluate(new)
        move = new - x
        if not move.any():
            return x
        if not new_value <= value + gradient @ move + move @ move / (2 * step):
            step /= 2
            continue
        curvature = move @ (new_gradient - gradient)
        step = move @ move / curvature if curvature > 0 else 2 * step
        x, value, gradient = new, new_value, new_gradient
        callback(x)


def lbfgsb(problem, x0, callback, memory=10):
    """SciPy's L-BFGS-B for an l1 penalty, on x = u − v with u, v ≥ 0."""
    size, l1 = len(x0), problem.penalty.weight

    def objective(parts):
        value, gradient = problem.loss.evaluate(parts[:size] - parts[size:])
        return value + l1 * parts.sum(), np.concatenate([l1 + gradient, l1 - gradient])

    minimize(
        objective,
        np.concatenate([np.maximum(x0, 0), np.maximum(-x0, 0)]),
        method="L-BFGS-B",
        jac=True,
        bounds=[(0, None)] * (2 * size),
        callback=lambda parts: callback(parts[:size] - parts[size:]),
        # pnbench decides when to stop.
        options={"maxcor": memory, "ftol": 0, "gtol": 0},
    )
