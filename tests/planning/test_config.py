from pathlib import Path

import pytest
from helpers import write_config

from pnbench.errors import InputError
from pnbench.planning.config import load_config, shipped_configs
from pnbench.planning.formula import evaluate
from pnbench.planning.plan import plan_runs

DESIGN = """\
problem: {type: logistic, l1: 5e-4}  # λ, as in the café
datasets:
  - a9a
  - {name: colon-cancer, normalize: rows}
  - {path: mine.svm, features: 123}
solvers:
  - fista
  - {name: irpn, rho: [0, 0.5, 1]}
  - {name: cgd, label: CGD}
stop: {metric: residual, tolerances: [1e-4, 1e-6, 1e-8], max_seconds: 60}
repetitions: 3
seed: 0
threads: 1
"""


def plan(content, *overrides):
    Path("sub").mkdir(exist_ok=True)
    Path("sub/c.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return plan_runs(load_config("sub/c.yaml"), *overrides)


def test_a_config_expands_into_runs():
    runs = plan(DESIGN)
    assert len(runs) == 3 * 5 * 3
    labels = ["fista", "irpn (rho=0)", "irpn (rho=0.5)", "irpn (rho=1)", "CGD"]
    assert [run.method.label for run in runs[:5]] == labels
    assert runs[0].case.problem.l1 == 5e-4
    assert runs[0].case.stop.tolerances == [1e-4, 1e-6, 1e-8]
    assert runs[-1].case.dataset.path == str(Path.cwd() / "sub" / "mine.svm")


def test_a_data_set_may_have_repetitions_of_its_own():
    runs = plan(DESIGN.replace("normalize: rows", "normalize: rows, repetitions: 1"))
    last = {run.case.dataset.name: run.repetition for run in runs}
    assert last == {"a9a": 2, "colon-cancer": 0, None: 2}
    with pytest.raises(InputError, match=r"line 4: datasets.*repetitions: should be greater"):
        plan(DESIGN.replace("normalize: rows", "normalize: rows, repetitions: 0"))


@pytest.mark.parametrize("key", ["problem", "repetitions"])
def test_a_fault_on_the_command_line_is_not_laid_to_the_configs_key_of_that_name(key):
    with pytest.raises(InputError, match=rf"c.yaml: --dataset.{key}: should be"):
        plan(DESIGN, [f"{{name: a9a, {key}: 0}}"])


def test_the_command_line_selects_entries_and_adds_others():
    runs = plan(DESIGN, ["colon-cancer", "{path: x.csv, classes: [4, 9]}"], ["CGD", "sparsa"])
    assert {run.method.label for run in runs} == {"CGD", "sparsa"}
    assert runs[0].case.dataset.normalize == "rows"
    assert runs[-1].case.dataset.title == "x.csv (4 vs 9)"


@pytest.mark.parametrize(
    "saved",
    [
        DESIGN.replace("\n", "\r\n").encode("utf-8-sig"),
        DESIGN.replace("\n", "\r").encode(),
        DESIGN.encode("utf-16"),
        DESIGN.encode("utf-16-be"),
        DESIGN.encode("cp1252", "replace"),
        DESIGN.replace("\n  -", "\n\t-").replace("\n", " \t\n").encode(),
        DESIGN.replace("  - ", "\xa0\xa0- ").encode(),
        f"%YAML 1.2\n---\n{DESIGN}...\n\x1a".encode(),
        DESIGN.replace("  - {name: cgd, label: CGD}", "\t- name: cgd\n\t\tlabel: CGD").encode(),
        DESIGN.rstrip().encode(),
    ],
)
def test_yaml_as_editors_save_it(saved):
    assert plan(saved) == plan(DESIGN)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("repetitions", "repetition", r"line 11: .*did you mean 'repetitions'"),
        ("l1: 5e-4", "l1: -1", r"line 1: problem.l1: should be zero or more"),
        ("l1: 5e-4", "l1: 'os.system(1)'", r"line 1: .*neither a number nor a formula"),
        ("logistic", "logistc", r"line 1: .*did you mean 'logistic'"),
        ("normalize", "normalise", r"line 4: .*did you mean 'normalize'"),
        ("0.5, 1]", "0.5, 2]", r"line 8: solvers\[1\].rho: should be less than or equal to 1"),
        ("rho:", "roh:", r"line 8: .*unknown option 'roh'"),
        ("[0, 0.5, 1]", "[]", r"line 8: .*empty list"),
        ("- fista", "- fisat", r"line 7: .*did you mean 'fista'"),
        ("- fista", "- fista\n  - fista", r"line 8: .*runs twice"),
        ("max_seconds: 60", "max_secs: 60", r"line 10: .*did you mean 'max_seconds'"),
        ("max_seconds: 60", "max_seconds: nan", r"line 10: stop.max_seconds"),
        ("seed: 0", "seed: 0\nseed: 1", r"line 13: duplicate key 'seed'"),
        ("seed: 0", "seed: [0", r"line 13: not valid YAML"),
        ("seed: 0", "seed: !!python/name:os.system x", r"line 12: the tag"),
        ("seed: 0", "seed: " + "[" * 5000, r"line 12: nested more than 30"),
        ("seed: 0", "seed: &a [*a]", r"line 12: aliases expand"),
        ("seed: 0", "figures: [{name: f, solvers: fsta}]", r"line 12: .*did you mean 'fista'"),
        ("seed: 0", "figures: [{name: f, kind: curve}]", r"line 12: .*did you mean 'curves'"),
        ("rho: [0, 0.5, 1]", f"c: {[1] * 999}, eta: {[0.5] * 999}", r"line 8: .*limit of 100000"),
        ("seed: 0", "tables: [{name: t, measures: second}]", r"line 12: .*did you mean 'seconds'"),
        ("seed: 0", "search: {option: rh, values: [0, 1]}", r"line 12: .*did you mean 'rho'"),
        ("seed: 0", "variants: [{only: a9b}]", r"line 12: .*did you mean 'a9a'"),
        (DESIGN, "", "the file is empty"),
        (DESIGN, "- a", "should be a mapping"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_config_names_file_line_and_cause(old, new, words):
    with pytest.raises(InputError, match=rf"sub[/\\]c.yaml.*{words}"):
        plan(DESIGN.replace(old, new))


def test_an_alias_bomb_is_refused():
    levels = [f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 9)}]" for n in range(1, 15)]
    with pytest.raises(InputError, match="aliases expand"):
        plan("\n".join(["k0: &k0 x", *levels]))


