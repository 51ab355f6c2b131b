"""Sizes beyond which an input is refused, before memory is set aside for it."""

from pathlib import Path

from pnbench.errors import InputError

MAX_FEATURES = 200_000_000
MAX_LINE_BYTES = 256 * 2**20
MAX_GENERATED_ENTRIES = 4_000_000_000
#: A compressed file may expand to this many bytes, or by this factor if that is more.
MAX_EXPANDED_BYTES, MAX_EXPANSION = 2**30, 100


def check_expansion(path: Path, expanded: int, compressed: int) -> None:
    """Refuse a small compressed file whose content would fill the memory."""
    if expanded > max(MAX_EXPANDED_BYTES, MAX_EXPANSION * compressed):
        raise InputError(
            f"{path}: it expands to over {MAX_EXPANDED_BYTES // 2**20} MiB and over "
            f"{MAX_EXPANSION} times its size, which is the limit for a compressed file; if the "
            "data are meant to be so large, save them uncompressed or in a sparse format"
        )
