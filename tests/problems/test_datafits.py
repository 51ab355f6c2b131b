"""Poisson's and Huber's losses, a user's datafit, and bounds: their numbers and their errors."""

from decimal import Decimal, localcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import PlainPoisson, random_data, summary, write_config
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar, nnls

import pnbench
from pnbench.errors import InputError
from pnbench.problems import huber, lambda_max, least_squares, linear_model, logistic, poisson
from pnbench.problems.datafits.base import Samples
from pnbench.problems.datafits.huber import Huber
from pnbench.problems.datafits.logistic import Logistic
from pnbench.problems.datafits.own import OwnDatafit
from pnbench.problems.datafits.poisson import Poisson
from pnbench.problems.datafits.squared import Squared
from pnbench.solvers.base import unmet_need
from pnbench.solvers.registry import SHIPPED, create_solver, implementer
from pnbench.timing.optimum import certify

seeds = st.integers(0, 10**6)


def exact_huber(z, y):
    size = abs(z - y)
    return size * size / 2 if size <= Decimal("0.5") else (size - Decimal("0.25")) / 2


#: Each with some targets, and its formula in exact arithmetic.
DATAFITS = {
    "logistic": (Logistic(), [-1, 1], lambda z, y: (1 + (-y * z).exp()).ln()),
    "squared": (Squared(), [-2, 0.3], lambda z, y: (z - y) ** 2),
    "huber": (Huber(0.5), [-2, 0.3], exact_huber),
    "poisson": (Poisson(), [0, 0.4, 7], lambda z, y: z.exp() - y * z - y + (y and y * y.ln())),
    "own": (OwnDatafit(PlainPoisson()), [0, 0.4, 7], lambda z, y: z.exp() - y * z),
}


@pytest.mark.parametrize("name", DATAFITS)
@given(seeds, st.integers(-13, 0))
def test_a_datafit_agrees_with_its_formula(name, seed, exponent):
    (datafit, targets, formula), rng = DATAFITS[name], np.random.default_rng(seed)
    z, y = 2 * rng.standard_normal(1), rng.choice(targets, 1).astype(float)
    shift, tiny = 10.0**exponent * rng.standard_normal(1), Decimal("1e-20")
    with localcontext(prec=80):
        at = [formula(Decimal(z[0]) + step, Decimal(y[0])) for step in (0, tiny, -tiny)]
        change = formula(Decimal(z[0]) + Decimal(shift[0]), Decimal(y[0])) - at[0]
        slope, curvature = (at[1] - at[2]) / (2 * tiny), (at[1] - 2 * at[0] + at[2]) / tiny**2
    derivative = datafit.derivative(z, y)
    assert datafit.value(z, y)[0] == pytest.approx(float(at[0]), rel=1e-11)
    assert derivative[0] == pytest.approx(float(slope), rel=1e-11)
    assert datafit.curvature(z, y)[0] == pytest.approx(float(curvature), rel=1e-11)
    found = datafit.total_change(Samples(z, derivative, y, 1.0), shift)
    assert found == pytest.approx(float(change), rel=1e-6, abs=0)
    young = datafit.value(z, y) + datafit.conjugate(derivative, y)
    assert young == pytest.approx(z * derivative, abs=1e-11)


@pytest.mark.parametrize("name", DATAFITS)
@given(seeds)
def test_the_best_constant(name, seed):
    (datafit, targets, _), rng = DATAFITS[name], np.random.default_rng(seed)
    y, weights = np.resize(targets, 9).astype(float), rng.random(9)
    weights /= weights.mean()

    def loss(constant):
        return weights @ datafit.value(np.full(9, constant), y)

    assert loss(datafit.best_constant(y, weights)) <= minimize_scalar(loss, (-1, 1)).fun + 1e-12


@given(seeds, st.sampled_from([1e3, 1e6, 1e9, 1e12]), st.sampled_from(["wspn", "irpn"]))
def test_large_counts_only_shift_the_intercept(seed, scale, solver):
    X, targets, _ = random_data(seed)
    y = np.floor(np.exp(targets))
    plain = pnbench.solve(poisson(X, y, 0.1, intercept=True), "wspn")
    problem = poisson(X, scale * y, 0.1 * scale, intercept=True)
    result = pnbench.solve(problem, solver, max_seconds=20)
    assert result.status == "converged"
    assert result.objective == pytest.approx(scale * plain.objective, rel=1e-8)
    assert result.x[-1] == pytest.approx(plain.x[-1] + np.log(scale), abs=1e-4)


