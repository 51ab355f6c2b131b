"""Units must not matter, and a bound must be one."""

from pathlib import Path

import numpy as np
import pytest
from helpers import random_data, summary, write_config
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import pnbench
from pnbench.errors import InputError
from pnbench.problems import (
    Group,
    Penalty,
    Problem,
    Term,
    covariance,
    least_squares,
    logistic,
    mrf,
    multitask,
    sample_covariance,
)
from pnbench.problems.optimality.units import RelativeResidual
from pnbench.results.format import Reference
from pnbench.timing.optimum import certify

SOLVERS = [
    *("fista", "sparsa", "cgd", "newglmnet", "irpn", "lhac", "lhac-l", "pnopt", "at", "sep-qn"),
    *("admm", "scd", "owl-qn", "wspn", "prox-svrg", "opda-fm", "opda-qn"),
]
seeds, powers = st.integers(0, 1000), st.integers(-9, 9)


def tiny(scale=1e-5):
    x = scale * np.array([1.0, 2, 3])
    return least_squares(x[:, None], x, l1=2 * np.mean(x * x) / 100)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_default_stop_finds_the_answer_in_small_units(solver):
    result = pnbench.solve(tiny(), solver)
    assert (result.status, result.x[0]) == ("converged", pytest.approx(0.99, rel=1e-6))


@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=6)
@given(seed=seeds, of_x=powers, of_y=powers, squares=st.booleans())
def test_rescaling_the_data_leaves_the_answer_alone(solver, seed, of_x, of_y, squares):
    X, targets, signs = random_data(seed, 60, 5)
    a, b = 10.0**of_x, 10.0**of_y if squares else 1
    build, y = (least_squares, targets) if squares else (logistic, signs)
    expected = pnbench.solve(build(X, y, 0.05, 0.01), "irpn").x
    scaled = build(a * X, b * y, 0.05 * a * b, 0.01 * a * a)
    found = pnbench.solve(scaled, solver, max_iterations=2000).x
    np.testing.assert_allclose(found * a / b, expected, atol=1e-5)


@pytest.mark.parametrize("solver", ["fista", "sep-qn"])
def test_also_under_a_fused_penalty(solver):
    X, y, _ = random_data()
    expected = pnbench.solve(least_squares(X, y, l1=0.1, tv=0.1), "fista").x
    found = pnbench.solve(least_squares(1e-7 * X, 1e-5 * y, l1=1e-13, tv=1e-13), solver).x
    np.testing.assert_allclose(found / 100, expected, atol=1e-5)


@given(seeds, st.lists(powers, min_size=5, max_size=5), powers)
def test_the_relative_residual_ignores_the_unit_of_each_column(seed, of_columns, of_y):
    X, y, _ = random_data(seed, 30, 5)
    a, b, x = 10.0 ** np.array(of_columns), 10.0**of_y, np.random.default_rng(seed).normal(size=5)
    plain = least_squares(X, y, l1=0.3)
    scaled = Problem(least_squares(X * a, y * b).loss, pnbench.problems.L1(0.3 * a * b))
    found = RelativeResidual(scaled).at(scaled.loss.at(x * b / a))
    assert found == pytest.approx(RelativeResidual(plain).at(plain.loss.at(x)), rel=1e-9)


def test_an_explicit_tolerance_keeps_its_meaning_and_draws_a_caution(cli):
    with pytest.warns(RuntimeWarning, match="far from the optimum"):
        result = pnbench.solve(tiny(), "fista", tol=1e-8)
    assert (result.status, result.x[0], bool(result.caution)) == ("converged", 0, True)

    np.savetxt("tiny.csv", 1e-5 * np.array([[1, 1], [2, 2], [3, 3]]), delimiter=",")
    problem = {"type": "least-squares", "l1": "lambda_max / 100"}
    for reference in (False, True):
        config = write_config(problem=problem, datasets=["tiny.csv"], reference=reference)
        assert "far from the optimum" in cli("run", config, "--out", "out").stderr
        assert "far from the optimum" in Path("out/report.html").read_text("utf-8")
    config = write_config(
        problem=problem, datasets=["tiny.csv"], stop={"metric": "relative_residual"}
    )
    assert "far from" not in cli("run", config, "--out", "out").stderr
    rows = summary("out")
    assert set(rows.status) == {"converged"}
    assert rows.gap.max() < 1e-7
    assert "far from" not in cli("run", write_config(), "--out", "ordinary").stderr


@pytest.mark.parametrize("solver", ["quic", "lhac", "lhac-l", "pnopt", "sparsa"])
@pytest.mark.parametrize("factor", [1e-8, 1e6])
def test_scaling_a_covariance_only_adds_a_constant(solver, factor):
    S = sample_covariance(random_data(samples=6, features=8)[0])
    expected = pnbench.solve(covariance(S, 0.1), "quic").objective + 8 * np.log(factor)
    result = pnbench.solve(covariance(factor * S, factor * 0.1), solver, max_iterations=400)
    assert result.objective == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("solver", ["quic", "lhac", "pnopt"])
