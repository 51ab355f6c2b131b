"""A solver that is added to an experiment joins its figures, and leaves its claims alone."""

from pathlib import Path

import pandas as pd
from helpers import ROOT, summary, write_config
from runners.studies import records

FIT = f"{ROOT}/examples/my_function.py:fit"
BEATS = {"kind": "beats", "solvers": "irpn", "rivals": "fista", "measure": "iterations"}


def paper(x):
    return write_config(
        "paper.yaml",
        figures=[{"name": "figure", "x": x, "solvers": ["irpn"]}],
        tables=[{"name": "table", "measures": ["iterations"], "solvers": ["fista"]}],
        claims=[{"says": "IRPN takes fewer iterations.", "where": "Section 1", "check": BEATS}],
    )


def test_it_is_in_every_output_and_runs_are_reused_where_no_time_is_shown(cli):
    cli("run", paper("evaluations"))
    slow = "{name: irpn, label: slow, rho: 0}"
    result = cli("run", "paper.yaml", "--add-solver", slow, "--add-solver", FIT)
    folder = Path("results/paper-with-fit")
    assert result.returncode == 0
    assert "2 ran, 2 reused" in result.stdout
    assert records(folder)["slow"]["options"]["rho"] == 0
    drawn = pd.read_csv(folder / "figures/figure.csv")
    assert {"irpn", "slow", "fit"} == set(drawn.solver)
    assert "fit" in (folder / "tables/table.md").read_text("utf-8")
    for text in (result.stdout, (folder / "report.html").read_text("utf-8")):
        assert "fit reached a residual of 1e-08, with " in text
    assert (folder / "verdicts.csv").read_text("utf-8") == Path(
        "results/paper/verdicts.csv"
    ).read_text("utf-8")


def test_rivals_run_again_where_times_are_shown(cli):
    cli("run", paper("seconds"), "--no-figures")
    Path("mine.yaml").write_text(f"extends: paper.yaml\nadd_solvers: ['{FIT}']\n")
    result = cli("run", "mine.yaml")
    assert "3 ran." in result.stdout
    assert "times the time of" in result.stdout


def test_the_readmes_command_on_a_smaller_field(cli):
    small = "{generate: {kind: mrf, samples: 50, features: 4, states: 2}, repetitions: 1}"
    command = "run", "pnopt/figure1", "--add-solver", FIT, "--dataset", small, "--out", "out"
    assert cli(*command).returncode == 0
    assert set(summary("out").query("label == 'fit'").status) == {"converged"}
    assert pd.read_csv("out/figures/figure1.csv").solver.nunique() == 6


def test_a_bad_entry_names_its_flag(cli):
    for flag in ("--solver", "--add-solver"):
        result = cli("run", write_config(), flag, "{name: irpn, roh: 1}")
        assert (result.returncode, result.stderr.startswith(f"error: {flag}")) == (2, True)
