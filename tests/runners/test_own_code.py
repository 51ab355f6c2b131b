import os
import shutil
import subprocess
import sys
from pathlib import Path

import cvxpy as cp
import pytest
from helpers import ROOT, dataset, summary, write_config

from pnbench.solvers import registry

pytestmark = pytest.mark.workers


def test_an_own_solver_gets_figures_and_the_regression_check(cli):
    assert cli("run", ROOT / "examples/own-solver.yaml", "--out", "out").returncode == 0
    rows = summary("out")
    assert set(rows.label) == {"HeavyBall (momentum=0.5)", "HeavyBall (momentum=0.9)", "fista"}
    assert set(rows.status) == {"converged"}
    assert Path("out/figures/convergence.png").exists()
    assert cli("check", "out", "--baseline", "out").returncode == 0


def test_an_own_loss_and_penalty_are_solved_certified_and_go_stale(cli):
    for name in ("own-problem.yaml", "my_problem.py"):
        shutil.copy(ROOT / "examples" / name, name)
    command = ["run", "own-problem.yaml", "--out", "out", "--no-figures"]
    assert cli(*command).returncode == 0
    data, x = (
        dataset(generate={"kind": "regression", "samples": 500, "features": 50}),
        cp.Variable(50),
    )
    objective = (
        cp.sum(cp.huber(data.X @ x - data.y)) / 1000 + 1e-4 * cp.sum_squares(x) + 1e-3 * cp.sum(x)
    )
    optimum = cp.Problem(cp.Minimize(objective), [x >= 0]).solve(solver="CLARABEL")
    rows = summary("out").query("tolerance == 1e-8")
    assert list(rows.status) == ["converged"] * 3
    assert list(rows.objective) == pytest.approx([optimum] * 3, rel=1e-6)
    Path("my_problem.py").write_text(
        Path("my_problem.py").read_text("utf-8").replace("-1, 1", "-2, 2")
    )
    assert "3 ran" in cli(*command).stdout


def test_a_solver_registered_by_entry_point(cli, monkeypatch, tmp_path, request):
    shutil.copy(ROOT / "examples/my_solver.py", "their_solver.py")
    Path("theirs-1.0.dist-info").mkdir()
    Path("theirs-1.0.dist-info/METADATA").write_text("Name: theirs\nVersion: 1.0\n")
    entry = "[pnbench.solvers]\nheavy-ball = their_solver:HeavyBall\n"
    Path("theirs-1.0.dist-info/entry_points.txt").write_text(entry)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    registry._installed.cache_clear()
    request.addfinalizer(registry._installed.cache_clear)
    assert "heavy-ball" in cli("list", "solvers").stdout
    assert (
        cli("run", write_config(solvers=["heavy-ball"]), "--out", "out", "--no-figures").returncode
        == 0
    )
    assert set(summary("out").status) == {"converged"}


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("class Mine(:\n", "mine.py, line 1: SyntaxError"),
        ("\nimport absent_package\n", "mine.py, line 2: ModuleNotFoundError"),
        ("class Mina: pass\n", "did you mean 'Mina'"),
        ("class Mine: pass\n", "iterate(problem, x, rng)"),
    ],
)
def test_a_broken_file_is_bad_input(cli, source, words):
    Path("mine.py").write_text(source)
    result = cli("run", write_config(solvers=["mine.py:Mine"]))
    assert result.returncode == 2
    assert words in result.stderr


@pytest.mark.parametrize(
    "call",
    [
        "pnbench.run('study.yaml', 'out')",
        "assert not subprocess.call([sys.executable, '-m', 'pnbench', 'run', 'study.yaml'])",
    ],
    ids=["function", "command"],
)
def test_a_script_that_names_its_own_class_is_told_to_guard_its_study(call):
    write_config(solvers=["script.py:HeavyBall"])
    solver = (ROOT / "examples/my_solver.py").read_text("utf-8")
    Path("script.py").write_text(f"{solver}\nimport pnbench, subprocess, sys\n{call}\n")
    done = subprocess.run(
        [sys.executable, "script.py"], capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 1
    assert '`if __name__ == "__main__":`' in done.stderr


@pytest.mark.slow
def test_a_certification_that_never_ends_is_ended(cli):
    Path("mine.py").write_text(
        "import ctypes, os, pnbench\n"
        "from pnbench.runners.tasks import prepare_case\n"
        f"if os.getpid() != {os.getpid()}:\n"
        "    prepare_case._LEAST_REFERENCE_SECONDS.update(gap=0.2, residual=0.2)\n"
        "def stuck(X, y, l1):\n"
        "    problem = pnbench.problems.logistic(X, y, l1)\n"
        "    problem.loss.lower_bound = lambda *_: ctypes.PyDLL(None).sleep(600)\n"
        "    return problem\n"
    )
    config = write_config(
        problem={"type": "mine.py:stuck", "l1": 0.01},
        solvers=["irpn"],
        stop={"tolerances": [1e-2], "max_seconds": 0.5},
        variants=[{"label": metric, "stop": {"metric": metric}} for metric in ("residual", "gap")],
    )
    assert "ran out of time" in cli("run", config, "--out", "out", "--no-figures").stderr
    rows = summary("out")
    assert list(rows.status) == ["converged", "failed"]
    assert "out of time" in rows.reason[1]


@pytest.mark.parametrize(
    "statement",
    [
        "import pack.outer",
        "from pack import outer",
        "def later():\n    from pack.outer import name",
        "import importlib\nimportlib.import_module('pack.outer')",
    ],
)
def test_every_module_that_a_solver_imports_is_in_its_hash(statement):
    Path("pack").mkdir()
    for name, source in [
        ("pack/__init__", ""),
        ("pack/outer", "from .inner import name"),
        ("pack/inner", "name = 1"),
        ("unused", ""),
        ("mine", statement),
    ]:
        Path(f"{name}.py").write_text(source)
    name = f"{Path('mine.py').resolve()}:Mine"
    first = registry.source_digest(name)
    Path("unused.py").write_text("# edited")
    assert registry.source_digest(name) == first
    Path("pack/inner.py").write_text("name = 22")
    assert registry.source_digest(name) != first
