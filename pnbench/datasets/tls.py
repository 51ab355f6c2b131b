"""Verifying a server as Python 3.12 does: its chain up to a trusted root, and its host name."""

import os
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from requests.utils import DEFAULT_CA_BUNDLE_PATH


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
def get(
    address: str, headers: dict[str, str], timeout: tuple[float, float]
) -> Iterator[requests.Response]:
    # Named outright, since some versions of requests load no roots into a context of ours.
    chosen = os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("CURL_CA_BUNDLE")
    roots = chosen or DEFAULT_CA_BUNDLE_PATH
    with requests.Session() as session:
        session.mount("https://", _Adapter())
        with session.get(
            address, headers=headers, timeout=timeout, stream=True, verify=roots
        ) as response:
            yield response


def error_within(error: BaseException | None) -> ssl.SSLError | None:
    """Find OpenSSL's own error beneath those of the libraries that wrap it."""
    while error is not None and not isinstance(error, ssl.SSLError):
        wrapped = (part for part in error.args if isinstance(part, BaseException))
        error = next(wrapped, None) or error.__cause__ or error.__context__
    return error


def refusal(error: BaseException) -> str | None:
    """Say why a certificate was refused, if it was. Trying again would then not help."""
    found = error_within(error)
    if not isinstance(found, ssl.SSLCertVerificationError):
        return None
    cause = getattr(found, "verify_message", None) or str(found)
    hint = "; if you trust its issuer, point REQUESTS_CA_BUNDLE at the issuer's certificate"
    is_unknown_issuer = "issuer" in cause or "signed" in cause
    return f"the server's certificate is not trusted: {cause}{hint * is_unknown_issuer}"
