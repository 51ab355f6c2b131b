"""A user's solver that measures its own residual, and keeps its state along a path."""

import gc
import types
from dataclasses import dataclass, field
from itertools import count
from types import SimpleNamespace

import numba
import numpy as np
import pytest
from helpers import random_data
from numba.core.compiler_lock import global_compiler_lock

import pnbench
from pnbench.problems import least_squares, logistic
from pnbench.solvers import SelfMeasuringSolver, SolverState
from pnbench.solvers.needs import with_l1
from pnbench.solvers.wspn.solver import Wspn
from pnbench.timing import compilation
from pnbench.timing.driver import drive
from pnbench.timing.stopping import Stop


class State(SolverState):
    def __init__(self, problem, x, solver):
        self.problem, self.x, self.solver = problem, x, solver
        self.step = 1 / problem.loss.lipschitz()

    def measure(self, tolerance):
        return self.problem.objective(self.x), self.solver.honesty * self.problem.residual(self.x)

    def advance(self, goal):
        moved = self.x - self.step * self.problem.loss.gradient(self.x)
        self.x[:] = self.problem.penalty.prox(moved, self.step)
        return 2

    def current(self):
        return self.x

    def set_l1_weight(self, l1):
        self.problem = with_l1(self.problem, l1)
        return self.solver.keeps_state


@dataclass(frozen=True)
class Ista(SelfMeasuringSolver):
    honesty: float = 1.0
    keeps_state: bool = True
    starts: list = field(default_factory=list)

    def start(self, problem, x, seed, path_length):
        self.starts.append(path_length)
        return State(problem, problem.loss.start() if x is None else x, self)


@pytest.fixture
def problem():
    X, y, _ = random_data()
    return least_squares(X, y, l1=0.1)


@pytest.mark.parametrize("honesty", [1, 1e-3])
def test_its_claim_to_have_converged_is_checked(problem, honesty):
    result = pnbench.solve(problem, Ista(honesty))
    assert result.status == "converged"
    assert problem.residual(result.x) < 1.001e-8
    assert result.trace.inner_iterations.tolist() == list(range(0, 2 * len(result.rows), 2))
    assert result.trace.residual[0] == pytest.approx(problem.residual(np.zeros(12)))


@pytest.mark.parametrize(("keeps_state", "starts"), [(True, [3]), (False, [3, 2, 1])])
def test_it_may_keep_its_state_along_a_path(problem, keeps_state, starts):
    solver, weights = Ista(keeps_state=keeps_state), [0.5, 0.1, 0.01]
    fits, expected = (pnbench.solve_path(problem, s, weights) for s in (solver, "irpn"))
    np.testing.assert_allclose([f.x for f in fits], [f.x for f in expected], atol=1e-6)
    assert solver.starts == starts


@pytest.mark.parametrize("solver", [Ista(), Wspn()], ids=["a user's", "wspn"])
def test_a_study_and_solve_take_the_same_steps(solver):
    X, _, y = random_data()
    problem, stop = logistic(X, y, l1=0.02), Stop(tolerances=[0], max_iterations=3)
    scored = drive(problem, solver, np.zeros(12), stop, np.random.default_rng(0))
    measured = pnbench.solve(problem, solver, 0, max_iterations=3)
    np.testing.assert_allclose(measured.trace.objective, scored.trace.objective, rtol=1e-12)


def test_a_subclass_that_overrides_iterate_is_driven_by_that(problem):
    class Idle(Wspn):
        def iterate(self, problem, x, rng):
            yield from ()

    assert pnbench.solve(problem, Idle()).status == "stalled"


def test_the_first_compilation_of_a_solver_is_explained_once(monkeypatch, capfd):
    monkeypatch.setattr(compilation.NOTICE, "has_told", False)
    notices = []
    for module in ("users", "pnbench.solvers.mine", "pnbench.solvers.other"):
        numba.njit(types.FunctionType((lambda: 1).__code__, {"__name__": module}))()
        notices.append(capfd.readouterr().err.count("is compiling"))
    assert notices == [0, 1, 0]


def test_collecting_the_compilers_garbage_counts_as_compiling(monkeypatch):
    ticks = count()
    monkeypatch.setattr(compilation, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
    watch = compilation.CompileWatch()
    with watch.installed():
        gc.collect()
        assert watch.seconds == 0
        with global_compiler_lock:
            pass
        compiling = watch.seconds
        gc.collect()
    assert watch.seconds > compiling > 0
