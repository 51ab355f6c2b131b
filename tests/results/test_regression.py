import errno
import json
import os
import re
import shutil
from itertools import product
from pathlib import Path
from urllib.parse import unquote

import pytest
from helpers import ROOT, summary, write_config

BASELINE = ROOT / "results/baselines/irpn"


def test_a_weakened_solver_is_caught_and_named(cli):
    config = (ROOT / "configs/regression/irpn.yaml").read_text("utf-8")
    weakened = config.replace("  - fista\n", "  - {name: fista, label: fista, restart: false}\n")
    Path("weak.yaml").write_text(weakened)
    cli("run", "weak.yaml", "--out", "out", "--no-figures")
    result = cli("check", "out", "--baseline", BASELINE)
    assert result.returncode == 1
    findings = [line for line in result.stdout.splitlines() if line.startswith("worse")]
    assert any("iterations" in line for line in findings)
    assert all(", fista, " in line for line in findings)


def test_what_counts_as_a_regression(cli):
    cli("run", write_config(), "--out", "out", "--no-figures")
    assert cli("check", "out", "--baseline", "base", "--update").returncode == 0
    original = summary("base")
    assert "seconds" not in original

    def check(**changes):
        original.assign(**changes).to_csv("base/summary.csv", index=False)
        return cli("check", "out", "--baseline", "base")

    assert check().returncode == 0
    assert check(iterations=original.iterations - 1).returncode == 0
    assert check(objective=original.objective * (1 - 1e-13)).returncode == 0
    assert "evaluations" in check(evaluations=original.evaluations // 3).stdout
    assert "final objective" in check(objective=original.objective * (1 - 1e-6)).stdout
    missing = check(label=original.label + "2")
    assert missing.returncode == 1
    assert "this run is missing" in missing.stdout
    assert cli("check", "out", "--baseline", "out").returncode == 0
    assert cli("check", "out", "--baseline", "out", "--update").returncode == 2


SOLVER = """
from ownsolver.core import SETTINGS

def fit(problem, x, callback, rng):
    step, best, count = SETTINGS.get("step", 1) / problem.loss.lipschitz(), x, 0
    while True:
        for _ in range(SETTINGS.get("gradients", 1)):
            gradient = problem.loss.gradient(x)
        noise = rng.uniform(0.5, 1.5) if SETTINGS.get("is_random") else 1
        x = problem.penalty.prox(x - noise * step * gradient, noise * step)
        count += 1
        # Until then it shows its first iterate.
        best = x if count == 1 or count >= SETTINGS.get("hidden", 0) else best
        callback(best)
"""
MINE = {"name": "function", "call": "mine.py:fit"}
STOP = {"metric": "gap", "tolerances": [1e-9]}


@pytest.fixture
def study(cli):
    """Runs a solver whose package has the given settings, and checks it or makes the baseline."""
    Path("ownsolver").mkdir()
    Path("mine.py").write_text(SOLVER)

    def run(*flags, settings=None, **config):
        Path("ownsolver/core.py").write_text(f"SETTINGS = {settings or {}}\n")
        shutil.rmtree("ownsolver/__pycache__", ignore_errors=True)
        write_config(**{"solvers": [MINE], "stop": STOP} | config)
        assert cli("run", "study.yaml", "--out", "out", "--no-figures").returncode == 0
        return cli("check", "out", "--baseline", "base", *flags)

    return run


def lines(result, outcome):
    return [line for line in result.stdout.splitlines() if line.startswith(f"{outcome}:")]


@pytest.mark.workers
def test_an_edit_to_an_imported_module_is_run_reported_and_judged_by_its_slack(study, cli):
    study("--update")
    assert study().stdout.endswith("with a slack of 25%. No regressions.\n")
    slower = study("--report", "report/a check.md", settings={"step": 1 / 1.4})
    assert slower.returncode == 1
    assert "at 1e-09: iterations" in lines(slower, "worse")[0]
    report = Path("report/a check.md").read_text("utf-8")
    assert re.search(r"\| fit \| iterations at 1e-09 \| \d+ \| \d+ \| 1\.4\d \|", report)
    picture = unquote(re.search(r"!\[.*\]\((.*)\)", report)[1])
    assert Path("report", picture).read_bytes().startswith(b"\x89PNG")
    for slack, status in [("0.6", 0), ("fit=0.6", 0), ("fit=0.1", 1), ("fat=1", 2), ("nan", 2)]:
        assert cli("check", "out", "--baseline", "base", "--slack", slack).returncode == status
    for step, outcome in [(1 / 1.2, "changed"), (1.6, "better")]:
        result = study(settings={"step": step})
        assert result.returncode == 0
        assert "iterations" in lines(result, outcome)[0]


@pytest.mark.workers
@pytest.mark.slow
def test_a_budget_of_passes_excuses_nothing(study):
    stop = {"metric": "gap", "tolerances": [], "max_passes": 40}
    study("--update", stop=stop)
    worse = lines(study(settings={"gradients": 10}, stop=stop), "worse")
    assert any("final objective" in line for line in worse)
    assert any("along the trace: passes" in line for line in worse)


@pytest.mark.workers
@pytest.mark.slow
def test_a_run_that_is_behind_until_its_end(study):
    stop = {"metric": "gap", "tolerances": [1e-3]}
    study("--update", stop=stop)
    result = study(settings={"hidden": int(summary("base").iterations[0]) - 1}, stop=stop)
    assert summary("out").iterations[0] == summary("base").iterations[0]
    assert result.returncode == 1
    assert all("along the trace" in line for line in lines(result, "worse"))


@pytest.mark.workers
@pytest.mark.slow
def test_a_changed_problem_and_a_changed_label(study):
    study("--update")
    for change, words in [
        ({"problem": {"type": "logistic", "l1": 0.009}}, "l1 0.01 → 0.009"),
        ({"datasets": [{"generate": {"samples": 60, "features": 10, "seed": 1}}]}, "generate"),
    ]:
        result = study(**change)
        assert result.returncode == 1
        assert re.fullmatch(f".*the problem has changed .*{words}.*", *lines(result, "worse"))
    renamed = study(solvers=[MINE | {"label": "new"}, "irpn"])
    assert renamed.returncode == 0
    assert "renamed from 'fit'" in renamed.stdout
    assert "irpn: it is not in the baseline" in renamed.stdout
    assert study(solvers=[MINE | {"label": "new"}], settings={"step": 0.5}).returncode == 1


@pytest.mark.workers
@pytest.mark.slow
def test_a_baseline_of_an_earlier_release_still_judges_counts_and_the_problem(study):
    study("--update")
    Path("base/manifest.json").write_text('{"format_version": 1, "baseline": true}')
    Path("base/traces.csv").unlink()
    old = summary("base").drop(columns=["inner_iterations", "passes", "gap"])
    old.to_csv("base/summary.csv", index=False)
    assert study("--report", "check.md").returncode == 0
    assert study(settings={"step": 0.5}).returncode == 1
    assert "problem has changed" in study(problem={"type": "logistic", "l1": 0.009}).stdout


@pytest.mark.workers
@pytest.mark.slow
def test_a_random_solver_is_judged_by_its_repetitions_together(study):
    study("--update", settings={"is_random": True}, repetitions=5)
    same = study(settings={"is_random": True}, repetitions=5, seed=1)
    assert (same.returncode, bool(re.search(r"ratio of \S+ \(\S+ to", same.stdout))) == (0, True)
    slower = study(settings={"is_random": True, "step": 1 / 1.4}, repetitions=5, seed=2)
    assert slower.returncode == 1
    assert "repetition" not in slower.stdout


@pytest.mark.parametrize("name", ["manifest.json", "summary.csv", "traces.csv"])
def test_a_damaged_baseline_gets_one_message(study, name):
    study("--update")
    path = Path("base", name)
    path.write_text(path.read_text("utf-8").replace("label", "lable"))
    result = study()
    assert result.returncode == 2
    assert re.fullmatch(rf"error: base[/\\]{name}.*\n", result.stderr)


def test_a_baseline_is_renewed_whole_or_not_at_all_and_damage_is_named(cli, monkeypatch):
    cli("run", write_config(), "--out", "out", "--no-figures")
    cli("check", "out", "--baseline", "base", "--update")
    before = {path: path.read_bytes() for path in Path("base").iterdir()}
    cli("run", write_config(solvers=["sparsa"]), "--out", "out", "--no-figures")
    room = iter(range(2))

    def sync(descriptor):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(os, "fsync", sync)
        assert "traces.csv" in cli("check", "out", "--baseline", "base", "--update").stderr
    assert {path: path.read_bytes() for path in Path("base").iterdir()} == before
    for path, size in product(before, (100, 200_000)):
        path.write_bytes(bytes(size))
        result = cli("check", "out", "--baseline", "base")
        assert result.returncode == 2
        assert path.name in result.stderr
        path.write_bytes(before[path])


@pytest.mark.slow
def test_the_gate_passes_a_change_of_rounding_and_fails_more_work(cli):
    def status(flags, **options):
        entry = {"name": f"{ROOT}/benchmarks/gate_rates.py:anderson", "label": "mine", **options}
        cli("run", "gate", "--solver", json.dumps(entry), "--out", "out", "--no-figures")
        return cli("check", "out", "--baseline", "baseline", *flags).returncode

    assert status(["--update"]) == 0
    # One such edit in fifty fails by chance, and the processor decides which.
    assert min(status([], edit=edit) for edit in (1, 2)) == 0
    assert status([], edit=3, slowdown=3) == 1
