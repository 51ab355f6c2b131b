"""The commands, configs and code in the docs work, and their links lead somewhere."""

import doctest
import inspect
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import ROOT, pdflatex, summary

import pnbench
from pnbench.planning.config import shipped_configs
from pnbench.planning.style_file import read_style
from pnbench.timing.result import Result

PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("docs/record/*.md")),
]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def save_named_blocks(page):
    """A block whose first line is a comment with a file's name is that file."""
    for block in blocks(page, "python") + blocks(page, "yaml"):
        if named := re.match(r"# (\w+\.(py|yaml))\n", block):
            Path(named[1]).write_text(block, "utf-8")


#: For each command, what it prints when it has done its work.
SAYS = {
    "run": r"\d+ (ran|reused)\. Results are in|\d+ runs",
    "figures": r"Open \S+report\.html",
    "check": r"No regressions|now holds the results",
    "reproduce": r"Planned, about .*\n.* on ",
    "list solvers": r"irpn .*\n +rho=0\.5",
    "list configs": r"irpn/table2",
    "data list": r"colon-cancer +62 × 2000",
    "data fetch": r"digits",
    "data info": r"361 × 64",
    "cache info": r"kernels +\d+",
    "cache prune": r"Removed .* in \d+ entries",
    "cache warm": r"The kernels are in",
}


def assert_has_worked(arguments, result):
    assert result.returncode == 0, result.stderr
    expected = SAYS.get(arguments[0]) or SAYS[" ".join(arguments[:2])]
    assert re.search(expected, result.stdout), result.stdout
    if folder := re.search(r"Results are in (.*)", result.stdout):
        assert set(summary(folder[1]).status) == {"converged"}
        # The config `gate` asks for no figures.
        assert "gate" in arguments or [*Path(folder[1], "figures").glob("*.pdf")]


@pytest.mark.slow
@each_page
def test_commands_in_blocks_do_their_work(page, cli):
    shutil.copytree(ROOT / "examples", "examples")
    save_named_blocks(page)
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "make":
            # Running these for real would run this very test.
            subprocess.run(["make", "--dry-run", "-C", ROOT, *arguments], check=True)
        else:
            assert Path(program).name == "pnbench"
            assert_has_worked(arguments, cli(*arguments))
    for article in blocks(page, "latex"):
        assert "Figure 1 and Table 1" in pdflatex(article)


@each_page
def test_runs_named_in_the_text_and_configs_in_blocks_are_valid(page, cli):
    save_named_blocks(page)
    for command in re.findall(r"`pnbench (run [^`]+)`", page.read_text("utf-8")):
        assert cli(*shlex.split(command), "--dry-run").returncode == 0, command
    for config in blocks(page, "yaml"):
        if config.startswith("# style.yaml"):
            assert read_style("style.yaml").width
            continue
        Path("shown.yaml").write_text(config, "utf-8")
        assert cli("run", "shown.yaml", "--dry-run").returncode == 0, config


@each_page
def test_python_blocks_run_and_links_lead_somewhere(page):
    for code in blocks(page, "python"):
        if not code.startswith("# Not run"):
            exec(code, {"__name__": "builtins"})
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w-]", "", heading.replace(" ", "-")) for heading in headings
            ]


PACKAGES = pnbench, pnbench.datasets, pnbench.estimators, pnbench.problems, pnbench.solvers
PUBLIC = [getattr(package, name) for package in PACKAGES for name in package.__all__]


@pytest.mark.parametrize("offered", [*filter(callable, PUBLIC), Result], ids=lambda f: f.__name__)
def test_a_public_docstring_explains_each_argument_and_its_example_runs(offered):
    text = inspect.getdoc(offered)
    if offered not in (Result, pnbench.solvers.Solver):
        listed = " ".join(re.findall(r"^[\w*, ]+(?= : |$)", text, re.MULTILINE))
        assert set(inspect.signature(offered).parameters) <= set(re.findall(r"\w+", listed))
    example = doctest.DocTestParser().get_doctest(text, {}, offered.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, offered is not pnbench.solvers.SolverState)


def test_the_example_shown_is_the_one_shipped():
    assert (ROOT / "examples/my_solver.py").read_text("utf-8") in blocks(
        ROOT / "docs/extending.md", "python"
    )


def test_every_experiment_of_a_paper_has_its_row():
    text = (ROOT / "docs/reproduction.md").read_text("utf-8")
    names = [name for name in shipped_configs() if "/" in name and "regression" not in name]
    assert [name for name in names if f"`pnbench run {name}`" not in text] == []
