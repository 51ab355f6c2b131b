import json
from pathlib import Path

import numpy as np
from helpers import summary, write_config


def test_table2(cli, real_file):
    real_file("colon-cancer")
    Path("table2.yaml").write_text("extends: irpn/table2\nrepetitions: 1")
    assert cli("run", "table2.yaml", "--out", "out").returncode == 0
    rows = summary("out")
    assert (rows.status == "converged").all()
    assert (rows.query("tolerance == 1e-8").objective - 0.24458692218).abs().max() < 1e-9
    counts = rows.query("variant == 'x0 = 0'").groupby("label").iterations.apply(np.array)
    for form in ("as published", "as printed"):
        for rho, published in {0: [6, 14, 24], 0.5: [4, 5, 6], 1: [4, 5, 6]}.items():
            np.testing.assert_allclose(counts[f"IRPN ρ={rho} ({form})"], published, atol=1)
    np.testing.assert_allclose(counts["FISTA (as published)"], [904, 3856, 5202], rtol=0.05)
    np.testing.assert_allclose(counts["SpaRSA (as published)"], [104, 397, 756], rtol=0.05)
    np.testing.assert_allclose(counts["CGD (as published)"], [18, 55, 100], rtol=0.15)
    assert "[5202]" in Path("out/tables/table2a.md").read_text()


def test_a_slice_is_named_as_one_and_gets_no_published_values(cli, real_file):
    path = real_file("rcv1_slice12938.binary.svm.bz2")
    result = cli("run", "irpn/table3", "--dataset", path, "--solver", "newglmnet", "--out", "out")
    assert result.returncode == 0
    assert set(summary("out").dataset) == {path.name}
    table = Path("out/tables/table3a.md").read_text()
    assert "slice12938" in table
    assert "[" not in table


def test_memory_grows_with_the_nonzeros(cli):
    config = write_config(
        problem={"type": "logistic", "l1": 5e-4},
        datasets=[{"generate": {"samples": 19996, "features": 1355191, "density": 3.36e-4}}],
        solvers=["fista", "sparsa", "cgd", "newglmnet", "irpn"],
        stop={"max_iterations": 2},
    )
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    (case,) = json.loads(Path("out/manifest.json").read_text())["cases"].values()
    assert case["facts"]["nonzeros"] > 9_000_000
    assert summary("out").peak_memory_mb.max() < 1500
