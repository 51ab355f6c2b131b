import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import dataset, summary, write_config

import pnbench

pytestmark = pytest.mark.slow


def test_table2(cli, real_file):
    real_file("colon-cancer")
    Path("table2.yaml").write_text("extends: irpn/table2\nrepetitions: 1")
    assert cli("run", "table2.yaml", "--out", "out").returncode == 0
    rows = summary("out")
    assert (rows.status == "converged").all()
    assert (rows.query("tolerance == 1e-8").objective - 0.24458692218).abs().max() < 1e-9
    counts = rows.query("variant == 'x0 = 0'").groupby("label").iterations.apply(np.array)
    for form in ("authors' settings", "as printed"):
        for rho, published in {0: [6, 14, 24], 0.5: [4, 5, 6], 1: [4, 5, 6]}.items():
            np.testing.assert_allclose(counts[f"IRPN ρ={rho} ({form})"], published, atol=1)
    np.testing.assert_allclose(counts["FISTA (fitted to table)"], [904, 3856, 5202], rtol=0.05)
    np.testing.assert_allclose(counts["SpaRSA (authors' settings)"], [104, 397, 756], rtol=0.05)
    np.testing.assert_allclose(counts["CGD (authors' settings)"], [18, 55, 100], rtol=0.15)
    assert counts["newGLMNET (authors' settings)"].tolist() == [10, 19, 25]
    np.testing.assert_allclose(counts["FISTA (authors' settings)"], [327, 1604, 2326], rtol=0.05)
    inner = rows[(rows.variant == "x0 = 0") & (rows.label == "newGLMNET (outer iterates only)")]
    np.testing.assert_allclose(inner.inner_iterations, [33, 92, 144], rtol=0.05)
    verdicts = pd.read_csv("out/verdicts.csv")
    on_counts = verdicts.numbers.str.startswith("Rests on counts")
    stated_step = verdicts.claim.str.startswith("FISTA, with the step 1/L")
    # It misses by far, but one repetition cannot rule out rounding.
    assert verdicts[stated_step].verdict.tolist() == ["inconclusive"]
    assert set(verdicts[on_counts & ~stated_step].verdict) == {"reproduced"}
    assert set(verdicts[~on_counts].verdict) == {"inconclusive"}
    assert "[5202]" in Path("out/tables/table2a.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("solver", "options", "outer", "inner"),
    [
        ("newglmnet", {}, [9, 17], [41, 115]),
        ("irpn", {"rho": 0, "max_sweeps": 50}, [5, 12], [37, 100]),
        ("irpn", {"rho": 0.5, "max_sweeps": 100}, [3, 4], [54, 107]),
    ],
)
def test_table4_on_the_rebuilt_news20(real_file, solver, options, outer, inner):
    real_file("rebuilt/news20.binary.xz")
    data = dataset(name="news20")
    problem = pnbench.problems.logistic(data.X, data.y, l1=5e-4)
    options = options | {"inner_test": "published", "report_inner": True}
    trace = pnbench.solve(problem, solver, 1e-6, **options).trace
    met = trace.loc[[(trace.residual <= tolerance).idxmax() for tolerance in (1e-4, 1e-6)]]
    assert met.iterations.tolist() == outer
    np.testing.assert_allclose(met.inner_iterations, inner, rtol=0.05)


def test_a_slice_is_named_as_one_and_gets_no_published_values(cli, real_file):
    path = real_file("rcv1_slice12938.binary.svm.bz2")
    Path("table3.yaml").write_text("extends: irpn/table3\nrepetitions: 1")
    result = cli("run", "table3.yaml", "--dataset", path, "--solver", "newglmnet", "--out", "out")
    assert result.returncode == 0
    assert set(summary("out").dataset) == {path.name}
    table = Path("out/tables/table3a.md").read_text("utf-8")
    assert "slice12938" in table
    assert "[" not in table


@pytest.mark.workers
def test_memory_grows_with_the_nonzeros(cli):
    config = write_config(
        problem={"type": "logistic", "l1": 5e-4},
        datasets=[{"generate": {"samples": 19996, "features": 1355191, "density": 3.36e-4}}],
        solvers=["fista", "sparsa", "cgd", "newglmnet", "irpn"],
        stop={"max_iterations": 2},
    )
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    (case,) = json.loads(Path("out/manifest.json").read_text("utf-8"))["cases"].values()
    assert case["facts"]["nonzeros"] > 9_000_000
    assert summary("out").peak_memory_mb.max() < 1500
