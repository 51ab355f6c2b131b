"""Opening a data file whatever its compression and text encoding; the content decides."""

import bz2
import codecs
import gzip
import io
import lzma
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from pnbench.datasets.limits import MAX_EXPANSION, MAX_LINE_BYTES, check_expansion
from pnbench.errors import DamagedFileError, InputError

COMPRESSION_SUFFIXES = (".gz", ".bz2", ".xz")
CHUNK_BYTES = 2**20

_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_ZIP = b"PK\x03\x04"
# A decompressor reads ahead, so its ratio shows only after some megabytes.
_CHUNKS_LOOKED_AT = 16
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
        piece = self._expanded.read(min(len(buffer), CHUNK_BYTES))
        buffer[: len(piece)] = piece
        self._count += len(piece)
        check_expansion(self._path, self._count, self._compressed.tell())
        return len(piece)

    @property
    def is_beyond_ratio(self) -> bool:
        return self._count > MAX_EXPANSION * self._compressed.tell()


def look_ahead_for_expansion(path: Path) -> None:
    """Decompress a file for as long as it expands too fast, so that it is refused before parsing.

    Parsing up to the limit would take minutes, where decompressing takes a second or two.
    """
    with open_bytes(path) as file:
        if isinstance(stream := getattr(file, "raw", None), _Expanding):
            for _ in range(_CHUNKS_LOOKED_AT):
                file.read(CHUNK_BYTES)
            while stream.is_beyond_ratio and file.read(CHUNK_BYTES):
                pass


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
            file: IO[bytes] = stack.enter_context(path.open("rb"))
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error
        magic = file.read(len(_LFS_POINTER))
        if magic == _LFS_POINTER:
            cause = "this is a Git LFS pointer, not the data; `git lfs pull` fetches them"
            raise InputError(f"{path}: {cause}")
        file.seek(0)
        stored = file
        try:
            if magic.startswith(_ZIP):
                archive = stack.enter_context(zipfile.ZipFile(file))
                file = stack.enter_context(archive.open(_member(path, archive, member)))
            for signature, decompress in _DECOMPRESSORS.items():
                if magic.startswith(signature):
                    file = stack.enter_context(decompress(file))
            yield file if file is stored else io.BufferedReader(_Expanding(path, file, stored))
        except (
            EOFError,
            zlib.error,
            lzma.LZMAError,
            zipfile.BadZipFile,
            OSError,
            RuntimeError,
        ) as error:
            if getattr(error, "errno", None):
                raise
            raise DamagedFileError(
                path, f"the archive is truncated or damaged ({error})"
            ) from error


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


def wide_encoding(opening: bytes) -> str | None:
    """Detect UTF-16 or UTF-32, by a byte-order mark or by the pattern of zero bytes."""
    if opening.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if opening.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    zeros = [byte == 0 for byte in opening[:4]]
    if zeros in ([False, True, False, True], [True, False, True, False]):
        return "utf-16-be" if zeros[0] else "utf-16-le"
    return None


def decode(text: bytes, encoding: str | None = None) -> str:
    """Decode text in the given encoding or UTF-8, reading what does not fit as Windows-1252."""
    return unicodedata.normalize("NFC", text.decode(encoding or "utf-8", "pnbench-legacy"))


def _as_legacy(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("pnbench-legacy", _as_legacy)


def is_web_page(opening: bytes) -> bool:
    return opening.removeprefix(codecs.BOM_UTF8).lstrip().lower().startswith(_WEB_PAGE_OPENINGS)


def line_chunks(path: Path, member: str | None = None) -> Iterator[bytes]:
    """Yield a file's text in pieces of whole lines. Wide encodings arrive as UTF-8."""
    pending: list[bytes] = []
    for chunk in _narrow_chunks(path, member):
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


def _narrow_chunks(path: Path, member: str | None) -> Iterator[bytes]:
    with open_bytes(path, member) as file:
        chunk = file.read(CHUNK_BYTES)
        if is_web_page(chunk[:200]):
            raise InputError(f"{path}, line 1: this is a web page (HTML), not data")
        encoding = wide_encoding(chunk)
        decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
        chunk = chunk.removeprefix(codecs.BOM_UTF8)
        while chunk:
            yield decoder.decode(chunk).encode() if decoder else chunk
            chunk = file.read(CHUNK_BYTES)
