import json
from pathlib import Path

import numpy as np
import pytest
from helpers import dataset, summary, write_config

import pnbench
from pnbench.problems import Group, logistic

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("solver", "accuracy"), [("sep-qn", 1e-7), ("admm", 1e-5), ("scd", 1e-5)])
@pytest.mark.parametrize("name", ["a9a", "colon-cancer"])
def test_fused_reference_optima(real_file, name, solver, accuracy):
    real_file(name)
    if name == "a9a":
        data, optimum = dataset(name=name), 0.32823161648936
        problem = logistic(data.X, data.y, l1=2 / 32561, tv=2 / 32561)
    else:
        data, optimum = dataset(name=name, normalize="rows"), 0.3403800522
        problem = logistic(data.X, data.y, l1=2e-4, tv=2e-4, group=Group(5e-4, size=20))
    result = pnbench.solve(problem, solver, tol=accuracy * (5 if name == "a9a" else 0.3))
    assert result.objective == pytest.approx(optimum, rel=accuracy)


def test_cross_validation_never_sees_the_test_rows(cli):
    digits = dataset(name="digits", normalize="max")
    table = np.column_stack([digits.X, digits.y])
    np.save("train.npy", table[:90])
    np.save("test.npy", table[90:400])
    np.save("scrambled.npy", np.column_stack([digits.X[90:400], digits.y[::-1][90:400]]))
    config = write_config(
        problem={"type": "multitask", "cross_validate": {"l1": [1e-3, 0.3], "group": [1e-2, 1]}},
        datasets=[
            {"path": "train.npy", "test": f"{n}.npy", "label": n} for n in ("test", "scrambled")
        ],
        solvers=["sparsa"],
        stop={"tolerances": [1e-3]},
        reference=False,
        figures=[{"name": "weights", "kind": "weights"}],
    )
    assert cli("run", config, "--out", "out").returncode == 0
    cases = json.loads(Path("out/manifest.json").read_text("utf-8"))["cases"].values()
    assert [case["weights"] for case in cases] == [{"l1": 1e-3, "group": 1e-2}] * 2
    honest, scrambled = summary("out").test_error
    assert honest < 0.3 < 0.7 < scrambled
    assert Path("out/figures/weights.png").exists()


def test_splits_are_disjoint_stratified_and_scaled_by_training_rows(real_file):
    real_file("mfeat")
    data = dataset(name="mfeat", normalize="standardize", split={"per_class": 10, "seed": 1})
    assert (data.X.shape, data.test.X.shape) == ((100, 649), (1900, 649))
    assert np.bincount(data.y.astype(int)).tolist() == [10] * 10
    np.testing.assert_allclose(data.X.mean(axis=0), 0, atol=1e-10)
    assert np.abs(data.test.X.mean(axis=0)).max() > 0.05
