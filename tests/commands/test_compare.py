"""`pnbench compare`, and the example repository's workflow."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from helpers import ROOT, summary, write_config

pytestmark = [pytest.mark.slow, pytest.mark.workers]

CORE = Path("mysolver/core.py")
# The times of such short runs are noise, so only a growth that no noise gives may fail.
QUICK = "--repetitions", 3, "--slack", 1


def git(*arguments):
    identity = "-c", "user.name=test", "-c", "user.email=test@localhost"
    return subprocess.check_output(["git", *identity, *arguments], text=True)


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def edit(old, new, path=CORE):
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new))


@pytest.fixture
def repository(monkeypatch):
    ignored = shutil.ignore_patterns("__pycache__")
    monkeypatch.chdir(
        shutil.copytree(ROOT / "examples/solver-repository", "my repo", ignore=ignored)
    )
    git("init", "--quiet", "--initial-branch=main")
    git("add", ".")
    git("commit", "--quiet", "-m", "first")


def test_a_slower_working_tree_fails_and_is_left_untouched(cli, repository):
    edit("        callback(x)", "        __import__('time').sleep(0.005)\n        callback(x)")
    before = snapshot()
    result = cli(
        "compare", "convergence.yaml", "--base", "main", "--out", "../out", "--repetitions", 4
    )
    worse = [line for line in result.stdout.splitlines() if line.startswith("worse")]
    assert (result.returncode, snapshot()) == (1, before)
    assert all(re.search(r"seconds .* ratio of \S+ \(\S+ to \S+\)", line) for line in worse)
    turns = summary("../out").query("tolerance == 1e-8").label.str.contains(" at ")
    assert list(turns) == [True, False, False, True] * 2
    assert "seconds at 1e-08" in Path("../out/comparison.md").read_text("utf-8")


def test_an_installed_package_is_built_and_taken_from_each_revision(cli, repository, monkeypatch):
    Path("src").mkdir()
    git("mv", "mysolver", "src")
    git("rm", "--quiet", "--cached", "benchmark.py")
    core = "src" / CORE
    edit("1 / lipschitz", "float(open(__file__ + '.built').read()) / lipschitz", core)
    Path("scale").write_text("1")
    git("add", "src", "scale")
    git("commit", "--quiet", "-m", "second")
    Path("scale").write_text("0.1")
    monkeypatch.syspath_prepend(Path("src").resolve())
    monkeypatch.setenv("PYTHONPATH", str(Path("src").resolve()))
    for name in [name for name in sys.modules if name.startswith("mysolver")]:
        monkeypatch.delitem(sys.modules, name)
    build = "--build", f"cp scale {core}.built"
    result = cli("compare", "convergence.yaml", "--base", "HEAD", *QUICK, *build)
    assert result.returncode == 1
    assert "at 1e-08: iterations" in result.stdout
    assert "benchmark.py is not in" in result.stderr
    for name in [name for name in sys.modules if name.startswith("mysolver")]:
        del sys.modules[name]


def test_exit_statuses_for_bisection(cli, repository):
    def compare(*flags, config="convergence.yaml", base="main"):
        result = cli("compare", config, "--base", base, *flags)
        assert result.stderr.count("error:") == 1
        return result.returncode

    assert compare(base="absent") == compare(config=write_config()) == 2
    assert compare("--build", "false") == 125
    Path("benchmark.py").write_text("def fit(:\n")
    assert compare() == 125


def test_the_workflows_commands(repository, tmp_path):
    workflow = yaml.safe_load(Path(".github/workflows/convergence.yml").read_text("utf-8"))
    scripts = [step["run"] for step in workflow["jobs"]["convergence"]["steps"] if "run" in step]
    install, check, compare, publish = scripts
    variables = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PNBENCH_SOURCE": str(ROOT),
        # pip goes as far as it can without a registry, and changes nothing.
        **{"PIP_DRY_RUN": "1", "PIP_NO_DEPS": "1", "PIP_NO_BUILD_ISOLATION": "0"},
        "GITHUB_BASE_REF": "main",
        "GITHUB_STEP_SUMMARY": str(tmp_path / "summary.md"),
    }

    def status(script):
        return subprocess.run(["bash", "-e", "-c", script], env=variables).returncode

    git("update-ref", "refs/remotes/origin/main", "HEAD")
    assert (status(install), status(check)) == (0, 0)
    edit("1 / lipschitz", "0.4 / lipschitz")
    assert [*map(status, (check, compare, publish))] == [1, 1, 0]
    shown = (tmp_path / "summary.md").read_text("utf-8")
    assert shown.count("### Regressions") == 2
    assert "![" not in shown
    assert git("status", "--porcelain") == f" M {CORE}\n"


def into_a_repository_of_its_own():
    git("rm", "-r", "--quiet", "--cached", "mysolver")
    for command in ("init", "--quiet"), ("add", "."), ("commit", "--quiet", "-m", "first"):
        git("-C", "mysolver", *command)


def test_a_submodule_is_taken_from_each_revision(cli, repository):
    into_a_repository_of_its_own()
    git("add", "mysolver")
    git("commit", "--quiet", "-m", "a submodule")
    edit("1 / lipschitz", "0.1 / lipschitz")
    git("-C", "mysolver", "commit", "--quiet", "-am", "a smaller step")
    git("commit", "--quiet", "-am", "move the submodule")
    result = cli("compare", "convergence.yaml", "--base", "HEAD~", *QUICK)
    assert result.returncode == 1
    assert "at 1e-08: iterations" in result.stdout
    git("update-index", "--cacheinfo", f"160000,{'1' * 40},mysolver")
    git("commit", "--quiet", "-m", "a commit that was never fetched")
    result = cli("compare", "convergence.yaml", "--base", "HEAD", *QUICK)
    assert result.returncode == 125
    assert "lacks the commit" in result.stderr


def test_sides_that_cannot_differ_do_not_pass(cli, repository):
    into_a_repository_of_its_own()
    git("commit", "--quiet", "-m", "only the wrapper is left")
    result = cli("compare", "convergence.yaml", "--base", "HEAD", *QUICK)
    assert result.returncode == 125
    assert "so they cannot differ" in result.stderr


def test_an_installed_copy_of_the_repositorys_package_does_not_pass(cli, repository):
    Path("src/xxhash").mkdir(parents=True)
    Path("src/xxhash/__init__.py").touch()
    edit("from mysolver", "import xxhash\nfrom mysolver", Path("benchmark.py"))
    result = cli("compare", "convergence.yaml", "--base", "HEAD", *QUICK)
    assert result.returncode == 125
    assert "installed copy of xxhash" in result.stderr


def test_a_module_that_is_found_in_the_working_tree_on_the_way_does_not_pass(cli, repository):
    Path("lib").mkdir()
    Path("lib/late.py").write_text("SCALE = 1\n")
    late = (
        "import sys\n    sys.path.append('lib')\n    import late\n    step = late.SCALE / lipschitz"
    )
    edit("step = 1 / lipschitz", late)
    git("add", ".")
    git("commit", "--quiet", "-m", "a path from the working folder")
    Path("lib/late.py").write_text("SCALE = 0.5\n")
    result = cli("compare", "convergence.yaml", "--base", "HEAD", *QUICK)
    assert result.returncode == 125
    assert "late.py: Python would take it from the working tree" in result.stderr


def test_gits_refusal_of_a_repository_is_passed_on(cli, repository, monkeypatch):
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    for scope in "GLOBAL", "SYSTEM":
        monkeypatch.setenv(f"GIT_CONFIG_{scope}", os.devnull)
    result = cli("compare", "convergence.yaml", "--base", "HEAD")
    assert result.returncode == 2
    assert "safe.directory" in result.stderr


def test_the_workflow_needs_nothing_that_a_fork_lacks():
    text = (ROOT / "examples/solver-repository/.github/workflows/convergence.yml").read_text(
        "utf-8"
    )
    assert re.findall(r"\b(?:vars|secrets)\.\w+", text) == []
