"""Loading users' own solvers and problems, named as `file.py:Name`."""

import os
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from pnbench.errors import InputError, unknown
from pnbench.system.environment import user_path
from pnbench.system.storage import digest

# While a plug-in is imported this names the importing process and thread. Child processes see it.
_IMPORTING = "PNBENCH_IMPORTING"

#: On a cluster's worker: for a file of the command's machine, the copy that was sent along.
local_copies: dict[Path, Path] = {}


def is_plugin(name: str) -> bool:
    return ".py:" in name


def plugin_file(name: str) -> Path:
    path = Path(name.rpartition(":")[0])
    return local_copies.get(path, path)


def anchored(name: str, folder: Path) -> str:
    """Make the file in a plug-in's name absolute. Other names are returned as they are."""
    if not is_plugin(name):
        return name
    return f"{(folder / user_path(plugin_file(name))).resolve()}:{name.rpartition(':')[2]}"


def load_plugin(name: str) -> Any:
    path = plugin_file(name).resolve()
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    source = path.read_bytes()
    # Named by content and run from source: bytecode can miss an edit made within a second.
    module_name = f"pnbench_plugin_{digest(str(path), source.hex())[:16]}"
    if module_name not in sys.modules:
        module = sys.modules[module_name] = ModuleType(module_name)
        module.__file__ = str(path)
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))
        try:
            with _importing():
                exec(compile(source, path, "exec", dont_inherit=True), module.__dict__)
        except Exception as error:
            del sys.modules[module_name]
            raise InputError(describe_failure(error, path)) from error
    names = vars(sys.modules[module_name])
    wanted = name.rpartition(":")[2]
    if wanted not in names:
        raise InputError(f"{path}: {unknown('name', wanted, (n for n in names if n[0] != '_'))}")
    return names[wanted]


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
