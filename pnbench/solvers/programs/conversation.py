"""The protocol: ready, go, done, and so on in turns. docs/programs.md describes it."""

import math
import signal
import time
from collections.abc import Iterator
from pathlib import Path

from pnbench.problems import Problem
from pnbench.solvers.base import Step
from pnbench.solvers.outside import DeclinedError, GaveOut
from pnbench.solvers.programs.problem_files import read_iterate
from pnbench.solvers.programs.process import Process


class Conversation:
    """A started program. Only `advance` belongs on the clock."""

    def __init__(
        self, process: Process, path: Path, problem: Problem, requests: Iterator[str]
    ) -> None:
        self._process, self._path, self._problem, self._requests = process, path, problem, requests
        self._deadline = math.inf
        self._request: str | None = None
        self._answer: str | None = None
        self._failure: GaveOut | None = None
        self._cpu_began = self.cpu_seconds = 0.0

    def await_start(self, seconds: float) -> None:
        """A failure waits for the first step, so that the trace has its start."""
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

    def prepare(self, seconds: float) -> None:
        if self._failure:
            raise self._failure
        self._request = next(self._requests, None)
        self._deadline = time.monotonic() + seconds
        self._cpu_began = self._process.cpu_seconds()

    def advance(self) -> None:
        if self._request:
            self._process.say(self._request)
            self._answer = self._hear()

    def collect(self) -> Step | None:
        self.cpu_seconds = max(self._process.cpu_seconds() - self._cpu_began, 0.0)
        self._process.peak_megabytes()
        if not self._request or (self._answer is None and self._process.exit_status() == 0):
            return None
        word, _, inner = (self._answer or "").partition(" ")
        if word != "done" or not (inner or "0").strip().isdecimal():
            raise self._unexpected(self._answer, "done")
        # A program may hand over its last iterate by leaving.
        if (line := self._hear()) != "ready" and (
            line is not None or self._process.exit_status() != 0
        ):
            raise self._unexpected(line, "ready")
        try:
            return Step(read_iterate(self._path, self._problem), int(inner or 0))
        except ValueError as error:
            raise self._fault(str(error)) from None

    def peak_megabytes(self) -> float | None:
        return self._process.peak_megabytes()

    def _hear(self) -> str | None:
        try:
            return self._process.hear(self._deadline)
        except TimeoutError:
            raise self._fault("was ended in mid-iteration at max_seconds", is_late=True) from None

    def _unexpected(self, line: str | None, wanted: str) -> GaveOut:
        if line is not None:
            return self._fault(f"printed {line[:80]!r} in place of {wanted!r}")
        status = self._process.exit_status()
        if status is None:
            return self._fault("closed its output")
        if status < 0:
            return self._fault(f"crashed: {signal.strsignal(-status)}")
        return self._fault(f"exited with status {status} in place of saying {wanted!r}")

    def _fault(self, what: str, is_late: bool = False) -> GaveOut:
        errors = self._process.last_errors()
        ending = f"; its error output ends: {errors}" if errors else ""
        return GaveOut(f"the program {what}{ending}", is_late)
