import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import random_data, summary, write_config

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


FUNCTIONS = """
def annotated(problem, x, callback, memory: int = 5):
    with open("tried.log", "a") as log:
        print(repr(memory), file=log)
    # The best value is 3 on ten features, and 6 on twenty.
    for _ in range(1 + round(4 * abs(memory - 0.3 * len(x)))):
        callback(x)
    for _ in range(300):
        x = problem.penalty.prox(x - 2 * problem.loss.gradient(x), 2)
    callback(x)

def plain(problem, x, callback, memory=5):
    annotated(problem, x, callback, memory)

def optional(problem, x, callback, memory=None):
    annotated(problem, x, callback, memory)

def keywords(problem, x, callback, **options):
    annotated(problem, x, callback, **options)

def real(problem, x, callback, memory=5.0):
    annotated(problem, x, callback, memory)

class Plain:
    def __init__(self, memory=5):
        self.memory = memory

    def iterate(self, problem, x, rng):
        from pnbench.solvers import Step
        iterates = []
        annotated(problem, x, iterates.append, self.memory)
        yield from map(Step, iterates)
"""
MEMORY = {"option": "memory", "values": [2, 5, 10], "cost": "iterations"}


def sized(features, **more):
    return {"generate": {"samples": 200, "features": features}, "label": f"p{features}", **more}


def tuned(cli, search, name="annotated", others=(), figures="--no-figures", **changes):
    Path("mine.py").write_text(FUNCTIONS)
    solvers = [{"name": f"mine.py:{name}", "label": "Mine", "search": MEMORY | search}, *others]
    settings = {"solvers": solvers, "stop": {"tolerances": [1e-2]}, "reference": False}
    result = cli("run", write_config(**settings | changes), "--out", "out", figures)
    assert result.returncode == 0, result.stderr
    return summary("out")


def tried():
    return set(Path("tried.log").read_text().split())


@pytest.mark.parametrize("name", ["annotated", "plain", "optional", "keywords", "Plain"])
def test_a_grid_of_whole_numbers_stays_whole_for_every_kind_of_solver(cli, name):
    rows = tuned(cli, {}, name, ["sparsa"]).set_index("series")
    assert all(value.isdecimal() and int(value) > 0 for value in tried())
    assert rows.loc["Mine", ["tuned_option", "tuned_value", "l1"]].tolist() == ["memory", 3, 0.01]
    assert rows.label["sparsa"] == "sparsa"


@pytest.mark.parametrize(("name", "values"), [("real", [2, 5, 10]), ("plain", [2.0, 5.0, 10.0])])
def test_a_real_option_or_grid_is_refined_between_whole_numbers(cli, name, values):
    tuned(cli, {"values": values}, name)
    assert "3.2" in tried()


def test_a_list_may_be_taken_as_it_is(cli):
    assert tuned(cli, {"refine": False}).tuned_value.tolist() == [2]
    assert tried() == {"2", "5", "10"}


@pytest.mark.parametrize(
    ("search", "values", "said"),
    [
        ({}, [3, 6], "for each case, on the data that are reported"),
        (
            {"scope": "all", "values": [1, 3, 20]},
            [3, 3],
            "once for all cases, on the data that are",
        ),
        (
            {"datasets": [sized(30)], "values": [3, 9]},
            [9, 9],
            "on generated p30, used for tuning alone",
        ),
        ({"datasets": ["p20"], "values": [3, 6]}, [6, 6], "p20, whose data are reported too"),
    ],
)
def test_a_value_is_chosen_for_each_case_or_for_all_and_captions_say_which(
    cli, search, values, said
):
    search = {"values": [3, 6], "refine": False} | search
    rows = tuned(cli, search, figures="--figures", datasets=[sized(10), sized(20)])
    assert rows.tuned_value.tolist() == values
    table = rows.pivot(index="dataset", columns="series", values="iterations")
    assert (table.shape, table.notna().all(axis=None)) == ((2, 1), True)
    for name in ("tables/summary.tex", "figures/convergence.tex", "report.html"):
        assert said in Path("out", name).read_text("utf-8")
    assert cli("run", "out", "--out", "again", "--no-figures").returncode == 0
    assert summary("again").tuned_value.tolist() == values
    assert cli("check", "again", "--baseline", "out").returncode == 0


def test_searches_of_a_config_and_of_a_solver_combine(cli):
    search = {"option": "memory", "values": [1, 4], "refine": False, "solvers": ["lhac", "Mine"]}
    Path("mine.py").write_text(FUNCTIONS)
    own = {"name": "mine.py:plain", "label": "Mine", "search": MEMORY}
    config = write_config(
        solvers=[own, "lhac", "sparsa"], search=search, stop={"tolerances": [1e-2]}
    )
    assert cli("run", config, "--out", "out").returncode == 0
    values = summary("out").set_index("series").tuned_value
    assert (values["Mine"], values["lhac"] in (1, 4), pd.isna(values["sparsa"])) == (3, True, True)


def test_without_its_tuning_data_a_solver_is_not_run(cli):
    solvers = ["fista", {"name": "lhac", "search": MEMORY | {"datasets": "a9a"}}]
    assert (
        cli("run", write_config(solvers=solvers), "--out", "out", "--skip-missing").returncode == 0
    )
    assert summary("out").groupby("series").status.first().tolist() == ["converged", "skipped"]


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        ({"search": MEMORY | {"option": "memroy"}}, "search.option: unknown option 'memroy'; did"),
        ({"search": MEMORY, "memory": 3}, "leaves nothing to tune"),
        ({"search": MEMORY | {"scope": "case", "datasets": "a9a"}}, "one value for all cases"),
        ({"search": {"option": "memory"}}, "solvers[0].search.values: this key is required"),
        ({"search": MEMORY | {"datasets": [{"name": "a9a", "rws": 1}]}}, "search.datasets[0].rws"),
    ],
)
def test_a_faulty_search_is_refused(cli, entry, said):
    result = cli("run", write_config(solvers=[{"name": "lhac", **entry}]), "--dry-run")
    assert (result.returncode, said in result.stderr) == (2, True), result.stderr


def test_a_caption_tells_two_files_of_one_name_apart_and_keeps_a_labels_mathematics(cli):
    for seed, folder in enumerate("ab"):
        Path(folder).mkdir()
        X, _, y = random_data(seed)
        np.savez(f"{folder}/train.npz", X=X, y=y)
    search = {"option": "memory", "values": [2, 5], "refine": False, "datasets": ["b/train.npz"]}
    config = write_config(
        datasets=["a/train.npz"],
        solvers=[{"name": "lhac", "search": search}, "irpn"],
        style={"solvers": {"lhac": {"label": r"$\mathcal{A}_k$"}}},
    )
    assert cli("run", config, "--out", "out").returncode == 0
    for name in ("figures/convergence", "tables/summary"):
        caption = Path(f"out/{name}.tex").read_text("utf-8")
        assert r"memory of $\mathcal{A}_k$ was tuned once for all cases" in caption
        assert "on another train.npz, used for tuning alone" in caption
    Path("b/train.npz").unlink()
    Path("a/train.npz").rename("train.npz")
    refused = cli("run", "out", "--out", "again")
    assert (refused.returncode, "cannot stand for both" in refused.stderr) == (2, True)


def test_the_flag_takes_the_label_of_a_grid(cli):
    config = write_config(solvers=[{"name": "irpn", "label": "B", "rho": [0, 1]}, "fista"])
    assert cli("run", config, "--solver", "B", "--out", "out", "--no-figures").returncode == 0
    assert set(summary("out").label) == {"B (rho=0)", "B (rho=1)"}
