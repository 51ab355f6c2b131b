"""Running a user's solver from copies of two revisions of its repository, in turns."""

import filecmp
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from pnbench.errors import InputError
from pnbench.inputs.plugins import is_plugin
from pnbench.planning.plan import Run
from pnbench.planning.solver_choice import Method
from pnbench.runners.digests import sources_of
from pnbench.runners.tasks.loaded_files import loaded_files
from pnbench.runners.tasks.timed_run import RunTask
from pnbench.runners.workers.executors import LocalExecutor, Watcher
from pnbench.runners.workers.main_loop import Journal
from pnbench.runners.workers.supervisor import Report
from pnbench.solvers.adapters.base import Adapter
from pnbench.solvers.registry import ADAPTERS, solver_class, users_code

_FROM_WORKING_TREE = "Python would take it from the working tree, and not from this revision"


@dataclass(frozen=True)
class Copy:
    """One revision of the repository at `tree`, written into `folder`."""

    tree: Path
    folder: Path
    #: The entries of the import path that lie within the repository, such as an editable install's.
    roots: tuple[Path, ...]

    def method(self, method: Method) -> Method:
        """Return the solver with its files taken from the copy."""
        if method.name in ADAPTERS:
            key = cast(type[Adapter], solver_class(method.name)).path_key
            return replace(method, options=method.options | {key: self._moved(method.options[key])})
        return replace(method, name=self._moved(method.name))

    def in_working_tree(self, paths: Iterable[Path]) -> list[Path]:
        """Return those of the paths that lie in the working tree itself, relative to it."""
        within = (path for path in map(Path.resolve, paths) if path.is_relative_to(self.tree))
        return [p.relative_to(self.tree) for p in within if not p.is_relative_to(self.folder)]

    def _moved(self, text: str) -> str:
        file, colon, name = text.rpartition(":") if is_plugin(text) else (text, "", "")
        path = Path(os.path.realpath(file))
        if not Path(file).is_absolute() or not path.is_relative_to(self.tree):
            return text
        return f"{self.folder / path.relative_to(self.tree)}{colon}{name}"


def in_turns(runs: list[Run], base: str) -> list[Run]:
    """Give each run a twin at the commit `base`, which goes first in every other repetition."""
    ordered = []
    for run in sorted(runs, key=lambda run: run.repetition):
        label, series = (f"{name} at {base}" for name in (run.method.label, run.method.series))
        twin = replace(run, method=replace(run.method, label=label, series=series, revision=base))
        ordered += [run, twin] if run.repetition % 2 else [twin, run]
    return ordered


class RevisionExecutor:
    """One worker for each revision, of which only one runs at a time.

    The workers are renewed for each repetition, so that the luck of a process's memory layout
    shows in the spread of the times.
    """

    def __init__(self, copies: dict[str, Copy], threads: int, fresh: bool) -> None:
        self._copies, self._threads, self._fresh = copies, threads, fresh
        self._workers: dict[str, tuple[int, LocalExecutor]] = {}

    def map(self, tasks: Sequence[object], watch: Watcher) -> Iterator[tuple[int, Report]]:
        for position, task in enumerate(tasks):
            run = task.run if isinstance(task, RunTask) else None
            revision, repetition = (run.method.revision, run.repetition) if run else ("", 0)
            wrapped = [_InCopy(task, self._copies[revision])]
            worker = self._worker(revision, repetition)
            for _, report in worker.map(wrapped, lambda _, row, at=position: watch(at, row)):  # type: ignore[misc]
                yield position, report

    def close(self) -> None:
        for _, worker in self._workers.values():
            worker.close()

    def _worker(self, revision: str, repetition: int) -> LocalExecutor:
        known = self._workers.get(revision)
        if not known or known[0] != repetition:
            if known:
                known[1].close()
            self._workers[revision] = repetition, LocalExecutor(1, self._threads, self._fresh)
        return self._workers[revision][1]


@dataclass(frozen=True)
class _InCopy:
    """A task whose solver comes from a copy. The data and the problem are the working tree's."""

    task: Any
    copy: Copy

    def __call__(self, report: Journal) -> Any:
        sys.dont_write_bytecode = True
        tree, folder = self.copy.tree, self.copy.folder
        roots = [str(folder / root.relative_to(tree)) for root in self.copy.roots]
        sys.path[:0] = [root for root in roots if root not in sys.path]
        if not isinstance(self.task, RunTask):
            return self.task(report)
        run = replace(self.task.run, method=self.copy.method(self.task.run.method))
        code = users_code(run.method.name, run.method.options)
        for path in self.copy.in_working_tree(code.files.values() if code else ()):
            raise InputError(f"{path}: {_FROM_WORKING_TREE}")
        finished = replace(self.task, run=run, sources=sources_of(run, self.task.content))(report)
        for path in self.copy.in_working_tree(loaded_files.checksums):
            # A file that the copy lacks is one that git ignores, such as data.
            if (folder / path).is_file() and not filecmp.cmp(tree / path, folder / path, False):
                raise InputError(f"{path}: {_FROM_WORKING_TREE}")
        return finished
