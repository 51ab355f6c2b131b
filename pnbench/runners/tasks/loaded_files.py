"""Recording the files that a user's code loads in a worker, beyond those that its imports name.

A function may extend the import path as it runs, or read its parameters from a file. Python's
audit events show both. The record only grows, since later runs find such files loaded already.
"""

import os
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

import pnbench
from pnbench.inputs.imports import Code
from pnbench.runners.workers.main_loop import Journal
from pnbench.solvers.untimed import off_the_clock
from pnbench.system.environment import cache_folder
from pnbench.system.storage import file_checksum

#: For each event, the position of the argument that names a file.
_EVENTS = {"open": 0, "ctypes.dlopen": 0, "import": 1}
_LIBRARY_PARTS = (
    "site-packages",
    "dist-packages",
    ".egg-info",
    ".dist-info",
    "__pycache__",
    ".nbi",
    ".nbc",
)


class _LoadedFiles:
    def __init__(self) -> None:
        self.checksums: dict[Path, str] = {}
        #: The files that imports name, and those that the code has written itself.
        self._ignored: set[Path] = set()
        self._listener: Callable[[Path], None] | None = None
        self._has_hook = False

    @contextmanager
    def recording(self, load: Callable[[], list[Code]], report: Journal) -> Iterator[None]:
        """Load a user's code, and report each further file at once, in case the run is killed."""
        if not self._has_hook:
            self._has_hook = True
            sys.addaudithook(self._hear)
        early: list[Path] = []
        with self.listening(early.append):
            codes = load()
        self._ignored |= {path.resolve() for code in codes for path in code.files.values()}
        folders = {Path.cwd(), *(code.folder.resolve() for code in codes if code.folder)}

        def add(path: Path) -> None:
            is_new = path not in self.checksums and path not in self._ignored
            if is_new and _is_users(path, folders):
                self.checksums[path] = file_checksum(path)
                folders.update([path.parent] if path.suffix == ".py" else [])
                report("loaded", self.named_from(codes))

        for path in early:
            add(path)
        report("loaded", self.named_from(codes))
        with self.listening(add):
            yield

    @contextmanager
    def listening(self, listener: Callable[[Path], None] | None) -> Iterator[None]:
        before, self._listener = self._listener, listener
        try:
            yield
        finally:
            self._listener = before

    def named_from(self, codes: list[Code]) -> dict[str, str]:
        """Return the checksums by paths from the code's folder, so that a project can be moved."""
        home = home_of(codes)
        return {
            os.path.relpath(path, home) if path.anchor == home.anchor else str(path): checksum
            for path, checksum in self.checksums.items()
        }

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _EVENTS or not (listener := self._listener):
            return
        if not isinstance(name := arguments[_EVENTS[event]], str | bytes | os.PathLike):
            return
        with off_the_clock(), self.listening(None), suppress(OSError, ValueError):
            path = Path(os.fsdecode(name))
            path = Path(source_from_cache(path) if path.suffix == ".pyc" else path).resolve()
            if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
                self._ignored.add(path)
            else:
                listener(path)


def are_unchanged(checksums: dict[str, str], codes: list[Code]) -> bool:
    """Tell whether the files of a stored record are still as they were."""
    try:
        return all(file_checksum(home_of(codes) / name) == was for name, was in checksums.items())
    except OSError:
        return False


def home_of(codes: list[Code]) -> Path:
    """Return the folder to which the names of a run's loaded files are relative."""
    return next((code.folder for code in codes if code.folder), Path.cwd()).resolve()


def _is_users(path: Path, folders: set[Path]) -> bool:
    """Tell whether a file is a module outside the libraries, or other data of the project's."""
    others = sysconfig.get_path("stdlib"), Path(pnbench.__file__).parent, cache_folder()
    if any(part.endswith(_LIBRARY_PARTS) for part in path.parts) or not path.is_file():
        return False
    if any(path.is_relative_to(Path(folder).resolve()) for folder in others):
        return False
    return path.suffix == ".py" or any(path.is_relative_to(f) for f in folders if f != f.parent)


loaded_files = _LoadedFiles()
