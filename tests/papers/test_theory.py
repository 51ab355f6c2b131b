"""The configs that test the theorems."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pnbench.problems import least_squares
from pnbench.solvers.registry import create_solver

pytestmark = pytest.mark.slow


def verdicts_on(cli, paper, *datasets):
    chosen = [word for name in datasets for word in ("--dataset", name)]
    assert cli("run", f"{paper}/theory", *chosen, "--out", "out").returncode == 0
    assert list(Path("out/figures").glob("*.png"))
    table = pd.read_csv("out/verdicts.csv")
    return table[table["where"] != "our check"].set_index("where").verdict.to_dict(), table


@pytest.mark.parametrize(
    ("paper", "dataset"),
    [("irpn", "generated 100×300"), ("lhac", "generated 100×300"), ("pnopt", "generated 200×8")],
)
def test_the_true_theorems_hold_on_generated_data(cli, paper, dataset):
    found, _ = verdicts_on(cli, paper, dataset)
    assert len(found) >= 3
    assert set(found.values()) == {"reproduced"}


def test_opdas_theorems_fail_as_printed_and_hold_for_the_repair(cli):
    found, table = verdicts_on(cli, "opda", "two samples", "eight samples")
    assert found == {"Theorem 16": "not reproduced", "Theorem 20": "not reproduced"}
    assert table[table["where"] == "our check"].verdict.tolist() == ["reproduced"] * 2


def test_the_counterexample_to_theorem_16_moves_as_the_record_says():
    problem, eta, rng = least_squares([[1], [1]], [4, 0], l1=2), 0.025, np.random.default_rng(0)
    options = {"printed": True, "step": eta, "batch_size": 1, "epoch_length": 1}
    for x in (0.01, 0.5, 1.0):
        runs = (
            create_solver("opda-fm", options).iterate(problem, np.array([x]), rng)
            for _ in range(30)
        )
        found = sorted({round(float(next(steps).x[0]), 12) for steps in runs})
        assert found == pytest.approx([max(x - 2 * eta, 0), x + 2 * eta * (1 - x)])
