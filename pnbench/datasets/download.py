"""Fetching one file over HTTP: streamed, resumed, retried, and checked before it gets its name."""

import time
from collections.abc import Callable
from pathlib import Path

import requests
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn, TransferSpeedColumn

from pnbench.errors import InputError
from pnbench.terminal import messages

ATTEMPTS = 4
FIRST_PAUSE_SECONDS = 0.5
TIMEOUT_SECONDS = (10, 60)

_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)


class DownloadError(Exception):
    """This address does not give the file."""


class TooLargeError(DownloadError):
    pass


class _TransientError(Exception):
    pass


def download(
    address: str, target: Path, verify: Callable[[Path], None], limit: int | None = None
) -> None:
    """Store the address's content at `target`, if it is within `limit` bytes and `verify` passes.

    An interrupted transfer stays beside the target as `.part`, and the next call continues it.
    """
    draft = target.with_name(target.name + ".part")
    for attempt in range(ATTEMPTS):
        try:
            resumed = _transfer(address, draft, limit)
        except requests.exceptions.SSLError as error:
            hint = "if you trust its issuer, point REQUESTS_CA_BUNDLE at the issuer's certificate"
            raise DownloadError(f"the server's certificate is not trusted; {hint}") from error
        except (requests.RequestException, _TransientError) as error:
            cause = _describe(error)
            if attempt + 1 < ATTEMPTS:
                time.sleep(FIRST_PAUSE_SECONDS * 2**attempt)
            continue
        try:
            verify(draft)
        except InputError as error:
            draft.unlink()
            cause = str(error).replace(str(draft), target.name)
            # The earlier part may have come from another version of the file.
            if resumed:
                continue
            raise DownloadError(cause) from error
        draft.replace(target)
        return
    raise DownloadError(f"{cause} ({ATTEMPTS} attempts)")


def _transfer(address: str, draft: Path, limit: int | None) -> bool:
    """Complete the draft; return whether it kept bytes from before."""
    have = draft.stat().st_size if draft.exists() else 0
    headers = {"Accept-Encoding": "identity", **({"Range": f"bytes={have}-"} if have else {})}
    with requests.get(address, headers=headers, stream=True, timeout=TIMEOUT_SECONDS) as response:
        status = response.status_code
        continues = response.headers.get("Content-Range", "").startswith(f"bytes {have}-")
        if status == 416 or (status == 206 and not continues):
            draft.unlink(missing_ok=True)
            raise _TransientError("the server could not resume")
        if status in _TRANSIENT_STATUSES:
            raise _TransientError(f"HTTP {status}")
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
    if isinstance(error, requests.Timeout):
        return "the server timed out"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the transfer was cut short"
    return "no connection" if isinstance(error, requests.ConnectionError) else str(error)
