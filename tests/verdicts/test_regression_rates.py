"""The regression check's rates of false alarms and of detection, on simulated random solvers."""

import math

import numpy as np
import pytest

from pnbench.results.baseline import COUNTS, Extract, RunExtract, Setting
from pnbench.verdicts.regression.measuring import Rules, compare_runs

NAMES = dict.fromkeys(["dataset", "variant", "label", "solver"], "")
EMPTY = {"options": {}, "conditions": {}, "description": {}, "optimum": None, "out_of_time": []}
UNKNOWN = dict.fromkeys(COUNTS, math.nan)


def simulated(rng, seed, work=1.0):
    """Five runs that gain each of eight digits in a random time. The totals scatter by 7%."""
    runs = {}
    for repetition in range(5):
        costs = np.cumsum([0, *np.ceil(work * 50 * rng.lognormal(0, 0.2, 8))])
        trace = [UNKNOWN | {"iterations": c, "error": 10.0**-k} for k, c in enumerate(costs)]
        end = trace[-1] | {"status": "converged", "tolerance": 1e-8}
        runs[repetition] = RunExtract([end], trace)
    return Extract(runs, Setting(**NAMES, **EMPTY, seed=seed, is_random=True, metric="gap"))


@pytest.mark.parametrize(("pairs", "seed"), [(1, 0), (1, 1), (4, 1)])
def test_false_alarms_of_a_whole_config_and_detection_in_one_of_its_cases(pairs, seed):
    rng = np.random.default_rng(0)

    def fails(work):
        changes = compare_runs(simulated(rng, 0), simulated(rng, seed, work), Rules(0.25, pairs))
        return any(change.outcome == "worse" for change in changes)

    assert np.mean([any(fails(1.0) for _ in range(pairs)) for _ in range(300)]) <= 0.05
    assert np.mean([fails(1.3) for _ in range(300)]) >= 0.9
