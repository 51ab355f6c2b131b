"""A process's peak resident memory."""

import os
import sys
from contextlib import suppress
from pathlib import Path

import psutil


def reset_peak() -> None:
    """Reset the peak on Linux. Elsewhere it covers the whole life of the process."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_bytes(b"5")


def peak_megabytes(process: int | str = "self") -> float | None:
    """Return a process's peak, if the system tells it. psutil knows it only on Windows."""
    with suppress(OSError, psutil.Error):
        if sys.platform == "win32":
            pid = os.getpid() if process == "self" else int(process)
            return psutil.Process(pid).memory_info().peak_wset / 1e6
        for line in Path(f"/proc/{process}/status").read_bytes().splitlines():
            if line.startswith(b"VmHWM"):
                return int(line.split()[1]) * 1024 / 1e6
    if process != "self" or sys.platform != "darwin":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
