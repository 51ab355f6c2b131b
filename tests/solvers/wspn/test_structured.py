"""wspn on groups, total variation and several tasks, against the duality gap and CVXPY."""

import math
import pickle

import cvxpy as cp
import numpy as np
import pytest
from helpers import random_data
from hypothesis import given, settings
from hypothesis import strategies as st

import pnbench
from pnbench.problems import Group, least_squares, logistic, mrf, multitask
from pnbench.problems.optimality.units import RelativeResidual
from pnbench.problems.penalties.blocks import BlockPenalty, parts_of_chain
from pnbench.problems.penalties.structured import blocks_in, structured_penalty
from pnbench.solvers.wspn.loop import Options
from pnbench.solvers.wspn.screening import blocks as screened_blocks
from pnbench.solvers.wspn.screening import strong_set
from pnbench.solvers.wspn.structured import step
from pnbench.solvers.wspn.structured.newton import NewtonModel

PENALTIES = {
    "groups": {"group": Group(0.05, 4)},
    "sparse groups": {"l1": 0.01, "group": Group(0.02, 7)},
    "largest of each group": {"l1": 0.005, "group": Group(0.1, 3, norm="inf")},
    "scattered groups": {"l1": 0.02, "group": Group(0.03, indices=[[9, 0, 4], [2, 11]])},
    "fused": {"l1": 0.02, "tv": 0.02},
}


def assert_certified(problem, result=None):
    result = result or pnbench.solve(problem, "wspn", 1e-9)
    assert result.status == "converged", result.reason
    assert result.objective == pytest.approx(problem.objective(result.x), rel=1e-10)
    assert problem.residual(result.x) < 1.1e-9
    assert result.objective - problem.lower_bound(result.x) < 1e-6 * result.objective


@pytest.fixture
def screening(monkeypatch):
    """Even small problems get a strong set."""
    monkeypatch.setattr(strong_set, "INTERPRETER", 0)
    monkeypatch.setattr(screened_blocks, "_NEWCOMERS", 1)


@given(st.integers(0, 1000), st.sampled_from(list(PENALTIES)))
def test_blocks_are_the_same_penalty(seed, name):
    before, after = np.random.default_rng(seed).standard_normal((2, 14)).round(1)
    penalty = pickle.loads(pickle.dumps(structured_penalty(14, **PENALTIES[name])))
    blocks = BlockPenalty(blocks_in(penalty, 14))
    assert blocks.prox(before, 9.0) == pytest.approx(penalty.prox(before, 9.0), abs=1e-12)
    assert blocks.change(before, after) == pytest.approx(
        penalty.value(after) - penalty.value(before)
    )


@settings(max_examples=40)
@given(st.integers(0, 1000), st.sampled_from([0.05, 0.5, 3.0]))
def test_parts_of_a_chain_are_the_chain_with_the_rest_held_at_zero(seed, tv):
    rng = np.random.default_rng(seed)
    is_kept, x = rng.random(14) < 0.7, cp.Variable(14)
    v, penalty = is_kept * rng.normal(0.5, 2, 14).round(1), structured_penalty(14, 0.1, tv)
    parts = BlockPenalty(parts_of_chain(blocks_in(penalty, 14), is_kept))
    objective = cp.sum_squares(x - v) / 2 + 0.1 * cp.norm1(x) + tv * cp.tv(x)
    least = cp.Problem(cp.Minimize(objective), [cp.multiply(~is_kept, x) == 0]).solve("CLARABEL")
    found = parts.prox(v, 1.0)
    assert parts.value(found) == pytest.approx(penalty.value(found))
    assert np.sum((found - v) ** 2) / 2 + parts.value(found) == pytest.approx(least, abs=1e-6)


