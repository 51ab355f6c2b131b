"""Sending users' plug-in files along with a task, to a worker that cannot see them."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pnbench.inputs import plugins
from pnbench.runners.workers.main_loop import Journal
from pnbench.system.environment import cache_folder
from pnbench.system.storage import digest, write_atomically

#: For each plug-in file, the sources in its folder, by their paths within it.
Sources = dict[Path, dict[str, bytes]]


def plugin_sources(names: list[str]) -> Sources:
    """Return the source of each plug-in named, and of what it has imported from its folder."""
    files = {plugins.plugin_file(name) for name in names if plugins.is_plugin(name)}
    return {file: {file.name: file.read_bytes(), **_imported_from(file.parent)} for file in files}


def _imported_from(folder: Path) -> dict[str, bytes]:
    found = {}
    for name, module in list(sys.modules.items()):
        stem = name.replace(".", "/")
        for relative in (f"{stem}.py", f"{stem}/__init__.py"):
            is_there = getattr(module, "__dict__", {}).get("__file__") == str(folder / relative)
            if is_there and name.partition(".")[0] != "pnbench":
                found[relative] = (folder / relative).read_bytes()
    return found


@dataclass(frozen=True)
class FileBundle:
    """A task together with the plug-in files that it needs on the worker."""

    task: Callable[[Journal], Any]
    sources: Sources

    def __call__(self, report: Journal) -> Any:
        plugins.local_copies.clear()
        for file, sources in self.sources.items():
            # The original, where it can be seen, also has its data files beside it.
            if not _are_in(file.parent, sources):
                plugins.local_copies[file] = _unpack(sources) / file.name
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
    return folder
