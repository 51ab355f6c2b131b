"""The package as users install it, outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import yaml
from helpers import ROOT

import pnbench
from pnbench.results.papers import PAPERS


def call(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_citation_has_this_version_and_the_five_papers():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == pnbench.__version__
    for cited, paper in zip(citation["references"], PAPERS, strict=True):
        assert cited["title"] == paper.title
        assert str(cited["year"]) in paper.venue
        assert all(author["family-names"] in paper.authors for author in cited["authors"])


@pytest.mark.slow
def test_a_wheel_built_from_a_git_url_runs_the_quickstart(tmp_path):
    source = tmp_path / "source"
    for folder in ("pnbench", "configs"):
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    identity = [
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "-c",
        "commit.gpgsign=false",
    ]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
        call("git", *identity, *arguments, cwd=source)
    pip, offline = [sys.executable, "-m", "pip"], ["--no-deps", "--no-index"]
    call(*pip, "wheel", *offline, "--no-build-isolation", f"git+{source.as_uri()}")
    (wheel,) = Path().glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {"pnbench/py.typed", "pnbench/configs/irpn/table2.yaml"} <= set(names)
    assert any(name.endswith("LICENSE") for name in names)
    shutil.rmtree(source)

    call(*pip, "install", *offline, "--target", "site", wheel)
    installed = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    where = call(sys.executable, "-c", "import pnbench; print(pnbench.__file__)", env=installed)
    assert where.startswith(str(tmp_path / "site"))
    assert "63 ran" in call("site/bin/pnbench", "run", "quickstart", env=installed)
    assert Path("results/quickstart/figures/convergence.png").exists()
    assert Path("results/quickstart/report.html").exists()
    completion = installed | {
        "_PNBENCH_COMPLETE": "complete_bash",
        "COMP_WORDS": "pnbench fig",
        "COMP_CWORD": "1",
    }
    assert call("site/bin/pnbench", env=completion).split() == ["figures"]
