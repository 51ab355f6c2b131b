"""Writing files so that a reader sees the old content or the new, never a part."""

import errno
import hashlib
import json
import os
import re
import tempfile
import unicodedata
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import xxhash
from filelock import FileLock

from pnbench.errors import FULL, PnbenchError
from pnbench.system.environment import cache_folder

_READ_ONLY = (errno.EROFS, errno.EACCES, errno.EPERM)
# Windows keeps these names for devices, whatever suffix follows.
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def write_atomically(path: Path, content: str | bytes) -> None:
    write_together({path: content})


def write_together(contents: dict[Path, str | bytes]) -> None:
    """Replace several files only once all are written, so that a full disk changes none."""
    drafts = {path: path.with_name(f".{uuid.uuid4().hex}.part") for path in contents}
    for path in contents:
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        for path, content in contents.items():
            with drafts[path].open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def as_json(value: Any) -> str:
    return json.dumps(value, indent=1, ensure_ascii=False) + "\n"


def write_json(path: Path, value: Any) -> None:
    write_atomically(path, as_json(value))


def remembered(
    path: Path, compute: Callable[[], Any], is_final: Callable[[Any], bool] = lambda stored: True
) -> Any:
    """Return the JSON value at `path`, computing it if it is absent, damaged or not final."""
    with writing_to_cache(path) as is_writable:
        with suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads(path.read_bytes())
            if stored["checksum"] == digest(stored["value"]) and is_final(stored["value"]):
                return stored["value"]
        value = compute()
        if is_writable:
            write_json(path, {"value": value, "checksum": digest(value)})
        return value


@contextmanager
def writing_to_cache(path: Path) -> Iterator[bool]:
    """Hold an entry's lock, and say whether the cache can be written at all."""
    if_full = _no_room("the cache", cache_folder(), "PNBENCH_CACHE")
    with _naming_when_full(if_full), ExitStack() as held:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(path.with_name(f"{path.name}.lock")))
            is_writable = os.access(path.parent, os.W_OK)
        except OSError as error:
            if error.errno not in _READ_ONLY:
                raise
            is_writable = False
        yield is_writable


@contextmanager
def _naming_when_full(message: str) -> Iterator[None]:
    """Raise `message` if the disk is full, since a failed write does not name its file."""
    try:
        yield
    except OSError as error:
        if error.errno not in FULL:
            raise
        raise PnbenchError(message) from error


@contextmanager
def temporary_folder() -> Iterator[Path]:
    with (
        _naming_when_full(temporary_folder_is_full()),
        tempfile.TemporaryDirectory(prefix="pnbench-", ignore_cleanup_errors=True) as name,
    ):
        yield Path(name)


def temporary_folder_is_full() -> str:
    return _no_room("the temporary folder", Path(tempfile.gettempdir()), "TMPDIR")


def _no_room(what: str, folder: Path, variable: str) -> str:
    return f"{folder}: {what} is full; make room, or point {variable} elsewhere"


def digest(*values: Any) -> str:
    """Return a stable hash of JSON-like values."""
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


def file_digest(path: Path, algorithm: str = "sha256") -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, algorithm).hexdigest()


def file_checksum(path: Path) -> str:
    """Return a fast checksum of a file, which guards against damage but not forgery."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, xxhash.xxh3_128).hexdigest()


def slug(name: str) -> str:
    """Reduce a name to what is safe in a file name on every system."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    safe = re.sub(r"[^a-z0-9_]+", "-", plain.lower()).strip("-")[:70] or "unnamed"
    return f"{safe}_" if _DEVICES.fullmatch(safe) else safe
