"""Solver files in benchopt's form, with the real benchopt, reach the optimum of our problem."""

import time
from pathlib import Path

import pytest
from helpers import random_data, summary, write_config

import pnbench
from pnbench.errors import InputError
from pnbench.problems import least_squares, logistic

pytest.importorskip("benchopt")

HEAD = """
from benchopt import BaseSolver, safe_import_context

with safe_import_context() as import_ctx:
    import numpy as np
    from benchmark_utils import shrink

class Solver(BaseSolver):
    name = "mine"
    parameters = {"scale": [1.0, 0.5]}
"""
#: It minimises ½‖y − Xw − b‖² + lmbd·‖w‖₁.
LASSO = """
    sampling_strategy = "STRATEGY"

    def skip(self, X, y, lmbd, fit_intercept):
        return self.scale > 1, "the step is too long"

    def set_objective(self, X, y, lmbd, fit_intercept):
        self.X = np.c_[X, np.ones(len(y))] if fit_intercept else X
        self.y, self.lmbd = y, np.r_[np.full(X.shape[1], lmbd), [0] * fit_intercept]

    def run(self, limit):
        X, count, change = self.X, 0, np.inf
        step, self.w = self.scale / np.linalg.norm(X, 2) ** 2, np.zeros(X.shape[1])
        while CONDITION:
            new = shrink(self.w - step * X.T @ (X @ self.w - self.y), step * self.lmbd)
            self.w, count, change = new, count + 1, abs(new - self.w).max()

    def get_result(self):
        return {"beta": self.w}
"""
#: It minimises Σ log(1 + exp(−y·Xw)) + lmbd·‖w‖₁, by the default strategy.
LOGISTIC = """
    def set_objective(self, X, y, lmbd):
        self.X, self.y, self.lmbd = X, y, lmbd

    def run(self, n_iter):
        X, y, self.w = self.X, self.y, np.zeros(self.X.shape[1])
        step = 4 * self.scale / (X.T @ X).diagonal().sum()
        for _ in range(n_iter):
            descent = X.T @ (y / (1 + np.exp(y * (X @ self.w))))
            self.w = shrink(self.w + step * descent, step * self.lmbd)

    def get_result(self):
        return dict(beta=self.w)
"""
CONDITIONS = {"callback": "limit()", "iteration": "count < limit", "tolerance": "change > limit"}


def solver_file(body, strategy="callback"):
    for folder in ("solvers", "benchmark_utils"):
        Path(folder).mkdir(exist_ok=True)
    shrink = "import numpy as np\ndef shrink(x, t): return np.sign(x) * np.maximum(abs(x) - t, 0)\n"
    Path("benchmark_utils/__init__.py").write_text(shrink)
    text = HEAD + body.replace("STRATEGY", strategy).replace("CONDITION", CONDITIONS[strategy])
    Path("solvers/mine.py").write_text(text)
    return "solvers/mine.py"


def assert_solves(problem, file):
    result = pnbench.solve(problem, "benchopt", 1e-8, file=file)
    assert result.status == "converged", result.reason
    assert result.objective - problem.lower_bound(result.x) < 1e-6


@pytest.mark.parametrize("strategy", CONDITIONS)
@pytest.mark.parametrize("intercept", [False, True])
def test_the_lasso(strategy, intercept):
    X, targets, _ = random_data()
    assert_solves(
        least_squares(X, targets + 1, l1=0.2, intercept=intercept), solver_file(LASSO, strategy)
    )


@pytest.mark.parametrize("density", [1.0, 0.4])
def test_logistic_regression(density):
    X, _, y = random_data(density=density)
    assert_solves(logistic(X, y, l1=0.03), file := solver_file(LOGISTIC))
    with pytest.raises(InputError, match="no fit_intercept"):
        pnbench.solve(logistic(X, y, l1=0.03, intercept=True), "benchopt", file=file)


