"""A results folder is run again where its project is not."""

import json
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, random_data, summary, write_config
from hypothesis import given
from hypothesis import strategies as st

import pnbench
from pnbench.planning.config import config_from_mapping, load_config, shipped_configs
from pnbench.planning.yaml_reader import as_yaml, parse_yaml

FIT = """
{head}

def fit(problem, x, callback, scale=1.0):
    print("mine is running")
    step = scale * {share} / problem.loss.lipschitz()
    while True:
        x = problem.penalty.prox(x - step * problem.loss.gradient(x), step)
        callback(x)
"""
DRAWN = {"samples": 30, "features": 5, "redraw": True}
STOP = {"tolerances": [1e-3]}
COUNTS = ["dataset", "variant", "label", "status", "iterations", "objective"]


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def save_data(name, seed=0):
    X, _, y = random_data(seed)
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    np.savez(name, X=X, y=y)


@pytest.fixture
def handed_over(cli, monkeypatch, tmp_path):
    """Runs a study in a project, removes that, and runs and checks the folder elsewhere."""
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")

    def hand_over(*arguments):
        if arguments:
            first = cli("run", *arguments, "--out", "out", "--no-figures")
            assert first.returncode == 0, first.stderr
        other = tmp_path / "co-author"
        shutil.copytree("out", other / "shared", ignore=shutil.ignore_patterns(".*"))
        if Path("data").exists():
            shutil.copytree("data", other / "downloads")
        monkeypatch.chdir(other)
        monkeypatch.setenv("PNBENCH_DATA", "downloads")
        monkeypatch.delenv("PYTHONPATH", raising=False)
        shutil.rmtree(tmp_path / "project")
        for source, target in ("shared", "again"), ("again", "third"):
            result = cli("run", source, "--out", target, "--no-figures")
            assert result.returncode == 0, result.stderr
            assert summary(target)[COUNTS].equals(summary("shared")[COUNTS])
            assert cli("check", target, "--baseline", "shared").returncode == 0
        return result

    return hand_over


def test_configs_code_and_data_in_several_folders(handed_over):
    write(
        "solvers/mine.py", FIT.format(head="from parts_of_mine import share", share="share.SHARE")
    )
    write("solvers/parts_of_mine/share.py", "SHARE = 0.9")
    write("solvers/unused.py", "")
    write("own.py", "import pnbench\nbuild = lambda X, y, l1: pnbench.problems.huber(X, y, l1)")
    save_data("data/a/train.npz"), save_data("data/b/train.npz", 1)
    Path("configs").mkdir()
    datasets = ["../data/a/train.npz", {"path": "../data/b/train.npz", "label": "1e3"}]
    solvers = [{"name": "../solvers/mine.py:fit", "scale": [1, 0.5]}, "irpn"]
    write_config("configs/base.yaml", datasets=datasets, solvers=solvers, stop=STOP)
    variants = "[{label: own, problem: {type: own.py:build}, only: data/a/train.npz}, {label: b}]"
    write("study.yaml", f"# My note\nextends: configs/base.yaml\nvariants: {variants}")
    said = handed_over("study.yaml").stderr
    assert said.index("runs this code") < said.index("converged")
    assert "files/solvers/mine.py" in said
    assert "# My note" in Path("shared/rerun/original/study.yaml").read_text()
    assert f"numpy=={np.__version__}" in Path("shared/rerun/requirements.txt").read_text()
    assert not [*Path("shared").rglob("unused.py"), *Path("shared").rglob("*.npz")]


@pytest.mark.parametrize(
    "flags",
    [
        ["--solver", "irpn", "--dataset", "second"],
        ["--solver", "mine.py:fit", "--dataset", "data/extra.npz", "--threads", "2"],
        ["--add-solver", "{name: mine.py:fit, label: Mine, scale: 0.5}", "--full"],
        [
            "--dataset",
            "{path: data/extra.npz, rows: 30}",
            "--solver",
            "fista",
            "--add-solver",
            "cgd",
        ],
    ],
)
def test_the_flags_are_part_of_the_study(handed_over, flags):
    write("mine.py", FIT.format(head="", share=1))
    save_data("data/extra.npz")
    datasets = [{"generate": {"samples": 50}, "label": label} for label in ("first", "second")]
    figures = [{"name": "f", "solvers": ["fista", "irpn"]}]
    config = write_config(datasets=datasets, stop=STOP, figures=figures, full={"repetitions": 2})
    handed_over(config, *flags)