@given(seeds, st.sampled_from([1e-3, 1, 1e3, 1e6]), st.sampled_from([12, 100]))
def test_huber_regression_however_few_residuals_are_small(seed, scale, features):
    X, targets, _ = random_data(seed, features=features)
    y = scale * (targets + np.random.default_rng(seed).standard_cauchy(40) + 50)
    problem = huber(X, y, lambda_max(huber(X, y, intercept=True)) / 10, intercept=True)
    result = pnbench.solve(problem, "wspn", max_iterations=1000)
    assert result.status == "converged"
    assert problem.lower_bound(result.x) == pytest.approx(result.objective, rel=1e-5)


@given(seeds, st.sampled_from([12, 45]))
def test_nonnegative_least_squares_is_certified_without_a_penalty(seed, features):
    X, y, _ = random_data(seed, features=features)
    least = nnls(X, y)[1] ** 2 / 40
    assert certify(least_squares(X, y, lower=0), 20).lower_bound == pytest.approx(least, rel=1e-8)


def test_a_start_is_moved_within_the_bounds():
    problem = least_squares(np.eye(2), [5, -5], lower=[1, -2], upper=[2, -1])
    for start in None, [9, 9]:
        result = pnbench.solve(problem, "fista", x0=start)
        assert np.isfinite(result.trace.objective).all()
        assert list(result.x) == [2, -2]


def test_named_bounds_follow_the_columns_names():
    frame = pd.DataFrame(np.eye(2), columns=["dose", "gene"])
    problem = least_squares(frame, [5, 5], upper=pd.Series({"gene": 1, "dose": 2}))
    assert list(pnbench.solve(problem, "wspn").x) == [2, 1]


@pytest.mark.parametrize(
    ("build", "y", "options", "has_minimiser"),
    [
        (poisson, [0, 3], {}, False),
        (poisson, [0, 3], {"upper": 5}, False),
        (poisson, [0, 3], {"lower": -5}, True),
        (poisson, [1, 3], {}, True),
        (logistic, [0, 1], {"lower": 0}, False),
        (logistic, [0, 1], {"lower": [0, -np.inf], "upper": [np.inf, 3]}, True),
    ],
)
def test_whether_there_is_a_minimiser(build, y, options, has_minimiser):
    assert pnbench.solve(build(np.eye(2), y, **options), "wspn").has_minimiser == has_minimiser


class WithoutConjugate(PlainPoisson):
    conjugate = None


@pytest.mark.parametrize("intercept", [False, True])
def test_without_a_conjugate_only_a_ridge_gives_a_certificate(intercept):
    X, targets, _ = random_data()
    y = np.floor(np.exp(targets))
    assert certify(linear_model(X, y, WithoutConjugate(), 0.1, intercept=intercept), 9) is None
    found, expected = (
        certify(linear_model(X, y, datafit, 0.1, 0.01, intercept=intercept), 9)
        for datafit in (WithoutConjugate(), PlainPoisson())
    )
    assert found.lower_bound == pytest.approx(expected.value, rel=1e-9)


def changed(**methods):
    return type("Mine", (PlainPoisson,), methods)()


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda X, y: poisson(X, -y), r"y\[0\] is -1, but Poisson regression needs counts"),
        (lambda X, y: poisson(X, 0 * y, intercept=True), "every count in y is zero"),
        (lambda X, y: huber(X, y, delta=0), "delta must be a positive"),
        (lambda X, y: huber(X, y, lower=1, upper=0), "cross: lower is 1 and upper is 0"),
        (lambda X, y: huber(X, y, lower=[0, 2], upper=1), "cross for column 1"),
        (lambda X, y: huber(X, y, lower=[0, 0, 0]), "lower has shape .3,., but X has 2 columns"),
        (lambda X, y: huber(X, y, upper=[0, np.nan]), r"upper\[1\] must be a number or inf"),
        (lambda X, y: huber(X, y, lower=np.inf), "lower must be a number or -inf"),
        (lambda X, y: linear_model(X, y, PlainPoisson), "such as PlainPoisson"),
        (lambda X, y: linear_model(X, y, changed(curvature=None)), "needs the method curvature"),
        (lambda X, y: linear_model(X, y, changed(value=lambda s, z, y: 0.0)), "each of the 2"),
        (lambda X, y: linear_model(X, y, changed(value=lambda s, z, y: 1 / 0)), "ZeroDivision"),
        (lambda X, y: linear_model(X, y, changed(value=lambda s, z, y: 1 / z)), "is not finite"),
        (lambda X, y: linear_model(X, y, changed(derivative=lambda s, z, y: y)), "of a convex"),
        (lambda X, y: linear_model(X, y, changed(curvature=lambda s, z, y: -y)), "is negative"),
        (lambda X, y: linear_model(X, y, changed(conjugate=lambda s, u, y: u)), "constant terms"),
    ],
)
def test_bad_input(build, words):
    with pytest.raises(InputError, match=words):
        build(np.eye(2), np.array([1.0, 3.0]))


