"""numba's cache of compiled code, made to survive damage and a folder that cannot be written."""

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


class _Locator(_InGivenFolder):
    def ensure_cache_path(self) -> None:
        """numba would move to a folder beside the source, where kernels can go stale."""
        with suppress(OSError):
            super().ensure_cache_path()


class _Results(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]


class _CheckedFiles(caching.IndexDataCacheFile):
    """Machine code with zeroed bytes still unpickles, so each file ends in a checksum."""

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
    """What is damaged is compiled again, and what cannot be stored is not."""

    _impl_class = _Results

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _CheckedFiles

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)
