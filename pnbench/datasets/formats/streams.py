"""Opening a data file whatever its compression and text encoding; the content decides."""

import codecs
import io
import math
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from xopen import xopen

from pnbench.datasets.formats.libraries import blaming
from pnbench.datasets.limits import MAX_LINE_BYTES, check_expansion
from pnbench.errors import InputError

COMPRESSION_SUFFIXES = (".gz", ".bz2", ".xz")
CHUNK_BYTES = 2**20

_NARROW, _WIDE = ["utf_8", "cp1252", "latin_1"], ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_NOT_ASCII = re.compile("[^\t-~]")
_ZIP = b"PK\x03\x04"
_LFS_POINTER = b"version https://git-lfs"
_WEB_PAGE_OPENINGS = (b"<!doctype", b"<html", b"<?xml", b"<head", b"<body", b"<!--")


class _Expanding(io.RawIOBase):
    """A decompressing stream that stops at the limit on expansion."""

    def __init__(self, path: Path, expanded: IO[bytes], compressed: IO[bytes]) -> None:
        self._path, self._expanded, self._compressed = path, expanded, compressed
        self._count = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with blaming(self._path, "compressed"):
            piece = self._expanded.read(min(len(buffer), CHUNK_BYTES))
        buffer[: len(piece)] = piece
        self._count += len(piece)
        check_expansion(self._path, self._count, self._compressed.tell())
        return len(piece)


@contextmanager
def open_zip(path: Path) -> Iterator[IO[bytes]]:
    """Open a workbook or an .npz file, which is a zip archive and may be packed once more."""
    with path.open("rb") as file:
        if file.read(4) == _ZIP and not _wraps_an_archive(file):
            file.seek(0)
            yield file
            return
    with open_bytes(path) as file:
        opening = file.read(4)
        content = opening + file.read() if opening == _ZIP else b""
    yield io.BytesIO(content)


def _wraps_an_archive(file: IO[bytes]) -> bool:
    with zipfile.ZipFile(file) as archive:
        if len(names := _data_files(archive)) != 1:
            return False
        with archive.open(names[0]) as member:
            return member.read(4) == _ZIP


@contextmanager
def open_bytes(path: Path, member: str | None = None) -> Iterator[IO[bytes]]:
    """Open a file's decompressed bytes, or those of one member of a zip archive."""
    with ExitStack() as stack:
        try:
            named = stack.enter_context(path.open("rb"))
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error
        # Opened again without its name, by whose suffix xopen would otherwise go.
        stored = stack.enter_context(open(named.fileno(), "rb", closefd=False))
        if stored.peek().startswith(_LFS_POINTER):
            cause = "this is a Git LFS pointer, not the data; `git lfs pull` fetches them"
            raise InputError(f"{path}: {cause}")
        with blaming(path, "compressed"):
            if stored.peek().startswith(_ZIP):
                archive = stack.enter_context(zipfile.ZipFile(stored))
                file = stack.enter_context(archive.open(_member(path, archive, member)))
            else:
                file = stack.enter_context(xopen(stored, "rb", threads=0))
        yield file if file is stored else io.BufferedReader(_Expanding(path, file, stored))


def _data_files(archive: zipfile.ZipFile) -> list[str]:
    """List an archive's files, without those that macOS adds of its own accord."""
    names = (name for name in archive.namelist() if "__MACOSX" not in name)
    return [name for name in names if not name.endswith(("/", ".DS_Store"))]


def _member(path: Path, archive: zipfile.ZipFile, wanted: str | None) -> str:
    # Members are read in place and never extracted, so their names cannot reach the disk.
    names = _data_files(archive)
    matches = [name for name in names if wanted in (None, Path(name).name)]
    if len(matches) != 1:
        problem = f"no single file {wanted}" if wanted else f"{len(names)} files; unpack one"
        raise InputError(f"{path}: the archive holds {problem}")
    return matches[0]


def encoding_of(opening: bytes) -> str:
    """Return the encoding in which a text has the fewest characters beyond ASCII.

    The library's own ranking suits prose, and takes some short UTF-8 tables for Windows-1252.
    """
    from charset_normalizer import from_bytes  # Plain ASCII need not wait for this import.

    # Every digit of a wide encoding has a zero byte.
    possible = _NARROW + _WIDE * (b"\0" in opening)
    readings = from_bytes(
        opening, cp_isolation=possible, threshold=math.inf, preemptive_behaviour=False
    )
    return min(readings, key=lambda text: _NOT_ASCII.subn("", str(text))[1]).encoding


def decode(text: bytes, encoding: str | None = None) -> str:
    """Decode a whole text, by default in the encoding that it appears to have."""
    return _normalised(text.decode(encoding or encoding_of(text), "replace"))


def _normalised(text: str) -> str:
    return unicodedata.normalize("NFC", text.removeprefix("\ufeff"))


def is_web_page(opening: bytes) -> bool:
    return opening.removeprefix(codecs.BOM_UTF8).lstrip().lower().startswith(_WEB_PAGE_OPENINGS)


def line_chunks(
    path: Path, member: str | None = None, encoding: str | None = None
) -> Iterator[bytes]:
    """Yield a file's text as UTF-8, in pieces of whole lines."""
    pending: list[bytes] = []
    for chunk in _chunks(path, member, encoding):
        # A final CR waits, since the next chunk may open with its LF.
        end = (chunk.rfind(b"\n") + 1) or (chunk.rfind(b"\r", 0, len(chunk) - 1) + 1)
        if end:
            yield b"".join([*pending, memoryview(chunk)[:end]])
            pending = []
        pending.append(chunk[end:])
        if len(pending) * CHUNK_BYTES > MAX_LINE_BYTES:
            raise InputError(f"{path}: a line is longer than the limit of {MAX_LINE_BYTES} bytes")
    if any(pending):
        yield b"".join([*pending, b"\n"])


def _chunks(path: Path, member: str | None, encoding: str | None) -> Iterator[bytes]:
    """Yield pieces as UTF-8. The first that is not plain ASCII decides the encoding."""
    with open_bytes(path, member) as file:
        chunk, decoder = file.read(CHUNK_BYTES).removeprefix(codecs.BOM_UTF8), None
        if is_web_page(chunk[:200]):
            raise InputError(f"{path}, line 1: this is a web page (HTML), not data")
        while chunk:
            if not decoder and (not chunk.isascii() or b"\0" in chunk):
                # A character that is cut in two would rule its encoding out.
                while chunk[-1] > 127 and len(chunk) < CHUNK_BYTES + 400 and (more := file.read(4)):
                    chunk += more
                decoder = codecs.getincrementaldecoder(encoding or encoding_of(chunk))("replace")
            yield _normalised(decoder.decode(chunk)).encode() if decoder else chunk
            chunk = file.read(CHUNK_BYTES)