@settings(max_examples=60)
@given(
    seed=st.integers(0, 1000),
    name=st.sampled_from(list(PENALTIES)),
    shape=st.sampled_from([(20, 300), (1500, 12), (100, 100), (120, 2500)]),
    density=st.sampled_from([1.0, 0.2]),
    l2=st.sampled_from([0, 0.01]),
    squares=st.booleans(),
    intercept=st.booleans(),
)
def test_the_duality_gap_closes(seed, name, shape, density, l2, squares, intercept):
    X, targets, y = random_data(seed, *shape, density)
    make, labels = (least_squares, targets) if squares else (logistic, y)
    assert_certified(make(X, labels, l2=l2, intercept=intercept, **PENALTIES[name]))


@pytest.mark.parametrize("worth", [-math.inf, math.inf], ids=["quasi-Newton", "Newton"])
@pytest.mark.parametrize("shape", [(40, 200), (600, 200)])
@pytest.mark.parametrize("density", [1.0, 0.2])
def test_each_model_along_a_path_with_screening(monkeypatch, screening, worth, shape, density):
    monkeypatch.setattr(step.BlockStep, "_newton_worth", lambda *_: worth)
    X, _, y = random_data(0, *shape, density)
    weights, options = [0.05, 0.01, 0.002], {"group": Group(0.02, 4), "intercept": True}
    fits = pnbench.solve_path(logistic(X, y, **options), "wspn", weights, 1e-9)
    for l1, fit in zip(weights, fits, strict=True):
        assert_certified(logistic(X, y, l1, **options), fit)


@pytest.mark.parametrize(("rate", "is_newton"), [(3.0, False), (0.01, True), (-1.0, True)])
def test_newtons_model_waits_while_cheap_steps_make_good_progress(monkeypatch, rate, is_newton):
    X, _, y = random_data(0, 200, 40, 1.0)
    problem = logistic(X, y, group=Group(0.01, 4))
    held = strong_set.StrongSet(problem.loss)
    blocks = screened_blocks.ScreenedBlocks(problem, held, Options(0.1, 1.0, None, 200))
    blocks.hold()
    point, chooser = held.loss.at(np.zeros(40)), step.BlockStep(problem, held, blocks)
    monkeypatch.setattr(step.QuasiNewtonModel, "cost", lambda *_: 1.0)
    monkeypatch.setattr(NewtonModel, "cost", lambda *_: 2.4)
    working = blocks.select(point)
    models = [
        chooser._choose(point, working._replace(error=math.exp(-rate * k)), 0.0) for k in range(3)
    ]
    assert [isinstance(model, NewtonModel) for model in models] == [False, False, is_newton]


@pytest.mark.parametrize("density", [1.0, 0.2])
@pytest.mark.parametrize(
    "options",
    [{"group": 0.1}, {"group": 0.1, "norm": "inf", "l2": 0.01}, {"group": 0.08, "dirty": True}, {}],
)
def test_several_tasks_along_a_path(screening, density, options):
    X, targets, _ = random_data(0, 60, 150, density)
    labels = np.digitize(targets, [-0.5, 0.5])
    fits = pnbench.solve_path(multitask(X, labels, **options), "wspn", [0.05, 0.03], 1e-9)
    for l1, fit in zip([0.05, 0.03], fits, strict=True):
        assert_certified(multitask(X, labels, l1, **options), fit)


@pytest.mark.parametrize("groups", [0, 0.03])
def test_fusion_with_and_without_groups_is_cvxpys(groups):
    (X, _, y), x = random_data(), cp.Variable(12)
    loss = cp.sum(cp.logistic(-cp.multiply(y, X @ x))) / len(y)
    norms = sum(cp.norm(x[k : k + 4]) for k in (0, 4, 8))
    objective = loss + 0.01 * cp.norm1(x) + 0.02 * cp.tv(x) + groups * norms
    least = cp.Problem(cp.Minimize(objective)).solve("CLARABEL")
    result = pnbench.solve(logistic(X, y, 0.01, tv=0.02, group=Group(groups, 4)), "wspn", 1e-6)
    assert result.objective == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
