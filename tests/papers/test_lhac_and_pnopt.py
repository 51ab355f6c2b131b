from pathlib import Path

import pandas as pd
import pytest
from helpers import dataset, summary, write_config

import pnbench
from pnbench.problems import covariance, logistic, mrf

pytestmark = pytest.mark.slow

MNIST = "{path: mnist_5k.csv.gz, classes: [4, 9], normalize: max}"


def test_er_692_reference_optimum(cli, real_file):
    real_file("ER_692.mat")
    config = write_config(
        problem={"type": "covariance", "l1": 0.5},
        datasets=["ER_692"],
        solvers=["lhac", "lhac-l", "quic"],
        stop={"metric": "gap", "tolerances": [5e-9]},
    )
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    assert list(summary("out").objective) == pytest.approx([923.10424604239] * 3, rel=1e-8)


@pytest.mark.parametrize("solver", ["lhac", "lhac-l", "quic"])
def test_er_692_published_optima(real_file, solver):
    real_file("ER_692.mat")
    S = dataset(name="ER_692").X
    published = {1.0: 1171.6578, 0.9: 1136.1222, 0.8: 1097.9438, 0.7: 1053.0555, 0.6: 995.6587}
    for l1, optimum in published.items():
        result = pnbench.solve(covariance(S, l1), solver, tol=2e-3)
        assert result.objective == pytest.approx(optimum, abs=6e-5)


@pytest.mark.parametrize("solver", ["lhac", "lhac-l", "pnopt", "at"])
def test_a9a_reference_optimum(real_file, solver):
    real_file("a9a")
    data = dataset(name="a9a")
    result = pnbench.solve(logistic(data.X, data.y, l1=1e-4), solver, tol=1e-7)
    assert result.objective == pytest.approx(0.32689896196913, rel=1e-8)


@pytest.mark.workers
def test_covariance_of_1869_variables_fits_in_memory(cli):
    config = write_config(
        problem={"type": "covariance", "l1": 0.5},
        datasets=[{"generate": {"kind": "covariance", "samples": 100, "features": 1869}}],
        solvers=["lhac"],
        stop={"max_iterations": 12},
        reference=False,
    )
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    assert summary("out").iterations.max() == 12
    assert summary("out").peak_memory_mb.max() < 1500


def test_a_gisette_experiment_runs_on_mnist(cli, real_file):
    real_file("mnist_5k.csv.gz")
    Path("figure2.yaml").write_text("extends: pnopt/figure2\nrepetitions: 1")
    assert cli("run", "figure2.yaml", "--dataset", MNIST, "--out", "out").returncode == 0
    assert set(summary("out").dataset) == {"mnist_5k.csv.gz (4 vs 9)"}
    assert set(summary("out").status) == {"converged"}


@pytest.mark.parametrize(
    ("file", "optimum", "counts"),
    [
        ("ER_692.mat", 923.10424604239, (46, 8)),
        ("rebuilt/Arabidopsis.mat", 1109.3003317866, (59, 8)),
    ],
)
def test_the_published_forms_take_the_authors_iterations(real_file, file, optimum, counts):
    problem = covariance(dataset(path=real_file(file)).X, 0.5)
    forms = {
        "lhac": {"gamma_divisor": "published", "order": "cyclic"},
        "quic": {"sweep_rule": "published"},
    }
    for (solver, options), count in zip(forms.items(), counts, strict=True):
        trace = pnbench.solve(problem, solver, max_iterations=round(1.2 * count), **options).trace
        found = (trace.objective <= optimum * (1 + 1e-8)).idxmax()
        assert found == pytest.approx(count, rel=0.15)


def test_pnopts_first_step_saves_evaluations_on_the_field():
    weight = (300 * 2.4849) ** 0.5
    samples = dataset(generate={"kind": "mrf", "samples": 300, "features": 12}).X
    printed, published = (
        pnbench.solve(mrf(samples, weight, weight / 10), "pnopt", 1e-2, normalise_first_step=flag)
        for flag in (False, True)
    )
    assert published.rows[-1]["evaluations"] < 0.9 * printed.rows[-1]["evaluations"]


@pytest.mark.parametrize(("max_sweeps", "expected"), [(1000, "reproduced"), (1, "not reproduced")])
def test_the_claim_on_lhacs_budget_can_fail(cli, real_file, max_sweeps, expected):
    real_file("a9a")
    Path("budget.yaml").write_text(
        "extends: lhac/figure2\ndatasets: [a9a]\nfigures: []\nsolvers:\n"
        f"  - {{name: lhac, label: LHAC, max_sweeps: {max_sweeps}}}\n"
        "  - {name: lhac, label: LHAC with 100 sweeps, min_sweeps: 100}\n"
        "stop: {max_iterations: 800}"
    )
    assert cli("run", "budget.yaml", "--out", "out").returncode == 0
    assert pd.read_csv("out/verdicts.csv").verdict[0] == expected
