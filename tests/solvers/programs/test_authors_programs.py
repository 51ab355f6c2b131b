"""The examples that run the authors' programs, against small programs with the same interfaces."""

import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import ROOT, summary

pytestmark = pytest.mark.slow

PROXIMAL_GRADIENT = """\
function [values, x, residuals, counts] = NAME(x, data, model, opts)
  values = residuals = []; counts = 0; residual = Inf;
  while residual > model.eps
    slope = data.A' * (1 ./ (1 + exp(-data.A * x)) - data.b) / rows(data.A);
    moved = sign(x - slope) .* max(abs(x - slope) - model.regpara, 0);
    residual = norm(moved - x); x = moved; counts += 1;
  end
  counts = COUNTS;
end
"""
SMALL = "problem: {l1: 0.05}\ndatasets: [{generate: {samples: 40, features: 5}}]\nrepetitions: 1\n"


def copied(tool):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    return Path(shutil.copytree(ROOT / "examples/authors", "examples/authors"))


def test_the_irpn_example_asks_for_a_copy_and_then_runs_it(cli):
    folder = copied("octave-cli")
    Path("mine.yaml").write_text(f"extends: examples/authors/irpn.yaml\n{SMALL}")
    cli("run", "mine.yaml", "--solver", "CGD (authors' program)", "--out", "none", "--no-figures")
    assert "irpn.yaml says how to get one" in summary("none").reason[0]
    (folder / "IRPN/functions").mkdir(parents=True)
    for name in ("alg_fista", "alg_nmt", "alg_cgd", "alg_rpn"):
        counts = "[counts, 1, 0]" if name == "alg_rpn" else "counts"
        text = PROXIMAL_GRADIENT.replace("NAME", name).replace("COUNTS", counts)
        (folder / f"IRPN/{name}.m").write_text(text)
    assert (
        cli("run", "mine.yaml", "--solver", "program", "--out", "out", "--no-figures").returncode
        == 0
    )
    rows = summary("out").query("tolerance == 1e-8").set_index("label")
    assert (len(rows), set(rows.status)) == (4, {"converged"})
    nested, plain = (rows.loc[f"{name} (authors' program)"] for name in ("IRPN ρ=0", "CGD"))
    assert (nested.iterations, nested.inner_iterations) == (2, plain.iterations + 1)


def test_the_quic_example_runs_the_package_of_that_name(cli, monkeypatch):
    copied("Rscript")
    Path("pnbench").symlink_to(ROOT / "pnbench")
    Path("QUIC/R").mkdir(parents=True)
    Path("library").mkdir()
    Path("QUIC/DESCRIPTION").write_text("Package: QUIC\nVersion: 0.1\n")
    Path("QUIC/NAMESPACE").write_text("export(QUIC)\n")
    Path("QUIC/R/QUIC.R").write_text(
        "QUIC <- function(S, rho, tol = 1, msg) list(X = glasso::glasso(S, rho, thr = tol)$wi)\n"
    )
    subprocess.run(["R", "CMD", "INSTALL", "--library=library", "QUIC"], check=True)
    monkeypatch.setenv("R_LIBS", str(Path("library").resolve()))
    data = "datasets: [{generate: {kind: covariance, samples: 30, features: 10}}]"
    Path("mine.yaml").write_text(f"extends: examples/authors/quic.yaml\n{data}\nrepetitions: 1")
    assert cli("run", "mine.yaml", "--out", "out", "--no-figures").returncode == 0
    rows = summary("out")
    assert (rows.label.nunique(), set(rows.status)) == (3, {"converged"})
