"""Plain functions as solvers: their counts are the true ones, and scoring is off their clock."""

import re
import threading
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, random_data, summary, write_config
from scipy.optimize import minimize

import pnbench
from pnbench.errors import InputError
from pnbench.inputs.plugins import load_plugin
from pnbench.problems import Problem, logistic
from pnbench.solvers import Step

X, _, y = random_data()
PROBLEM = logistic(X, y, l1=0.02)


def solve(call, problem=PROBLEM, **options):
    return pnbench.solve(problem, "function", 1e-6, call=call, **options)


def ista(problem, x, callback):
    while True:
        callback(x := problem.penalty.prox(x - problem.loss.gradient(x), 1.0))


def ista_for(problem, x, iterations):
    for _ in range(iterations):
        x = problem.penalty.prox(x - problem.loss.gradient(x), 1.0)
    return x


@pytest.mark.parametrize("name", ["fit", "lbfgsb"])
def test_the_examples_have_the_counts_of_a_plain_call(name):
    function, problem = load_plugin(f"{ROOT}/examples/my_function.py:{name}"), PROBLEM.fresh()
    counts = []

    def callback(x):
        counts.append(problem.loss.work.evaluations)
        if PROBLEM.residual(x) <= 1e-6:
            raise SystemExit

    with pytest.raises(SystemExit):
        function(problem, np.zeros(12), callback)
    threads, result = threading.active_count(), solve(function)
    assert (result.status, threading.active_count()) == ("converged", threads)
    assert result.objective - PROBLEM.lower_bound(result.x) < 1e-4
    assert [row["evaluations"] for row in result.rows[1:]] == counts


def test_a_function_is_suspended_while_it_is_scored_and_ended_with_the_run():
    events = []

    def logged(problem, x, callback):
        try:
            callback(x)
            ista(problem, x, lambda x: (events.append("step"), callback(x)))
        finally:
            events.append("end")

    scored = Problem(PROBLEM.loss, PROBLEM.penalty, lambda x: events.append("score") or {})
    result = solve(logged, scored, max_iterations=3)
    assert result.rows[-1]["iterations"] == result.rows[-1]["evaluations"] == 3
    assert events[-8:] == ["score", *["step", "score"] * 3, "end"]


def test_reruns_report_the_counts_of_one_call():
    truth = solve(ista).rows[-1]["iterations"]
    last = solve(ista_for, reruns="iterations").rows[-1]
    assert truth <= last["iterations"] == last["evaluations"] <= 1.13 * truth

    def to_tolerance(problem, x, tolerance):
        count = 0
        while PROBLEM.residual(x) > tolerance:
            x, count = ista_for(problem, x, 1), count + 1
        return Step(x, iterations=count)

    assert (
        solve(to_tolerance, reruns="tolerance", first_tolerance=1e-6).rows[-1]["iterations"]
        == truth
    )


def test_work_that_bypasses_the_loss_is_unknown_and_not_zero():
    def direct(problem, x, callback):
        A, b = problem.loss.matrix.array, problem.loss.targets
        while True:
            gradient = -A.T @ (b / (1 + np.exp(b * (A @ x)))) / len(b) + 2 * problem.loss.ridge * x
            x = x - gradient
            callback(x := np.sign(x) * np.maximum(abs(x) - problem.penalty.weight, 0))

    result = solve(direct, logistic(X, y, l1=0.02, l2=0.01))
    assert (result.status, np.isnan(result.rows[-1]["evaluations"])) == ("converged", True)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({}, "call: a function entry needs one"),
        ({"call": "mine.py:fat"}, "did you mean 'fit'"),
        ({"call": "mine.py:short"}, r"function of \(problem, x0, callback"),
        ({"call": "mine.py:fit", "stpe": 1}, "did you mean 'step'"),
        ({"call": "mine.py:fit", "reruns": True}, "reruns"),
        ({"call": "absent_package:fit"}, "does not load"),
    ],
)
def test_a_bad_entry_gets_one_message(cli, entry, words):
    Path("mine.py").write_text("def fit(problem, x, callback, step=1): ...\ndef short(x): ...\n")
    result = cli("run", write_config(solvers=[{"name": "function", **entry}]))
    assert result.returncode == 2
    assert re.fullmatch(f"error: study.yaml.*{words}.*\n", result.stderr)


def test_a_rerun_without_counts_shows_none_and_a_silent_function_fails(cli):
    Path("mine.py").write_text(
        "import pnbench\n"
        "def fit(problem, x, tolerance): return pnbench.solve(problem, 'irpn', tolerance).x\n"
        "def silent(problem, x, callback): ...\n"
    )
    solvers = [{"name": "mine.py:fit", "reruns": "tolerance"}, "mine.py:silent"]
    cli("run", write_config(solvers=solvers, stop={"tolerances": [1e-4]}), "--out", "out")
    rows = summary("out")
    assert (list(rows.status), np.isnan(rows.iterations[0])) == (["converged", "failed"], True)
    assert "callback(x)" in rows.reason[1]


@pytest.mark.parametrize("returns", [False, True])
def test_an_update_in_place_after_the_last_callback_counts(returns):
    best = pnbench.solve(PROBLEM, "wspn").x

    def fit(problem, x, callback):
        x += 0.5
        callback(x)
        x[:] = best
        return x if returns else None

    result = solve(fit)
    assert (result.status, len(result.rows)) == ("converged", 3)


@pytest.mark.parametrize("rounding", [np.floor, np.ceil])
def test_a_rerun_that_works_in_blocks_goes_on(rounding):
    def fit(problem, x, iterations):
        return ista_for(problem, x, 10 * int(rounding(iterations / 10)))

    assert solve(fit, reruns="iterations").status == "converged"


def test_a_rerun_that_stops_by_itself_stalls():
    result = solve(lambda p, x, most: ista_for(p, x, min(most, 5)), reruns="iterations")
    assert (result.status, result.objective) == ("stalled", result.rows[5]["objective"])


def test_scipys_callback_with_a_state():
    def fit(problem, x, callback):
        options = {"method": "trust-constr", "jac": True, "options": {"gtol": 0}}
        minimize(problem.loss.evaluate, x, callback=callback, **options)

    result = solve(fit, logistic(X, y, l2=0.1))
    assert (result.status, result.rows[-1]["inner_iterations"]) == ("converged", 0)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_callback_from_another_thread_gets_a_message():
    def fit(problem, x, callback):
        thread = threading.Thread(target=callback, args=(x + 1,))
        thread.start()
        thread.join()
        return x

    with pytest.raises(InputError, match="from another thread"):
        solve(fit)
