"""Fetching one file over HTTP: streamed, resumed, retried, and checked before it gets its name."""

import gzip
import re
import time
import zlib
from collections.abc import Callable
from pathlib import Path

import requests
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn, TransferSpeedColumn
from urllib3 import Retry
from urllib3.exceptions import InvalidHeader

from pnbench.datasets import tls
from pnbench.datasets.limits import check_expansion
from pnbench.errors import InputError
from pnbench.system.terminal import messages

ATTEMPTS = 4
FIRST_PAUSE_SECONDS = 0.5
LONGEST_PAUSE_SECONDS = 60
TIMEOUT_SECONDS = (10, 60)

_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)
_GZIP = b"\x1f\x8b"


class DownloadError(Exception):
    """The file could not be had from this address."""


class TooLargeError(DownloadError):
    pass


class _TransientError(Exception):
    def __init__(self, cause: str, asked_seconds: float = 0) -> None:
        super().__init__(cause)
        self.asked_seconds = asked_seconds


def download(
    address: str, target: Path, verify: Callable[[Path], None], limit: int | None = None
) -> None:
    """Store the address's content at `target`, if it is within `limit` bytes and `verify` passes.

    An interrupted transfer stays beside the target as `.part`, and the next call continues it.
    """
    draft = target.with_name(target.name + ".part")
    failures, furthest = 0, _size(draft)
    while failures < ATTEMPTS:
        try:
            resumed = _transfer(address, draft, limit)
        except (requests.RequestException, _TransientError) as error:
            if refusal := tls.refusal(error):
                raise DownloadError(refusal) from error
            cause, pause = _describe(error), FIRST_PAUSE_SECONDS * 2**failures
            # Only new ground counts, or a server that cannot resume would be tried for ever.
            failures += _size(draft) <= furthest
            furthest = max(furthest, _size(draft))
            if failures < ATTEMPTS:
                time.sleep(max(pause, getattr(error, "asked_seconds", 0)))
            continue
        try:
            _undo_transport_compression(draft, target, limit)
            verify(draft)
        except InputError as error:
            draft.unlink()
            cause = str(error).replace(str(draft), target.name)
            # The earlier part may have come from another version of the file.
            if resumed:
                failures, furthest = failures + 1, 0
                continue
            raise DownloadError(cause) from error
        draft.replace(target)
        return
    raise DownloadError(f"{cause} ({ATTEMPTS} attempts)")


def _size(draft: Path) -> int:
    return draft.stat().st_size if draft.exists() else 0


def _asked_seconds(response: requests.Response) -> float:
    try:
        asked = Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except (InvalidHeader, ValueError, OverflowError):
        return 0
    return min(asked, LONGEST_PAUSE_SECONDS)


def _transfer(address: str, draft: Path, limit: int | None) -> bool:
    """Complete a partial download, and tell whether bytes from before were kept."""
    have = _size(draft)
    headers = {"Accept-Encoding": "identity", **({"Range": f"bytes={have}-"} if have else {})}
    with tls.get(address, headers, TIMEOUT_SECONDS) as response:
        status = response.status_code
        # Without the whole length, nothing would tell a part of the rest from all of it.
        part = re.fullmatch(rf"bytes {have}-\d+/(\d+)", response.headers.get("Content-Range", ""))
        if status == 416 or (status == 206 and not part):
            draft.unlink(missing_ok=True)
            raise _TransientError("the server could not resume")
        if status in _TRANSIENT_STATUSES:
            raise _TransientError(f"HTTP {status}", _asked_seconds(response))
        if status not in (200, 206):
            raise DownloadError(f"HTTP {status}")
        kept = have if status == 206 else 0
        length = response.headers.get("Content-Length", "")
        total = (
            int(part[1]) if status == 206 and part else int(length) if length.isdigit() else None
        )
        _respect(limit, total or 0)
        if "gzip" in response.headers.get("Content-Encoding", "").lower():
            # Ranges count the bytes as they are sent, so these are stored without decoding.
            del response.raw.headers["Content-Encoding"]
        with _progress_bar() as progress, draft.open("ab" if kept else "wb") as file:
            task = progress.add_task(draft.stem, total=total, completed=kept)
            for piece in response.iter_content(2**14):
                file.write(piece)
                progress.advance(task, len(piece))
                _respect(limit, file.tell())
    if status == 206 and _size(draft) < (total or 0):
        raise _TransientError("the server sent only a part of the file")
    return kept > 0


def _undo_transport_compression(draft: Path, target: Path, limit: int | None) -> None:
    """Remove a layer of gzip that the server has added, and keep one that belongs to the file.

    The content decides, since servers send `Content-Encoding: gzip` in either case.
    """
    with draft.open("rb") as file:
        if file.read(2) != _GZIP:
            return
    decoded = draft.with_suffix(".decoded.part")
    try:
        with gzip.open(draft) as source, decoded.open("wb") as file:
            if target.suffix in (".gz", ".tgz") and source.peek(2)[:2] != _GZIP:
                return
            while piece := source.read(2**20):
                file.write(piece)
                _respect(limit, file.tell())
                check_expansion(draft, file.tell(), _size(draft))
        decoded.replace(draft)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{draft}: the archive is truncated or damaged ({error})") from error
    finally:
        decoded.unlink(missing_ok=True)


def _respect(limit: int | None, size: int) -> None:
    if limit is not None and size > limit:
        raise TooLargeError(f"the download is over {limit / 1e6:.0f} MB")


def _progress_bar() -> Progress:
    name = TextColumn("{task.description}", markup=False)
    columns = name, BarColumn(), DownloadColumn(), TransferSpeedColumn()
    return Progress(*columns, console=messages, transient=True, disable=not messages.is_terminal)


def _describe(error: Exception) -> str:
    if found := tls.error_within(error):
        return f"TLS failed: {found}"
    if isinstance(error, requests.Timeout):
        return "the server timed out"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the transfer was cut short"
    return "no connection" if isinstance(error, requests.ConnectionError) else str(error)