@pytest.mark.workers
def test_files_that_the_code_opens_and_modules_on_the_import_path(handed_over, monkeypatch):
    write("code/mine.py", FIT.format(head="import my_library", share="my_library.share()"))
    write("src/my_library.py", "def share():\n    return float(open('settings/share.txt').read())")
    write("settings/share.txt", "0.7")
    monkeypatch.setenv("PYTHONPATH", os.path.abspath("src"))  # noqa: PTH100
    monkeypatch.syspath_prepend("src")
    handed_over(write_config(solvers=["code/mine.py:fit"], stop=STOP))
    assert "PYTHONPATH" not in os.environ


def test_a_program_and_a_study_from_python(handed_over):
    shutil.copy(ROOT / "examples/own_program.py", "program.py")
    program = {"name": "program", "command": [sys.executable, Path("program.py").resolve()]}
    save_data("data/rebuilt/mine.npz")
    config = {"problem": {"type": "logistic", "l1": 0.01}, "datasets": "data/rebuilt/mine.npz"}
    pnbench.run(config | {"solvers": [program], "stop": STOP}, "out", figures=False)
    Path("data/rebuilt/mine.npz").rename("data/mine.npz")
    handed_over()


def test_what_stands_in_the_way_is_named(cli):
    write("mine.py", FIT.format(head="", share=1))
    save_data("mine.npz")
    config = write_config(solvers=["mine.py:fit"], datasets=["mine.npz"], stop=STOP)
    assert "runs this code" in cli("run", config, "--out", "out", "--no-figures").stderr
    assert "another folder" in cli("run", "out", "--out", "out").stderr
    Path("mine.npz").unlink()
    result = cli("run", "out", "--out", "again")
    assert (result.returncode, "put mine.npz in the working folder" in result.stderr) == (1, True)
    write("out/rerun/files/mine.py", FIT.format(head="", share=0.5))
    assert "mine.py has been changed" in cli("run", "out", "--dry-run").stderr
    Path("out/rerun/files/mine.py").unlink()
    result = cli("run", "out", "--dry-run")
    assert (result.returncode, "rerun/files/mine.py is missing" in result.stderr) == (2, True)
    write("taken/rerun/notes.txt", "mine")
    assert "did not write it" in cli("run", write_config(), "--out", "taken").stderr


def test_the_files_of_an_earlier_study_are_removed(cli):
    write("mine.py", FIT.format(head="", share=1))
    for solver in ("mine.py:fit", "fista"):
        cli("run", write_config(solvers=[solver], stop=STOP), "--out", "out", "--no-figures")
        assert Path("out/rerun/files/mine.py").exists() == (solver != "fista")


@pytest.mark.parametrize(
    ("solver", "flags", "said"),
    [
        ("fista", [], None),
        ("mine.py:fit", [], "did not store its code"),
        ("fista", ["--solver", "cgd"], "flags"),
    ],
)
def test_a_folder_without_a_recipe_is_rerun_if_its_config_is_enough(cli, solver, flags, said):
    write("mine.py", FIT.format(head="", share=1))
    cli("run", write_config(solvers=[solver], stop=STOP), "--out", "out", "--no-figures", *flags)
    shutil.rmtree("out/rerun")
    manifest = json.loads(Path("out/manifest.json").read_text("utf-8"))
    Path("out/manifest.json").write_text(json.dumps(manifest | {"recipe": None}))
    result = cli("run", "out", "--out", "again", "--no-figures")
    assert result.returncode == (2 if said else 0)
    assert (
        said in result.stderr
        if said
        else cli("check", "again", "--baseline", "out").returncode == 0
    )


@pytest.mark.slow
def test_every_shipped_config_means_the_same_as_it_is_stored():
    for name in shipped_configs():
        config = load_config(name).config
        stored = config_from_mapping(parse_yaml(as_yaml(config.as_written()), name).content).config
        assert stored.model_dump() == config.model_dump() | {"full": {}, "fill": {}}, name


@given(
    st.lists(
        st.text("1e-.+ \t#:é~null") | st.floats(allow_nan=False, allow_infinity=False) | st.none()
    )
)
def test_stored_yaml_reads_back(values):
    assert parse_yaml(as_yaml({"values": values}), "").content == {"values": values}


@pytest.mark.parametrize("search", [{}, {"scope": "all"}, {"datasets": [{"generate": DRAWN}]}])
@pytest.mark.parametrize("start", [{}, {"normal": 1, "redraw": True}])
def test_a_search_whose_trials_draw_their_own_data(handed_over, search, start):
    search = search | {"option": "memory", "values": [2, 5], "refine": False}
    datasets = [{"generate": DRAWN | {"features": 6}}]
    keys = {"datasets": datasets, "solvers": "lhac", "search": search, "start": start}
    assert handed_over(write_config(**keys, repetitions=2, stop=STOP)).returncode == 0