def test_a_covariance_of_mixed_scales(solver):
    samples = random_data(samples=30, features=8)[0] * np.geomspace(1e-4, 1e4, 8)
    problem = covariance(sample_covariance(samples), 1e-3)
    result = pnbench.solve(problem, solver, max_iterations=200)
    assert result.objective - certify(problem, 30).lower_bound < 1e-7


def test_a_covariance_can_keep_the_identity_as_its_start():
    loss = covariance(1e6 * np.eye(3), 1, start="identity").loss
    np.testing.assert_allclose(loss.matrix(loss.start()), np.eye(3))


@pytest.mark.parametrize(
    ("beside", "block", "l1", "words"),
    [
        ([[1e6]], [[1, 2], [2, 1]], 0.1, "indefinite"),
        (np.ones((1500, 1500)), [[1, 2], [2, 1]], 0.1, "indefinite"),
        ([[1e9]], [[1, 0.5], [0.2, 1]], 0.1, "not symmetric"),
        ([[1e6]], [[-1]], 0.1, "indefinite"),
        ([[1]], [[1, 1.001], [1.001, 1]], 1e-5, "no minimiser"),
        ([[1]], [[1, 1], [1, 1]], 0, "no minimiser"),
    ],
    ids=range(6),
)
def test_no_scale_hides_a_matrix_that_is_no_covariance(beside, block, l1, words):
    with pytest.raises(InputError, match=words):
        covariance(sparse.block_diag([np.array(beside), np.array(block)]).toarray(), l1)


class Rewarding(Penalty):
    """‖x‖² − 5, a user's penalty that is negative near zero."""

    def value(self, x):
        return x @ x - 5

    def prox(self, x, step):
        return x / (1 + 2 * step)


PENALTIES = {
    "none": {},
    "l1": {"l1": 0.05},
    "tv": {"tv": 0.05},
    "fused": {"l1": 0.02, "tv": 0.05},
    "groups": {"group": Group(0.1, size=3)},
    "some groups": {"group": Group(0.1, indices=[[0, 1], [1, 2]], norm="inf")},
    "shifted": {"terms": [Term(0.05, "2", offset=1.0)]},
}


def problem_of(kind, seed, shape, l2):
    X, targets, signs = random_data(seed, *shape)
    loss, _, penalty = kind.partition(" ")
    if loss in ("squares", "logistic"):
        build, y = (least_squares, targets) if loss == "squares" else (logistic, signs)
        if penalty == "own":
            return Problem(build(X, y, l2=l2).loss, Rewarding())
        return build(X, y, l2=l2, **PENALTIES[penalty])
    if loss == "multitask":
        return multitask(X, np.digitize(targets, [-0.5, 0.5]), 0.02, 0.05, l2, dirty=bool(penalty))
    if loss == "mrf":
        return mrf(X[:, :4] > 0, 2, 1 + l2)
    return covariance(sample_covariance(X[:, :8]) * 10.0 ** (seed % 7 - 3), 0.1)


@pytest.mark.parametrize(
    "kind",
    [
        *(
            f"{loss} {penalty}"
            for loss in ("squares", "logistic")
            for penalty in [*PENALTIES, "own"]
        ),
        *("multitask", "multitask dirty", "mrf", "covariance"),
    ],
)
@settings(max_examples=6)
@given(seeds, st.sampled_from([(30, 200), (40, 6), (8, 12)]), st.sampled_from([0, 0, 0.01]))
def test_no_bound_at_any_point_exceeds_an_attained_objective(kind, seed, shape, l2):
    problem, rng = problem_of(kind, seed, shape, l2), np.random.default_rng(seed)
    solver = "sparsa" if problem.penalty.has_prox else "sep-qn"
    result = pnbench.solve(problem, solver, max_iterations=300 if solver == "sparsa" else 40)
    start, noise = problem.loss.start(), rng.standard_normal(len(result.x))
    points = [
        start,
        result.x,
        *(x + size * noise for x in (start, result.x) for size in (1e-9, 1e-3, 1, 1e6)),
    ]
    with np.errstate(all="ignore"):
        bounds = [problem.lower_bound(x) for x in points]
    assert not any(
        bound > result.objective + 1e-11 * max(abs(result.objective), 1) for bound in bounds
    )


def test_a_bound_above_the_value_certifies_nothing():
    assert Reference(0.26, 0.2600001, "").accuracy == np.inf
    assert Reference(0.26, 0.26 * (1 + 1e-15), "").accuracy < 1e-14
