import time
from dataclasses import dataclass

import numpy as np
import pytest
from helpers import random_data

import pnbench
from pnbench.problems import Problem, logistic
from pnbench.solvers import Step, Traits
from pnbench.timing.optimum import certify


@pytest.fixture
def problem():
    X, _, y = random_data()
    return logistic(X, y, l1=0.01)


@pytest.fixture
def clock(monkeypatch):
    """A clock that moves only when a test moves it."""
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    return now


@dataclass
class Ticking:
    now: list
    traits: Traits = Traits()  # noqa: RUF009

    def iterate(self, problem, x, rng):
        self.now[0] += 10
        while True:
            x = problem.penalty.prox(x - 0.1 * problem.loss.gradient(x), 0.1)
            self.now[0] += 1
            yield Step(x, inner_iterations=2)


def test_setup_is_on_the_clock_and_scoring_is_not(problem, clock):
    def slow_score(x):
        clock[0] += 1000
        return {}

    scored = Problem(problem.loss, problem.penalty, slow_score)
    trace = pnbench.solve(scored, Ticking(clock), max_iterations=3).trace
    assert trace.seconds.tolist() == [0, 11, 12, 13]
    assert trace.iterations.tolist() == trace.evaluations.tolist() == trace.passes.tolist()
    assert trace.inner_iterations.tolist() == [0, 2, 4, 6]


def test_conversion_is_off_the_clock_and_reruns_are_timed_alone(problem, clock):
    def convert(problem):
        clock[0] += 500
        return problem

    solver = Ticking(clock, Traits(sampled=True, convert=convert))
    assert pnbench.solve(problem, solver, max_iterations=3).trace.seconds.tolist() == [0, 11, 1, 1]


@pytest.mark.parametrize("limit", [{"max_seconds": 12}, {"max_iterations": 2}, {"max_passes": 2}])
def test_each_budget_ends_a_run(problem, clock, limit):
    result = pnbench.solve(problem, Ticking(clock), **limit)
    assert (result.status, len(result.trace)) == ("budget", 3)


class Standing:
    def iterate(self, problem, x, rng):
        while True:
            yield Step(x)


def test_a_solver_that_stands_still_has_stalled(problem):
    assert pnbench.solve(problem, Standing()).status == "stalled"


def test_the_callers_start_is_not_modified(problem):
    start = np.ones(problem.loss.size)
    result = pnbench.solve(problem, "cgd", x0=start)
    assert result.trace.objective[0] == problem.fresh("columns").objective(start)
    assert (start == 1).all()


def test_a_reference_brackets_the_optimum(problem):
    reference = certify(problem, 30)
    assert reference.accuracy < 1e-10
    assert reference.value == pytest.approx(pnbench.solve(problem, "fista", 1e-10).objective, 1e-13)


def test_separable_data_without_a_penalty_has_no_reference():
    assert certify(logistic([[1.0], [-1.0]], [1, -1]), 2) is None
