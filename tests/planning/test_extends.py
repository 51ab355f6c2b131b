import re
from contextlib import suppress
from pathlib import Path

import pytest
from helpers import ROOT, summary, write_config

import pnbench
from pnbench.errors import InputError
from pnbench.planning.config import load_config, shipped_configs
from pnbench.planning.plan import plan_runs

BASE = """\
problem: {type: logistic, l1: 0.1, l2: 0.2}
datasets: [{path: base.svm}]
solvers: [fista, {name: irpn, rho: 1}]
stop: {tolerances: [1e-3], max_seconds: 7}
start: {values: [1]}
"""
FORMS = """\
extends: shared/base.yaml
solvers:
  - {name: opda-fm, label: FM}
  - {name: opda-fm, label: FM (as printed), printed: true}
  - prox-svrg
claims:
  - says: FM, <form>, wins.
    where: here
    forms: [as repaired, as printed]
    check: {kind: beats, solvers: FM, rivals: prox-svrg}
"""


def extended(text, base=BASE, full=False):
    Path("shared").mkdir(exist_ok=True)
    Path("shared/base.yaml").write_text(base, "utf-8")
    Path("mine.yaml").write_text(text, "utf-8")
    return load_config("mine.yaml", full)


def test_mappings_merge_lists_replace_and_null_removes():
    own = "problem: {l1: 0.5, l2: null}\nsolvers: [cgd]\nstop: {max_seconds: 9}\nstart: {normal: 2}"
    (run,) = plan_runs(extended(f"extends: shared/base.yaml\n{own}"))
    assert (run.method.name, run.case.problem.weights()) == ("cgd", {"l1": 0.5})
    assert (run.case.stop.tolerances, run.case.stop.max_seconds) == ([1e-3], 9)
    assert run.case.start.values is None


def test_a_path_is_relative_to_the_file_that_gives_it():
    base = BASE.replace("logistic", "my_problem.py:robust_regression")
    own = "extends: shared/base.yaml\nproblem: {l1: 1}\nvariants: [{data: {test: own.svm}}]"
    case = plan_runs(extended(own, base))[0].case
    assert case.dataset.path == str(Path.cwd() / "shared/base.svm")
    assert case.dataset.test == str(Path.cwd() / "own.svm")
    assert case.problem.type.startswith(str(Path.cwd() / "shared/my_problem.py"))
    runs = plan_runs(extended(f"extends: {ROOT / 'examples/own-solver.yaml'}"))
    assert runs[0].method.name.startswith(str(ROOT / "examples"))


def test_a_shipped_config_by_name_with_other_solvers():
    file = extended("extends: irpn/table2\nsolvers: [wspn]\nrepetitions: 1")
    assert [run.method.name for run in plan_runs(file)] == ["wspn"] * 2
    assert (file.name, file.config.tables[0].name) == ("mine", "table2a")


@pytest.mark.parametrize(
    ("own", "figures"),
    [
        ("", {"first"}),
        ("solvers: [cgd]", {"every-run"}),
        ("solvers: [fista, cgd]", {"first", "every-run"}),
        ("variants: [{label: b}]", {"every-run"}),
    ],
)
def test_runs_that_no_inherited_output_selects_get_a_figure_and_a_table(own, figures):
    base = """
    problem: {type: logistic, l1: 0.1}
    datasets: [{generate: {kind: classification, samples: 30, features: 5}}]
    solvers: [fista, sparsa, at]
    variants: [{label: a}]
    stop: {tolerances: [1e-3]}
    figures: [{name: first, solvers: [fista, at], variants: a}]
    tables: [{name: sizes, kind: datasets}, {name: first, solvers: fista, variants: a}]
    """
    extended(f"extends: shared/base.yaml\n{own}", base)
    pnbench.run("mine.yaml", out="out")
    assert {path.stem for path in Path("out/figures").glob("*.png")} == figures
    tables = {path.stem for path in Path("out/tables").glob("*.md")}
    has_rivals = summary("out").label.nunique() > 1
    assert tables == {*figures, "sizes", "optima", *["ratios"] * has_rivals}


@pytest.mark.parametrize("name", shipped_configs())
def test_a_copy_of_a_shipped_config_works_anywhere(name, real_file):
    # The speed configs name files that the user must put in PNBENCH_DATA.
    for file in re.findall(
        r"path: ([\w.]+\.(?:npz|xz|gz|bz2|csv))", shipped_configs()[name].read_text("utf-8")
    ):
        real_file(file)
    copied = extended(shipped_configs()[name].read_text("utf-8"))
    assert plan_runs(copied) == plan_runs(load_config(name))


