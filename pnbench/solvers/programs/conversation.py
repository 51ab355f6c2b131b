"""The protocol: ready, go, done, and so on in turns. docs/programs.md describes it."""

import math
import re
import signal
import time
from collections.abc import Iterator
from itertools import islice

from pnbench.solvers.base import Step
from pnbench.solvers.external import DeclinedError, ProgramError
from pnbench.solvers.programs.problem_files import IterateFile
from pnbench.solvers.programs.process import Process

_DONE = re.compile(r"done(\s+(?P<seconds>(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)(\s+(?P<inner>\d+))?)?")


class Conversation:
    """A started program. Only `advance` belongs on the clock."""

    def __init__(
        self, process: Process, iterates: IterateFile, tolerances: Iterator[float] | None
    ) -> None:
        self._process, self._iterates = process, iterates
        self._tolerances = tolerances
        self._deadline = math.inf
        self._unsent: list[str] = []
        self._awaited = 0
        self._answer: str | None = None
        self.own_seconds: float | None = None
        self._failure: ProgramError | None = None

    def await_start(self, seconds: float) -> None:
        """Wait for "ready". A failure is raised at the first step, after the trace's start."""
        self._deadline = time.monotonic() + seconds
        try:
            line = self._process.hear(self._deadline)
        except TimeoutError:
            self._failure = self._fault(f"was not ready within startup_seconds = {seconds:g}")
            return
        if line and line.split()[0] == "decline":
            raise DeclinedError(
                f"the program declines this problem: {line[8:] or 'it gave no reason'}"
            )
        if line != "ready":
            self._failure = self._unexpected(line, "ready")
        self._process.find_family()
        self._process.peak_megabytes()

    def prepare(self, count: int, seconds: float) -> int:
        if self._failure:
            raise self._failure
        if self._tolerances is None:
            self._unsent = ["go"] * count
        else:
            self._unsent = [f"go {tolerance!r}" for tolerance in islice(self._tolerances, 1)]
        self._awaited, self._deadline = len(self._unsent), time.monotonic() + seconds
        return self._awaited or 1

    def advance(self) -> None:
        if self._unsent:
            self._process.say("\n".join(self._unsent))
            self._unsent = []
        if self._awaited:
            self._answer = self._hear()

    def collect(self) -> Step | None:
        if not self._awaited or (self._answer is None and self._process.exit_status() == 0):
            return None
        if not (done := _DONE.fullmatch(self._answer or "")):
            raise self._unexpected(self._answer, "done")
        self.own_seconds = float(done["seconds"]) if done["seconds"] else None
        # A program may hand over its last iterate by leaving.
        if (line := self._hear()) != "ready" and (
            line is not None or self._process.exit_status() != 0
        ):
            raise self._unexpected(line, "ready")
        self._awaited -= 1
        try:
            return Step(self._iterates.read(is_last=not self._awaited), int(done["inner"] or 0))
        except ValueError as error:
            raise self._fault(str(error)) from None

    def cpu_seconds(self) -> float:
        return self._process.cpu_seconds()

    def peak_megabytes(self) -> float | None:
        return self._process.peak_megabytes()

    def _hear(self) -> str | None:
        try:
            return self._process.hear(self._deadline)
        except TimeoutError:
            raise self._fault("was ended in mid-iteration at max_seconds", is_late=True) from None

    def _unexpected(self, line: str | None, wanted: str) -> ProgramError:
        if line is not None:
            return self._fault(f"printed {line[:80]!r} in place of {wanted!r}")
        status = self._process.exit_status()
        if status is None:
            return self._fault("closed its output")
        if status < 0:
            return self._fault(f"crashed: {signal.strsignal(-status)}")
        return self._fault(f"exited with status {status} in place of saying {wanted!r}")

    def _fault(self, what: str, is_late: bool = False) -> ProgramError:
        errors = self._process.last_errors()
        ending = f"; its error output ends: {errors}" if errors else ""
        return ProgramError(f"the program {what}{ending}", is_late)
