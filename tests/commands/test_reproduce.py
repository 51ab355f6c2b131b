import json
from pathlib import Path

import pytest
import yaml
from helpers import summary

from pnbench.commands import reproduce
from pnbench.planning import config
from pnbench.planning.config import shipped_configs
from pnbench.reproduction import campaign
from pnbench.runners.workers.executors import LocalExecutor, TimeSpentError

COUNTS = {"kind": "beats", "solvers": "A", "rivals": "B", "measure": "iterations"}


def generated(label, samples=40):
    return {"generate": {"samples": samples, "features": 6}, "label": f"generated {label}"}


def experiment(paper, check=COUNTS, **keys):
    return {
        "paper": paper,
        "problem": {"type": "logistic", "l1": 0.01},
        "datasets": [generated("one")],
        "solvers": [{"name": "irpn", "label": "A"}, {"name": "fista", "label": "B"}],
        "stop": {"tolerances": [1e-6]},
        "repetitions": 3,
        "figures": [],
        "paper_data": ["generated one", "generated two"],
        "claims": [{"says": "A wins.", "where": "Here", "check": check}],
        **keys,
    }


@pytest.fixture
def ship(monkeypatch):
    """Puts these configs in the place of the shipped ones."""

    def ship(configs):
        files = {name: Path(f"configs/{name}.yaml").resolve() for name in configs}
        for name, path in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(yaml.safe_dump(configs[name]))
        monkeypatch.setattr(config, "_shipped_files", lambda: files)
        monkeypatch.setattr(reproduce, "experiments", lambda: list(files))

    return ship


@pytest.fixture
def tasks(monkeypatch):
    """The runs that workers are given. The time is spent once there have been `allowed`."""

    class Seen(list):
        allowed = float("inf")

    seen = Seen()

    class Counting(LocalExecutor):
        def map(self, tasks, watch):
            for position, task in enumerate(tasks):
                if hasattr(task, "run"):
                    if len(seen) >= seen.allowed:
                        raise TimeSpentError
                    seen.append(task.run)
                yield position, next(super().map([task], lambda *row: None))[1]

    monkeypatch.setattr(campaign, "LocalExecutor", Counting)
    return seen


def runs_of(name):
    return json.loads(Path(f"results/{name}/manifest.json").read_text("utf-8"))["runs"]


def test_every_config_of_a_paper_is_included():
    of_papers = {name for name in shipped_configs() if "/" in name and "regression" not in name}
    assert of_papers < set(reproduce.experiments())


def test_absent_data_are_listed_and_the_index_links_the_reports(cli, monkeypatch):
    monkeypatch.setattr(reproduce, "experiments", lambda: ["irpn/table4", "opda/figure1"])
    result = cli("reproduce")
    assert result.returncode == 0
    assert "Not run in irpn/table4: news20 is not on this machine" in result.stdout
    index = Path("results/index.html").read_text("utf-8")
    assert "pnbench data fetch news20" in index
    assert 'href="opda/figure1/report.html"' in index
    assert Path("results/opda/figure1/report.html").exists()


def test_what_does_not_fit_the_time_is_listed(cli, monkeypatch):
    monkeypatch.setattr(reproduce, "experiments", lambda: ["opda/figure1", "opda/figure2"])
    result = cli("reproduce", "--minutes", 1e-6)
    assert result.returncode == 0
    assert "opda/figure2 on the cubic" in result.stdout.partition("Left for later")[2]
    assert set(summary("results/opda/figure1").status) == {"skipped"}


def test_a_cut_case_is_not_shown_and_the_next_command_goes_on(cli, ship, tasks):
    datasets = [generated("one"), generated("two", 50)]
    ship({"irpn/times": experiment("IRPN", COUNTS | {"measure": "seconds"}, datasets=datasets)})
    tasks.allowed = 8
    assert "irpn/times on generated two" in cli("reproduce").stdout.partition("Left for later")[2]
    statuses = summary("results/irpn/times").groupby("dataset").status.agg(set).to_dict()
    assert statuses == {"generated one": {"converged"}, "generated two": {"skipped"}}
    assert "Left for later: generated two" in Path("results/index.html").read_text("utf-8")
    assert "time allowed" not in Path("results/irpn/times/verdicts.csv").read_text("utf-8")
    tasks.allowed = 100
    assert "Left for later" not in cli("reproduce").stdout
    assert (len(tasks), set(summary("results/irpn/times").status)) == (12, {"converged"})
    written = Path("results/irpn/times/manifest.json").read_text("utf-8")
    assert "Done already: 2 cases" in cli("reproduce", "--minutes", 1e-6).stdout
    assert Path("results/irpn/times/manifest.json").read_text("utf-8") == written


def test_a_changed_config_or_a_damaged_trace_is_run_again(cli, ship, tasks):
    ship({"irpn/counts": experiment("IRPN")})
    cli("reproduce")
    Path("results/irpn/counts", runs_of("irpn/counts")[0]["trace"]).write_text("")
    assert (cli("reproduce").returncode, len(tasks)) == (0, 3)
    ship({"irpn/counts": experiment("IRPN", stop={"tolerances": [1e-7]})})
    cli("reproduce", "--minutes", 1e-6)
    assert set(summary("results/irpn/counts").tolerance) == {1e-6}
    cli("reproduce")
    assert set(summary("results/irpn/counts").tolerance) == {1e-7}