def test_no_library_is_given_another_problem_than_its_own():
    X, y = np.eye(3), np.arange(3.0)

    def takers(problem):
        libraries = (name for name in SHIPPED if implementer(name, {}))
        return {name for name in libraries if not unmet_need(create_solver(name, {}), problem)}

    assert takers(poisson(X, y, 0.1)) == {"skglm", "glmnet"}
    assert takers(poisson(X, y, l2=0.1)) == {"scikit-learn"}
    assert takers(huber(X, y, 0.1)) == {"skglm"}
    assert takers(least_squares(X, y, 0.1, lower=0)) == {"skglm", "glmnet", "scikit-learn", "celer"}
    assert takers(logistic(X, y > 0, 0.1, lower=-1, upper=2)) == {"glmnet"}
    assert not takers(least_squares(X, y, 0.1, lower=1))
    assert not takers(linear_model(X, y, PlainPoisson(), 0.1))


COUNTS = [{"generate": {"kind": "counts", "samples": 60, "features": 3}}]


def test_the_config_types_and_their_bounds(cli):
    variants = [
        {"label": "counts", "problem": {"type": "poisson", "lower": [0, 0.1], "upper": np.inf}},
        {"label": "robust", "problem": {"type": "huber", "delta": 2, "upper": [[0, np.inf, 1]]}},
        {"label": "path", "problem": {"type": "poisson", "lower": 0, "path": 3}},
    ]
    stop = {"metric": "gap", "tolerances": [1e-8]}
    write_config(datasets=COUNTS, solvers=["irpn", "wspn"], variants=variants, stop=stop)
    assert cli("run", "study.yaml", "--out", "out", "--no-figures").returncode == 0
    assert list(summary("out").status) == ["converged"] * 8


def test_a_negative_count_is_located_and_chosen_classes_count_zero_and_one(cli):
    Path("counts.svm").write_text("2 1:1\n0 1:2\n-1 1:3\n")
    problem = {"type": "poisson", "l1": 0.1}
    result = cli("run", write_config(problem=problem, datasets=["counts.svm"]))
    assert result.returncode == 2
    assert "counts.svm, line 3: the target is -1, but Poisson" in result.stderr
    chosen = [{"path": "counts.svm", "classes": [2, "rest"]}]
    cli("run", write_config(problem=problem, datasets=chosen), "--out", "out", "--no-figures")
    expected = pnbench.solve(poisson([[1], [2], [3]], [1, 0, 0], 0.1), "wspn").objective
    assert summary("out").objective.iloc[-1] == pytest.approx(expected)


def test_the_variant_that_cannot_be_certified_is_named(cli):
    Path("mine.py").write_text(
        "import pnbench\n"
        "class Square:\n"
        "    value = lambda self, z, y: (z - y) ** 2\n"
        "    derivative = lambda self, z, y: 2 * (z - y)\n"
        "    curvature = lambda self, z, y: 2\n"
        "def build(X, y, **weights):\n"
        "    return pnbench.problems.linear_model(X, y, Square(), **weights)\n"
    )
    variants = [{"label": "with a ridge", "problem": {"l2": 1}}, {"label": "bare"}]
    problem = {"type": "mine.py:build", "l1": 0.1}
    result = cli("run", write_config(problem=problem, variants=variants, stop={"metric": "gap"}))
    assert result.returncode == 2
    assert ", bare has no certified optimum" in result.stderr
