"""Sums of norms, and their solvers, against CVXPY."""

import cvxpy as cp
import numpy as np
import pytest
from helpers import random_data
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import pnbench
from pnbench.errors import InputError
from pnbench.problems import Group, Term, least_squares, logistic, multitask
from pnbench.problems.penalties.structured import structured_penalty
from pnbench.solvers.registry import create_solver
from pnbench.timing.optimum import certify

OVERLAPPING = [[0, 1, 2, 3], [2, 3, 4, 5, 6], [6, 7, 11, 0]]


def minimum(objective):
    return cp.Problem(cp.Minimize(objective)).solve(solver="CLARABEL")


def mean_logistic(X, y, x):
    return cp.sum(cp.logistic(-cp.multiply(y, X @ x))) / len(y)


def cvxpy_norm(u, norm):
    if "," in norm:
        return sum(cp.norm(u[k : k + 3], "inf" if "inf" in norm else 2) for k in (0, 3, 6))
    return cp.norm(u, "inf" if norm == "inf" else int(norm))


@settings(max_examples=25)
@given(
    st.integers(0, 1000),
    st.integers(1, 30),
    st.sampled_from(["tv", "2", "inf"]),
    st.floats(0.01, 3),
)
def test_exact_proxes(seed, size, kind, step):
    v = np.random.default_rng(seed).standard_normal(size).round(1)
    x = cp.Variable(size)
    if kind == "tv":
        penalty = structured_penalty(size, 0.2, tv=0.5)
        extra = cp.tv(x) if size > 1 else 0
    else:
        penalty = structured_penalty(size, 0.2, group=Group(0.5, 4, norm=kind))
        extra = sum(cvxpy_norm(x[k : k + 4], kind) for k in range(0, size, 4))
    expected = minimum(step * (0.2 * cp.norm1(x) + 0.5 * extra) + cp.sum_squares(x - v) / 2)
    found = penalty.prox(v, step)
    assert penalty.has_prox
    assert step * penalty.value(found) + np.sum((found - v) ** 2) / 2 == pytest.approx(
        expected, abs=1e-6
    )
    assert penalty.change(v, found) == pytest.approx(penalty.value(found) - penalty.value(v))


@pytest.mark.parametrize("solver", ["sep-qn", "admm", "scd"])
@pytest.mark.parametrize("norm", ["1", "2", "inf", "1,2", "1,inf"])
def test_every_norm_with_an_offset_and_overlapping_groups(solver, norm):
    X, _, y = random_data(4, samples=60)
    rng = np.random.default_rng(0)
    W, b = sparse.random(9, 12, 0.4, random_state=1), 0.2 * rng.standard_normal(9)
    term = Term(0.03, norm, W, b, sizes=3)
    problem = logistic(X, y, l1=0.01, group=Group(0.02, indices=OVERLAPPING), terms=[term])
    x = cp.Variable(12)
    groups = sum(cp.norm(x[group]) for group in OVERLAPPING)
    penalty = 0.01 * cp.norm1(x) + 0.02 * groups + 0.03 * cvxpy_norm(W @ x + b, norm)
    optimum = minimum(mean_logistic(X, y, x) + penalty)
    result = pnbench.solve(problem, solver, tol=1e-7)
    assert result.objective == pytest.approx(optimum, rel=1e-6)
    assert optimum * (1 - 1e-3) < problem.lower_bound(result.x) < optimum + 1e-8
    assert problem.lower_bound(rng.standard_normal(12)) < optimum


@pytest.mark.parametrize(
    "switch",
    [
        {"warm_start": False},
        {"continuation": False},
        {"restart": False},
        {"initial_hessian": "lbfgs"},
    ],
    ids=str,
)
def test_sep_qn_converges_without_each_acceleration(switch):
    X, y, _ = random_data()
    problem = least_squares(X, y, l1=0.1, tv=0.1)
    exact = pnbench.solve(problem, "fista", 1e-10).objective
    result = pnbench.solve(problem, "sep-qn", 1e-7, **switch)
    assert result.objective == pytest.approx(exact, rel=1e-7)


def dual_iterations(problems, tol=None, **options):
    """The total over many problems: the count of one can double with the last digit of a weight."""
    total = 0
    for seed in range(problems):
        X, y, _ = random_data(seed, features=60)
        result = pnbench.solve(least_squares(X, y, l1=0.01, tv=20), "sep-qn", tol, **options)
        total += result.rows[-1]["inner_iterations"]
    return total


@pytest.mark.parametrize("switch", ["continuation", "restart"])
def test_either_way_of_restarting_the_dual_saves_most_of_its_iterations(switch):
    """Each resets the momentum, which left alone overshoots on a strongly concave dual."""
    plain = {"continuation": False, "restart": False}
    plain |= {"max_inner": 10**5, "accuracy": 1e-8, "max_iterations": 1}
    assert dual_iterations(10, **plain | {switch: True}) < dual_iterations(10, **plain) / 2


