"""Loading users' own solvers and problems, named as `file.py:Name`."""

import os
import pkgutil
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from pnbench.errors import InputError, unknown
from pnbench.inputs.imports import Code
from pnbench.system.environment import user_path
from pnbench.system.storage import digest

# While a plug-in is imported this names the importing process and thread. Child processes see it.
_IMPORTING = "PNBENCH_IMPORTING"

#: On a cluster's worker: for a folder of the command's machine, the copy that was sent along.
local_copies: dict[Path, Path] = {}
#: The folders that plug-ins have added to the end of the import path, the latest first.
_folders: list[str] = []


class PluginError(InputError):
    """A user's file is absent, does not load, or lacks what it should define."""


def is_plugin(name: str) -> bool:
    return ".py:" in name


def plugin_file(name: str) -> Path:
    return local_path(Path(name.rpartition(":")[0]))


def local_path(path: Path) -> Path:
    """Return the copy of a file or folder that was sent to this worker, or else the path itself."""
    for folder in sorted(local_copies, reverse=True):
        if (
            path.is_relative_to(folder)
            and (copy := local_copies[folder] / path.relative_to(folder)).exists()
        ):
            return copy
    return path


def anchored(name: str, folder: Path) -> str:
    """Make the file in a plug-in's name absolute. Other names are returned as they are."""
    if not is_plugin(name):
        return name
    return f"{(folder / user_path(plugin_file(name))).resolve()}:{name.rpartition(':')[2]}"


def load_plugin(name: str) -> Any:
    path, wanted = plugin_file(name).resolve(), name.rpartition(":")[2]
    if wanted not in (names := load_file(path, path.parent)):
        raise PluginError(f"{path}: {unknown('name', wanted, (n for n in names if n[0] != '_'))}")
    return names[wanted]


def load_object(name: str) -> Any:
    """Return what `file.py:name` or `package.module:name` stands for."""
    if is_plugin(name):
        return load_plugin(name)
    if ":" not in name:
        raise InputError(f"{name!r} should have the form file.py:name or package.module:name")
    try:
        return pkgutil.resolve_name(name)
    except Exception as error:
        raise PluginError(f"{name} does not load: {type(error).__name__}: {error}") from error


def code_of(name: str) -> Code:
    """Return the user's files behind `file.py:name` or `package.module:name`."""
    if not is_plugin(name):
        return Code(None).add_module(name.partition(":")[0])
    # Loading sets up the import path. A file that is in the middle of an edit still has a hash.
    with suppress(InputError):
        load_plugin(name)
    path = plugin_file(name).resolve()
    return Code(path.parent).add_file(path, path.name)


def load_file(path: Path, folder: Path) -> dict[str, Any]:
    """Run a file once, with `folder` on the import path, and return the names that it defines."""
    if not path.is_file():
        raise PluginError(f"{path}: no such file")
    _import_from(folder)
    source = path.read_bytes()
    # Named by content and run from source: bytecode can miss an edit made within a second.
    module_name = f"pnbench_plugin_{digest(str(path), source.hex())[:16]}"
    if module_name not in sys.modules:
        module = sys.modules[module_name] = ModuleType(module_name)
        module.__file__ = str(path)
        try:
            with _importing():
                exec(compile(source, path, "exec", dont_inherit=True), module.__dict__)
        except Exception as error:
            del sys.modules[module_name]
            raise PluginError(describe_failure(error, path)) from error
    return vars(sys.modules[module_name])


def _import_from(folder: Path) -> None:
    """Put a folder after the installed packages, and before the folders of other plug-ins.

    Two plug-ins may each have a module of one name, as two versions of a solver do.
    """
    own = str(folder)
    if own in sys.path and (own not in _folders or own == _folders[0]):
        return
    _folders[:] = dict.fromkeys([own, *_folders])
    sys.path[:] = [*(entry for entry in sys.path if entry not in _folders), *_folders]
    for top in {entry.stem for entry in folder.iterdir()} & set(sys.modules):
        names = getattr(sys.modules[top], "__dict__", {})
        place = next(iter(names.get("__path__", ())), names.get("__file__") or "")
        if str(Path(place).parent) in _folders[1:]:
            for name in [name for name in sys.modules if name.partition(".")[0] == top]:
                del sys.modules[name]


@contextmanager
def _importing() -> Iterator[None]:
    is_outermost = _IMPORTING not in os.environ
    os.environ.setdefault(_IMPORTING, f"{os.getpid()} {threading.get_ident()}")
    try:
        yield
    finally:
        if is_outermost:
            os.environ.pop(_IMPORTING, None)


def refuse_during_import() -> None:
    """Refuse a study that a plug-in file starts while it is imported.

    Every worker imports that file too, and would start the same study and wait for its folder.
    """
    process, _, thread = os.environ.get(_IMPORTING, "").partition(" ")
    if process and (process != str(os.getpid()) or thread == str(threading.get_ident())):
        raise InputError(
            "this file starts a study whenever it is imported, and pnbench imports it to find its "
            'solver or problem; put the call under `if __name__ == "__main__":`'
        )


def describe_failure(error: BaseException, path: Path | None = None) -> str:
    """Describe an exception in one line, with its last frame (in `path`, if given)."""
    frames = traceback.extract_tb(error.__traceback__)
    frames_in_file = [frame for frame in frames if frame.filename == str(path)]
    cause = f"{type(error).__name__}: {error}".splitlines()[0]
    if isinstance(error, SyntaxError):
        return f"{error.filename}, line {error.lineno}: SyntaxError: {error.msg}"
    if not frames:
        return cause
    last = (frames_in_file or frames)[-1]
    return f"{Path(last.filename).name}, line {last.lineno}: {cause}"
