"""Sharing a kernel's work among as many threads as BLAS may use.

NumPy's BLAS, SciPy's BLAS and numba each keep threads that spin while they wait, and so take the
cores from one another. Within a `Team` only numba's run, and each calls BLAS on its own part.
"""

import os
import threading
from functools import cache
from importlib import import_module
from typing import Any

import numba
from threadpoolctl import ThreadpoolController

from pnbench.numerics.arrays import Vector
from pnbench.numerics.compiled import inlined, kernel

# Entries of a matrix. A smaller part would take little longer than handing it over does.
_LEAST_PART = 2**17


class _State:
    """The process's state. BLAS's limit is global, and numba's fallback pool has one caller."""

    def __init__(self, may_thread: bool = True) -> None:
        self.lock = threading.Lock()
        self.may_thread, self.has_threaded = may_thread, False
        self.members = 0
        self.limits: list[tuple[Any, int]] = []
        #: The thread that may use numba's pool, and that pool's size.
        self.leader, self.size = 0, 1


_state = _State()


def _after_fork() -> None:
    """Turn threads off in a child whose parent has used them, which GNU OpenMP cannot survive."""
    global _state
    _state = _State(_state.may_thread and not _state.has_threaded)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


@cache
def _blas_libraries() -> list[Any]:
    import_module("scipy.linalg.cython_blas")
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _most_threads() -> int:
    return int(numba.config.NUMBA_NUM_THREADS)


class Team:
    """A context in which `parts_for` may exceed 1. Of several at once, the first has the pool."""

    def __init__(self, limit: int | None = None) -> None:
        self._limit = limit

    def __enter__(self) -> None:
        self._state = state = _state
        with state.lock:
            state.members += 1
            if state.members > 1:
                return
            counts = [(library, library.get_num_threads()) for library in _blas_libraries()]
            state.limits = [(library, count) for library, count in counts if count > 1]
            for library, _ in state.limits:
                library.set_num_threads(1)
            # Apple's BLAS shows no pool, and another package may bring one that has no threads.
            allowed = max((count for _, count in counts), default=_most_threads())
            state.size = (
                min(allowed, _most_threads(), self._limit or allowed) if state.may_thread else 1
            )
            state.leader = threading.get_ident()

    def __exit__(self, *exception: object) -> None:
        state = self._state
        with state.lock:
            state.members -= 1
            if state.leader == threading.get_ident():
                state.leader = 0
            if not state.members:
                for library, count in state.limits:
                    library.set_num_threads(count)


def parts_for(entries: float) -> int:
    """Return the number of parts into which a `threaded` kernel should split so many entries."""
    if _state.size == 1 or entries < 2 * _LEAST_PART or _state.leader != threading.get_ident():
        return 1
    _state.has_threaded = True
    return min(_state.size, int(entries / _LEAST_PART))


@kernel
def add_to(source: Vector, target: Vector) -> None:
    """Add one part's sums to another's."""
    for i in range(len(target)):
        target[i] += source[i]


@inlined
def share(count: int, part: int, parts: int) -> tuple[int, int]:
    """Return the range of one of several equal parts of `count` items."""
    return count * numba.int64(part) // parts, count * (numba.int64(part) + 1) // parts
