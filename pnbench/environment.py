"""The settings that come from environment variables."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path:
    chosen = os.environ.get("PNBENCH_CACHE")
    return Path(chosen).expanduser().absolute() if chosen else user_cache_path("pnbench")


def data_folders() -> list[Path]:
    listed = os.environ.get("PNBENCH_DATA", "").split(os.pathsep)
    return [Path(folder).expanduser().absolute() for folder in listed if folder]


def is_offline() -> bool:
    return os.environ.get("PNBENCH_OFFLINE", "").lower() not in ("", "0", "false", "no")


def mirrors() -> list[str]:
    return [address.rstrip("/") for address in os.environ.get("PNBENCH_MIRROR", "").split()]
