import json
import os
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import summary, write_config
from numba.core import event
from runners.studies import (
    MISBEHAVING,
    faulty,
    is_running,
    records,
    start,
    wait_for,
    waiting_worker,
)

from pnbench.solvers.untimed import off_the_clock
from pnbench.timing.compilation import CompileWatch, without_compiling

pytestmark = pytest.mark.workers


def test_each_failure_gets_a_status_a_reason_and_its_partial_trace(cli):
    reasons = {
        "raise": "RuntimeError: on purpose",
        "nan": "NaN",
        "shape": "the iterate has shape",
        "crash": "Segmentation fault",
        "killed": "memory ran out",
        "memory": "out of memory",
    }
    if sys.platform == "win32":
        del reasons["killed"]
        reasons["crash"] = "exception 0xc0000005"
    config = write_config(solvers=[*map(faulty, reasons), faulty("print"), "irpn"], reference=False)
    result = cli("run", config, "--out", "out")
    assert result.returncode == 1
    assert "Traceback" not in result.stderr
    runs = records()
    for fault, reason in reasons.items():
        assert runs[fault]["status"] == "failed"
        assert reason in runs[fault]["reason"]
        assert list(pd.read_csv(Path("out", runs[fault]["trace"])).iterations[:3]) == [0, 1, 2]
    assert runs["print"]["status"] == runs["irpn"]["status"] == "converged"
    assert runs["irpn"]["peak_memory_mb"] > 20
    assert "on purpose" in Path("out/report.html").read_text("utf-8")


def test_max_seconds_ends_a_solver_stuck_in_outside_code(cli):
    config = write_config(
        solvers=[faulty("hang"), "irpn"], stop={"max_seconds": 0.5}, reference=False
    )
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    hung = summary("out").query("label == 'hang'")
    assert (set(hung.status), set(hung.iterations)) == ({"budget"}, {2})
    assert records()["irpn"]["status"] == "converged"


def test_what_a_solver_has_started_ends_with_a_killed_study():
    Path("mine.py").write_text(
        "import subprocess, sys\n"
        'SLEEP = \'import os, time; open(f"gate.{os.getpid()}", "w"); time.sleep(999)\'\n'
        "class Mine:\n"
        "    def iterate(self, problem, x, rng):\n"
        "        subprocess.run([sys.executable, '-c', SLEEP], process_group=0)\n"
    )
    study = start("run", write_config(solvers=["mine.py:Mine"], reference=False))
    sleeping = waiting_worker()
    assert is_running(sleeping)
    study.kill()
    wait_for(lambda: not is_running(sleeping), seconds=60)
    study.communicate()


def test_a_run_that_compiles_is_repeated():
    attempts = []

    def run():
        attempts.append(len(attempts))
        if len(attempts) == 1:
            with event.trigger_event("numba:compiler_lock"):
                pass
        return len(attempts)

    assert without_compiling(run, CompileWatch()) == 2


def test_compiling_off_the_clock_is_no_reason_to_repeat_a_run():
    watch = CompileWatch()
    with watch.installed(), off_the_clock(), event.trigger_event("numba:compiler_lock"):
        pass
    assert not watch.has_compiled


def test_compiling_is_not_cut_short_by_max_seconds(cli):
    config = write_config(
        solvers=[faulty("compile")], stop={"max_seconds": 0.05, "max_iterations": 4}
    )
    cli("run", config, "--out", "out", "--no-figures")
    assert records()["compile"]["reason"] == "max_iterations = 4"


def test_workers_are_reused_and_have_their_threads_set_first(cli):
    config = write_config(solvers=[f"{MISBEHAVING}:Observer"], repetitions=3, threads=2)
    cli("run", config, "--out", "out", "--no-figures")
    (started,) = set(Path("starts.log").read_text("utf-8").splitlines())
    process, threads = started.split()
    assert process != str(os.getpid())
    assert threads == "2"
    manifest = json.loads(Path("out/manifest.json").read_text("utf-8"))
    assert manifest["threads"] == manifest["config"]["threads"] == 2
    assert manifest["machine"]["cpu"]
    assert manifest["machine"]["blas"]
    assert {"numpy", "numba"} <= set(manifest["packages"])
    assert all(len(case["data_hash"]) == 64 for case in manifest["cases"].values())


@pytest.mark.slow
def test_parallel_jobs_warn_and_give_the_serial_iterates(cli):
    config = write_config(solvers=["cgd", "prox-svrg"], repetitions=2)
    cli("run", config, "--out", "serial", "--no-figures")
    result = cli("run", config, "--out", "parallel", "--jobs", "2")
    assert "timings" in result.stderr
    assert "Runs shared the machine" in Path("parallel/report.html").read_text("utf-8")
    assert summary("parallel").objective.tolist() == summary("serial").objective.tolist()