def test_variants_grids_and_full():
    write_config(
        variants=[
            {"label": "a", "problem": {"l1": [0.1, 0.2]}},
            {"label": "b", "solvers": ["cgd"]},
        ],
        full={"repetitions": 2},
    )
    runs = plan_runs(load_config("study.yaml"))
    assert [run.case.variant for run in runs] == [*["a, l1=0.1"] * 2, *["a, l1=0.2"] * 2, "b"]
    assert len(plan_runs(load_config("study.yaml", full=True))) == 2 * len(runs)


def test_paths_in_grids_and_variants_are_relative_to_the_config():
    runs = plan(DESIGN.replace("path: mine.svm", "path: [a.svm, b.svm]"))
    assert runs[-1].case.dataset.path == str(Path.cwd() / "sub" / "b.svm")
    runs = plan(DESIGN + "variants: [{only: mine.svm, data: {test: t.svm}}]")
    assert {run.case.dataset.test for run in runs} == {str(Path.cwd() / "sub" / "t.svm")}


def test_formulas():
    values = {"N": lambda: 16, "D": lambda: 256}
    assert evaluate("1e-5 * (D/N)^0.25 + sqrt(N) * log(1)", values) == pytest.approx(2e-5)
    for bad in ("9**9**9**9", "1/(N-16)", "-N", "N.real", "[N]", "open('x')", "M"):
        with pytest.raises(InputError):
            evaluate(bad, values)


@pytest.mark.parametrize("name", shipped_configs())
@pytest.mark.parametrize("full", [False, True])
def test_shipped_configs_are_valid(name, full):
    assert plan_runs(load_config(name, full))


GRID = [1 + k / 1000 for k in range(300)]
LONG = "x" * 200_000


@pytest.mark.parametrize(
    "changes",
    [
        {"solvers": [{"name": "irpn", "c": GRID, "max_sweeps": [*range(1, 301)]}]},
        {"problem": {"type": "logistic", "l1": GRID, "l2": [*GRID]}},
        {"datasets": [{"name": "digits", "rows": [*range(1, 301)], "columns": [*range(1, 301)]}]},
        {"datasets": [{"name": "digits", "label": str(k)} for k in range(1001)]},
        {"solvers": [{"name": "irpn", "c": GRID, "label": LONG}]},
        {"datasets": [{"values": [[0.5] * 9000], "rows": [*range(1, 301)]}]},
    ],
    ids=range(6),
)
def test_grids_are_counted_before_they_are_expanded(monkeypatch, changes):
    write_config(variants=[{"label": str(k)} for k in range(100)], **changes)
    monkeypatch.setattr("pnbench.planning.plan.expand", None)
    if "solvers" in changes:
        monkeypatch.setattr("pnbench.planning.solver_choice.expand", None)
    with pytest.raises(InputError, match=r"study.yaml, line \d+: .*limit"):
        plan_runs(load_config("study.yaml"))


@pytest.mark.parametrize("use", ["*long", "{*long : 1}"])
def test_a_long_text_cannot_be_aliased_without_end(use):
    with pytest.raises(InputError, match=r"line 1: aliases expand past the limit"):
        plan(f"title: &long {LONG}\nnotes: [{', '.join([use] * 100)}]")
