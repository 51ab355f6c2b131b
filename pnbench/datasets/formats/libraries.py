"""Reading a file through a library that may be absent, or may fail in its own way."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from pnbench.errors import DamagedFileError, InputError, MissingDataError, PnbenchError


def library(module: str, path: Path, form: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        install = "pip install 'pnbench[formats]'"
        raise MissingDataError(f"{path}: reading {form} needs {module}: {install}") from error


@contextmanager
def blaming(path: Path, form: str) -> Iterator[None]:
    """Turn whatever a library's parser raises into one message that names the file."""
    try:
        yield
    except PnbenchError:
        raise
    except MemoryError as error:
        raise PnbenchError(f"{path}: out of memory while reading it") from error
    except Exception as error:
        if "allow_pickle" in str(error):
            raise InputError(
                f"{path}: it holds objects, which could run code; save numbers or text"
            ) from error
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        raise DamagedFileError(
            path, f"the {form} file is truncated or damaged ({cause:.200})"
        ) from error
