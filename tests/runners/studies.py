"""What the tests of whole studies share."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil

MISBEHAVING = Path(__file__).with_name("misbehaving.py")


#: Windows can only kill another process, which it does for SIGTERM.
ENDINGS = [signal.SIGTERM] if sys.platform == "win32" else [signal.SIGINT, signal.SIGKILL]


def faulty(fault, **options):
    return {"name": f"{MISBEHAVING}:Faulty", "label": fault, "fault": fault, **options}


def start(*arguments, **options):
    command = [sys.executable, "-m", "pnbench", *map(str, arguments)]
    # A suite started in the background ignores Ctrl-C, and its children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def wait_for(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return found


def is_running(process):
    try:
        return psutil.Process(process).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def waiting_worker():
    """The process that has reached the gate."""
    return int(wait_for(lambda: next(Path().glob("gate.*"), None)).suffix[1:])


def records(folder="out"):
    return {
        run["label"]: run
        for run in json.loads(Path(folder, "manifest.json").read_text("utf-8"))["runs"]
    }