@pytest.mark.parametrize("penalty", [{"tv": 0.02}, {"group": 0.03}], ids=["fused", "groups"])
@pytest.mark.parametrize("shape", [(300, 12), (30, 60)])
def test_units_do_not_matter_beside_an_intercept_and_an_empty_column(unit, penalty, shape):
    X, _, y = random_data(0, *shape)
    X[:, 2] = 0

    def build(unit):
        tv, group = (unit * penalty.get(key, 0) for key in ("tv", "group"))
        return logistic(unit * X, y, 0.005 * unit, tv=tv, group=Group(group, 4), intercept=True)

    result = pnbench.solve(build(unit), "wspn", max_iterations=60)
    relative = [RelativeResidual(p := build(u)).at(p.loss.at(p.loss.start())) for u in (1, unit)]
    assert relative[1] == pytest.approx(relative[0])
    assert result.objective == pytest.approx(pnbench.solve(build(1), "fista").objective, rel=1e-9)


@pytest.mark.parametrize("dirty", [False, True])
@pytest.mark.parametrize("density", [1.0, 0.3])
def test_the_model_of_tasks_converges_like_newtons_method(monkeypatch, dirty, density):
    monkeypatch.setattr(NewtonModel, "for_loss", lambda loss: None)
    monkeypatch.setattr(step, "_TASKS_WORTH", math.inf)
    X, targets, _ = random_data(0, 900, 30, density)
    problem = multitask(X, np.digitize(targets, [-0.5, 0.5]), 1e-3, 2e-3, dirty=dirty)
    assert_certified(problem, pnbench.solve(problem, "wspn", 1e-9, max_iterations=40))


@pytest.mark.parametrize("dirty", [False, True])
@pytest.mark.parametrize("mean", [20, 2000])
def test_large_column_means_cost_the_model_of_tasks_few_sweeps(monkeypatch, dirty, mean):
    monkeypatch.setattr(NewtonModel, "for_loss", lambda loss: None)
    monkeypatch.setattr(step, "_TASKS_WORTH", math.inf)
    X, targets, _ = random_data(0, 900, 30)
    labels = np.digitize(targets, [-0.5, 0.5])
    problem = multitask(X + mean, labels, 1e-3, 2e-3, dirty=dirty)
    result = pnbench.solve(problem, "wspn", 1e-6, max_iterations=40)
    assert result.status == "converged"
    assert result.objective - problem.lower_bound(result.x) < 1e-3 * result.objective
    assert result.rows[-1]["inner_iterations"] < 600


def test_features_that_a_sample_of_rows_misses(monkeypatch):
    monkeypatch.setattr(NewtonModel, "for_loss", lambda loss: None)
    X, targets, _ = random_data(0, 4000, 6)
    rare = np.eye(4000, 30).reshape(4000, 10, 3).sum(axis=2) * 40
    problem = multitask(np.hstack([X, rare]), np.digitize(targets, [-0.5, 0.5]), group=1e-3)
    assert_certified(problem, pnbench.solve(problem, "wspn", 1e-9, max_iterations=40))


@pytest.mark.parametrize("dirty", [False, True])
def test_several_tasks_on_nearly_collinear_columns(dirty):
    X, targets, _ = random_data(0, 200, 40)
    problem = multitask(
        X[:, :1] + 0.05 * X, np.digitize(targets, [-0.5, 0.5]), 1e-3, 2e-3, dirty=dirty
    )
    assert_certified(problem, pnbench.solve(problem, "wspn", 1e-9, max_iterations=200))


def test_a_loss_that_is_no_linear_model():
    samples = np.random.default_rng(0).integers(3, size=(100, 4))
    assert_certified(mrf(samples, group=5.0, l2=0.5))


def test_duplicate_and_zero_columns_in_units_that_differ_widely():
    X, _, y = random_data(0, 300, 12)
    X = np.column_stack([X, X[:, :4], np.zeros((300, 4))]) * np.repeat([1, 100, 0.01, 1, 1], 4)
    problem = logistic(X + np.repeat([0, 300, 0, 0, 0], 4), y, group=Group(1e-3, 4), intercept=True)
    result = pnbench.solve(problem, "wspn", 1e-7)
    assert result.status == "converged"
    assert result.objective - problem.lower_bound(result.x) < 1e-4 * result.objective
