import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import summary, write_config

COLUMNS = [
    *("dataset", "solver", "label", "repetition", "tolerance", "status", "iterations"),
    *("inner_iterations", "evaluations", "passes", "seconds", "objective", "residual", "gap"),
    "nonzeros",
]


def test_a_run_writes_summary_traces_manifest_figures_and_tables(cli):
    assert cli("run", write_config(repetitions=2), "--out", "out").returncode == 0
    rows = summary("out")
    assert list(rows.columns[: len(COLUMNS)]) == COLUMNS
    assert len(rows) == 8
    assert (rows.status == "converged").all()
    assert (rows.residual <= rows.tolerance).all()
    assert rows.dataset.str.startswith("generated").all()
    assert len(list(Path("out/traces").glob("*.csv"))) == 4
    manifest = json.loads(Path("out/manifest.json").read_text("utf-8"))
    (case,) = manifest["cases"].values()
    assert manifest["format_version"] == 1
    assert case["reference"]["lower_bound"] == pytest.approx(rows.objective.min(), rel=1e-9)
    assert Path("out/figures/convergence.pdf").read_bytes().startswith(b"%PDF")
    assert Path("out/figures/convergence.png").read_bytes().startswith(b"\x89PNG")
    assert {f.suffix for f in Path("out/tables").glob("summary.*")} == {".md", ".tex", ".csv"}


def test_missing_data_fails_unless_skipped_and_is_never_replaced(cli):
    config = write_config(datasets=["rcv1", {"generate": {"samples": 30, "features": 5}}])
    failed = cli("run", config, "--out", "out", "--no-figures")
    assert failed.returncode == 1
    assert "pnbench data fetch rcv1" in failed.stderr
    assert cli("run", config, "--out", "out", "--skip-missing").returncode == 0
    assert set(summary("out").query("dataset == 'rcv1'").status) == {"skipped"}


def test_reaching_a_budget_is_a_result(cli):
    config = write_config(stop={"tolerances": [1e-12], "max_iterations": 2})
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    assert set(summary("out").status) == {"budget"}
    assert set(summary("out").iterations) == {2}


def test_dry_run_writes_nothing(cli):
    result = cli("run", "irpn/table4", "--dry-run")
    assert (result.returncode, list(Path().iterdir())) == (0, [])
    assert "news20, x0 = 10ξ: newGLMNET" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "irpn/tabel2"], "did you mean 'irpn/table2'"),
        (["run", "quickstart", "--solver", "irp"], "did you mean 'irpn'"),
        (["run", "quickstart", "--dataset", "a9b"], "did you mean 'a9a'"),
        (["figures", "."], "no manifest.json"),
        (["check", ".", "--baseline", "."], "no manifest.json"),
        (["data", "fetch", "rcv"], "did you mean 'rcv1'"),
    ],
)
def test_bad_input_is_one_message_and_status_2(cli, arguments, words):
    result = cli(*arguments)
    assert result.returncode == 2
    assert words in result.stderr
    assert len(result.stderr.splitlines()) == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["list", "solvers"], "rho=0.5"),
        (["list", "configs"], "irpn/table2"),
        (["data", "list"], "colon-cancer"),
        (["data", "info", "digits"], "1797 × 64"),
        (["--version"], "pnbench 0."),
    ],
)
def test_informative_commands(cli, arguments, words):
    result = cli(*arguments)
    assert result.returncode == 0
    assert words in result.stdout


@pytest.mark.parametrize("listing", ["list solvers", "list configs", "data list"])
def test_a_listing_wraps_only_to_a_known_width_and_loses_no_word(listing):
    command = [sys.executable, "-m", "pnbench", *listing.split()]
    plain = {key: value for key, value in os.environ.items() if key != "COLUMNS"}
    plain["PYTHONIOENCODING"] = "utf-8"
    narrow = subprocess.check_output(command, env=plain | {"COLUMNS": "80"}, encoding="utf-8")
    piped = subprocess.check_output(command, env=plain, encoding="utf-8")
    assert max(map(len, narrow.splitlines())) <= 80 < max(map(len, piped.splitlines()))
    assert narrow.split() == piped.split()


def test_a_terminal_without_unicode_gets_escapes():
    command = [sys.executable, "-m", "pnbench", "data", "list"]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert rb"62 \xd7 2000" in output


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "pnbench", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "pandas", "matplotlib", "numpy"}
