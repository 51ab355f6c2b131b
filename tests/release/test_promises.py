"""What a release offered still works, and what it stored still opens.

The files beside this one were written by commit 14fab54. They are never edited.
"""

import json
import pkgutil
import re
import shutil
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from helpers import random_data, summary
from pnbench.runners.config import shipped_configs
from release import offered

import pnbench
from pnbench.solvers.registry import solver_class

HERE = Path(__file__).parent
STORED = HERE / "format-1"
RELEASED = json.loads((HERE / "offered-14fab54.json").read_text())


def test_every_module_imports_and_has_its_functions_and_classes():
    lost = [
        f"{module}.{name}"
        for module, names in RELEASED["modules"].items()
        for name in ["__name__", *names]
        if not hasattr(import_module(module), name)
    ]
    assert lost == []


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_call_that_worked_still_binds_alike(name):
    is_solver = name.startswith("solver ")
    now = offered.parameters(solver_class(name[7:]) if is_solver else pkgutil.resolve_name(name))
    then = RELEASED["signatures"][name]
    by_position = then[: then.index("*")] if "*" in then else then
    by_position = [word for word in by_position if not word.startswith("**")]
    assert now[: len(by_position)] == by_position
    assert set(then) <= set(now)
    assert all("=" in word or word.startswith("*") for word in set(now) - set(then))


def test_flags_config_keys_and_shipped_configs_remain():
    now = {
        "flags": offered.flags(),
        "config keys": offered.config_keys(),
        "shipped configs": {"names": shipped_configs()},
    }
    for section, found in now.items():
        for where, words in RELEASED[section].items():
            assert set(words) <= set(found[where]), where


def test_the_attributes_that_the_docs_name():
    X, _, y = random_data()
    problem = pnbench.problems.logistic(X, y, l1=0.01)
    result = pnbench.solve(problem, "irpn", tol=1e-8, rho=0.5)
    assert (result.status, result.objective) == ("converged", result.trace.objective.iloc[-1])
    loss, point = problem.loss, problem.loss.at(result.x)
    assert point.value + problem.penalty.value(result.x) == pytest.approx(result.objective)
    assert point.hessian().times(point.gradient).shape == result.x.shape
    assert point.step_to(result.x)[1] == 0
    assert (loss.matrix.array.shape, loss.targets.tolist()) == (X.shape, y.tolist())
    assert (loss.ridge, loss.work.passes > 0) == (0, True)
    needs = import_module("pnbench.solvers.needs")
    met = ("PROX", "L1_PENALTY", "UNIFORM_L1", "POSITIVE_L1", "NORMS", "LINEAR_MODEL", "LOGISTIC")
    met += ("BATCHES", "NO_RIDGE", "LIPSCHITZ", "HESSIAN")
    assert all(getattr(needs, name).met(problem) for name in met)
    assert not needs.COVARIANCE.met(problem)


def test_the_kept_configs_use_every_key():
    text = "".join(path.read_text() for path in offered.CONFIGS.glob("*.yaml"))
    keys = {key for section in RELEASED["config keys"].values() for key in section}
    assert keys - set(re.findall(r"(\w+):", text)) == set()


@pytest.mark.parametrize("name", ["study", "files", "problems"])
def test_a_kept_config_plans_the_same_runs_and_passes_its_baseline(cli, name):
    config = offered.CONFIGS / f"{name}.yaml"
    assert offered.planned(config) == RELEASED["plans"][config.name]
    assert cli("run", config, "--out", "out").returncode == 0
    checked = cli("check", "out", "--baseline", STORED / f"baseline-{name}")
    assert checked.returncode == 0, checked.stdout


def test_stored_results_open_whole(cli):
    shutil.copytree(STORED / "results", "out")
    Path("out/verdicts.csv").rename("verdicts.csv")
    assert cli("figures", "out").returncode == 0
    pd.testing.assert_frame_equal(summary("out"), summary(STORED / "results"))
    then, now = pd.read_csv("verdicts.csv"), pd.read_csv("out/verdicts.csv")
    assert list(now.columns[: len(then.columns)]) == list(then.columns)
    kept = then.columns.drop("numbers")
    pd.testing.assert_frame_equal(now[kept], then[kept])
    for table in (STORED / "tables").iterdir():
        assert Path("out/tables", table.name).read_text() == table.read_text()
    assert {path.stem for path in Path("out/figures").iterdir()} == {"curves", "scaling", "profile"}
    for baseline in ("baseline-study", "results"):
        assert cli("check", "out", "--baseline", STORED / baseline).returncode == 0


def test_a_moved_module_is_the_same_object_and_an_unknown_one_is_still_absent():
    from pnbench.runners import driver

    assert driver is import_module("pnbench.timing.driver")
    assert driver.__spec__.name == "pnbench.timing.driver"
    with pytest.raises(ModuleNotFoundError):
        import_module("pnbench.runners.absent")
