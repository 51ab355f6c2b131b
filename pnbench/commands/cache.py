"""`pnbench cache`."""

import re
import shutil
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout
from rich.filesize import decimal

from pnbench.datasets.fetch import download_names
from pnbench.system.environment import cache_folder
from pnbench.system.terminal import say, say_entry, warn

_DOWNLOADS = "downloads"
_HASHED = r"[0-9a-f]{16,64}(-threads|\.json)?"
#: Each folder of the cache, with what it holds.
_PARTS = {
    _DOWNLOADS: "files as they were downloaded",
    "parsed": "data sets as arrays",
    "optima": "certified optima",
    "weights": "weights chosen by cross-validation",
    "hashes": "checksums of large files",
    "kernels": "compiled code",
    "plugins": "plug-in files sent to a cluster's worker",
}


@dataclass(frozen=True)
class _Entry:
    path: Path
    size: int
    #: When any of its files was last read or written, as far as the file system records that.
    last_used: float


def show_cache() -> None:
    """Print where the cache is, and the number and size of the entries in each of its parts."""
    say(str(cache_folder()))
    total = 0
    for part, content in _PARTS.items():
        entries = _entries(part)
        total += (size := sum(entry.size for entry in entries))
        say_entry(f"{part:10} {len(entries):5} {decimal(size):>10}  ", content)
    say(f"{'total':16} {decimal(total):>10}")


def prune_cache(older_than_days: float, downloads: bool, dry_run: bool) -> None:
    """Remove entries from the cache, and print how much room that has made.

    Parameters
    ----------
    older_than_days : float
        Entries that were used more recently than this are kept.
    downloads : bool
        Whether downloaded files are removed too.
    dry_run : bool
        If true, nothing is removed.
    """
    cutoff = time.time() - older_than_days * 86400
    parts = [part for part in _PARTS if downloads or part != _DOWNLOADS]
    old = [
        e for part in parts for e in _entries(part) if not older_than_days or e.last_used < cutoff
    ]
    removed = [entry for entry in old if dry_run or _remove(entry.path)]
    size = decimal(sum(entry.size for entry in removed))
    verb = "Would remove" if dry_run else "Removed"
    say(f"{verb} {size} in {len(removed)} entries from {cache_folder()}.")
    if not downloads and (kept := _entries(_DOWNLOADS)):
        size = decimal(sum(entry.size for entry in kept))
        say(f"Downloads of {size} are kept; --downloads removes them too.")


def _entries(part: str) -> list[_Entry]:
    """List what pnbench wrote in one part. PNBENCH_CACHE may be a folder with other files too."""
    entries = []
    names = "|".join(re.escape(name) for name in download_names())
    pattern = rf"({names})(\.part)?" if part == _DOWNLOADS else _HASHED
    for path in sorted((cache_folder() / part).glob("*")):
        if re.fullmatch(pattern, path.name) and not path.is_symlink():
            # Another command may be replacing the entry just now.
            with suppress(FileNotFoundError):
                files = [f.lstat() for f in (path, *path.rglob("*")) if not f.is_dir()]
                last_used = max((max(f.st_atime, f.st_mtime) for f in files), default=0)
                entries.append(_Entry(path, sum(f.st_size for f in files), last_used))
    return entries


def _lock_of(path: Path) -> Path:
    return path.with_name(f"{path.name.removesuffix('.part')}.lock")


def _remove(path: Path) -> bool:
    with ExitStack() as held:
        try:
            held.enter_context(FileLock(_lock_of(path), timeout=0))
        except Timeout:
            warn(f"{path} is kept, since another pnbench command is writing it")
            return False
        try:
            shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
        except PermissionError:
            warn(f"{path} is kept, since it is in use or may not be removed")
            return False
    # Windows removes no file that is open.
    with suppress(OSError):
        _lock_of(path).unlink()
    return True
