"""The clock that times a solver, and tells whether it had the processor meanwhile."""

import gc
import math
import sys
import time

from pnbench.solvers.untimed import untimed

_LEAST_CPU_SHARE = 0.9

if sys.platform == "win32":
    # Processor time is sampled at this interval, and a thread's waits are not counted.
    _TICK_SECONDS = 1 / 64

    def _voluntary_waits() -> float:
        return math.nan

else:
    import resource

    _TICK_SECONDS = 0.0
    _THIS_THREAD = getattr(resource, "RUSAGE_THREAD", resource.RUSAGE_SELF)

    def _voluntary_waits() -> float:
        return resource.getrusage(_THIS_THREAD).ru_nvcsw


class Clock:
    """A context manager that times a block, with garbage collection put off meanwhile."""

    def __init__(self) -> None:
        #: Of the latest block: its time, and how much of that was taken from it.
        self.seconds = self.lost_seconds = 0.0
        #: Of all blocks.
        self.wall_seconds = self.cpu_seconds = 0.0

    def __enter__(self) -> "Clock":
        self._collects = gc.isenabled()
        gc.disable()
        self._waits, self._cpu_began = _voluntary_waits(), time.process_time() - untimed.cpu_seconds
        self._began = time.perf_counter() - untimed.seconds
        return self

    def __exit__(self, *exception: object) -> None:
        self.seconds = time.perf_counter() - untimed.seconds - self._began
        used = time.process_time() - untimed.cpu_seconds - self._cpu_began
        # Time that a solver chooses to sleep or wait is its own.
        has_waited = _voluntary_waits() != self._waits
        self.lost_seconds = 0.0 if has_waited else max(self.seconds - used, 0.0)
        self.cpu_seconds += used
        self.wall_seconds += self.seconds
        if self._collects:
            gc.enable()

    def record(self, seconds: float) -> None:
        """Count the seconds of a block that ran in another process."""
        self.seconds, self.lost_seconds = seconds, 0.0
        self.wall_seconds += seconds


def is_disturbed(wall_seconds: float, cpu_seconds: float) -> bool:
    """Tell whether a run was off the processor for over a tenth of its time, beyond any doubt."""
    doubt = _TICK_SECONDS + 2 * math.sqrt(_TICK_SECONDS * wall_seconds)
    return cpu_seconds + doubt < _LEAST_CPU_SHARE * wall_seconds
