import json
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import sparse
from scipy.special import xlogy

from pnbench.datasets.loading import load
from pnbench.datasets.spec import DatasetSpec
from pnbench.solvers.base import traits_of
from pnbench.solvers.external import ExternalSolver
from pnbench.solvers.registry import create_solver

ROOT = Path(__file__).parents[1]


def dataset(**spec):
    if "path" in spec:
        spec["path"] = str(spec["path"])
    return load(DatasetSpec(**spec))[0]


def random_data(seed=0, samples=40, features=12, density=1.0):
    """A matrix, real targets, and their signs."""
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((samples, features)) * (rng.random((samples, features)) < density)
    targets = X[:, :3].sum(axis=1) + rng.standard_normal(samples)
    signs = np.where(targets > np.median(targets), 1.0, -1.0)
    return (X if density == 1 else sparse.csr_matrix(X)), targets, signs


class PlainPoisson:
    """A user's datafit. Without the deviance's constant, the objective may have either sign."""

    def value(self, z, y):
        return np.exp(z) - y * z

    def derivative(self, z, y):
        return np.exp(z) - y

    def curvature(self, z, y):
        return np.exp(z)

    def conjugate(self, u, y):
        return xlogy(u + y, u + y) - (u + y)


def save_matlab_73(name, fill):
    """Write an HDF5 file under MATLAB's header; `fill` adds its variables."""
    with h5py.File(name, "w", userblock_size=512) as file:
        fill(file)
    with Path(name).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")


def skip_if_absent(name, **options):
    solver = create_solver(name, options)
    if isinstance(solver, ExternalSolver) and (absence := solver.absence()):
        pytest.skip(f"{name} {absence}")
    package = traits_of(solver).requires
    if package and not find_spec(package):
        noted = Path(sys.prefix, "absent-peers.json")
        reasons = json.loads(noted.read_text("utf-8")) if noted.exists() else {}
        why = next((why for peer, why in reasons.items() if peer.startswith(package)), None)
        pytest.skip(f"{package} is absent, since {why or 'the extra [peers] is not installed'}")


def write_config(path="study.yaml", **changes):
    config = {
        "problem": {"type": "logistic", "l1": 0.01},
        "datasets": [{"generate": {"samples": 60, "features": 10}}],
        "solvers": ["fista", "irpn"],
        "stop": {"tolerances": [1e-4, 1e-8], "max_seconds": 30},
    }
    Path(path).write_text(
        yaml.safe_dump(config | changes, allow_unicode=True, sort_keys=False), "utf-8"
    )
    return path


def summary(folder):
    return pd.read_csv(Path(folder) / "summary.csv")


def pdflatex(source):
    """The text of a document in which nothing overflows."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex or pdftotext is not installed")
    Path("paper.tex").write_text(source, "ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    for _ in range(1 + ("\\ref" in source)):
        run = subprocess.run(command, capture_output=True, text=True, errors="replace")
        assert run.returncode == 0, run.stdout[-1000:]
    log = Path("paper.log").read_text(errors="replace")
    assert not re.findall(r"Overfull.*|Float too large.*|Missing character.*", log)
    return subprocess.check_output(["pdftotext", "paper.pdf", "-"], text=True)


def numeric_gradient(function, x, step=1e-6):
    steps = step * np.eye(len(x))
    return np.array([(function(x + h) - function(x - h)) / (2 * step) for h in steps])
