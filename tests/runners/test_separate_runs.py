"""Nothing that one run does reaches another, and a false certificate never passes."""

import json
import shutil
import threading
from pathlib import Path

import numpy as np
import pytest
from helpers import random_data, summary, write_config
from runners.studies import records
from scipy import sparse

import pnbench
from pnbench.problems import L1, Penalty, Problem, least_squares, logistic
from pnbench.solvers import SelfMeasuringSolver, SolverState, Step, Traits
from pnbench.timing.optimum import certify

VANDAL = """
def fit(problem, x, callback):
    X = problem.loss.matrix.array
    X *= 3
    problem.penalty.weight /= 2
    print("a line of my own")
    while True:
        callback(x := problem.penalty.prox(x - 0.1 * problem.loss.gradient(x), 0.1))
"""


def run(cli, config):
    return cli("run", config, "--out", "out", "--no-figures")


def ruin(problem):
    X = problem.loss.matrix.array
    (X.data if sparse.issparse(X) else X)[:] *= 3
    problem.loss.targets[:5] *= -1
    problem.loss.ridge += 1
    if hasattr(problem.penalty, "stack"):
        problem.penalty.stack.segments.weights[:] /= 2
    else:
        problem.penalty.weight /= 2
    return problem


class Ruins:
    def iterate(self, problem, x, rng):
        ruin(problem)
        yield Step(x + 1)


class RuinsWhileConverting:
    traits = Traits(convert=ruin)

    def iterate(self, problem, x, rng):
        yield Step(x + 1)


class RuinsAndMeasures(SelfMeasuringSolver, SolverState):
    def start(self, problem, x, seed, path_length):
        self.x = np.ones(ruin(problem).loss.size)
        return self

    def measure(self, tolerance):
        return 0.0, 1.0

    def advance(self, goal):
        return None

    def current(self):
        return self.x


@pytest.mark.parametrize("density", [1.0, 0.4])
@pytest.mark.parametrize("options", [{}, {"intercept": True}, {"tv": 0.1, "intercept": True}])
@pytest.mark.parametrize(
    ("solver", "keywords"),
    [
        (Ruins(), {}),
        (RuinsWhileConverting(), {}),
        (RuinsAndMeasures(), {}),
        ("function", {"call": lambda problem, x, callback: ruin(problem) and x + 1}),
    ],
)
def test_a_solver_cannot_change_the_problem_that_it_is_scored_on(
    solver, keywords, options, density
):
    X, _, y = random_data(density=density)
    problem, clean = (logistic(X.copy(), y, 0.02, **options) for _ in range(2))
    result = pnbench.solve(problem, solver, **keywords)
    assert result.objective == problem.objective(result.x) == clean.objective(result.x)


def test_each_rerun_gets_the_problem_as_it_was():
    seen = set()

    def fit(problem, x, tolerance):
        seen.add(problem.objective(x + 1))
        return ruin(problem) and x

    problem = logistic(*random_data()[::2], 0.02)
    pnbench.solve(problem, "function", call=fit, reruns="tolerance")
    assert seen == {problem.objective(np.ones(12))}


def test_a_copy_keeps_its_views_and_shares_what_cannot_be_copied():
    X, _, y = random_data()
    problem = logistic(np.asfortranarray(X), y)
    problem.loss.lock, problem.loss.library = threading.Lock(), np
    own = problem.copy().loss
    assert (own.lock, own.library, own.matrix.by_rows) == (problem.loss.lock, np, False)
    own.matrix.array[:] = 0
    assert not own.gradient(np.ones(12)).any()


@pytest.mark.workers
@pytest.mark.slow
def test_a_study_is_the_same_beside_a_function_that_changes_its_problem(cli):
    Path("vandal.py").write_text(VANDAL)
    cli("run", write_config(solvers=["fista"]), "--out", "alone", "--no-figures")
    result = run(cli, write_config(solvers=["vandal.py:fit", "fista"]))
    columns, rows = ["status", "iterations", "objective"], summary("out")
    assert rows[columns][2:].values.tolist() == summary("alone")[columns].values.tolist()
    assert "converged" not in set(rows.status[:2])
    assert "a line of my own" not in result.stdout + result.stderr
    assert "a line of my own" in Path("out", records()["fit"]["log"]).read_text("utf-8")
    assert records()["fista"]["log"] is None


