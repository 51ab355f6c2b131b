"""Running and loading studies from Python."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import random_data, summary, write_config

import pnbench
from pnbench.errors import InputError


def test_a_dict_runs_and_loads_without_its_data():
    X, _, y = random_data()
    np.savetxt("data.txt", np.column_stack([X, y]))
    config = {
        "problem": {"type": "logistic", "l1": np.float64(0.01)},
        "datasets": [Path("data.txt")],
        "solvers": ["fista", {"name": "irpn", "rho": np.array([0, 0.5])}],
        "stop": {"tolerances": (1e-4, 1e-8)},
    }
    ran = pnbench.run(config, out="out")
    assert Path("out/report.html").exists()
    assert pnbench.run(config, "out", figures=False).counts["reused"] == 3
    Path("data.txt").unlink()
    loaded = pnbench.load("out")
    pd.testing.assert_frame_equal(loaded.summary, ran.summary)
    assert list(loaded.summary) == list(summary("out"))
    assert list(loaded.summary.iterations) == list(summary("out").iterations)
    assert loaded.trace("fista").iterations.iloc[-1] == loaded.summary.iterations[1]
    assert len(loaded.verdicts) == 0
    assert "verdict" in loaded.verdicts
    with pytest.raises(InputError, match=r"choose a label: 'irpn \(rho=0\)'"):
        loaded.trace("irpn")
    with pytest.raises(InputError, match="did you mean 'convergence'"):
        loaded.figure("convergense")
    code = (
        "import pnbench, sys; study = pnbench.load('out'); study.verdicts; "
        "assert len(study.figure().axes[0].lines) >= 3; "
        "assert not {'numba', 'pnbench.solvers', 'pnbench.datasets'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_shipped_config_by_name_or_extended_by_a_dict():
    study = pnbench.run("opda/figure1")
    stored = pd.read_csv("results/opda/figure1/verdicts.csv", keep_default_na=False)
    assert study.verdicts.to_numpy().tolist() == stored.to_numpy().tolist()
    assert list(study.verdicts.verdict) == ["reproduced"]
    extended = pnbench.run({"extends": "opda/figure1", "repetitions": 2}, figures=False)
    assert len(extended.summary) == 2 * len(study.summary)


def test_the_commands_flags_are_keywords():
    study = pnbench.run(
        Path(write_config()), solvers="wspn", datasets="breast-cancer", figures=False
    )
    assert (study.folder, set(study.summary.solver)) == (
        Path("results/study-breast-cancer"),
        {"wspn"},
    )


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"solvers": [{"name": "irpn", "rho": -1}]}, {}, r"^the config: solvers.*rho"),
        ({"solvers": [object]}, {}, "cannot be stored"),
        ({}, {"jobs": 0}, "jobs should be"),
    ],
)
def test_bad_input_raises(changes, options, words):
    config = {
        "problem": {"type": "logistic", "l1": 0.1},
        "datasets": ["breast-cancer"],
        "solvers": ["cgd"],
    }
    with pytest.raises(InputError, match=words):
        pnbench.run(config | changes, **options)


def test_a_tilde_is_the_home_folder(cli, monkeypatch, tmp_path):
    for variable in "HOME", "USERPROFILE":
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    Path("~$lock.svm").write_text("1 1:1\n-1 1:2\n")
    config = write_config(datasets=["~$lock.svm"], solvers=["irpn"])
    assert pnbench.run(config, "~/r", figures=False).folder == tmp_path / "home/r"
    assert len(pnbench.load("~/r").summary) == 2
    assert cli("check", "~/r", "--baseline=~/b", "--update").returncode == 0
    assert (Path("home/b/summary.csv").exists(), Path("~").exists()) == (True, False)
