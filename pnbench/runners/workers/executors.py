"""Where tasks run: the interface, and the workers of this machine."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Protocol

from pnbench.results.format import Row
from pnbench.runners.workers.supervisor import Report, WorkerPool

Watcher = Callable[[int, Row], None]


class Executor(Protocol):
    def map(self, tasks: Sequence[object], watch: Watcher) -> Iterator[tuple[int, Report]]:
        """Each task's position and report, in the order of finishing."""
        ...

    def close(self) -> None: ...


class LocalExecutor:
    def __init__(self, jobs: int, threads: int, fresh: bool) -> None:
        self._supervisors = ThreadPoolExecutor(jobs)
        self._pool = WorkerPool()
        self._settings = threads, fresh

    def map(self, tasks: Sequence[object], watch: Watcher) -> Iterator[tuple[int, Report]]:
        def execute(position: int) -> tuple[int, Report]:
            task = tasks[position]
            return position, self._pool.execute(task, *self._settings, lambda r: watch(position, r))

        for future in as_completed(self._supervisors.submit(execute, i) for i in range(len(tasks))):
            yield future.result()

    def close(self) -> None:
        self._supervisors.shutdown(wait=False, cancel_futures=True)
        self._pool.close()
        self._supervisors.shutdown()
