"""Outside programs: the examples, the protocol's faults, and what a study does with them."""

import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, random_data, summary, write_config
from runners.studies import ENDINGS, is_running, records, start, wait_for

import pnbench
from pnbench.errors import InputError
from pnbench.problems import covariance, least_squares, logistic
from pnbench.solvers.programs.process import Process
from pnbench.solvers.registry import create_solver

FAULTY = [sys.executable, str(Path(__file__).with_name("faulty_program.py"))]
EXAMPLE = [sys.executable, str(ROOT / "examples/own_program.py")]


def need(tool):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    return tool


def assert_solves(problem, **options):
    start = np.linspace(-0.1, 0.1, problem.loss.size)
    result = pnbench.solve(problem, "program", 1e-7, x0=start, max_seconds=100, **options)
    assert result.status == "converged", result.reason
    assert result.objective - problem.lower_bound(result.x) < 1e-5
    assert np.isnan(result.rows[-1]["passes"])


@pytest.mark.parametrize("density", [1.0, 0.4])
@pytest.mark.slow
def test_the_examples(density):
    X, targets, y = random_data(density=density)
    classes, squares = logistic(X, y, l1=0.02, l2=0.01), least_squares(X, targets, l1=0.1, l2=0.1)
    assert_solves(classes, command=EXAMPLE, step=1.5)
    subprocess.run([need("cc"), ROOT / "examples/own_program.c", "-o", "mine", "-lm"], check=True)
    assert_solves(squares, command=["./mine"], layout="columns")
    octave = [need("octave-cli"), "--quiet", "--norc", ROOT / "examples/own_program.m"]
    for problem in (classes, squares):
        assert_solves(problem, command=octave, layout="dense")
    for command in (EXAMPLE, ["./mine"], octave):
        with pytest.raises(InputError, match="declines this problem: it knows"):
            pnbench.solve(covariance(np.eye(2), 0.1), "program", command=command)


def test_a_program_is_an_ordinary_solver_too():
    X, _, y = random_data()
    problem, solver = logistic(X, y, l1=0.02), create_solver("program", {"command": EXAMPLE})
    steps = solver.iterate(problem, np.zeros(12), np.random.default_rng(0))
    expected = problem.penalty.prox(-problem.loss.gradient(np.zeros(12)), 1.0)
    assert next(steps).x == pytest.approx(expected)
    steps.close()


def assert_nothing_is_left(fault):
    *processes, folder = Path(f"started.{fault}").read_text("utf-8").split(" ", 3)
    wait_for(lambda: not any(is_running(int(p)) for p in processes) and not Path(folder).exists())


@pytest.mark.slow
def test_each_fault_ends_one_run_with_its_cause_and_leaves_nothing(cli):
    expected = {
        "hang": ("budget", "max_seconds"),
        "hang-in-handover": ("budget", "max_seconds"),
        "never-ready": ("failed", "not ready within"),
        "crash": ("failed", "crashed: Segmentation"),
        "exit": ("failed", "status 3"),
        "noise": ("budget", "max_seconds"),
        "long": ("failed", "11 doubles to x, where the problem has 10"),
        "short": ("failed", "9 doubles"),
        "no-x": ("failed", "no file x"),
        "finish": ("stalled", "no more progress"),
        "decline": ("skipped", "not today"),
    }
    program = {"name": "program", "command": FAULTY, "fault": list(expected), "startup_seconds": 5}
    write_config(solvers=[program, "irpn"], stop={"max_seconds": 1})
    assert cli("run", "study.yaml", "--out", "out").returncode == 1
    runs = records()
    assert runs["irpn"]["status"] == "converged"
    for fault, (status, words) in expected.items():
        run = runs[f"faulty_program.py (fault={fault})"]
        assert run["status"] == status, run["reason"]
        assert words in run["reason"], run["reason"]
        assert run["reason"].endswith("last words") == (status in ("budget", "failed"))
        assert len(run["reason"]) < 700
        assert_nothing_is_left(fault)
    crashed = pnbench.load("out").trace("faulty_program.py (fault=crash)")
    assert list(crashed.inner_iterations) == [0, 5, 10]