def test_a_study_sets_parameters_honours_skip_and_notices_edits(cli):
    entry = {"name": "benchopt", "file": solver_file(LASSO), "scale": [0.5, 1, 2]}
    config = write_config(problem={"type": "least-squares", "l1": 0.05}, solvers=[entry])
    command = "run", config, "--out", "out", "--no-figures"
    cli(*command)
    rows = summary("out").query("tolerance == 1e-8")
    assert list(rows.status) == ["converged", "converged", "skipped"]
    assert rows.iterations.iloc[0] > 1.5 * rows.iterations.iloc[1]
    with Path("benchmark_utils/__init__.py").open("a") as file:
        file.write("# edited\n")
    assert "2 ran" in cli(*command).stdout


def test_a_missing_requirement_gets_one_message(cli):
    path = Path(solver_file(LASSO))
    path.write_text(path.read_text("utf-8").replace("import numpy", "import absent_package"))
    result = cli("run", write_config(solvers=[{"name": "benchopt", "file": str(path)}]))
    assert result.returncode == 2
    assert "absent_package" in result.stderr


HOOKS = """
    def pause(self, name, seconds):
        import time
        time.events.append(name)
        time.skipped += seconds

    def warm_up(self):
        self.pause("warm_up", 2e4)
        self.run_once()

    def pre_run_hook(self, limit):
        self.pause("pre_run_hook", 1e4)

    solve, result = set_objective, get_result

    def set_objective(self, X, y, lmbd, fit_intercept):
        self.pause("set_objective", 1e4)
        self.solve(X, y, lmbd, fit_intercept)

    def get_result(self):
        self.pause("get_result", 1e4)
        return self.result()
"""


@pytest.mark.parametrize("strategy", CONDITIONS)
def test_only_run_is_timed_and_the_set_up_is_reported(strategy, monkeypatch):
    """The hooks move the clock on by hours, in place of sleeping."""
    real = time.perf_counter
    for name, value in {
        "events": [],
        "skipped": 0,
        "perf_counter": lambda: real() + time.skipped,
    }.items():
        monkeypatch.setattr(time, name, value, raising=False)
    problem = least_squares(*random_data()[:2], l1=0.2)
    result = pnbench.solve(problem, "benchopt", 1e-8, file=solver_file(LASSO + HOOKS, strategy))
    assert result.status == "converged"
    assert result.wall_seconds < 1e4 <= result.rows[1]["setup_seconds"] - 2e4
    assert time.events[:3] == ["set_objective", "warm_up", "pre_run_hook"]
    # Once for the warm-up of pnbench, and once for the run.
    assert time.events.count("set_objective") == time.events.count("warm_up") == 2


@pytest.mark.workers
def test_a_seed_an_inherited_strategy_and_data_of_its_own(cli):
    body = LASSO.replace('sampling_strategy = "STRATEGY"', "").replace(
        "self.X = np.c_",
        "print(self.get_seed(use_repetition=True)); X *= 2; X /= 2; self.X = np.c_",
    )
    objective = "from benchopt import BaseObjective\nclass Objective(BaseObjective):\n"
    Path("objective.py").write_text(objective + "    sampling_strategy = 'callback'\n")
    good = Path(solver_file(body))
    Path("solvers/scales.py").write_text(good.read_text("utf-8").replace("X /= 2; ", ""))
    files = [
        {"name": "benchopt", "file": f"solvers/{n}.py", "label": n} for n in ("scales", "mine")
    ]
    config = write_config(
        problem={"type": "least-squares", "l1": 0.05}, solvers=files, repetitions=2
    )
    result = cli("run", config, "--out", "out")
    rows = summary("out").query("tolerance == 1e-8")
    assert list(rows.status) == ["stalled", "converged"] * 2
    assert not rows.sampled.any()
    assert (rows.setup_seconds > 0).all()
    assert "the times leave out a set-up" in result.stderr
    seeds = [set(log.read_text("utf-8").split()) for log in Path("out/logs").glob("*mine*")]
    assert [*map(len, seeds), len(seeds[0] | seeds[1])] == [1, 1, 2]
