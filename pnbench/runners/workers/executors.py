"""Where tasks run: the interface, and the workers of this machine."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial
from typing import Protocol

from pnbench.results.format import Row
from pnbench.runners.workers.supervisor import Report, WorkerPool

Watcher = Callable[[int, Row], None]


class TimeSpentError(Exception):
    """The deadline has passed. Closing the executor ends what is still running."""


class Executor(Protocol):
    def map(self, tasks: Sequence[object], watch: Watcher) -> Iterator[tuple[int, Report]]:
        """Yield each task's position and report, in the order in which they finish."""
        ...

    def close(self) -> None: ...


class LocalExecutor:
    """Worker processes on this machine. `threads` and `fresh` may change between two calls."""

    def __init__(self, jobs: int, threads: int, fresh: bool, deadline: float | None = None) -> None:
        self._deadline = deadline
        self._supervisors = ThreadPoolExecutor(jobs)
        self._pool = WorkerPool()
        self.threads, self.fresh = threads, fresh

    def map(self, tasks: Sequence[object], watch: Watcher) -> Iterator[tuple[int, Report]]:
        def execute(position: int) -> tuple[int, Report]:
            task, seen = tasks[position], partial(watch, position)
            return position, self._pool.execute(task, self.threads, self.fresh, seen)

        left = None if self._deadline is None else self._deadline - time.monotonic()
        if tasks and left is not None and left <= 0:
            raise TimeSpentError
        futures = [self._supervisors.submit(execute, position) for position in range(len(tasks))]
        try:
            for future in as_completed(futures, left):
                yield future.result()
        except TimeoutError:
            raise TimeSpentError from None

    def close(self) -> None:
        self._supervisors.shutdown(wait=False, cancel_futures=True)
        self._pool.close()
        self._supervisors.shutdown()
