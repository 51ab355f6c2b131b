"""Keeping compilation off the clock."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import event

Outcome = TypeVar("Outcome")

_MOST_ATTEMPTS = 3


class CompileWatch(event.Listener):
    """Notices numba compiling a kernel, or loading one from its cache."""

    def __init__(self, notify: Callable[[bool], None] = lambda is_compiling: None) -> None:
        self.has_compiled = False
        self._depth = 0
        self._notify = notify

    def forget(self) -> None:
        self.has_compiled = False

    def on_start(self, _: Any) -> None:
        self.has_compiled = True
        self._depth += 1
        if self._depth == 1:
            self._notify(True)

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._notify(False)


def without_compiling(run: Callable[[], Outcome], watch: CompileWatch) -> Outcome:
    """Repeat a seeded run that compiled something: no warm-up can reach every branch."""
    with event.install_listener("numba:compiler_lock", watch):
        for _ in range(_MOST_ATTEMPTS):
            watch.forget()
            outcome = run()
            if not watch.has_compiled:
                break
    return outcome
