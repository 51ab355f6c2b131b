import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster
from helpers import ROOT, random_data, write_config
from runners.studies import ENDINGS, faulty, is_running, records, start, wait_for, waiting_worker

pytestmark = [pytest.mark.slow, pytest.mark.workers]


@pytest.fixture
def cluster():
    """A scheduler on loopback, and a function that starts workers for it."""
    workers = []

    def add_workers(count, **environment):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        options = [
            "--nthreads=1",
            "--no-nanny",
            "--host=127.0.0.1",
            "--dashboard-address=127.0.0.1:0",
        ]
        workers.extend(
            subprocess.Popen(
                [*command, *options], stderr=subprocess.DEVNULL, env=os.environ | environment
            )
            for _ in range(count)
        )
        with Client(local) as client:
            client.wait_for_workers(count, timeout=120)
        return [worker.pid for worker in workers]

    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local:
        try:
            yield local.scheduler_address, add_workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_study_survives_a_lost_worker_and_gives_the_serial_iterates(cli, cluster):
    address, add_workers = cluster
    dask_workers = add_workers(2)
    Path("gate").touch()
    write_config(solvers=["cgd", faulty("wait", gate="gate"), "prox-svrg", "lhac"], seed=5)
    study = start("run", "study.yaml", "--out", "cluster", "--scheduler", address, "--no-figures")
    solving = waiting_worker()
    supervising = psutil.Process(solving).ppid()
    assert supervising in dask_workers
    os.kill(supervising, signal.SIGKILL)
    wait_for(lambda: not is_running(solving))
    Path("gate").unlink()
    study.communicate(timeout=240)
    assert study.returncode == 0

    assert cli("run", "study.yaml", "--out", "serial", "--no-figures").returncode == 0
    assert len(records("cluster")) == 4
    for label in records("serial"):
        on_cluster, serial = (
            pd.read_csv(Path(folder, records(folder)[label]["trace"])).drop(columns="seconds")
            for folder in ("cluster", "serial")
        )
        pd.testing.assert_frame_equal(on_cluster, serial, check_exact=True)


def run_on(address, config="study.yaml"):
    return start("run", config, "--out", "out", "--scheduler", address)


def test_a_worker_that_sees_none_of_the_commands_files(cluster):
    address, add_workers = cluster
    Path("project/sets").mkdir(parents=True)
    X, _, y = random_data()
    for name in ("train", "test"):
        np.savetxt(f"project/sets/{name}.txt", np.column_stack([X, y]))
    Path("project/settings.py").write_text("RHO = 0.5")
    Path("project/mine.py").write_text(
        "from settings import RHO\n"
        "from pnbench.solvers.registry import create_solver\n"
        "class Mine:\n"
        "    def iterate(self, problem, x, rng):\n"
        "        irpn = create_solver('irpn', {'rho': RHO})\n"
        "        return irpn.iterate(problem.fresh('columns'), x, rng)"
    )
    data = {"path": "sets/train.txt", "test": "sets/test.txt"}
    Path("project/main.py").write_text("exec(open('parts/body.txt').read())")
    Path("project/parts").mkdir()
    shutil.copy(ROOT / "examples/own_program.py", "project/parts/body.txt")
    program = {"name": "program", "command": [sys.executable, "main.py"], "files": ["parts/*"]}
    write_config("project/study.yaml", datasets=[data], solvers=["mine.py:Mine", program])
    study = run_on(address, "project/study.yaml")
    assert any("has no workers" in line for line in study.stderr)
    shutil.move("project/sets", "theirs")
    Path("project/settings.py").unlink()
    shutil.rmtree("project/parts")
    Path("project/mine.py").rename("elsewhere.txt")
    add_workers(1, PNBENCH_DATA=str(Path("theirs").absolute()), PNBENCH_CACHE="their-cache")
    _, messages = study.communicate(timeout=240)
    assert study.returncode == 0, messages
    assert [run["status"] for run in records().values()] == ["converged"] * 2


def test_runs_on_one_host_record_each_other(cluster):
    address, add_workers = cluster
    add_workers(2)
    Path("gate").touch()
    write_config(solvers=[faulty("wait", gate="gate") | {"label": label} for label in "AB"])
    study = run_on(address)
    wait_for(lambda: len(list(Path().glob("gate.*"))) == 2)
    Path("gate").unlink()
    study.communicate(timeout=240)
    first, second = records()["A"], records()["B"]
    assert (first["jobs"], first["beside"][0][:4], second["beside"][0][:4]) == (2, "B on", "A on")
    assert first["machine"]["worker"] != second["machine"]["worker"]
    assert "up to 2 at a time" in Path("out/report.html").read_text("utf-8")


def test_a_scheduler_that_dies_gets_one_message_and_finished_runs_are_kept():
    dask, local = [sys.executable, "-m", "dask"], ["--host=127.0.0.1", "--no-dashboard"]
    local += ["--scheduler-file=scheduler.json", "--dashboard-address=127.0.0.1:0"]
    scheduler, worker = (
        subprocess.Popen([*dask, *words, *local], stderr=subprocess.DEVNULL)
        for words in (["scheduler", "--port=0"], ["worker", "--nthreads=1", "--no-nanny"])
    )
    try:
        Path("gate").touch()
        write_config(solvers=["irpn", faulty("wait", gate="gate"), "fista"])
        file = Path("scheduler.json")
        wait_for(lambda: file.exists() and file.read_text("utf-8").endswith("}"))
        study = run_on(json.loads(file.read_text("utf-8"))["address"])
        waiting_worker()
        wait_for(lambda: list(Path("out/.runs").glob("*.json")))
        scheduler.kill()
        messages = study.communicate(timeout=240)[1]
    finally:
        for process in (scheduler, worker):
            process.kill()
            process.wait()
    assert study.returncode == 1
    assert "Traceback" not in messages
    assert list(records()) == ["irpn"]
    assert "no longer answers" in messages.splitlines()[-1]


@pytest.mark.parametrize("ending", ENDINGS)
def test_solvers_end_with_the_command(cluster, ending):
    address, add_workers = cluster
    add_workers(1)
    Path("gate").touch()
    write_config(solvers=[faulty("wait", gate="gate")], stop={"max_seconds": 3000})
    study = run_on(address)
    solving = waiting_worker()
    study.send_signal(ending)
    wait_for(lambda: not is_running(solving), seconds=100)
    assert "Traceback" not in study.communicate(timeout=240)[1]