def test_full_is_inherited_and_may_lift_a_limit():
    base = BASE + "full: {repetitions: 3, stop: {max_passes: 5}}"
    own = "extends: shared/base.yaml\nstop: {max_passes: 2}\nfull: {stop: {max_passes: null}}"
    config = extended(own, base, full=True).config
    assert (config.repetitions, config.stop.max_passes) == (3, None)


@pytest.mark.parametrize(
    ("own", "base", "words"),
    [
        ("", BASE.replace("rho: 1", "rho: 2"), r"shared/base.yaml, line 3: solvers\[1\].rho"),
        ("stop: {max_passes: 1}", BASE.replace("7", "-7"), "shared/base.yaml, line 4: stop.max_s"),
        ("stop: {max_passes: -1}", BASE, "mine.yaml, line 2: stop.max_passes"),
        ("problem: {l1: 1}", BASE.replace("0.2", "-1"), "shared/base.yaml, line 1: problem.l2"),
        ("solvers: [cgd, {label: x}]", BASE, r"mine.yaml, line 2: solvers\[1\].name"),
        ("seed: 1", BASE + "full: {seed: -1}", "shared/base.yaml, line 6: seed"),
        ("", BASE + "tables: [{name: t, solvers: cgd}]", "shared/base.yaml, line 6: .*'cgd'"),
        ("", "extends: ../mine.yaml", "shared/base.yaml, line 1: extends: a cycle: mine.yaml ext"),
        ("", "extends: base.yaml", "shared/base.yaml, line 1: extends: a cycle"),
        (
            "",
            "\nextends: gone.yaml",
            "shared/base.yaml, line 2: extends: shared/gone.yaml: no such",
        ),
        ("", "extends: irpn/tabel2", "shared/base.yaml, line 1: .*did you mean 'irpn/table2'"),
        ("", "extends: [a, b]", "shared/base.yaml, line 1: extends: should be one file"),
        ("", "- a list", "shared/base.yaml: should be a mapping"),
        ("extend: x", BASE, "mine.yaml, line 2: .*did you mean 'extends'"),
    ],
    ids=range(14),
)
def test_an_error_names_the_file_where_its_key_stands(own, base, words):
    with pytest.raises(InputError, match="^" + words.replace("shared/", r"shared[/\\]")):
        plan_runs(extended(f"extends: shared/base.yaml\n{own}", base))


def test_fill_replaces_only_its_own_marks():
    config = extended("extends: shared/base.yaml\nfill: {n: 3}", BASE + "title: <n> <m>").config
    assert config.title == "3 <m>"


def test_a_claim_is_stated_once_for_several_forms():
    claims = extended(FORMS).config.claims
    assert [(c.says, c.check.solvers, c.check.rivals) for c in claims] == [
        ("FM, as repaired, wins.", ["FM"], ["prox-svrg"]),
        ("FM, as printed, wins.", ["FM (as printed)"], ["prox-svrg"]),
    ]


def test_a_mistyped_form_or_a_later_claim_is_located():
    with pytest.raises(InputError, match=r"line 9: claims\[0\].forms: .*\(as prnted\)"):
        extended(FORMS.replace("as printed]", "as prnted]"))
    later = "  - {says: x, where: y, check: {kind: reaches, solvers: nobody}}"
    with pytest.raises(InputError, match=r"line 11: claims\[1\].check.solvers"):
        plan_runs(extended(FORMS + later))


def test_a_parent_is_found_beside_the_file_that_a_link_leads_to():
    Path("project").mkdir()
    Path("project/study.yaml").write_text("extends: base.yaml")
    with suppress(OSError):
        Path("link.yaml").symlink_to("project/study.yaml")
    if not Path("link.yaml").exists():
        pytest.skip("this system makes no symbolic links")
    write_config("base.yaml", seed=1)
    assert load_config("link.yaml").config.seed == 1
    write_config("project/base.yaml", seed=2)
    assert load_config("link.yaml").config.seed == 2


def test_a_null_may_remove_what_is_absent_but_not_a_mistyped_key():
    Path("base.yaml").write_text(BASE)
    nulls = "claims: null\nseed: null\nproblem: {tv: null}\nsearch: null\n"
    Path("own.yaml").write_text(f"extends: base.yaml\n{nulls}")
    assert load_config("own.yaml").config == load_config("base.yaml").config
    Path("own.yaml").write_text("extends: base.yaml\nclaim: null\n")
    with pytest.raises(InputError, match="did you mean 'claims'"):
        load_config("own.yaml")
