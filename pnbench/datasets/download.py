"""Fetching one file over HTTP: streamed, resumed, retried, and checked before it gets its name."""

import time
from collections.abc import Callable
from pathlib import Path

import requests
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn, TransferSpeedColumn
from urllib3 import Retry
from urllib3.exceptions import InvalidHeader

from pnbench.datasets import tls
from pnbench.errors import InputError
from pnbench.terminal import messages

ATTEMPTS = 4
FIRST_PAUSE_SECONDS = 0.5
LONGEST_PAUSE_SECONDS = 60
TIMEOUT_SECONDS = (10, 60)

_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)


class DownloadError(Exception):
    """This address does not give the file."""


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
    """Complete the draft; return whether it kept bytes from before."""
    have = _size(draft)
    headers = {"Accept-Encoding": "identity", **({"Range": f"bytes={have}-"} if have else {})}
    with tls.get(address, headers, TIMEOUT_SECONDS) as response:
        status = response.status_code
        continues = response.headers.get("Content-Range", "").startswith(f"bytes {have}-")
        if status == 416 or (status == 206 and not continues):
            draft.unlink(missing_ok=True)
            raise _TransientError("the server could not resume")
        if status in _TRANSIENT_STATUSES:
            raise _TransientError(f"HTTP {status}", _asked_seconds(response))
        if status not in (200, 206):
            raise DownloadError(f"HTTP {status}")
        kept = have if status == 206 else 0
        length = response.headers.get("Content-Length", "")
        total = kept + int(length) if length.isdigit() else None
        _respect(limit, total or 0)
        with _progress_bar() as progress, draft.open("ab" if kept else "wb") as file:
            task = progress.add_task(draft.stem, total=total, completed=kept)
            for piece in response.iter_content(2**14):
                file.write(piece)
                progress.advance(task, len(piece))
                _respect(limit, file.tell())
    return kept > 0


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