FALSE_BOUND = """
import numpy as np
from pnbench.problems import L1, Loss, Problem

class TwoWells(Loss):
    ridge = 1.0
    def evaluate(self, x):
        near, far = (x - 1) @ (x - 1) + 2, (x + 9) @ (x + 9) + 1
        return (near, 2 * (x - 1)) if near < far else (far, 2 * (x + 9))

def build(X, y, l1):
    return Problem(TwoWells(1), L1(l1))

def jumps(problem, x, callback):
    callback(x + 0.99)
    callback(x - 8.995)
"""


@pytest.mark.parametrize("metric", ["gap", "residual"])
def test_an_objective_below_the_bound_voids_the_certificate(cli, metric):
    Path("mine.py").write_text(FALSE_BOUND)
    config = write_config(
        problem={"type": "mine.py:build", "l1": 0.01},
        solvers=["sparsa", "mine.py:jumps"],
        stop={"metric": metric, "tolerances": [0.1, 1e-8]},
    )
    result = run(cli, config)
    assert result.returncode == 1
    assert "below the certified lower bound" in result.stderr
    statuses = summary("out").groupby("label").status.agg(set)
    assert statuses["jumps"] == {"failed"}
    assert statuses["sparsa"] == {"failed" if metric == "gap" else "converged"}
    (case,) = json.loads(Path("out/manifest.json").read_text("utf-8"))["cases"].values()
    assert case["reference"] is None
    assert "1 ran, 1 reused" in run(cli, config).stdout


class Mcp(Penalty):
    def value(self, x):
        return float(np.sum(np.where(abs(x) < 0.6, 0.2 * abs(x) - x**2 / 6, 0.06)))

    def prox(self, x, step):
        return np.where(abs(x) < 0.6, L1(0.2).prox(x, step) / (1 - step / 3), x)


class Count(Penalty):
    def value(self, x):
        return 0.01 * np.count_nonzero(x)

    def prox(self, x, step):
        return np.where(x**2 > 0.02 * step, x, 0)


@pytest.mark.parametrize("penalty", [Mcp(), Count()])
@pytest.mark.parametrize("l2", [0.01, 1.0])
def test_a_penalty_that_is_not_convex_gets_no_certificate(penalty, l2):
    assert certify(Problem(least_squares(*random_data()[:2], l2=l2).loss, penalty), 10) is None


LATE = """
import sys
from pathlib import Path

def fit(problem, x, callback):
    sys.path.insert(0, str(Path(__file__).parent / "lib"))
    import core
    step = core.STEP * float(Path(__file__).with_name("factor.txt").read_text("utf-8"))
    while True:
        callback(x := problem.penalty.prox(x - step * problem.loss.gradient(x), step))
"""


def late_project(folder, step):
    Path(folder, "lib").mkdir(parents=True)
    Path(folder, "mine.py").write_text(LATE)
    Path(folder, "lib/core.py").write_text(f"STEP = {step}\n")
    Path(folder, "factor.txt").write_text("1")
    return {"name": f"{folder}/mine.py:fit", "label": folder}


@pytest.mark.workers
@pytest.mark.slow
def test_files_that_are_loaded_on_the_way_make_a_run_stale(cli, monkeypatch):
    Path("first").mkdir()
    monkeypatch.chdir("first")
    config = write_config(solvers=[late_project("a", 1.5), late_project("b", 0.5), "fista"])

    def iterations(expected):
        assert expected in run(cli, config).stdout
        return list(summary("out").query("tolerance == 1e-8").iterations[:2])

    quick, slow = iterations("3 ran")
    assert slow > 2 * quick
    monkeypatch.chdir(shutil.copytree(".", "../moved"))
    assert iterations("3 reused") == [quick, slow]
    Path("a/lib/core.py").write_text("STEP = 0.50\n")
    assert iterations("1 ran") == [slow, slow]
    Path("b/factor.txt").write_text("3")
    assert iterations("1 ran") == [slow, quick]


@pytest.mark.workers
def test_a_file_that_a_problem_reads_makes_its_optimum_stale(cli):
    Path("mine.py").write_text(
        "import pnbench\n"
        "def build(X, y):\n"
        "    return pnbench.problems.logistic(X, y, float(open('weight.txt').read()))\n"
    )
    config = write_config(problem={"type": "mine.py:build"}, solvers=["irpn"])
    objectives = []
    for weight in "0.01", "0.05":
        Path("weight.txt").write_text(weight)
        assert "1 ran" in run(cli, config).stdout
        objectives.append(summary("out").objective[1])
        assert abs(summary("out").gap[1]) < 1e-9
    assert objectives[0] < objectives[1]
