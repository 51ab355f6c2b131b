"""Keeping compilation off the clock."""

import gc
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from numba.core import event

from pnbench.solvers.untimed import untimed
from pnbench.system.terminal import inform

Outcome = TypeVar("Outcome")

_MOST_ATTEMPTS = 3


class CompileWatch(event.Listener):
    """A listener that notices numba compiling a kernel, or loading one from its cache."""

    def __init__(self, notify: Callable[[bool], None] = lambda is_compiling: None) -> None:
        self.has_compiled = False
        self.seconds = self._began = self._collected = 0.0
        self._depth = 0
        self._notify = notify

    @contextmanager
    def installed(self) -> Iterator[None]:
        gc.callbacks.append(self._on_collection)
        try:
            with event.install_listener("numba:compiler_lock", self):
                yield
        finally:
            gc.callbacks.remove(self._on_collection)

    def _on_collection(self, phase: str, _: Any) -> None:
        """Count the collection of garbage after compiling as a part of it."""
        if self.has_compiled and not self._depth:
            self.seconds += time.monotonic() - self._collected if phase == "stop" else 0.0
        self._collected = time.monotonic()

    def excused_seconds(self) -> float:
        """Return the seconds spent on compiling so far, or infinity while compiling."""
        return math.inf if self._depth else self.seconds

    def forget(self) -> None:
        self.has_compiled = False

    def on_start(self, _: Any) -> None:
        # What a solver compiles while it is set up, off the clock, spoils no time.
        self.has_compiled |= not untimed.is_growing
        self._depth += 1
        if self._depth == 1:
            self._began = time.monotonic()
            self._notify(True)

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += time.monotonic() - self._began
            self._notify(False)


class _Notice(event.Listener):
    """A listener that explains the wait, once, when a solver's kernel is not in the cache."""

    has_told = False

    def on_start(self, compiling: Any) -> None:
        module = getattr(compiling.data["dispatcher"], "__module__", None) or ""
        if not self.has_told and module.startswith("pnbench.solvers."):
            self.has_told = True
            inform(
                "pnbench is compiling a solver, which may take half a minute. The result is "
                "cached, but another solver or kind of problem may compile again; "
                "`pnbench cache warm` compiles them all."
            )

    def on_end(self, _: Any) -> None:
        pass


NOTICE = _Notice()
event.register("numba:compile", NOTICE)


def without_compiling(run: Callable[[], Outcome], watch: CompileWatch) -> Outcome:
    """Repeat a seeded run that compiled something: no warm-up can reach every branch."""
    with watch.installed():
        for _ in range(_MOST_ATTEMPTS):
            watch.forget()
            outcome = run()
            if not watch.has_compiled:
                break
    return outcome
