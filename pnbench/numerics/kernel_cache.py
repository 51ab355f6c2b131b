"""numba's cache of compiled code, made to survive a truncated file or a read-only folder.

This builds on numba's private classes. Importing it raises an error if they are gone.
"""

from contextlib import suppress
from typing import Any

from numba.core import caching

# It lost its leading underscore in numba 0.62.
_InGivenFolder: Any = getattr(caching, "UserProvidedCacheLocator", None) or getattr(
    caching, "_UserProvidedCacheLocator", None
)


class _Locator(_InGivenFolder):
    def ensure_cache_path(self) -> None:
        """Ignore a failure, lest numba cache beside the source, where kernels go stale."""
        with suppress(OSError):
            super().ensure_cache_path()


class _Results(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]


class KernelCache(caching.FunctionCache):
    """A cache that compiles an unreadable entry again, and goes on if it cannot be written."""

    _impl_class = _Results

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)
