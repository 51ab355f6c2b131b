"""A program that reads groups, total variation or tasks from the problem's files."""

import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import random_data

import pnbench
from pnbench.errors import InputError
from pnbench.problems import Group, covariance, logistic, multitask
from pnbench.solvers.registry import create_solver
from pnbench.timing.path_run import drive_path, path_weights
from pnbench.timing.stopping import Stop

# It builds the problem anew from the files alone, and solves that.
SCRIPT = """
import os, sys
import numpy as np, pnbench
from pnbench.problems import Group, logistic, multitask
os.chdir(os.environ["PNBENCH_EXCHANGE"])
facts = dict(line.split() for line in open("problem.txt"))
l1, tv, group = (float(facts.get(key, 0)) for key in ("l1", "tv", "group"))
X, y = np.fromfile("values").reshape(-1, int(facts["rows"])).T, np.fromfile("targets")
if facts["type"] == "multitask":
    problem = multitask(X, y.reshape(len(X), int(facts["group_size"])).argmax(1), l1, group)
else:
    problem = logistic(X, y, l1, tv=tv, group=Group(group, int(facts.get("group_size", 1))))
print("ready", flush=True)
for line in sys.stdin:
    pnbench.solve(problem, "fista", 1e-9).x.tofile("x")
    print("done", "ready", sep="\\n", flush=True)
"""
OPTIONS = {"command": [sys.executable, "mine.py"], "layout": "dense", "reruns": True}
X, TARGETS, Y = random_data()


@pytest.mark.parametrize(
    "problem",
    [
        logistic(X, Y, group=Group(0.05, 5)),
        logistic(X, Y, 0.01, tv=0.02),
        multitask(X, np.digitize(TARGETS, [-0.5, 0.5]), 0.01, 0.05),
    ],
    ids=["groups", "fused", "tasks"],
)
def test_the_files_state_the_whole_problem(problem):
    Path("mine.py").write_text(SCRIPT)
    with pytest.raises(InputError, match="takes_structure"):
        pnbench.solve(problem, "program", **OPTIONS)
    solver = create_solver("program", OPTIONS | {"takes_structure": True, "startup_seconds": 99})
    weights, rng = path_weights(problem, 1), np.random.default_rng(0)
    result = drive_path(problem, solver, weights, Stop(tolerances=1e-8), rng)
    assert (result.status, len(result.rows)) == ("converged", 2)


@pytest.mark.parametrize(
    "more",
    [
        {"group": Group(0.1, 3, norm="inf")},
        {"group": Group(0.1, indices=[[0, 5]])},
        {"group": Group(0.1, 3), "tv": 0.1},
        {"group": Group(0.1, 3), "l1": 0.1, "penalty_factors": np.arange(12)},
    ],
)
def test_what_the_files_cannot_state_is_refused(more):
    with pytest.raises(InputError, match="cannot solve this problem"):
        pnbench.solve(logistic(X, Y, **more), "program", takes_structure=True, **OPTIONS)


# It knows the precision matrices of a diagonal covariance, for all weights at once.
PATH_SCRIPT = """
import os, sys
import numpy as np
os.chdir(os.environ["PNBENCH_EXCHANGE"])
weights, variances = np.fromfile("weights"), np.fromfile("values")[::4]
print("ready", flush=True)
for line in sys.stdin:
    rows = [(k, 4 * j, 1 / (variances[j] + l1)) for k, l1 in enumerate(weights) for j in range(3)]
    np.array(rows).tofile("x")
    print("done", "ready", sep="\\n", flush=True)
"""


def test_a_program_may_solve_a_whole_covariance_path():
    Path("mine.py").write_text(PATH_SCRIPT)
    problem = covariance(np.diag([1.0, 2.0, 3.0]), 0.1)
    solver = create_solver("program", OPTIONS | {"takes_path": True, "startup_seconds": 99})
    weights, rng = np.array([0.9, 0.3, 0.1]), np.random.default_rng(0)
    result = drive_path(problem, solver, weights, Stop(tolerances=1e-8), rng)
    assert (result.status, len(result.rows)) == ("converged", 2)
