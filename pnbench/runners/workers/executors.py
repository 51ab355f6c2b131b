"""Where tasks run: in workers on this machine, or in those of a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Protocol

from pnbench.errors import InputError
from pnbench.results.format import Row
from pnbench.runners.provenance import code_digest
from pnbench.runners.reuse import CODE_FOLDERS
from pnbench.runners.workers.supervisor import Report, WorkerPool

Watcher = Callable[[int, Row], None]

_CONNECT_SECONDS = 10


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


class DaskExecutor:
    """Each Dask thread supervises a worker process of its own, as a local thread would."""

    def __init__(self, address: str, threads: int, fresh: bool) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise InputError("--scheduler needs Dask: pip install 'pnbench[cluster]'") from error
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: no Dask scheduler answers at {address}") from error
        self._settings = threads, fresh, code_digest(*CODE_FOLDERS)

    def map(self, tasks: Sequence[object], watch: Watcher) -> Iterator[tuple[int, Report]]:
        from distributed import as_completed

        submit = self._client.submit
        positions = {
            submit(_execute_remotely, [task], *self._settings, pure=False, priority=-i): i
            for i, task in enumerate(tasks)
        }
        for future in as_completed(list(positions), loop=self._client.loop):
            try:
                report = future.result()
            except Exception as error:
                report = Report(error=f"the cluster lost this run: {error!r:.200}")
            yield positions.pop(future), report
            future.release()

    def close(self) -> None:
        self._client.close()


_remote_pool = WorkerPool()


def _execute_remotely(tasks: list[object], threads: int, fresh: bool, code: str) -> Report:
    if code != code_digest(*CODE_FOLDERS):
        return Report(error="the Dask worker has other versions of pnbench or its libraries")
    return _remote_pool.execute(tasks[0], threads, fresh)
