"""What wspn costs from a poor start, at its first call, and in memory on a large covariance."""

import os
import subprocess
import sys
import tempfile
import timeit
from functools import partial
from statistics import median

import numpy as np
from threadpoolctl import threadpool_limits

import pnbench
from pnbench.problems import Group, lambda_max, least_squares, logistic

FIRST_FIT = """
import time, numpy as np, scipy.sparse
rng = np.random.default_rng(0)
X = rng.standard_normal((500, 2000))
y, X = np.sign(X[:, :10].sum(1)), {matrix}
from {module} import SparseLogisticRegression
began = time.perf_counter()
SparseLogisticRegression(alpha=0.01).fit(X, y)
print(time.perf_counter() - began)
"""
MATRICES = {"dense": "X", "sparse": "scipy.sparse.csr_matrix(X * (rng.random(X.shape) < 0.3))"}
MODULES = "pnbench.estimators", "skglm"
# Each variable is correlated with the next, so that the graph has one component.
COVARIANCE = """
import numpy as np, pnbench
from pnbench.system.memory import peak_megabytes, reset_peak
samples = np.random.default_rng(0).standard_normal((200, 5001))
S = np.corrcoef((samples[:, 1:] + samples[:, :-1]).T)
pnbench.solve(pnbench.problems.covariance(S[:300, :300], 0.22), "wspn")
reset_peak()
before = peak_megabytes() - S.nbytes / 1e6
assert pnbench.solve(pnbench.problems.covariance(S, 0.22), "wspn").status == "converged"
print((peak_megabytes() - before) / (S.nbytes / 1e6))
"""


def measured_by(script, **environment):
    command = [sys.executable, "-c", script]
    return float(subprocess.check_output(command, env=os.environ | environment))


def seconds(problem, start):
    call = partial(pnbench.solve, problem, "wspn", x0=start)
    return min(timeit.repeat(call, number=1, repeat=4))


def ratios_of_starts(shape):
    rng = np.random.default_rng(0)
    X, noise = rng.standard_normal(shape), rng.standard_normal(shape[1])
    y = np.sign(X[:, :20].sum(1) + rng.standard_normal(len(X)))
    for make in (logistic, least_squares):
        weight = lambda_max(make(X, y)) / 20
        for penalty in ({}, {"group": Group(weight, 5)}, {"tv": weight}):
            problem = make(X, y, weight, **penalty)
            best, ridge = (
                pnbench.solve(problem, "wspn").x,
                pnbench.solve(make(X, y, l2=1), "lhac").x,
            )
            for start in (10 * noise, 1e-3 * noise, best + 1e-6 * noise, ridge, -best, 1e4 * best):
                yield seconds(problem, start) / seconds(problem, None)


with threadpool_limits(1):
    for shape in ((62, 3900), (600, 500), (5000, 100)):
        print(f"The worst start over zero, generated {shape}: {max(ratios_of_starts(shape)):.2f}")

for name, matrix in MATRICES.items():
    times = [[], []]
    for turn in range(6):
        with tempfile.TemporaryDirectory() as empty:
            script = FIRST_FIT.format(matrix=matrix, module=MODULES[turn % 2])
            times[turn % 2].append(measured_by(script, NUMBA_CACHE_DIR=empty))
    ours, theirs = map(median, times)
    print(f"A first fit on {name} data: {ours:.1f} s, which is {ours / theirs:.2f} of skglm's")

print(f"Peak memory at p = 5000, in p × p matrices with S itself: {measured_by(COVARIANCE):.1f}")
