"""What differs between repetitions, and what is recorded of it."""

import sys
import time
from pathlib import Path

import numpy as np
from helpers import random_data, summary, write_config
from runners.studies import MISBEHAVING, records

import pnbench
from pnbench.timing import clock


def run(cli, **config):
    result = cli("run", write_config(repetitions=3, **config), "--out", "out", "--no-figures")
    assert result.returncode == 0, result.stderr
    return summary("out").query("tolerance == 1e-8")


def test_a_generated_set_or_a_start_is_drawn_anew_only_where_asked(cli):
    for redraw, count in ((False, 1), (True, 3)):
        recipe = {"samples": 60, "features": 10, "redraw": redraw}
        rows = run(cli, datasets=[{"generate": recipe}], solvers=["irpn"])
        assert (rows.dataset.nunique(), rows.objective.round(6).nunique()) == (1, count)
        rows = run(cli, start={"normal": 1, "redraw": redraw}, stop={"max_iterations": 0})
        assert rows.objective.round(6).nunique() == count


def test_perturbed_repetitions_differ_in_the_last_digits_only(cli):
    mostly_penalty = {"start": {"normal": 1}, "problem": {"type": "logistic", "l1": 1e3}}
    rows = run(cli, perturb=True, stop={"max_iterations": 0}, solvers=["fista"], **mostly_penalty)
    assert rows.objective.nunique() == 3
    np.testing.assert_allclose(rows.objective, rows.objective.iloc[0], rtol=1e-14)


def test_a_run_records_whether_it_drew_random_numbers(cli):
    seconds = run(cli, solvers=["cgd", "irpn"]).cpu_seconds
    # Windows counts processor time in steps that are longer than these runs.
    assert (seconds >= 0 if sys.platform == "win32" else seconds > 0).all()
    assert [record["random"] for record in records().values()] == [True, False]


def test_a_run_that_is_off_the_processor_is_repeated_and_then_flagged(cli):
    solver = {"name": f"{MISBEHAVING}:Observer", "label": "asleep", "pause": 0.25}
    result = cli("run", write_config(solvers=[solver], reference=False), "--out", "out")
    # At least a warm-up, the run, and its repetition.
    assert len(Path("starts.log").read_text("utf-8").splitlines()) >= 3
    assert summary("out").disturbed.all()
    assert "lost the processor" in result.stderr
    assert "lost the processor" in Path("out/report.html").read_text("utf-8")
    assert records()["asleep"]["lost_seconds"][-1] < 0.25


def test_a_run_whose_time_nothing_shows_is_not_repeated_for_it(cli):
    solver = {"name": f"{MISBEHAVING}:Observer", "label": "asleep", "pause": 0.25}
    check = {"kind": "reaches", "solvers": "asleep", "measure": "iterations"}
    claim = {"says": "It ends.", "where": "here", "check": check}
    starts = {}
    for measure in ("iterations", "seconds"):
        outputs = {"figures": [], "tables": [{"name": "t", "measures": [measure]}]}
        config = write_config(solvers=[solver], reference=False, claims=[claim], **outputs)
        assert cli("run", config, "--out", measure).returncode == 0
        starts[measure] = len(Path("starts.log").read_text("utf-8").splitlines())
        Path("starts.log").unlink()
    assert starts["iterations"] < starts["seconds"]


def test_time_taken_from_a_solver_is_recorded_for_each_iterate(monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr(time, "perf_counter", lambda: float(next(ticks)))
    monkeypatch.setattr(time, "process_time", lambda: 0.0)
    monkeypatch.setattr(clock, "_voluntary_waits", lambda: 0)
    X, _, y = random_data()
    result = pnbench.solve(pnbench.problems.logistic(X, y, l1=0.01), "fista", max_iterations=3)
    assert list(result.lost_seconds) == list(result.trace.seconds) == [0, 1, 2, 3]


def test_a_variant_sets_an_option_of_every_solver_that_has_it(cli):
    run(cli, variants=[{"options": {"rho": 0}}])
    assert records()["irpn"]["options"]["rho"] == 0
    result = cli("run", write_config(variants=[{"options": {"roh": 0}}]))
    assert "variants[0].options.roh: unknown option" in result.stderr
