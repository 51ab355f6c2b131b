import json
from pathlib import Path

import numpy as np
import pytest
from helpers import numeric_gradient, random_data, summary, write_config
from hypothesis import given
from hypothesis import strategies as st

import pnbench
from pnbench.problems import L1, Problem, SampledLoss, least_squares, logistic, polynomial
from pnbench.solvers.parts.block_lbfgs import conjugate, inverse_times
from pnbench.solvers.parts.orthant import Rule, pseudo_gradient, take_step

CONVERGING = [
    ("prox-svrg", {}),
    ("prox-svrg", {"reference": "random"}),
    ("opda-fm", {}),
    ("opda-fm", {"reference": "random"}),
    ("opda-qn", {}),
    ("opda-qn", {"sketch": "gaussian"}),
    ("opda-qn", {"sketch": "previous"}),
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


def test_polynomial_gradient():
    loss = polynomial([[1, 4, 2, 0, 0], [0.1, 0, 1, 0, 1], [0.02, 0, 0, 12, 3]]).loss
    x = np.array([0.0, -3.0])
    assert loss.value(x) == pytest.approx(16 + 0.02 * 729)
    np.testing.assert_allclose(loss.gradient(x), numeric_gradient(loss.value, x), rtol=1e-7)


def test_a_search_gives_all_one_grid_survives_divergence_and_picks_by_its_rule(cli):
    config = write_config(
        problem={"type": "least-squares", "l1": "1/N"},
        solvers=["prox-svrg", "opda-fm", "owl-qn"],
        search={"values": [0.01, 0.5, 1e6]},
        stop={"metric": "gap", "tolerances": [1e-4], "max_passes": 400},
        repetitions=2,
        figures=[{"name": "steps", "x": "passes"}],
    )
    assert cli("run", config, "--out", "out").returncode == 0
    rows = summary("out")
    assert rows.groupby("solver").size().to_dict() == {"opda-fm": 6, "owl-qn": 2, "prox-svrg": 6}
    assert set(rows.query("label == 'prox-svrg, step=1000000'").status) == {"diverged"}
    assert "prox-svrg,0.5,no" in Path("out/tables/search.csv").read_text()
    (case,) = json.loads(Path("out/manifest.json").read_text())["cases"].values()
    assert case["weights"] == {"l1": 1 / 60}