def test_warm_starts_save_a_third_of_the_dual_iterations():
    warm, cold = (dual_iterations(150, 1e-5, warm_start=start) for start in (True, False))
    assert warm < cold / 1.5


def test_the_adaptive_initial_hessian_changes_the_second_step():
    X, y, _ = random_data()
    problem = least_squares(X, y, l1=0.1, tv=0.1)
    adaptive, plain = (
        pnbench.solve(problem, "sep-qn", max_iterations=2, initial_hessian=rule).x
        for rule in ("adaptive", "lbfgs")
    )
    assert np.linalg.norm(adaptive - plain) > 1e-2 * np.linalg.norm(plain)


def test_a_matrix_free_operator_gives_the_sparse_ones_result():
    X, _, y = random_data()
    W = sparse.random(9, 12, 0.4, random_state=1)
    values = [
        certify(logistic(X, y, l1=0.01, terms=[Term(0.05, "1", operator, np.ones(9))]), 30, 1e-7)
        for operator in (W, aslinearoperator(W))
    ]
    assert values[1].accuracy <= 1e-7
    assert values[1].value == pytest.approx(values[0].value, rel=1e-7)


def test_total_variation_alone_is_certified():
    X, _, y = random_data(samples=80)
    x = cp.Variable(12)
    reference = certify(logistic(X, y, tv=0.02), 30)
    assert reference.accuracy < 1e-9
    assert reference.value == pytest.approx(minimum(mean_logistic(X, y, x) + 0.02 * cp.tv(x)), 1e-7)


@pytest.mark.parametrize(
    ("solver", "dirty"),
    [
        ("sep-qn", False),
        ("admm", False),
        ("fista", False),
        ("quic-dirty", True),
        ("quic-dirty", False),
        (create_solver("quic-dirty", {"alternate": True}), True),
        ("sep-qn", True),
    ],
)
@pytest.mark.parametrize("density", [1.0, 0.5])
def test_multitask(solver, dirty, density):
    X, targets, _ = random_data(features=6, density=density)
    labels = np.digitize(targets, [-0.7, 0.7])
    S, B = cp.Variable((6, 3)), cp.Variable((6, 3))
    W = S + B if dirty else S
    loss = sum(mean_logistic(X, np.where(labels == k, 1, -1), W[:, k]) for k in range(3))
    rows = cp.norm(B, "inf", axis=1) if dirty else cp.norm(S, 2, axis=1)
    optimum = minimum(loss + 0.02 * cp.sum(cp.abs(S)) + 0.035 * cp.sum(rows))
    unseen = random_data(1, features=6)[0]
    problem = multitask(X, labels, l1=0.02, group=0.035, dirty=dirty, test=(unseen, labels))
    result = pnbench.solve(problem, solver, tol=1e-7)
    assert result.objective == pytest.approx(optimum, rel=1e-6)
    assert result.rows[-1]["test_error"] == np.mean(np.argmax(unseen @ W.value, axis=1) != labels)


def test_alternating_between_the_two_matrices_needs_both_and_takes_other_steps():
    X, targets, _ = random_data(features=6)
    labels = np.digitize(targets, [-0.7, 0.7])
    problem = multitask(X, labels, l1=0.02, group=0.035, dirty=True)
    joint, alternating = (
        pnbench.solve(problem, "quic-dirty", 1e-7, alternate=flag) for flag in (False, True)
    )
    assert alternating.rows[1]["objective"] != pytest.approx(joint.rows[1]["objective"])
    with pytest.raises(InputError, match="to alternate between two matrices"):
        pnbench.solve(multitask(X, labels, l1=0.02), "quic-dirty", alternate=True)


def test_a_prox_solver_is_refused_where_there_is_no_exact_prox():
    X, _, y = random_data()
    with pytest.raises(InputError, match=r"exact prox; these can: sep-qn, admm, scd"):
        pnbench.solve(logistic(X, y, group=Group(0.1, indices=OVERLAPPING)), "fista")


@pytest.mark.parametrize(
    ("penalty", "words"),
    [
        ({"group": Group(1, indices=[[0, 12]])}, "from 0 to 11"),
        ({"group": Group(1)}, "size or indices"),
        ({"terms": [Term(1, "3")]}, "norm"),
        ({"terms": [Term(1, "1,2", sizes=[5, 5])]}, "add up to 12"),
        ({"terms": [Term(1, "1", np.eye(3))]}, "shape"),
    ],
)
def test_bad_terms_are_refused(penalty, words):
    X, _, y = random_data()
    with pytest.raises(InputError, match=words):
        logistic(X, y, **penalty)
