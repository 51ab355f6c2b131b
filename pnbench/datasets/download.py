"""Fetching one file over HTTP: streamed, resumed, retried, and checked before it gets its name."""

import gzip
import os
import re
import ssl
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from requests.utils import DEFAULT_CA_BUNDLE_PATH
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn, TransferSpeedColumn
from urllib3 import Retry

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


class _Incomplete(Exception):
    """A transfer has ended early, and the next may go on from there."""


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
        except (_Incomplete, requests.exceptions.InvalidHeader) as error:
            # Only new ground counts, or a server that cannot resume would be tried for ever.
            cause, failures = str(error), failures + (_size(draft) <= furthest)
            furthest = max(furthest, _size(draft))
            continue
        except requests.RequestException as error:
            raise DownloadError(certificate_refusal(error) or _describe(error)) from error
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


def _transfer(address: str, draft: Path, limit: int | None) -> bool:
    """Complete a partial download, and tell whether bytes from before were kept."""
    have = _size(draft)
    headers = {"Accept-Encoding": "identity", **({"Range": f"bytes={have}-"} if have else {})}
    retry = Retry(
        ATTEMPTS - 1,
        other=0,
        status_forcelist=_TRANSIENT_STATUSES,
        backoff_factor=FIRST_PAUSE_SECONDS,
        retry_after_max=LONGEST_PAUSE_SECONDS,
        raise_on_status=False,
    )
    with verified_response(address, headers, TIMEOUT_SECONDS, retry) as response:
        status = response.status_code
        # Without the whole length, nothing would tell a part of the rest from all of it.
        part = re.fullmatch(rf"bytes {have}-\d+/(\d+)", response.headers.get("Content-Range", ""))
        if status == 416 or (status == 206 and not part):
            draft.unlink(missing_ok=True)
            raise _Incomplete("the server could not resume")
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
            try:
                for piece in response.iter_content(2**14):
                    file.write(piece)
                    progress.advance(task, len(piece))
                    _respect(limit, file.tell())
            except requests.RequestException as error:
                raise _Incomplete("the transfer was cut short") from error
    if status == 206 and _size(draft) < (total or 0):
        raise _Incomplete("the server sent only a part of the file")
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
    if found := tls_error_within(error):
        return f"TLS failed: {found}"
    if "timed out" in str(error):
        return "the server timed out"
    return "no connection" if isinstance(error, requests.ConnectionError) else str(error)


class _Adapter(HTTPAdapter):
    """An adapter without Python 3.13's strict checks, which refuse some public roots."""

    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, ssl_context=_context(), **options)

    def proxy_manager_for(self, *arguments: Any, **options: Any) -> Any:
        return super().proxy_manager_for(*arguments, ssl_context=_context(), **options)


def _context() -> ssl.SSLContext:
    """Return a TLS context that, unlike the default ones, is the same in every Python version."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.hostname_checks_common_name = False
    return context


@contextmanager
def verified_response(
    address: str, headers: dict[str, str], timeout: tuple[float, float], retry: Retry | int = 0
) -> Iterator[requests.Response]:
    """Request an address, verifying the server's chain and host name as Python 3.12 does."""
    # Named outright, since some versions of requests load no roots into a context of ours.
    chosen = os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("CURL_CA_BUNDLE")
    roots = chosen or DEFAULT_CA_BUNDLE_PATH
    with requests.Session() as session:
        session.mount("http://", HTTPAdapter(max_retries=retry))
        session.mount("https://", _Adapter(max_retries=retry))
        with session.get(
            address, headers=headers, timeout=timeout, stream=True, verify=roots
        ) as response:
            yield response


def tls_error_within(error: BaseException | None) -> ssl.SSLError | None:
    """Find OpenSSL's own error beneath those of the libraries that wrap it."""
    while error is not None and not isinstance(error, ssl.SSLError):
        wrapped = (part for part in error.args if isinstance(part, BaseException))
        error = next(wrapped, None) or error.__cause__ or error.__context__
    return error


def certificate_refusal(error: BaseException) -> str | None:
    """Say why a certificate was refused, if it was. Trying again would then not help."""
    found = tls_error_within(error)
    if not isinstance(found, ssl.SSLCertVerificationError):
        return None
    cause = getattr(found, "verify_message", None) or str(found)
    hint = "; if you trust its issuer, point REQUESTS_CA_BUNDLE at the issuer's certificate"
    is_unknown_issuer = "issuer" in cause or "signed" in cause
    return f"the server's certificate is not trusted: {cause}{hint * is_unknown_issuer}"
