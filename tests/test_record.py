"""The committed record, and the pages that are made from it."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
from helpers import ROOT
from record import keeping, making, pages, reading, stand_ins

from pnbench.commands.reproduce import experiments
from pnbench.errors import InputError
from pnbench.planning.config import load_config
from pnbench.planning.plan import plan_runs
from pnbench.plots.table_text import markdown_text
from pnbench.results.papers import PAPERS


@pytest.fixture
def copy():
    shutil.copytree(ROOT / pages.RECORD, pages.RECORD)
    shutil.copy(ROOT / "README.md", ".")
    return Path()


def test_the_pages_say_what_the_record_does():
    for path, text in pages.generated(ROOT).items():
        assert path.read_text("utf-8") == text, f"{path.name} is out of date: run `make pages`"


def test_the_record_holds_the_files_that_it_names_and_no_others():
    for path in (ROOT / pages.RECORD).rglob("record.json"):
        kept = json.loads(path.read_text("utf-8"))["experiments"]
        named = {shown["file"] for one in kept for shown in one["exhibits"]}
        named |= {name.replace(".svg", ".csv") for name in named}
        files = {file.name for file in path.parent.iterdir()}
        assert files - {pages.COMPARISONS} == {path.name, *named}


@pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.name)
def test_the_record_has_every_claim_that_the_configs_make(paper):
    record = json.loads((ROOT / pages.RECORD / paper.folder / "record.json").read_text("utf-8"))
    configs = [load_config(name).config for name in experiments() if paper.folder in name]
    made = {claim.says for config in configs for claim in config.claims}
    assert {claim["says"] for claim in record["claims"]} == made


def test_the_whole_record_is_of_one_commit():
    paths = list((ROOT / pages.RECORD).rglob("record.json"))
    commits = {json.loads(path.read_text("utf-8"))["commit"] for path in paths}
    assert (len(paths), len(commits)) == (2 * len(PAPERS), 1)


def explain(**explanation):
    notes = yaml.safe_load((ROOT / reading.NOTES / "irpn.yaml").read_text("utf-8"))
    notes["explanations"].append(explanation)
    (reading.NOTES / "irpn.yaml").write_text(yaml.safe_dump(notes))


def plain_success():
    return next(
        claim.stored
        for claim in reading.read_entry(ROOT, PAPERS[0]).papers_claims
        if claim.stored["verdict"] == "reproduced" and not (claim.explanation or claim.reasons)
    )


def test_a_failure_needs_a_cause_that_is_not_ours_and_then_reaches_the_page(copy):
    path, says = pages.RECORD / "irpn/record.json", plain_success()["says"]
    record = json.loads(path.read_text("utf-8"))
    next(claim for claim in record["claims"] if claim["says"] == says)["verdict"] = "not reproduced"
    path.write_text(json.dumps(record))
    with pytest.raises(InputError, match="give the cause of this failure"):
        pages.generated(copy)
    explain(claims=[says], why="Heat.")
    with pytest.raises(InputError, match="give the cause of this failure"):
        pages.generated(copy)
    explain(claims=[says], cause="ours", why="Heat.")
    with pytest.raises(InputError, match=r"irpn\.yaml, line \d+: explanations.*cause"):
        pages.generated(copy)
    explain(claims=[says], cause="machine", why="Heat.")
    assert "may be the machine. Heat." in pages.generated(copy)[pages.RECORD / "irpn.md"]


def test_an_explanation_may_not_outlive_its_failure(copy):
    for says, words in (
        (plain_success()["says"], "did not fail"),
        ("Gone.", "no such claim: Gone"),
    ):
        explain(claims=[says], cause="paper", why="None.")
        with pytest.raises(InputError, match=words):
            pages.generated(copy)


def test_the_ledger_may_call_a_statement_tested_only_if_a_claim_tests_it(copy):
    path = reading.NOTES / "irpn.yaml"
    notes = yaml.safe_load(path.read_text("utf-8"))
    notes["statements"].append({"names": "Theorem 11", "says": "All is well", "status": "tested"})
    path.write_text(yaml.safe_dump(notes))
    with pytest.raises(InputError, match="do not bear out that Theorem 11 is tested"):
        pages.generated(copy)


def test_every_inconclusive_verdict_has_a_reason():
    claims = [claim for paper in PAPERS for claim in reading.read_entry(ROOT, paper).claims]
    undecided = [claim for claim in claims if claim.stored["verdict"] == "inconclusive"]
    assert all(claim.stored["reasons"] for claim in undecided)


@pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.name)
def test_a_claims_note_and_caveat_stand_beside_it_even_if_it_is_explained(paper):
    page = (ROOT / pages.RECORD / f"{paper.folder}.md").read_text("utf-8")
    names = [name for name in experiments() if paper.folder in name]
    made = {c.says: c for name in names for c in load_config(name, full=True).config.claims}
    for claim in reading.read_entry(ROOT, paper).papers_claims:
        own = made[claim.stored["says"]]
        beside = re.search(rf"^- \*\*Claims? (\d+, )*{claim.number}[,.].*", page, re.MULTILINE)
        is_decisive = own.caveat and claim.stored["is_one_sided"]
        for words in filter(None, [own.note, is_decisive and own.caveat.reason]):
            assert markdown_text(words) in beside[0]


def git(*words):
    identity = ["-c", "user.name=a", "-c", "user.email=a@example.org"]
    return subprocess.run(
        ["git", *identity, *words], check=True, capture_output=True, text=True
    ).stdout


@pytest.mark.slow
def test_making_resumes_and_replaces_the_record_only_when_all_is_done(cli, monkeypatch):
    monkeypatch.setattr(making, "experiments_of", lambda papers: ["opda/figure1", "opda/figure3"])
    monkeypatch.setattr(keeping, "experiments_of", making.experiments_of)
    stale = pages.RECORD / "opda/stale.png"
    stale.parent.mkdir(parents=True)
    stale.touch()
    Path(".gitignore").write_text("results\ncache")
    git("init")
    git("add", ".")
    git("commit", "--message", "Begin")
    Path("solver.py").touch()
    with pytest.raises(InputError, match=r"solver\.py: commit this change first"):
        making.make(Path(), PAPERS[-1:], None)
    Path("solver.py").unlink()
    assert (making.make(Path(), PAPERS[-1:], 1e-9), stale.exists()) == (False, True)
    assert (making.make(Path(), PAPERS[-1:], None), stale.exists()) == (True, False)
    record = json.loads((stale.parent / "record.json").read_text("utf-8"))
    assert git("rev-parse", "HEAD").startswith(record["commit"])
    assert [one["name"] for one in record["experiments"] if one["runs"]] == ["opda/figure1"]
    assert {claim["verdict"] for claim in record["claims"]} == {"reproduced", "not run"}
    assert list(stale.parent.glob("figure1-*.svg"))
    assert "x1,x2" in (stale.parent / "figure1-figure1.csv").read_text("utf-8")
    assert making.make(Path(), PAPERS[-1:], 1e-9)


def test_a_stand_in_never_goes_by_the_name_of_the_set_that_it_stands_for():
    files = [file for name in experiments() if (file := stand_ins.substituted(load_config(name)))]
    specs = [run.case.dataset for file in files for run in plan_runs(file)]
    assert {spec.name for spec in specs} == {None}
    assert {spec.label for spec in specs} == {one["label"] for one in stand_ins.STAND_INS.values()}
