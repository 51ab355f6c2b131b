import os
from pathlib import Path

import numpy as np
import pytest
from helpers import summary, write_config
from scipy.io import savemat

from pnbench.datasets.catalogue import CATALOGUE, Entry, Remote


@pytest.fixture(autouse=True)
def folders(_isolated, monkeypatch, tmp_path):
    Path("first/rebuilt").mkdir(parents=True)
    Path("second").mkdir()
    monkeypatch.setenv("PNBENCH_DATA", f"{tmp_path / 'first'}{os.pathsep}{tmp_path / 'second'}")


def test_every_output_says_rebuilt_and_the_set_counts_as_the_papers(cli):
    savemat("first/rebuilt/ER_692.mat", {"S": np.eye(692)})
    config = write_config(
        problem={"type": "covariance", "l1": 0.5},
        datasets=[{"name": "ER_692", "label": "genes"}],
        solvers=["quic"],
        stop={"tolerances": [1e-2]},
        repetitions=3,
        reference=False,
        tables=[{"name": "times"}, {"name": "sizes", "kind": "datasets"}],
        paper_data=["ER_692"],
        claims=[{"says": "so", "where": "here", "check": {"kind": "reaches", "solvers": "quic"}}],
    )
    assert "reproduced: so [counts; genes (rebuilt)]" in cli("run", config, "--out", "out").stdout
    assert set(summary("out").dataset) == {"genes (rebuilt)"}
    assert "yes,genes (rebuilt)" in Path("out/verdicts.csv").read_text("utf-8")
    assert all("rebuilt" in path.read_text("utf-8") for path in Path("out/tables").iterdir())
    assert "rebuilt" in cli("data", "list").stdout


def test_the_original_wins_in_whichever_folder(cli, monkeypatch):
    entry = Entry((Remote("toy", ("http://127.0.0.1/toy",)),), (2, 1), "")
    monkeypatch.setitem(CATALOGUE, "toy", entry)
    Path("first/rebuilt/toy").write_text("1 1:1\n-1 1:2\n")
    assert "toy (rebuilt)" in cli("data", "info", "toy").stdout
    assert "toy (rebuilt)" in cli("data", "info", "first/rebuilt/toy").stdout
    Path("second/toy").write_text("1 1:1\n-1 1:7\n")
    shown = cli("data", "info", "toy").stdout
    assert "rebuilt" not in shown
    assert "sum 8" in shown
