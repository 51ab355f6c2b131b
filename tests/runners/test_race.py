"""A race gives up slow solvers. The times here are invented, so that no test reads a clock."""

from dataclasses import replace

from helpers import summary, write_config

from pnbench.runners import study
from pnbench.runners.workers.executors import LocalExecutor

SECONDS = {"fista": 10.0, "irpn": 1.0, "newglmnet": 2.0, "sparsa": 3.0, "at": 50.0}


def test_only_solvers_near_the_two_fastest_are_repeated(cli, monkeypatch):
    limits = {}

    class Invented(LocalExecutor):
        def map(self, tasks, watch):
            for position, task in enumerate(tasks):
                if run := getattr(task, "run", None):
                    limits[run.method.name, run.repetition] = task.prune_at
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
    assert len(summary("out")) == 8
    assert "8 reused" in cli("run", config, "--out", "out", "--no-figures").stdout


def test_a_path_of_one_weight_is_the_problem_itself(cli):
    variants = [{"label": "steps"}, {"label": "call", "problem": {"path": 1}}]
    stop = {"metric": "gap", "tolerances": [1e-9]}
    config = write_config(solvers=["wspn"], variants=variants, stop=stop)
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    steps, call = summary("out").itertuples()
    assert (call.status, call.sampled, call.evaluations > 0) == ("converged", True, True)
    assert abs(call.objective / steps.objective - 1) < 2e-9
