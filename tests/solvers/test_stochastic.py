from unittest import mock

import numpy as np
import pytest
from helpers import numeric_gradient, random_data
from hypothesis import given
from hypothesis import strategies as st

import pnbench
from pnbench.problems import L1, Problem, SampledLoss, least_squares, logistic, polynomial
from pnbench.solvers.opda_qn import conjugate, inverse_times
from pnbench.solvers.parts import epochs
from pnbench.solvers.parts.orthant import Rule, pseudo_gradient, take_step

CONVERGING = [
    ("prox-svrg", {}),
    ("prox-svrg", {"reference": "random"}),
    ("opda-fm", {}),
    ("opda-fm", {"reference": "random"}),
    ("opda-qn", {}),
    ("opda-qn", {"sketch": "gaussian"}),
    ("opda-qn", {"sketch": "previous"}),
    ("opda-qn", {"initial_hessian": "identity"}),
    ("prox-svrg", {"sampling": "independent"}),
    ("opda-fm", {"sampling": "independent", "batch_size": 1, "reference": "random"}),
    ("opda-qn", {"sampling": "independent", "sketch": "gaussian"}),
    ("owl-qn", {}),
]


@pytest.fixture(scope="module")
def problem():
    X, _, y = random_data(samples=400)
    return logistic(X, y, l1=0.02, l2=1e-3)


@pytest.mark.parametrize(("name", "options"), CONVERGING, ids=str)
@pytest.mark.parametrize("density", [1.0, 0.3])
@pytest.mark.parametrize("squares", [False, True])
def test_the_duality_gap_closes(name, options, density, squares):
    X, targets, y = random_data(samples=400, density=density)
    problem = least_squares(X, targets, l1=0.02) if squares else logistic(X, y, l1=0.02)
    result = pnbench.solve(problem, name, tol=1e-9, **options)
    assert result.status == "converged"
    assert result.objective - problem.lower_bound(result.x) < 1e-7


@pytest.mark.parametrize("name", ["opda-fm", "opda-qn"])
def test_the_printed_form_leaves_the_optimum_and_the_default_stays(problem, name):
    optimum = pnbench.solve(problem, "irpn", tol=1e-14)

    def rise(printed):
        result = pnbench.solve(problem, name, 0, x0=optimum.x, max_iterations=5, printed=printed)
        return result.objective - optimum.objective

    assert rise(printed=True) > 1e-4
    assert abs(rise(printed=False)) < 1e-14


@pytest.mark.parametrize("name", ["prox-sgd", "opda-sgd"])
def test_sgd_with_a_decaying_step_approaches_the_optimum(problem, name):
    result = pnbench.solve(problem, name, decay=1, max_iterations=400)
    assert result.objective == pytest.approx(pnbench.solve(problem, "irpn").objective, rel=1e-4)


@pytest.mark.parametrize("name", ["prox-svrg", "opda-qn", "opda-sgd"])
def test_a_seed_fixes_the_result(problem, name):
    first, again, other = (
        pnbench.solve(problem, name, max_iterations=3, seed=s).x for s in (1, 1, 2)
    )
    assert first.tolist() == again.tolist() != other.tolist()


@pytest.mark.parametrize(
    ("name", "options", "passes"),
    [("prox-sgd", {}, 1), ("prox-svrg", {}, 2), ("opda-qn", {"sketch": "gaussian"}, 2 + 5.5 / 5)],
)
def test_passes_count_gradients_batches_and_hessian_products(problem, name, options, passes):
    trace = pnbench.solve(problem, name, max_iterations=3, **options).trace
    assert np.diff(trace.passes)[1:] == pytest.approx([passes, passes])


@pytest.mark.parametrize(
    ("name", "printed"), [("opda-fm", True), ("opda-fm", False), ("opda-sgd", True)]
)
def test_compiled_epochs_equal_the_general_ones(name, printed):
    X, y, _ = random_data(samples=100)

    class Squares(SampledLoss):
        samples = 100

        def evaluate(self, x):
            return np.mean((X @ x - y) ** 2), self.batch_gradient(x, np.arange(100))

        def batch_gradient(self, x, batch):
            return 2 * X[batch].T @ (X[batch] @ x - y[batch]) / len(batch)

    compiled, general = (
        pnbench.solve(problem, name, step=0.05, max_iterations=3, printed=printed).x
        for problem in (least_squares(X, y, l1=0.1), Problem(Squares(12), L1(0.1)))
    )
    np.testing.assert_allclose(compiled, general, atol=1e-12)


