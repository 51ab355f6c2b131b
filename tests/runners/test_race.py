"""A race gives up slow solvers. The times here are invented, so that no test reads a clock."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import summary, write_config

from pnbench.runners import progression, study
from pnbench.runners.workers.executors import LocalExecutor

SECONDS = {"fista": 10.0, "irpn": 1.0, "newglmnet": 2.0, "sparsa": 3.0, "at": 50.0}


def test_only_solvers_near_the_two_fastest_are_repeated(cli, monkeypatch):
    limits, budgets = {}, {}

    class Invented(LocalExecutor):
        def map(self, tasks, watch):
            for position, task in enumerate(tasks):
                if run := getattr(task, "run", None):
                    limits[run.method.name, run.repetition] = task.prune_at
                    budgets[run.method.name] = task.stop.max_seconds
                    task = replace(task, prune_at=None)
                ((_, report),) = super().map([task], watch)
                for row in report.rows[1:]:
                    row["seconds"] = SECONDS[run.method.name]
                yield position, report

    monkeypatch.setattr(study, "LocalExecutor", Invented)
    config = write_config(solvers=[*SECONDS], race=True, repetitions=2, stop={"tolerances": [1e-4]})
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    firsts = [limits[name, 0] for name in SECONDS]
    assert firsts == [None, None, ("seconds", 20), ("seconds", 4), ("seconds", 4)]
    repeated = {name: limit for (name, repetition), limit in limits.items() if repetition}
    assert repeated == dict.fromkeys(("irpn", "newglmnet", "sparsa"))
    assert set(budgets.values()) == {60}
    assert len(summary("out")) == 8
    assert "8 reused" in cli("run", config, "--out", "out", "--no-figures").stdout


@pytest.mark.workers
@pytest.mark.slow
def test_a_library_that_has_lost_is_ended_in_mid_call(cli, monkeypatch):
    monkeypatch.setattr(progression, "race_limit", lambda run, earlier: 0.5)
    Path("slow.py").write_text(
        "import time\ndef fit(problem, x0, tolerance):\n"
        "    time.sleep(1000 if tolerance < 0.5 else 0)\n    return x0\n"
    )
    slow = {"name": "function", "call": "slow.py:fit", "reruns": "tolerance"}
    config = write_config(solvers=[slow], race=True, stop={"max_seconds": 500})
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    (record,) = json.loads(Path("out/manifest.json").read_text("utf-8"))["runs"]
    assert record["status"] == "budget"
    assert record["reason"] == "ended in mid-iteration at max_seconds = 6"


def test_a_path_of_one_weight_is_the_problem_itself(cli):
    variants = [{"label": "steps"}, {"label": "call", "problem": {"path": 1}}]
    stop = {"metric": "gap", "tolerances": [1e-9]}
    config = write_config(solvers=["wspn"], variants=variants, stop=stop)
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    steps, call = summary("out").itertuples()
    assert call.status == "converged"
    assert call.sampled
    assert call.evaluations > 0
    assert abs(call.objective / steps.objective - 1) < 2e-9
