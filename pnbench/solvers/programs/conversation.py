"""The protocol: ready, go, done, and so on in turns. docs/programs.md describes it."""

import math
import re
import time
from collections.abc import Iterator
from itertools import islice

from pnbench.numerics.arrays import Vector
from pnbench.solvers.base import Step
from pnbench.solvers.external import DeclinedError, ProgramError
from pnbench.solvers.programs.problem_files import IterateFile
from pnbench.solvers.programs.process import Process
from pnbench.system.watchdog import crash_of

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# Both may follow other output that did not end its line.
_DONE = re.compile(
    rf"done(?:\s+(?P<seconds>{_NUMBER})(?:\s+(?P<inner>\d+))?)?"
    rf"(?P<counts>(?:\s+(?:(?:iterations|inner|evaluations|passes)={_NUMBER}|interim))*)$"
)
_READY = re.compile(r"(?:^|[^A-Za-z ] *)ready$")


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
        self._done: re.Match[str] | None = None
        self._done_at = self.late_seconds = 0.0
        self._stray = ""
        self.own_seconds: float | None = None
        self._failure: ProgramError | None = None

    def await_start(self, seconds: float) -> None:
        """Wait for "ready". A failure is raised at the first step, after the trace's start."""
        self._deadline = time.monotonic() + seconds
        try:
            while (line := self._process.hear(self._deadline)) is not None and not _READY.search(
                line
            ):
                if line.partition(" ")[0] == "decline":
                    reason = line[8:] or "it gave no reason"
                    raise DeclinedError(f"the program declines this problem: {reason}")
                self._stray = line or self._stray
        except TimeoutError:
            self._failure = self._fault(f"was not ready within startup_seconds = {seconds:g}")
            return
        if line is None:
            self._failure = self._ended("ready")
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
        self._done, self.late_seconds = None, 0.0
        while self._awaited and not self._done and (line := self._hear()) is not None:
            self._note(line)

    def collect(self) -> Step | None:
        if not self._awaited or (not self._done and self._process.exit_status() == 0):
            return None
        if not self._done:
            raise self._ended("done")
        while (line := self._hear()) is not None and not _READY.search(line):
            self._note(line)
        # A program may hand over its last iterate by leaving.
        if line is None and self._process.exit_status() != 0:
            raise self._ended("ready")
        self._awaited -= 1
        try:
            return self._step(self._done, self._iterates.read(is_last=not self._awaited))
        except ValueError as error:
            raise self._fault(str(error)) from None

    def _note(self, line: str) -> None:
        """Take in a line. Of several that could say "done", the last of the likeliest counts."""
        found, known = _DONE.search(line), self._done
        if not found or (known and _likelihood(found) < _likelihood(known)):
            self._stray = line or self._stray
            return
        now = time.perf_counter()
        self.late_seconds += now - self._done_at if known else 0.0
        self._done, self._done_at = found, now

    def _step(self, done: re.Match[str], x: Vector) -> Step:
        self.own_seconds = float(done["seconds"]) if done["seconds"] else None
        words = done["counts"].split()
        counts = {key: float(n) for key, _, n in (word.partition("=") for word in words) if n}
        inner = int(counts.get("inner", done["inner"] or 0))
        iterations = int(counts["iterations"]) if "iterations" in counts else None
        work = counts.get("evaluations"), counts.get("passes")
        return Step(x, inner, "interim" in words, iterations, *work)

    def cpu_seconds(self) -> float:
        return self._process.cpu_seconds()

    def peak_megabytes(self) -> float | None:
        return self._process.peak_megabytes()

    def _hear(self) -> str | None:
        try:
            return self._process.hear(self._deadline)
        except TimeoutError:
            raise self._fault("was ended in mid-iteration at max_seconds", is_late=True) from None

    def _ended(self, wanted: str) -> ProgramError:
        status = self._process.exit_status()
        if status is None:
            return self._fault("closed its output")
        exit_words = f"exited with status {status} in place of saying {wanted!r}"
        return self._fault(crash_of(status) or exit_words)

    def _fault(self, what: str, is_late: bool = False) -> ProgramError:
        errors = self._process.last_errors()
        ending = f"; its last other line was {self._stray[-80:]!r}" if self._stray else ""
        ending += f"; its error output ends: {errors}" if errors else ""
        return ProgramError(f"the program {what}{ending}", is_late)


def _likelihood(done: re.Match[str]) -> tuple[bool, bool]:
    """Rank a line that ends in "done": with numbers it is likelier ours, and so it is if alone."""
    return done[0] != "done", done.start() == 0
