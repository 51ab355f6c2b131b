import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster
from helpers import write_config
from runners.studies import faulty, is_running, records, start, wait_for, waiting_worker


@pytest.fixture
def scheduler():
    """A scheduler and two worker processes, all on loopback."""
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        options = [
            "--nthreads=1",
            "--no-nanny",
            "--host=127.0.0.1",
            "--dashboard-address=127.0.0.1:0",
        ]
        workers = [
            subprocess.Popen([*command, *options], stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            with Client(cluster) as client:
                client.wait_for_workers(2, timeout=120)
            yield cluster.scheduler_address, [worker.pid for worker in workers]
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_study_survives_a_lost_worker_and_gives_the_serial_iterates(cli, scheduler):
    address, dask_workers = scheduler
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