def test_the_key_of_a_run_alone_decides_what_is_done(cli, ship, monkeypatch):
    ship({"irpn/counts": experiment("IRPN")})
    cli("reproduce")
    ship({"irpn/counts": experiment("IRPN", title="Other words")})
    assert "Done already: 1 cases" in cli("reproduce", "--minutes", 1e-6).stdout
    assert "Other words" in Path("results/irpn/counts/report.html").read_text("utf-8")
    monkeypatch.setenv("PNBENCH_PERTURB", "12345")
    assert "Done already" not in cli("reproduce", "--dry-run").stdout


@pytest.mark.parametrize(
    ("keys", "repetitions"),
    [
        ({}, {"A": 1, "B": 1}),
        ({"perturb": True, "stop": {"tolerances": [1e-2]}}, {"A": 2, "B": 2}),
        ({"start": {"normal": 1, "redraw": True}}, {"A": 3, "B": 3}),
        ({"claims": []}, {"A": 3, "B": 3}),
        (
            {"solvers": [{"name": "irpn", "label": "A"}, {"name": "lhac", "label": "B"}]},
            {"A": 1, "B": 3},
        ),
    ],
)
def test_only_what_can_vary_or_is_timed_is_repeated(cli, ship, keys, repetitions):
    ship({"irpn/counts": experiment("IRPN", **keys)})
    assert "inconclusive" not in cli("reproduce").stdout or repetitions["B"] == 3
    assert summary("results/irpn/counts").label.value_counts().to_dict() == repetitions


def test_counts_are_taken_from_another_experiment_and_times_never(cli, ship, tasks):
    times = COUNTS | {"measure": "seconds"}
    solvers = [{"name": "irpn", "label": "B", "rho": 0.5}, {"name": "fista", "label": "A"}]
    ship(
        {
            "irpn/counts": experiment("IRPN", solvers=solvers, stop={"tolerances": [1e-3, 1e-6]}),
            "irpn/other": experiment("IRPN", problem={"type": "logistic", "l1": 0.02}),
            "irpn/times": experiment("IRPN", times),
            "lhac/times": experiment("LHAC", times),
        }
    )
    assert cli("reproduce").returncode == 0
    assert len(tasks) == 0 + 2 + 6 + 6
    taken = runs_of("irpn/counts")
    assert [(run["label"], run["solver"]) for run in taken] == [("B", "irpn"), ("A", "fista")]
    assert all(run["taken_from"].endswith("/times") for run in taken)
    assert len(summary("results/irpn/counts")) == 4


@pytest.mark.parametrize(("measure", "is_taken"), [("iterations", True), ("seconds", False)])
def test_a_run_done_for_its_counts_lends_no_time(cli, ship, measure, is_taken):
    def showing(paper, measure):
        return experiment(paper, figures=[], tables=[{"name": "t", "measures": [measure]}])

    ship({"irpn/counts": showing("IRPN", "iterations"), "lhac/later": showing("LHAC", measure)})
    for paper in ("irpn", "lhac"):
        assert cli("reproduce", "--paper", paper).returncode == 0
    assert {bool(run["taken_from"]) for run in runs_of("lhac/later")} == {is_taken}


def test_a_shared_run_is_redone_once_a_claim_judges_its_time(cli, ship):
    timed = experiment("IRPN", COUNTS | {"measure": "seconds"})
    ship({"irpn/first": timed, "irpn/second": experiment("IRPN")})
    cli("reproduce")
    assert all(run["taken_from"] for run in runs_of("irpn/second"))
    ship({"irpn/first": timed, "irpn/second": timed})
    cli("reproduce")
    assert not any(run["taken_from"] for run in runs_of("irpn/second"))


def test_papers_can_be_chosen_and_the_index_keeps_all_five(cli, ship):
    ship({"irpn/a": experiment("IRPN"), "lhac/a": experiment("LHAC")})
    assert "lhac/a on" in cli("reproduce", "--dry-run").stdout
    assert not Path("results").exists()
    cli("reproduce", "--paper", "LHAC")
    assert not Path("results/irpn").exists()
    cli("reproduce", "--paper", "irpn")
    index = Path("results/index.html").read_text("utf-8")
    assert all(f'<h2 id="{paper}">' in index for paper in reproduce.PAPERS)
    assert 'href="lhac/a/report.html"' in index


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--paper", "sepqn"], "did you mean 'sep-qn'"),
        (["--minutes", 0], "above zero"),
        (["--minutes", "nan"], "above zero"),
        (["--out", "index.html"], "needs a folder"),
        (["--out", "."], "pnbench did not write it"),
    ],
)
def test_bad_input(cli, arguments, words):
    Path("index.html").write_text("mine")
    result = cli("reproduce", *arguments)
    assert result.returncode == 2
    assert words in result.stderr
    assert Path("index.html").read_text("utf-8") == "mine"
