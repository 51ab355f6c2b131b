"""How often the config `gate` fails an edit that only changes rounding, and finds a doubling.

The solver is a proximal gradient method with Anderson acceleration, whose counts are chaotic. Each
edit adds up the products of its Gram matrix in another order.
"""

import tempfile
from itertools import permutations
from pathlib import Path

import numpy as np

import pnbench
from pnbench.results.baseline import extract, runs_by_key
from pnbench.results.reading import Results
from pnbench.verdicts.regression.measuring import Rules, compare_runs

EDITS, MEMORY = 20, 5


def anderson(problem, x, callback, edit=0, slowdown=1):
    """Proximal gradient with safeguarded Anderson steps, each reported `slowdown` times."""
    step, order = 1 / problem.loss.lipschitz(), np.random.default_rng(edit).permutation(len(x))
    images, moves = [], []
    while True:
        image = problem.penalty.prox(x - step * problem.loss.gradient(x), step)
        images, moves = [*images[1 - MEMORY :], image], [*moves[1 - MEMORY :], image - x]
        M = np.array(moves)[:, order]
        gram = M @ M.T
        weights = np.linalg.solve(gram + 1e-10 * gram.trace() * np.eye(len(M)), np.ones(len(M)))
        mixed = weights @ np.array(images) / weights.sum()
        x = mixed if problem.objective(mixed) <= problem.objective(image) else image
        for _ in range(slowdown):
            callback(x)


def main():
    entry = {"name": "function", "call": f"{__file__}:anderson", "edit": [*range(EDITS)]}
    config = {"extends": "gate", "solvers": [entry, entry | {"slowdown": 2, "label": "doubled"}]}
    with tempfile.TemporaryDirectory() as folder:
        pnbench.run(config, folder, figures=False)
        series = [extract(runs, 0) for runs in runs_by_key(Results(Path(folder))).values()]
    same, doubled = series[:EDITS], series[EDITS:]
    counts = [run.rows[-1]["iterations"] for one in same for run in one.runs.values()]
    print(f"iterations from {min(counts):.0f} to {max(counts):.0f} ± {np.log(counts).std():.0%}")
    for name, edited in ("harmless", same), ("doubled", doubled):
        failed = [
            any(c.outcome == "worse" for c in compare_runs(same[old], edited[new], Rules(0.25, 1)))
            for old, new in permutations(range(EDITS), 2)
        ]
        print(f"{name}: {np.mean(failed):.1%} of {len(failed)} pairs fail")


if __name__ == "__main__":
    main()
