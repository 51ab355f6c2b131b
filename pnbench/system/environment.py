"""The settings that come from environment variables."""

import os
from pathlib import Path

from platformdirs import user_cache_path

from pnbench.errors import InputError


def user_path(path: str | os.PathLike[str]) -> Path:
    """Return the path with a leading ~ expanded. A name such as ~$book.xlsx stays as it is."""
    # Windows would make up a home folder for any name after the ~.
    first = Path(path).parts[:1]
    is_home = first == ("~",) or any(os.path.isdir(os.path.expanduser(part)) for part in first)  # noqa: PTH111, PTH112
    return Path(os.path.expanduser(path) if is_home else path)  # noqa: PTH111


def cache_folder() -> Path:
    chosen = os.environ.get("PNBENCH_CACHE")
    return user_path(chosen).absolute() if chosen else user_cache_path("pnbench")


def data_folders() -> list[Path]:
    listed = os.environ.get("PNBENCH_DATA", "").split(os.pathsep)
    return [user_path(folder).absolute() for folder in listed if folder]


def is_offline() -> bool:
    return os.environ.get("PNBENCH_OFFLINE", "").lower() not in ("", "0", "false", "no")


def perturbation_seed() -> int | None:
    """Return the seed by which problems are changed in their last digits, if one is set."""
    if not (seed := os.environ.get("PNBENCH_PERTURB")):
        return None
    if not (seed.isdecimal() and len(seed) < 19):
        raise InputError(
            f"PNBENCH_PERTURB should be a whole number, zero or more, not {seed!r:.40}"
        )
    return int(seed)


def mirrors() -> list[str]:
    return [address.rstrip("/") for address in os.environ.get("PNBENCH_MIRROR", "").split()]
