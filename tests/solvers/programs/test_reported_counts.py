"""What a program reports of itself: counts, inner iterates and seconds, amid other output."""

import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT, random_data, summary, write_config
from runners.studies import records

import pnbench
from pnbench.problems import logistic

DONE = 'print("done", time.perf_counter() - began, flush=True)'
X, _, y = random_data()
PROBLEM = logistic(X, y, l1=0.02)


def example_with(done):
    """Return the command of the example program, with other statements in place of its `done`."""
    source = (ROOT / "examples/own_program.py").read_text("utf-8")
    assert DONE in source
    Path("mine.py").write_text(
        source.replace(DONE, done).replace("for _ in sys.stdin", "for k, _ in enumerate(sys.stdin)")
    )
    return [sys.executable, "mine.py"]


def test_stray_output_is_ignored_and_counts_add_up():
    noise = r'print("almost done\nnot ready\n", "x" * 99999, "\r50% ", end="");'
    done = 'print("done 0 inner=3 evaluations=2", "interim" * (k % 2 == 0), flush=True); print("!")'
    result = pnbench.solve(PROBLEM, "program", command=example_with(noise + done), max_iterations=2)
    columns = result.trace[["iterations", "inner_iterations", "evaluations"]]
    assert columns.to_numpy().tolist()[:4] == [[0, 0, 0], [1, 3, 2], [1, 6, 4], [2, 9, 6]]


@pytest.mark.parametrize("unit", [1e3, 1e-3])
def test_seconds_in_another_unit_are_not_believed(unit):
    done = f'time.sleep(0.05); print("done", {unit} * (time.perf_counter() - began), flush=True)'
    result = pnbench.solve(PROBLEM, "program", command=example_with(done), max_iterations=3)
    assert result.rows[-1]["iterations"] == 3
    assert "own seconds disagreed" in result.caution
    assert 0.14 < result.rows[-1]["seconds"] < 50


@pytest.mark.slow
def test_a_search_and_a_variant_set_a_programs_options(cli):
    write_config(
        solvers=[{"name": "program", "command": example_with(DONE)}],
        search={"option": "step", "values": [0.5, 1, 2], "cost": "iterations"},
        variants=[{"label": "fixed", "options": {"step": 0.25}}, {"label": "tuned"}],
        stop={"tolerances": [1e-3], "max_iterations": 3000},
    )
    assert cli("run", "study.yaml", "--out", "out", "--no-figures").returncode == 0
    fixed, tuned = summary("out").iterations
    assert fixed > 4 * tuned


@pytest.mark.slow
def test_liblinears_command_is_judged_by_its_own_counts_and_named_beside_its_times(cli):
    if not shutil.which("liblinear-train"):
        pytest.skip("liblinear-train is not installed")
    beats = {"kind": "beats", "solvers": "liblinear-train", "rivals": "fista"}
    Path("mine.yaml").write_text(f"extends: {ROOT}/examples/liblinear-train.yaml\n")
    claims = [
        {"says": measure, "where": "here", "check": beats | {"measure": measure}}
        for measure in ("iterations", "seconds")
    ]
    with Path("mine.yaml").open("a") as file:
        file.write(f"add_solvers: [{{name: fista, label: fista}}]\nclaims: {claims}\n")
        file.write("repetitions: 3\npaper_data: [digits]\n")
    result = cli("run", "mine.yaml", "--out", "out")
    assert (result.returncode, set(summary("out").status)) == (0, {"converged"})
    trace = pd.read_csv(Path("out", records()["liblinear-train"]["trace"]))
    assert trace.inner_iterations.iloc[-1] > trace.iterations.iloc[-1] != len(trace) - 1
    assert pd.read_csv("out/verdicts.csv").verdict[0] == "reproduced"
    assert "the times of the program liblinear_train.py for liblinear-train" in result.stdout
