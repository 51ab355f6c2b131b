"""What a release offered still works, and what it stored still opens.

The files beside this one were written by the releases themselves. They are never edited.
"""

import json
import pkgutil
import re
import shutil
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Release:
    commit: str
    configs: Path
    stored: Path
    figures: set[str]

    @property
    def record(self):
        return json.loads((HERE / f"offered-{self.commit}.json").read_text("utf-8"))


RELEASES = [
    Release("14fab54", HERE / "configs", HERE / "format-1", {"curves", "scaling", "profile"}),
    Release("c0b7a4b", HERE / "0.2.0/configs", HERE / "0.2.0", {"curves"}),
    Release("160166e", HERE / "0.3.0/configs", HERE / "0.3.0", {"curves", "steps"}),
]


def commit_of(value):
    return getattr(value, "commit", None)


each_release = pytest.mark.parametrize("release", RELEASES, ids=commit_of)


def each_entry(section):
    pairs = [(release, name) for release in RELEASES for name in release.record[section]]
    return pytest.mark.parametrize(("release", "name"), pairs, ids=commit_of)


@each_release
def test_every_module_imports_and_has_its_functions_and_classes(release):
    lost = [
        f"{module}.{name}"
        for module, names in release.record["modules"].items()
        for name in ["__name__", *names]
        if not hasattr(import_module(module), name)
    ]
    assert lost == []


@each_entry("signatures")
def test_a_call_that_worked_still_binds_alike(release, name):
    is_solver = name.startswith("solver ")
    now = offered.parameters(solver_class(name[7:]) if is_solver else pkgutil.resolve_name(name))
    then = release.record["signatures"][name]
    by_position = then[: then.index("*")] if "*" in then else then
    by_position = [word for word in by_position if not word.startswith("**")]
    assert now[: len(by_position)] == by_position
    assert set(then) <= set(now)
    assert all("=" in word or word.startswith("*") for word in set(now) - set(then))


@each_release
def test_flags_config_keys_and_shipped_configs_remain(release):
    now = {
        "flags": offered.flags(),
        "config keys": offered.config_keys(),
        "shipped configs": {"names": shipped_configs()},
    }
    for section, found in now.items():
        for where, words in release.record[section].items():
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
    assert loss.ridge == 0
    assert loss.work.passes > 0
    needs = import_module("pnbench.solvers.needs")
    met = ("PROX", "L1_PENALTY", "UNIFORM_L1", "POSITIVE_L1", "NORMS", "LINEAR_MODEL", "LOGISTIC")
    met += ("BATCHES", "NO_RIDGE", "LIPSCHITZ", "HESSIAN")
    assert all(getattr(needs, name).met(problem) for name in met)
    assert not needs.COVARIANCE.met(problem)


def test_the_attributes_that_the_second_release_added_to_the_docs():
    X, targets, y = random_data()
    problem = pnbench.problems.logistic(X, y, l1=0.01, intercept=True)
    assert problem.loss.design.array[:, -1].tolist() == [1] * len(y)
    needs = import_module("pnbench.solvers.needs")
    assert (needs.AFFINE_MODEL.met(problem), needs.LINEAR_MODEL.met(problem)) == (True, False)
    (fit,) = pnbench.solve_path(problem, "wspn", [0.01])
    model = pnbench.estimators.SparseLogisticRegression(0.01).fit(X, y)
    assert [*model.coef_[0], *model.intercept_] == pytest.approx(fit.x)
    assert model.classes_.tolist() == [-1, 1]
    assert model.n_iter_ > 0
    assert pnbench.estimators.Lasso(0.1).fit(X, targets).coef_.shape == (X.shape[1],)
    study = pnbench.load(RELEASES[1].stored / "results")
    assert (len(study.summary), len(study.verdicts), study.cautions) == (22, 3, [])
    assert (study.name, study.figure_names, len(study.figure().axes)) == ("study", ["curves"], 2)
    assert len(study.trace("CGD", repetition=1)) == 84


@each_release
def test_the_kept_configs_use_every_key(release):
    so_far = RELEASES[: RELEASES.index(release) + 1]
    text = "".join(path.read_text("utf-8") for one in so_far for path in one.configs.glob("*.yaml"))
    keys = {key for section in release.record["config keys"].values() for key in section}
    assert keys - set(re.findall(r"(\w+):", text)) == set()


@each_entry("plans")
@pytest.mark.slow
def test_a_kept_config_plans_the_same_runs_and_passes_its_baseline(cli, release, name):
    config = release.configs / name
    assert offered.planned(config) == release.record["plans"][config.name]
    assert cli("run", config, "--out", "out").returncode == 0
    checked = cli("check", "out", "--baseline", release.stored / f"baseline-{config.stem}")
    assert checked.returncode == 0, checked.stdout


@each_release
def test_stored_results_open_whole(cli, release):
    shutil.copytree(release.stored / "results", "out")
    Path("out/verdicts.csv").rename("verdicts.csv")
    assert cli("figures", "out").returncode == 0
    pd.testing.assert_frame_equal(summary("out"), summary(release.stored / "results"))
    then, now = pd.read_csv("verdicts.csv"), pd.read_csv("out/verdicts.csv")
    assert list(now.columns[: len(then.columns)]) == list(then.columns)
    kept = then.columns.drop("numbers")
    pd.testing.assert_frame_equal(now[kept], then[kept])
    for table in (release.stored / "tables").iterdir():
        assert Path("out/tables", table.name).read_text("utf-8") == table.read_text("utf-8")
    assert {path.stem for path in Path("out/figures").iterdir()} == release.figures
    for baseline in ("baseline-study", "results"):
        assert cli("check", "out", "--baseline", release.stored / baseline).returncode == 0


def test_a_moved_module_is_the_same_object_and_an_unknown_one_is_still_absent():
    from pnbench.runners import driver

    assert driver is import_module("pnbench.timing.driver")
    assert driver.__spec__.name == "pnbench.timing.driver"
    with pytest.raises(ModuleNotFoundError):
        import_module("pnbench.runners.absent")
