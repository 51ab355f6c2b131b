from pathlib import Path

import pytest
from helpers import summary, write_config

pytestmark = pytest.mark.slow


def test_defaults_reach_a_gap_of_1e_6_on_a9a(cli, real_file):
    real_file("a9a")
    sketches = {"name": "opda-qn", "sketch": ["bfgs", "gaussian", "previous"]}
    config = write_config(
        problem={"type": "logistic", "l1": 1e-3, "l2": "1/N"},
        datasets=["a9a"],
        solvers=["prox-svrg", "opda-fm", sketches, "owl-qn"],
        stop={"metric": "gap", "tolerances": [1e-6]},
    )
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    assert list(summary("out").status) == ["converged"] * 6


@pytest.mark.parametrize("name", ["figure1", "figure2"])
def test_trajectories_end_at_the_minimum(cli, name):
    assert cli("run", f"opda/{name}", "--out", "out").returncode == 0
    assert (summary("out")[["x1", "x2"]] == 0).all(axis=None)
    assert Path(f"out/figures/{name}.png").exists()
