"""Solvers that go wrong in their third iteration, loaded by tests as a user's file."""

import ctypes
import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

import numba
import numpy as np

from pnbench.solvers import Step

IS_WINDOWS = os.name == "nt"


@dataclass(frozen=True, slots=True)
class Faulty:
    fault: str = "none"
    #: While this file exists, the fault "wait" does; it first writes its process's number.
    gate: str = ""

    def iterate(self, problem, x, rng):
        step = 1 / problem.loss.lipschitz()
        for iteration in range(1, 10**6):
            x = problem.penalty.prox(x - step * problem.loss.gradient(x), step)
            if iteration == 3:
                x = self.step(x)
            yield Step(x)

    def step(self, x):
        match self.fault:
            case "raise":
                raise RuntimeError("on purpose")
            case "raise-at-gate" if Path(self.gate).exists():
                raise RuntimeError("at the gate")
            case "nan":
                return x * np.nan
            case "shape":
                return x[1:]
            case "crash":
                # Windows ends a process with the code of the exception, here an access violation.
                os._exit(0xC0000005 - 2**32) if IS_WINDOWS else os.kill(os.getpid(), signal.SIGSEGV)
            case "killed":
                os.kill(os.getpid(), signal.SIGKILL)
            case "memory":
                np.empty(2**55)
            case "hang":
                # C code that holds the interpreter's lock.
                ctypes.PyDLL("kernel32").Sleep(600_000) if IS_WINDOWS else ctypes.PyDLL(None).sleep(
                    600
                )
            case "print":
                print("chatter")
            case "compile":
                _late_kernel(x)
            case "wait" if Path(self.gate).exists():
                Path(f"{self.gate}.{os.getpid()}").touch()
                while Path(self.gate).exists():
                    time.sleep(0.02)
        return x


@numba.njit
def _late_kernel(x):
    return x.sum()


@dataclass(frozen=True)
class Observer:
    """Leaves a line in a log for each start, to show what a worker is like."""

    pause: float = 0.0

    def iterate(self, problem, x, rng):
        time.sleep(self.pause)
        with Path("starts.log").open("a") as log:
            log.write(f"{os.getpid()} {os.environ['OPENBLAS_NUM_THREADS']}\n")
        yield Step(x)
