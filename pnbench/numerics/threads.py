"""Sharing a kernel's work among as many threads as BLAS may use.

NumPy's BLAS and SciPy's each keep threads that spin while they wait, and so take the cores from
any others. Within a `Team` only its own threads run, and each calls BLAS on its own part. They are
Python's, since kernels release the interpreter's lock, and a parallel loop is slow to compile.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

import numba
from threadpoolctl import ThreadpoolController

Part = TypeVar("Part")

# Entries of a matrix. A smaller part would take little longer than handing it over does.
_LEAST_PART = 2**18


class _State:
    """The process's state, since BLAS's limit is global."""

    def __init__(self) -> None:
        self.lock, self.pool = threading.Lock(), ThreadPoolExecutor(os.cpu_count())
        self.members = 0
        self.limits: list[tuple[Any, int]] = []
        #: The thread that may use the pool, and into how many parts it may split its work.
        self.leader, self.size = 0, 1


_state = _State()


def _after_fork() -> None:
    """Start afresh in a child, which has none of its parent's threads."""
    global _state
    _state = _State()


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
            state.size = min(allowed, _most_threads(), self._limit or allowed)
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
    """Return the number of parts into which the work on so many entries should be split."""
    if _state.size == 1 or entries < 2 * _LEAST_PART or _state.leader != threading.get_ident():
        return 1
    return min(_state.size, int(entries / _LEAST_PART))


def share(count: int, part: int, parts: int) -> slice:
    """Return one of several equal parts of `count` items."""
    return slice(count * part // parts, count * (part + 1) // parts)


def in_parts(work: Callable[[slice], Part], count: int, parts: int) -> list[Part]:
    """Call `work` on equal parts of `count` items, each in a thread of its own."""
    if (parts := min(parts, count)) <= 1:
        return [work(slice(0, count))]
    others = [
        _state.pool.submit(copy_context().run, work, share(count, part, parts))
        for part in range(1, parts)
    ]
    return [work(share(count, 0, parts)), *(other.result() for other in others)]


def added(results: list[Any]) -> Any:
    """Add up the arrays that the parts have returned, in the first of them."""
    for other in results[1:]:
        results[0] += other
    return results[0]