def test_a_program_cannot_talk_its_time_away():
    X, _, y = random_data()
    result = pnbench.solve(
        logistic(X, y, l1=0.02), "program", command=FAULTY, fault="finish", pause=0.1
    )
    assert result.rows[-1]["seconds"] > 0.19


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_killed_study_leaves_no_program_even_in_another_process_group(ending):
    # This is what `timeout` does, which macOS lacks.
    wrapper = "import subprocess, sys; subprocess.run(sys.argv[1:], process_group=0)"
    command = [sys.executable, "-c", wrapper, *FAULTY]
    write_config(solvers=[{"name": "program", "command": command, "fault": "hang"}])
    study = start("run", "study.yaml")
    wait_for(lambda: Path("started.hang").exists() and Path("started.hang").read_text("utf-8"))
    study.send_signal(ending)
    study.communicate()
    assert_nothing_is_left("hang")


def test_an_orphan_with_its_own_session_is_ended():
    sleep = [sys.executable, "-c", "import time; time.sleep(999)"]
    script = f"import subprocess as s; input(); print(s.Popen({sleep}, start_new_session=True).pid)"
    stranger = subprocess.Popen(sleep)
    program = Process([sys.executable, "-c", script], None, Path("exchange"))
    program.say("go")
    orphan = int(program.hear(time.monotonic() + 60))
    wait_for(lambda: program.exit_status() == 0)
    program.close()
    is_stranger_spared = is_running(stranger.pid)
    stranger.kill()
    stranger.wait()
    wait_for(lambda: not is_running(orphan))
    assert is_stranger_spared


def test_only_the_end_of_a_programs_error_output_is_kept():
    (X, _, y), resource = random_data(), pytest.importorskip("resource")
    problem, limits = logistic(X, y, l1=0.02), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**7, limits[1]))
    try:
        result = pnbench.solve(
            problem, "program", command=FAULTY, fault="exit", error_megabytes=100
        )
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert re.fullmatch(r".*status 3.* ends: x{1,400} last words", result.reason)


def test_the_memory_is_the_programs(cli):
    program = {
        "name": "program",
        "command": FAULTY,
        "options": {"fault": "finish", "megabytes": [0, 300]},
    }
    cli(
        "run",
        write_config(solvers=[program], stop={"tolerances": [1e-9]}),
        "--out",
        "out",
        "--no-figures",
    )
    small, large = summary("out").peak_memory_mb
    assert small < 100 < 300 < large


def test_its_files_decide_whether_a_run_is_stale_and_no_shell_reads_its_words(cli):
    Path("project").mkdir()
    script = Path(shutil.copy(EXAMPLE[1], "project/my program.py"))
    program = {"name": "program", "command": [sys.executable, script.name, "; touch $HOME > ran"]}
    write_config("project/study.yaml", solvers=[program], stop={"max_iterations": 3})

    def run(folder):
        return cli("run", f"{folder}/study.yaml", "--out", "out", "--no-figures").stdout

    assert "1 ran" in run("project")
    script.write_text(script.read_text("utf-8") + "# edited")
    assert "1 ran" in run("project")
    Path("project").rename("moved")
    assert "1 reused" in run("moved")
    assert (list(records()), list(Path().rglob("ran"))) == (["my program.py"], [])


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({}, "command: a program needs one"),
        ({"command": "./mine --fast"}, "command: .*list of words"),
        ({"command": ["./absent"]}, "cannot find ./absent"),
        ({"command": EXAMPLE, "note": "two\nlines"}, "note"),
    ],
)
def test_a_bad_entry_gets_one_message(cli, entry, words):
    result = cli("run", write_config(solvers=[{"name": "program", **entry}]))
    assert result.returncode in (1, 2)
    assert re.fullmatch(f"error: .*{words}.*\n", result.stderr)
