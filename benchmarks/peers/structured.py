"""adelie, SPAMS or copt as a pnbench program, for logistic regression with structure.

It runs in an environment of its own, since adelie needs NumPy 1. The first argument names the
library. Each gets the matrix in the layout that it wants, off the clock.
"""

import os
import sys
import time
import warnings
from pathlib import Path

import numpy as np
from scipy import sparse

EXCHANGE = Path(os.environ["PNBENCH_EXCHANGE"])
FACTS, OPTIONS = (
    dict(line.split() for line in (EXCHANGE / name).read_text().splitlines())
    for name in ("problem.txt", "options.txt")
)
L1, GROUP, TV = (float(FACTS.get(key, 0)) for key in ("l1", "group", "tv"))
ROWS, COLUMNS, GROUP_SIZE = (int(FACTS.get(key, 1)) for key in ("rows", "columns", "group_size"))
TASKS = GROUP_SIZE if FACTS["type"] == "multitask" else 1


def decline(reason):
    print("decline", reason, flush=True)
    sys.exit()


def read_data():
    values, labels = np.fromfile(EXCHANGE / "values"), np.fromfile(EXCHANGE / "targets")
    if FACTS["layout"] == "dense":
        return values.reshape(COLUMNS, ROWS).T, labels
    indices, starts = (np.fromfile(EXCHANGE / n).astype(np.int32) for n in ("indices", "starts"))
    return sparse.csc_matrix((values, indices, starts), (ROWS, COLUMNS)), labels


def adelie(X, y):
    """Block coordinate descent (Yang and Hastie 2024), down a path of `path` weights."""
    import adelie as library

    if L1 or not GROUP or TASKS > 1:
        decline("it takes one task, with groups and without l1")
    starts, classes = np.arange(0, COLUMNS, GROUP_SIZE), (y > 0).astype(float)
    matrix = library.matrix.sparse(X) if sparse.issparse(X) else X

    def fit(tolerance):
        largest = np.sqrt(np.add.reduceat((X.T @ y) ** 2, starts).max()) / (2 * ROWS)
        state = library.grpnet(
            matrix,
            library.glm.binomial(classes),
            groups=starts,
            penalty=np.ones(len(starts)),
            lmda_path=np.geomspace(largest, GROUP, int(OPTIONS.get("path", 5)) + 1)[1:],
            # Both limit a squared change.
            tol=tolerance**2,
            irls_tol=tolerance**2,
            max_iters=10**9,
            early_exit=False,
            intercept=False,
            progress_bar=False,
        )
        return state.betas[-1].toarray() if state.betas.shape[0] else np.zeros(COLUMNS)

    return fit


def spams(X, y):
    """FISTA or ISTA (Mairal, Jenatton, Obozinski and Bach 2011), for 1/tolerance iterations.

    It has no duality gap for most of these penalties, so the iterations are what is varied.
    """
    import spams as library

    if TV:
        penalty = {"regul": "fused-lasso", "lambda1": TV, "lambda2": L1}
    elif TASKS > 1:
        penalty = {"regul": "l1l2+l1" if L1 else "l1l2", "lambda1": GROUP, "lambda2": L1}
    else:
        groups = (np.arange(COLUMNS) // GROUP_SIZE + 1).astype(np.int32)
        name = "sparse-group-lasso-l2" if L1 else "group-lasso-l2"
        penalty = {"regul": name, "lambda1": GROUP, "lambda2": L1, "groups": groups}
    uses_ista = OPTIONS.get("method") == "ista"
    data = np.asfortranarray(y.reshape(ROWS, TASKS)), X, np.zeros((COLUMNS, TASKS), order="F")

    def fit(tolerance):
        # Its estimate of the Lipschitz constant only grows, so it starts at the mean curvature.
        values = X.data if sparse.issparse(X) else X.ravel("K")
        least = values @ values / (4 * ROWS * COLUMNS)
        limits = {"max_it": round(1 / tolerance), "tol": 0.0, "it0": 10**9, "numThreads": 1}
        # Mode 2 of ISTA's line search takes Barzilai–Borwein steps.
        method = {"ista": uses_ista, "linesearch_mode": 2 * uses_ista, "L0": least}
        return library.fistaFlat(*data, loss="logistic", **penalty, **limits, **method)

    return fit


def copt(X, y):
    """Proximal gradient with an adaptive step (Pedregosa et al. 2020), accelerated or not."""
    import copt as library
    from copt.loss import LogLoss
    from copt.penalty import FusedLasso, L1Norm

    if not TV:
        decline("it is run on fused problems only")
    loss, fusion, sparsity = LogLoss(X, (y > 0).astype(float)), FusedLasso(TV), L1Norm(L1)

    def fit(tolerance):
        return library.minimize_proximal_gradient(
            loss.f_grad,
            np.zeros(COLUMNS),
            lambda x, step: sparsity.prox(fusion.prox(x, step), step),
            jac=True,
            tol=0,
            max_iter=round(1 / tolerance),
            accelerated=OPTIONS.get("accelerated", "1") == "1",
        ).x

    return fit


def main():
    if FACTS["type"] == "least-squares" or float(FACTS["l2"]) or not (GROUP or TV):
        decline("it is run on the logistic loss with groups or total variation, and without l2")
    warnings.simplefilter("ignore")
    fit = {"adelie": adelie, "spams": spams, "copt": copt}[sys.argv[1]](*read_data())
    fit(0.5)
    print("ready", flush=True)
    for request in sys.stdin:
        began = time.perf_counter()
        x = fit(float(request.split()[1]))
        print("done", time.perf_counter() - began, flush=True)
        np.ravel(x).tofile(EXCHANGE / "x")
        print("ready", flush=True)


main()
