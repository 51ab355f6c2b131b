"""One method as a class and as a program, which shows what the handover adds to a time."""

import os
import sys
import time
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.special import expit

ITERATIONS, ROUNDS = 200, 21


def proximal_gradient(X, y, l1, x):
    while True:
        x = x + X.T @ (y * expit(-y * (X @ x))) / (2 * len(y))
        x = np.sign(x) * np.maximum(np.abs(x) - l1 / 2, 0)
        yield x


def as_program(folder):
    values, indices, starts, y, start = (
        np.fromfile(folder / name) for name in ("values", "indices", "starts", "targets", "start")
    )
    X = sparse.csr_matrix((values, indices.astype(np.int32), starts.astype(np.int32)))
    l1 = float((folder / "problem.txt").read_text().split()[9])
    iterates = proximal_gradient(X, y, l1, start)
    print("ready", flush=True)
    for _ in sys.stdin:
        began = time.perf_counter()
        x = next(iterates)
        print("done", time.perf_counter() - began, flush=True)
        with (folder / "x").open("ab") as file:
            file.write(x)
        print("ready", flush=True)


def compare():
    from threadpoolctl import threadpool_limits

    import pnbench
    from pnbench.datasets.loading import load
    from pnbench.datasets.spec import DatasetSpec
    from pnbench.solvers import Step, Traits

    class AsClass:
        traits = Traits(layout="rows")

        def iterate(self, problem, x, rng):
            loss = problem.loss
            return map(Step, proximal_gradient(loss.matrix.array, loss.targets, 1e-4, x))

    threadpool_limits(1)
    data, _ = load(DatasetSpec(name="a9a"))
    problem = pnbench.problems.logistic(data.X, data.y, l1=1e-4)
    seconds = []
    for _ in range(ROUNDS):
        pair = (
            pnbench.solve(problem, solver, max_iterations=ITERATIONS, **options)
            for solver, options in (
                (AsClass(), {}),
                ("program", {"command": [sys.executable, __file__]}),
            )
        )
        seconds.append([result.rows[-1]["seconds"] / ITERATIONS for result in pair])
    inside, outside = np.transpose(seconds)
    low, middle, high = np.percentile(outside / inside, [25, 50, 75])
    print(
        f"a9a, an iteration as a program / as a class: {1e3 * np.median(outside):.3f} ms against "
        f"{1e3 * np.median(inside):.3f} ms, ratio {middle:.3f} (quartiles {low:.3f} to {high:.3f})"
    )


if __name__ == "__main__":
    if "PNBENCH_EXCHANGE" in os.environ:
        as_program(Path(os.environ["PNBENCH_EXCHANGE"]))
    else:
        compare()
