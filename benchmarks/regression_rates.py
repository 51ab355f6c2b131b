"""How often the regression check fails unchanged random coordinate descent, and finds more work.

One study runs many repetitions. Groups of five of them then stand for studies with other seeds.
"""

import tempfile
from pathlib import Path

import numpy as np

import pnbench
from pnbench.results.baseline import Extract, extract, runs_by_key
from pnbench.results.reading import Results
from pnbench.verdicts.regression.measuring import Rules, compare_runs

REPETITIONS, GROUP, TRIALS = 200, 5, 1000
WORK = 1.3


def descend(problem, x, callback, rng, waste=0.0):
    """Random coordinate descent on the lasso, which throws away a share `waste` of its steps."""
    X, l1 = problem.loss.matrix.array, problem.penalty.weight * problem.loss.samples / 2
    gram, slopes = X.T @ X, X.T @ (X @ x - problem.loss.targets)
    while True:
        for j in rng.integers(len(x), size=len(x)):
            if gram[j, j] and rng.random() >= waste:
                aim = gram[j, j] * x[j] - slopes[j]
                new = np.sign(aim) * max(abs(aim) - l1, 0) / gram[j, j]
                slopes += (new - x[j]) * gram[j]
                x[j] = new
        callback(x)


CONFIG = {
    "problem": {"type": "least-squares", "l1": ["lambda_max / 10", "lambda_max / 100"]},
    "datasets": [
        {"name": "digits", "classes": [4, 9], "normalize": "max"},
        {"generate": {"kind": "regression", "samples": 100, "features": 50}},
    ],
    "solvers": [
        {"name": "function", "call": f"{__file__}:descend", "label": "same"},
        {"name": "function", "call": f"{__file__}:descend", "label": "more", "waste": 1 - 1 / WORK},
    ],
    "stop": {"metric": "gap", "tolerances": [1e-4, 1e-8]},
    "repetitions": REPETITIONS,
}


def group(whole, chosen, seed):
    runs = {position: whole.runs[number] for position, number in enumerate(chosen)}
    return Extract(runs, whole.setting.model_copy(update={"seed": seed}))


def main():
    with tempfile.TemporaryDirectory() as folder:
        pnbench.run(CONFIG, folder, figures=False)
        series = {key: extract(runs, 0) for key, runs in runs_by_key(Results(Path(folder))).items()}
    cases, rng = list(dict.fromkeys(key[:2] for key in series)), np.random.default_rng(0)
    for case in cases:
        same, more = (
            np.log([run.rows[-1]["iterations"] for run in series[*case, label].runs.values()])
            for label in ("same", "more")
        )
        growth = np.exp(more.mean() - same.mean())
        print(f"{case}: {np.exp(same.mean()):.0f} sweeps ± {same.std():.0%}, grown by {growth:.2f}")
    for label in ("same", "more"):
        failed = np.zeros((2, TRIALS, len(cases)), bool)
        for trial, index in np.ndindex(TRIALS, len(cases)):
            old, new = rng.permutation(REPETITIONS)[: 2 * GROUP].reshape(2, GROUP)
            before = group(series[*cases[index], "same"], old, 0)
            after = group(series[*cases[index], label], new, 1)
            for row, pairs in enumerate((1, len(cases))):
                changes = compare_runs(before, after, Rules(0.25, pairs))
                failed[row, trial, index] = any(change.outcome == "worse" for change in changes)
        print(f"{label}: each case as a config fails in {failed[0].mean(axis=0)}")
        print(f"{label}: all as one config fail in {failed[1].any(axis=1).mean()}")


if __name__ == "__main__":
    main()
