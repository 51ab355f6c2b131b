"""numba's cache of compiled code, made to survive damage and a folder that cannot be written.

This builds on numba's private classes. Importing it raises an error if they are not as expected.
"""

import inspect
from contextlib import suppress
from pathlib import Path
from typing import Any

import xxhash
from numba.core import caching

_CHECKSUM_BYTES = 16

# It lost its leading underscore in numba 0.62.
_InGivenFolder: Any = getattr(caching, "UserProvidedCacheLocator", None) or getattr(
    caching, "_UserProvidedCacheLocator", None
)


def _require(owner: Any, **methods: int) -> None:
    """Raise an error unless the class has each of these methods, with so many parameters."""
    for name, count in methods.items():
        if len(inspect.signature(getattr(owner, name)).parameters) != count:
            raise ImportError(f"numba's {owner.__name__}.{name} has changed")


_require(_InGivenFolder, ensure_cache_path=1)
_require(caching.IndexDataCacheFile, _dump=2, _load_data=2, _data_path=2, _load_index=1)
_require(caching.FunctionCache, __init__=2, save_overload=3)


class _Locator(_InGivenFolder):
    def ensure_cache_path(self) -> None:
        """Ignore a failure, lest numba cache beside the source, where kernels go stale."""
        with suppress(OSError):
            super().ensure_cache_path()


class _Results(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]


class _CheckedFiles(caching.IndexDataCacheFile):
    """Cache files that end in a checksum, since damaged machine code still unpickles."""

    def _dump(self, content: Any) -> bytes:
        pickled: bytes = super()._dump(content)
        return pickled + xxhash.xxh3_128_digest(pickled)

    def _load_data(self, name: str) -> Any:
        stored = Path(self._data_path(name)).read_bytes()
        is_intact = xxhash.xxh3_128_digest(stored[:-_CHECKSUM_BYTES]) == stored[-_CHECKSUM_BYTES:]
        return super()._load_data(name) if is_intact else None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:
            return {}


class KernelCache(caching.FunctionCache):
    """A cache that compiles damaged entries again, and goes on if it cannot be written."""

    _impl_class = _Results

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _CheckedFiles

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)