@given(st.integers(0, 1000), st.integers(1, 3))
def test_block_lbfgs_equals_the_closed_form(seed, width):
    rng = np.random.default_rng(seed)
    H, sketches, images = 0.7 * np.eye(7), [], []
    for _ in range(3):
        root, sketch = rng.standard_normal((7, 7)), rng.standard_normal((width, 7))
        image = sketch @ (root @ root.T + np.eye(7))
        delta = np.linalg.inv(sketch @ image.T)
        projection = np.eye(7) - sketch.T @ delta @ image
        H = sketch.T @ delta @ sketch + projection @ H @ projection.T
        conjugate(sketch, image)
        sketches.append(sketch)
        images.append(image)
    v = rng.standard_normal(7)
    ring = [np.roll(np.vstack(rows), width, axis=0) for rows in (sketches, images)]
    np.testing.assert_allclose(inverse_times(*ring, width, 0.7, v), H @ v, atol=1e-9)


def test_orthant_operators():
    steepest = pseudo_gradient(np.array([3, 3, 3, -3, 0.5]), np.array([1, -1, 0, 0, 0.0]), 1.0)
    assert steepest.tolist() == [4, 2, 2, -2, 0]
    for rule, expected in {Rule.PROX: [-3, 4, 0], Rule.PASSIVE: [0, 4, 0]}.items():
        x = np.array([1, 0, 1.0])
        take_step(int(rule), x, np.array([5, -5, 0.5]), x, 1.0, 1.0)
        assert x.tolist() == expected


def test_remark_4_zeroes_only_the_entries_that_oppose_the_gradient():
    x, direction, gradient = np.full(3, 5.0), np.array([2, 2, -2.0]), np.array([1, -0.1, -0.1])
    take_step(int(Rule.REMARK), x, direction, gradient, 1.0, 1.0)
    assert x.tolist() == [2, 4, 6]


def test_before_any_sketch_opda_qn_by_remark_4_is_opda_fm(problem):
    options = {"step": 0.3, "epoch_length": 4, "max_iterations": 1, "reference": "last"}
    remark = {"printed": True, "alignment": "gradient", "initial_hessian": "identity"}
    options["batch_size"] = 400
    first_order = pnbench.solve(problem, "opda-fm", **options).x
    np.testing.assert_allclose(
        pnbench.solve(problem, "opda-qn", **options, **remark).x, first_order
    )


def test_independent_batches_are_uniform_subsets_that_owe_nothing_to_the_last():
    batches = epochs.draw_independent_batches(4, 2, 6000, np.random.default_rng(0))
    subsets = (2**batches).sum(axis=1)
    kinds, counts = np.unique(subsets, return_counts=True)
    assert kinds.tolist() == [3, 5, 6, 9, 10, 12]
    assert counts == pytest.approx(1000, rel=0.1)
    assert np.mean(subsets[1::2] == subsets[::2]) == pytest.approx(1 / 6, abs=0.03)


def test_polynomial_gradient():
    loss = polynomial([[1, 4, 2, 0, 0], [0.1, 0, 1, 0, 1], [0.02, 0, 0, 12, 3]]).loss
    x = np.array([0.0, -3.0])
    assert loss.value(x) == pytest.approx(16 + 0.02 * 729)
    np.testing.assert_allclose(loss.gradient(x), numeric_gradient(loss.value, x), rtol=1e-7)


@given(
    seed=st.integers(0, 1000),
    name=st.sampled_from(["prox-svrg", "opda-fm", "prox-sgd", "opda-sgd"]),
    reference=st.sampled_from(["average", "random", "last"]),
    l1=st.sampled_from([0, 1e-3, 3e-2]),
    l2=st.sampled_from([0, 0.05]),
    batch_size=st.sampled_from([1, 4]),
    sampling=st.sampled_from(["shuffled", "independent"]),
)
def test_lazy_steps_equal_dense_ones(seed, name, reference, l1, l2, batch_size, sampling):
    X, _, y = random_data(seed, 50, 80, 0.05)
    options = {"step": 0.5, "batch_size": batch_size, "max_iterations": 3, "sampling": sampling}
    options |= {} if "sgd" in name else {"reference": reference}
    start = np.random.default_rng(seed).standard_normal(80) / 5
    found = []
    for features_per_entry in (0, np.inf):
        with mock.patch.object(epochs, "_FEATURES_PER_LAZY_ENTRY", features_per_entry):
            found.append(pnbench.solve(logistic(X, y, l1, l2), name, x0=start, **options).x)
    np.testing.assert_allclose(*found, atol=1e-10)


def test_the_papers_opda_qn_is_charged_for_its_visits_alone(problem):
    options = {"sketch": "gaussian", "initial_hessian": "identity", "counting": "visits"}
    trace = pnbench.solve(problem, "opda-qn", max_iterations=2, **options).trace
    assert np.diff(trace.passes) == pytest.approx([2.2 + 20 / 400, 2.2])
