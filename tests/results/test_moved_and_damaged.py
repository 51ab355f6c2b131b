"""Results that have been copied, moved or damaged."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import random_data, summary, write_config
from runners.studies import records


@pytest.mark.parametrize("kept_lines", [0, 1, 4, None])
def test_a_trace_cut_short_is_named_and_redone(cli, kept_lines):
    cli("run", write_config(), "--out", "out", "--no-figures")
    before, trace = summary("out"), Path("out", records()["fista"]["trace"])
    if kept_lines is None:
        trace.unlink()
    else:
        trace.write_text("".join(trace.read_text("utf-8").splitlines(True)[:kept_lines]))
    drawing = cli("figures", "out")
    assert drawing.returncode == 2
    assert f"{trace}: this file is" in drawing.stderr
    assert str(trace) in cli("check", "out", "--baseline", "out").stderr
    assert "1 ran, 1 reused" in cli("run", "study.yaml", "--out", "out", "--no-figures").stdout
    assert list(summary("out").iterations) == list(before.iterations)


def test_a_copy_without_hidden_files_is_redrawn_and_resumed(cli):
    cli("run", write_config(), "--out", "out")
    shutil.copytree("out", "new", ignore=shutil.ignore_patterns(".*"))
    Path("new/figures/mine.png").write_text("mine")
    trace = Path("new", records()["fista"]["trace"])
    trace.write_bytes(trace.read_bytes().replace(b"\n", b"\r\n"))
    assert cli("figures", "new").returncode == 0
    assert ": 2 reused" in cli("run", "study.yaml", "--out", "new").stdout
    assert Path("new/figures/mine.png").read_text("utf-8") == "mine"


def test_a_project_moves_with_its_data_and_its_solver(cli):
    Path("here").mkdir()
    X, _, y = random_data()
    np.savetxt("here/data.txt", np.column_stack([X, y]))
    shutil.copy(Path(__file__).parents[2] / "examples/my_solver.py", "here")
    write_config(
        "here/study.yaml", datasets=["data.txt"], solvers=["irpn", "my_solver.py:HeavyBall"]
    )
    cli("run", "here/study.yaml", "--out", "here/out", "--no-figures")
    Path("here").rename("there")
    assert ": 2 reused" in cli("run", "there/study.yaml", "--out", "there/out").stdout
    assert len(list(Path("there/out/traces").iterdir())) == 2
