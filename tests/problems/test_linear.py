from decimal import Decimal, localcontext

import cvxpy as cp
import numpy as np
import pytest
from helpers import numeric_gradient, random_data
from hypothesis import given
from hypothesis import strategies as st
from pnbench.problems.losses.sample_losses import derivatives_at, total_loss
from scipy import sparse
from scipy.special import expit

import pnbench
from pnbench.errors import InputError
from pnbench.problems import least_squares, logistic

seeds = st.integers(0, 10**6)


def build(kind, seed=0, density=1.0, **weights):
    X, targets, signs = random_data(seed, density=density)
    return (
        logistic(X, signs, **weights)
        if kind == "logistic"
        else least_squares(X, targets, **weights)
    )


@pytest.mark.parametrize("kind", ["logistic", "squares"])
@pytest.mark.parametrize("density", [1.0, 0.3])
@pytest.mark.parametrize("layout", ["rows", "columns"])
def test_derivatives_match_finite_differences(kind, density, layout):
    loss = build(kind, density=density, l2=0.1).fresh(layout).loss
    x, v = np.random.default_rng(1).standard_normal((2, loss.size))
    np.testing.assert_allclose(loss.gradient(x), numeric_gradient(loss.value, x), atol=1e-7)
    change = (loss.gradient(x + 1e-6 * v) - loss.gradient(x - 1e-6 * v)) / 2e-6
    np.testing.assert_allclose(loss.at(x).hessian().times(v), change, atol=1e-7)


def test_logistic_kernels_are_accurate_at_any_margin():
    size = np.concatenate([[0], np.geomspace(1e-20, 700, 2000), np.linspace(0, 40, 2000)])
    margins = np.concatenate([size, -size, [1000, -1000, 1e300, -1e300]])
    ones = np.ones_like(margins)
    np.testing.assert_allclose(derivatives_at(0, margins, ones), -expit(-margins), rtol=2e-15)
    losses = [total_loss(0, np.array([margin]), np.ones(1)) for margin in margins]
    np.testing.assert_allclose(losses, np.logaddexp(0, -margins), rtol=2e-15)


@given(seeds, st.integers(-14, 1))
def test_a_change_keeps_its_digits_however_small(seed, exponent):
    X, _, y = random_data(seed, samples=8, features=3)
    x, direction = np.random.default_rng(seed).standard_normal((2, 3))
    moved = x + 10.0**exponent * direction

    def exact(point):
        margins = [
            Decimal(label) * sum(Decimal(a) * Decimal(b) for a, b in zip(row, point, strict=True))
            for row, label in zip(X, y, strict=True)
        ]
        return sum((1 + (-margin).exp()).ln() for margin in margins) / 8

    with localcontext(prec=60):
        expected = float(exact(moved) - exact(x))
    assert logistic(X, y).loss.at(x).step_to(moved)[1] == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("shape", [(30, 5), (5, 30), (2, 1), (30, 2)])
def test_lipschitz_constant_is_the_spectral_one(shape):
    X, targets, _ = random_data(0, *shape)
    expected = 2 * np.linalg.norm(X, 2) ** 2 / shape[0]
    assert least_squares(X, targets).loss.lipschitz() == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("kind", ["logistic", "squares"])
@pytest.mark.parametrize(("l1", "l2"), [(0.02, 0), (0.02, 0.1), (0, 0.1), (0, 0)])
def test_lower_bound_is_valid_everywhere_and_tight_at_the_optimum(kind, l1, l2):
    X, targets, signs = random_data(samples=80)
    x = cp.Variable(X.shape[1])
    if kind == "logistic":
        problem, loss = logistic(X, signs, l1, l2), cp.sum(cp.logistic(-cp.multiply(signs, X @ x)))
    else:
        problem, loss = least_squares(X, targets, l1, l2), cp.sum_squares(X @ x - targets)
    objective = loss / len(X) + l1 * cp.norm1(x) + l2 * cp.sum_squares(x)
    optimum = cp.Problem(cp.Minimize(objective)).solve(solver="CLARABEL")
    result = pnbench.solve(problem, "irpn", tol=1e-12)
    assert result.objective == pytest.approx(optimum, rel=1e-7)
    assert problem.lower_bound(result.x) == pytest.approx(result.objective, rel=1e-9)
    for scale in (1e-4, 1e-2, 1):
        nearby = result.x + scale * np.random.default_rng(0).standard_normal(len(result.x))
        assert problem.lower_bound(nearby) <= result.objective + 1e-13


def test_duplicate_sparse_entries_are_summed_without_touching_the_input():
    X = sparse.csr_matrix(([1.0, 2.0, 3.0], [0, 0, 1], [0, 2, 3]), shape=(2, 2))
    assert least_squares(X, [0, 0]).objective(np.ones(2)) == 9
    assert X.nnz == 3


@pytest.mark.parametrize(
    ("X", "y", "l1", "words"),
    [
        ([[1.0], [np.nan]], [0, 1], 0, "NaN"),
        ([[1.0], [2.0]], [1, 1], 0, "two classes"),
        ([[1.0], [2.0]], [1, 0, 1], 0, "2 rows"),
        ([[1.0], [2.0]], [1, 0], -1, "l1"),
        ([1.0, 2.0], [1, 0], 0, "shape"),
    ],
)
def test_bad_arrays_are_refused(X, y, l1, words):
    with pytest.raises(InputError, match=words):
        logistic(X, y, l1=l1)
