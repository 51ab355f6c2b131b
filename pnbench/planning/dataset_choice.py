"""Resolving the data sets that a config or the command line names."""

from collections.abc import Sequence
from os.path import normpath
from pathlib import Path
from typing import Any

from pnbench.datasets.catalogue import CATALOGUE
from pnbench.errors import InputError, unknown
from pnbench.planning.problem_spec import UNLABELLED
from pnbench.planning.yaml_reader import parse_yaml
from pnbench.system.environment import data_folders, user_path

Entry = dict[str, Any]


def anchored_dataset(entry: Entry, folder: Path) -> Entry:
    """Make an entry's paths absolute, from `folder` or else from a PNBENCH_DATA folder."""
    name = entry.get("name")
    if isinstance(name, str) and name not in CATALOGUE and _looks_like_path(name, folder):
        entry = {"path" if key == "name" else key: value for key, value in entry.items()}
    located = {
        key: str(_locate(entry[key], folder))
        for key in ("path", "test")
        if isinstance(entry.get(key), str)
    }
    return {**entry, **located}


def from_command_line(text: str) -> Entry:
    """Parse the value of --dataset: a name, a path, or an entry in YAML's inline form."""
    entry = parse_yaml(text, "--dataset").content if text.startswith("{") else {"name": text}
    entry = anchored_dataset(entry, Path.cwd())
    if isinstance(entry.get("name"), str) and entry["name"] not in CATALOGUE:
        raise InputError(unknown("data set", entry["name"], CATALOGUE) + ", or give a file's path")
    return entry


def read_for(problem_type: object, entry: Entry) -> Entry:
    """Return the entry as this type of problem reads it, since some types take no labels."""
    is_unlabelled = "path" in entry and problem_type in UNLABELLED
    return {"label_column": "none", **entry} if is_unlabelled else entry


def choose_datasets(entries: list[Entry], wanted: Sequence[str]) -> list[Entry]:
    """Return the wanted entries, with any options that the config gives them, or else all."""
    chosen: list[Entry] = []
    for text in dict.fromkeys(wanted):
        chosen += [e for e in entries if is_known_as(e, text, Path.cwd())] or [
            from_command_line(text)
        ]
    return chosen or entries


def is_known_as(entry: Entry, text: str, folder: Path) -> bool:
    if text in (entry.get("name"), entry.get("label")):
        return True
    return "path" in entry and normpath(entry["path"]) == normpath(_locate(text, folder))


def _looks_like_path(text: str, folder: Path) -> bool:
    return "/" in text or "." in text or _locate(text, folder).exists()


def _locate(text: str, folder: Path) -> Path:
    candidates = [parent / user_path(text) for parent in (folder, *data_folders())]
    return next((path for path in candidates if _exists(path)), candidates[0]).absolute()


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False
