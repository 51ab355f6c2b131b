import os
import pickle
import subprocess
import sys
import threading
from contextlib import nullcontext
from pathlib import Path

import pytest
from hypothesis import settings

REAL_DATA = [Path(p).resolve() for p in os.environ.get("PNBENCH_DATA", "").split(os.pathsep) if p]

# Each test has an empty cache, but compiled kernels are shared, also with child processes.
_cache = os.environ.get("PNBENCH_CACHE") or Path(__file__).parents[1] / ".pytest_cache"
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(_cache).resolve() / "kernels"))
for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ[_variable] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("PNBENCH_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"a skip is a failure here: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    monkeypatch.setenv("PNBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("PNBENCH_OFFLINE", "1")
    monkeypatch.delenv("PNBENCH_DATA", raising=False)
    monkeypatch.delenv("PNBENCH_MIRROR", raising=False)
    monkeypatch.chdir(tmp_path)


_one_at_a_time = threading.Lock()


@pytest.fixture(autouse=True)
def _tasks_in_this_process(request, monkeypatch):
    """Spares a study the start of its workers, unless the test is marked as being about them."""
    if request.node.get_closest_marker("workers"):
        return
    from pnbench.runners.workers import main_loop, supervisor
    from pnbench.system.terminal import messages

    def execute(pool, task, threads, fresh, watch=None, is_wanted=None):
        report = supervisor.Report()
        with _one_at_a_time, monkeypatch.context() as as_in_a_worker:
            as_in_a_worker.setattr(messages, "quiet", True)
            main_loop.perform(pickle.dumps(task), report.note)
        return report

    monkeypatch.setattr(supervisor.WorkerPool, "execute", execute)
    monkeypatch.setattr(supervisor, "worker_started_early", nullcontext)


@pytest.fixture
def real_file(monkeypatch):
    """Finds a file in PNBENCH_DATA and lets pnbench see its folder, or skips the test."""

    def find(name):
        for folder in REAL_DATA:
            if (folder / name).exists():
                monkeypatch.setenv("PNBENCH_DATA", str(folder))
                return folder / name
        pytest.skip(f"{name} is in no folder of PNBENCH_DATA")

    return find


@pytest.fixture
def cli(monkeypatch, capfd):
    """Runs the command line in this process, which spares each call the imports."""
    from pnbench.cli import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["pnbench", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capfd.readouterr()
        return subprocess.CompletedProcess(arguments, ended.value.code or 0, out, err)

    return run
