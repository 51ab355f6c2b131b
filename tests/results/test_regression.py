from pathlib import Path

from helpers import ROOT, summary, write_config

BASELINE = ROOT / "results/baselines/irpn"


def test_a_weakened_solver_is_caught_and_named(cli):
    config = (ROOT / "configs/regression/irpn.yaml").read_text()
    weakened = config.replace("  - fista\n", "  - {name: fista, label: fista, restart: false}\n")
    Path("weak.yaml").write_text(weakened)
    cli("run", "weak.yaml", "--out", "out", "--no-figures")
    result = cli("check", "out", "--baseline", BASELINE)
    assert result.returncode == 1
    findings = [line for line in result.stdout.splitlines() if line.startswith("worse")]
    assert any("iterations" in line for line in findings)
    assert all(", fista, " in line for line in findings)


def test_what_counts_as_a_regression(cli):
    cli("run", write_config(), "--out", "out", "--no-figures")
    assert cli("check", "out", "--baseline", "base", "--update").returncode == 0
    original = summary("base")
    assert "seconds" not in original

    def check(**changes):
        original.assign(**changes).to_csv("base/summary.csv", index=False)
        return cli("check", "out", "--baseline", "base")

    assert check().returncode == 0
    assert check(iterations=original.iterations - 1).returncode == 0
    assert check(objective=original.objective * (1 - 1e-13)).returncode == 0
    assert "evaluations" in check(evaluations=original.evaluations // 3).stdout
    assert "final objective" in check(objective=original.objective * (1 - 1e-6)).stdout
    missing = check(label=original.label + "2")
    assert (missing.returncode, "this run is missing" in missing.stdout) == (1, True)
    assert cli("check", "out", "--baseline", "out").returncode == 0
    assert cli("check", "out", "--baseline", "out", "--update").returncode == 2
