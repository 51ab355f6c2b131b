"""Sending users' files along with a task, to a worker that cannot see them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pnbench.inputs import plugins
from pnbench.inputs.imports import Code
from pnbench.runners.workers.main_loop import Journal
from pnbench.system.environment import cache_folder
from pnbench.system.storage import digest, write_atomically

#: For each folder, the contents of its files by their paths within it.
Sources = dict[Path, dict[str, bytes]]


def plugin_sources(names: list[str], others: Iterable[Code | None] = ()) -> Sources:
    """Read the plug-ins named and the `others`, as far as their files lie in their own folders."""
    sources: Sources = {}
    for code in [*map(plugins.code_of, filter(plugins.is_plugin, set(names))), *others]:
        if code and (folder := code.folder):
            within = [path for path in code.files.values() if path.is_relative_to(folder)]
            contents = {str(path.relative_to(folder)): path.read_bytes() for path in within}
            sources.setdefault(folder, {}).update(contents)
    return sources


@dataclass(frozen=True)
class FileBundle:
    """A task together with the user's files that it needs on the worker."""

    task: Callable[[Journal], Any]
    sources: Sources

    def __call__(self, report: Journal) -> Any:
        plugins.local_copies.clear()
        for folder, sources in self.sources.items():
            # The original, where it can be seen, also has its data files beside it.
            if not _are_in(folder, sources):
                plugins.local_copies[folder] = _unpack(sources)
        return self.task(report)


def _are_in(folder: Path, sources: dict[str, bytes]) -> bool:
    try:
        return all((folder / name).read_bytes() == source for name, source in sources.items())
    except OSError:
        return False


def _unpack(sources: dict[str, bytes]) -> Path:
    folder = cache_folder() / "plugins" / digest(sources)[:32]
    if not _are_in(folder, sources):
        for name, source in sources.items():
            write_atomically(folder / name, source)
            # Any of a program's files may be its command.
            (folder / name).chmod(0o700)
    return folder
