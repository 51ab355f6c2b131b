import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, summary, write_config
from runners.studies import ENDINGS, faulty, is_running, records, start, wait_for, waiting_worker

from pnbench.results import store
from pnbench.runners import provenance, run_cache
from pnbench.runners.digests import RUN_CODE
from pnbench.runners.provenance import code_digest

pytestmark = pytest.mark.workers


def run(cli, *arguments):
    """The counts that a run reports."""
    result = cli("run", "study.yaml", "--out", "out", "--no-figures", *arguments)
    return result.stdout.partition(": ")[2].partition(".")[0]


@pytest.mark.parametrize("ending", ENDINGS)
def test_an_interrupted_study_leaves_no_worker_and_resumes(cli, ending):
    Path("gate").touch()
    write_config(solvers=["fista", faulty("wait", gate="gate"), "irpn"])
    process = start("run", "study.yaml", "--out", "out")
    worker = waiting_worker()
    wait_for(lambda: list(Path("out/.runs").glob("*.json")))
    process.send_signal(ending)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    wait_for(lambda: not is_running(worker))
    Path("gate").unlink()
    assert run(cli) == "2 ran, 1 reused"


def test_a_full_disk_loses_nothing(cli, monkeypatch):
    write_config()
    write = store.write_atomically

    def fill_up(path, content):
        if "irpn" in path.name and path.suffix == ".json":
            raise OSError(errno.ENOSPC, "No space left on device", str(path))
        write(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(store, "write_atomically", fill_up)
        result = cli("run", "study.yaml", "--out", "out")
    assert result.returncode == 1
    assert "No space left" in result.stderr
    assert run(cli) == "1 ran, 1 reused"


@pytest.mark.slow
def test_a_run_is_reused_only_while_all_that_it_depends_on_is_unchanged(cli, monkeypatch):
    Path("data.svm").write_text("1 1:1 2:1\n-1 1:2\n1 2:3\n-1 1:1 2:1\n")
    shutil.copy(ROOT / "examples/my_solver.py", "mine.py")
    config = {
        "datasets": ["data.svm"],
        "solvers": ["fista", "mine.py:HeavyBall"],
        "reference": False,
    }
    write_config(**config)
    assert run(cli) == "2 ran"
    first = Path("out/summary.csv").read_text("utf-8")
    assert run(cli) == "2 reused"
    assert Path("out/summary.csv").read_text("utf-8") == first

    Path("mine.py").write_text(
        Path("mine.py").read_text("utf-8").replace("1 / problem", "0.5 / problem")
    )
    assert run(cli) == "1 ran, 1 reused"
    next(Path("out/traces").glob("*fista*")).write_text("damaged")
    assert run(cli) == "1 ran, 1 reused"
    config["solvers"] = [{"name": "fista", "label": "fista", "restart": False}]
    changes = [{}, {"seed": 1}, {"threads": 2}, {"problem": {"type": "logistic", "l1": 0.02}}]
    for change in changes:
        write_config(**(config := config | change))
        assert run(cli) == "1 ran"
    Path("data.svm").write_text("1 1:1 2:1\n-1 1:2\n1 2:4\n-1 1:1 2:1\n")
    assert run(cli) == "1 ran"
    assert run(cli, "--force") == "1 ran"
    kept = len(list(Path("out/traces").iterdir()))
    monkeypatch.setattr(run_cache, "code_digest", lambda *parts: code_digest(*parts) + "edited")
    assert run(cli) == "1 ran"
    assert len(list(Path("out/traces").iterdir())) == kept


@pytest.mark.parametrize(
    ("file", "is_stale"),
    [
        *[(file, True) for file in ("planning/problem_builder.py", "results/format.py")],
        *[(file, True) for file in ("numerics/threads.py", "runners/tasks/timed_run.py")],
        ("solvers/programs/r/glmnet.R", True),
        *[(file, False) for file in ("cli.py", "runners/progress.py", "planning/yaml_reader.py")],
    ],
)
def test_only_an_edit_that_can_change_a_result_makes_it_stale(monkeypatch, file, is_stale):
    edited, file_digest = ROOT / "pnbench" / file, provenance.file_digest
    assert edited.is_file()
    before = code_digest.__wrapped__(*RUN_CODE)
    monkeypatch.setattr(provenance, "file_digest", lambda p: "" if p == edited else file_digest(p))
    assert (code_digest.__wrapped__(*RUN_CODE) != before) == is_stale


@pytest.mark.slow
def test_neither_a_smaller_budget_nor_a_failed_rerun_costs_a_finished_run(cli):
    solvers = [faulty("raise-at-gate", gate="gate")]
    write_config(solvers=solvers, reference=False)
    assert run(cli) == "1 ran"
    write_config(solvers=solvers, reference=False, stop={"max_iterations": 1})
    assert run(cli) == "1 ran"
    write_config(solvers=solvers, reference=False)
    Path("gate").touch()
    assert run(cli, "--force") == "1 ran, 1 failed"
    assert run(cli) == "1 reused"


def test_a_solver_edited_in_mid_study_is_not_stored_under_the_old_code():
    Path("gate").touch()
    shutil.copy(ROOT / "examples/my_solver.py", "mine.py")
    write_config(solvers=[faulty("wait", gate="gate"), "mine.py:HeavyBall"], reference=False)
    process = start("run", "study.yaml", "--out", "out", "--no-figures")
    waiting_worker()
    Path("mine.py").write_text("half an edit (")
    Path("gate").unlink()
    process.communicate(timeout=120)
    assert records()["wait"]["status"] == "converged"
    assert "edited after the study began" in records()["HeavyBall"]["reason"]


def test_runs_are_redone_when_their_memory_is_to_be_measured_in_fresh_workers(cli):
    write_config(solvers=["fista"], reference=False)
    assert run(cli) == "1 ran"
    write_config(solvers=["fista"], reference=False, fresh_workers=True)
    assert run(cli) == "1 ran"


def test_a_failure_is_never_reused(cli):
    write_config(solvers=[faulty("raise"), "irpn"], reference=False)
    run(cli)
    assert run(cli) == "1 ran, 1 reused, 1 failed"


@pytest.mark.slow
def test_other_peoples_files_are_neither_deleted_nor_replaced(cli):
    write_config()
    theirs = [Path("out", name) for name in ("notes.txt", "traces/mine.csv", "figures/mine.png")]
    for path in theirs:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    assert cli("run", "study.yaml", "--out", "out").returncode == 0
    write_config(seed=1, figures=[])
    assert cli("run", "study.yaml", "--out", "out", "--force").returncode == 0
    assert [path.read_text("utf-8") for path in theirs] == ["mine"] * 3
    assert not Path("out/figures/convergence.png").exists()
    write_config(seed=1, figures=[{"name": "mine"}])
    assert cli("run", "study.yaml", "--out", "out").returncode == 2
    assert theirs[-1].read_text("utf-8") == "mine"
    Path("summary.csv").write_text("mine")
    assert cli("run", "study.yaml", "--out", ".").returncode == 2
    assert Path("summary.csv").read_text("utf-8") == "mine"


def test_two_commands_can_share_a_cache_and_a_folder():
    write_config(repetitions=2)
    processes = [start("run", "study.yaml", "--out", "out", "--no-figures") for _ in range(2)]
    outputs = [process.communicate(timeout=240)[0] for process in processes]
    assert [process.returncode for process in processes] == [0, 0]
    assert sorted("4 reused" in output for output in outputs) == [False, True]
    assert list(summary("out").status) == ["converged"] * 8
    assert set(records()) == {"fista", "irpn"}


def test_a_second_start_compiles_nothing_and_an_edited_helper_is_not_stale():
    Path("helper.py").write_text(
        "from pnbench.numerics.compiled import inlined\n@inlined\ndef one(): return 1\n"
    )
    Path("main.py").write_text(
        "from helper import one\nfrom pnbench.numerics.compiled import kernel\n"
        "@kernel\ndef two(): return 2 * one()\n"
        "print(two(), sum(two.stats.cache_misses.values()))\n"
    )

    def value_and_compilations():
        own = os.environ | {"NUMBA_CACHE_DIR": "kernels", "PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.check_output([sys.executable, "main.py"], text=True, env=own).split()

    assert [value_and_compilations() for _ in range(2)] == [["2", "1"], ["2", "0"]]
    Path("helper.py").write_text(
        Path("helper.py").read_text("utf-8").replace("return 1", "return 5")
    )
    assert value_and_compilations() == ["10", "1"]
