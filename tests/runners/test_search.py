import json
from pathlib import Path

import pandas as pd
import pytest
from helpers import summary, write_config

SCRIPTED = """
import math
from dataclasses import dataclass
from pnbench.solvers import Step

@dataclass(frozen=True)
class Scripted:
    # It idles for longer the further its step is from the best, and then jumps to the answer.
    step: float = 1.0
    best: float = 1.0

    def iterate(self, problem, x, rng):
        with open("draws.log", "a") as log:
            print(self.step, rng.random(), file=log)
        for _ in range(round(8 * abs(math.log(self.step / self.best)))):
            yield Step(x)
        for _ in range(300):
            x = problem.penalty.prox(x - 5 * problem.loss.gradient(x), 5)
        yield Step(x)
"""


def manifest_of(folder="out"):
    return json.loads(Path(folder, "manifest.json").read_text("utf-8"))


def searched(cli, best):
    Path("scripted.py").write_text(SCRIPTED)
    config = write_config(
        solvers=[{"name": "scripted.py:Scripted", "label": "S", "best": best}],
        search={"values": [0.1, 1, 10], "cost": "iterations"},
        stop={"tolerances": [1e-3]},
        repetitions=2,
        reference=False,
    )
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    return manifest_of()


@pytest.mark.parametrize("best", [0.002, 0.45, 5, 700])
def test_the_grid_is_extended_and_refined_and_hopeless_values_are_dropped(cli, best):
    manifest = searched(cli, best)
    (chosen,) = {run["searched"] for run in manifest["runs"]}
    assert best / 1.3 < chosen < best * 1.3
    assert len(manifest["runs"]) == len(summary("out")) == 2
    assert len(manifest["trials"]) < 14
    assert any("spent more than the best" in trial["reason"] for trial in manifest["trials"])


def test_trials_have_a_seed_of_their_own_and_are_reused(cli):
    manifest = searched(cli, 5)
    draws = pd.read_csv("draws.log", sep=" ", names=["step", "draw"]).drop_duplicates()
    assert draws.draw.value_counts().tolist() == [len(manifest["trials"]), 1, 1]
    Path("draws.log").unlink()
    assert searched(cli, 5)["trials"] == manifest["trials"]
    assert not Path("draws.log").exists()


def test_a_search_survives_divergence_and_its_choice_is_shown_and_checked(cli):
    config = write_config(
        problem={"type": "least-squares", "l1": "1/N"},
        solvers=["prox-svrg", "opda-fm", "owl-qn"],
        search={"values": [0.01, 0.5, 1e6]},
        stop={"metric": "gap", "tolerances": [1e-4], "max_passes": 400},
        repetitions=2,
        figures=[{"name": "steps", "x": "passes"}],
    )
    assert "prox-svrg × 2, after a search" in cli("run", config, "--dry-run").stdout
    assert cli("run", config, "--out", "out").returncode == 0
    assert list(summary("out").status) == ["converged"] * 6
    statuses = {trial["label"]: trial["status"] for trial in manifest_of()["trials"]}
    assert statuses["prox-svrg, step=1000000"] == "diverged"
    table = pd.read_csv("out/tables/search.csv")
    assert list(table["At the grid's edge"]) == ["no", "no"]
    assert f"step={table['Best step'][0]:g}" in summary("out").label[0]

    cli("check", "out", "--baseline", "base", "--update")
    other = summary("base").assign(label=lambda rows: rows.label.str.replace("=", "=1"))
    other.to_csv("base/summary.csv", index=False)
    assert cli("check", "out", "--baseline", "base").returncode == 0
    other.assign(iterations=0, evaluations=0).to_csv("base/summary.csv", index=False)
    assert "prox-svrg" in cli("check", "out", "--baseline", "base").stdout


def test_a_whole_option_stays_whole_and_within_its_limits(cli):
    search = {"option": "memory", "values": [1, 2], "cost": "iterations"}
    assert cli("run", write_config(solvers=["lhac"], search=search), "--out", "out").returncode == 0
    tried = [trial["searched"] for trial in manifest_of()["trials"]]
    assert all(value >= 1 and value % 1 == 0 for value in tried)
