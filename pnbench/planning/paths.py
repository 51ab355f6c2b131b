"""Finding and rewriting the paths in a config, so that a study can move to another folder."""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pnbench.inputs.plugins import is_plugin
from pnbench.inputs.validation import Place, listed
from pnbench.planning.dataset_choice import Entry, anchored_dataset
from pnbench.planning.solver_choice import is_search
from pnbench.solvers.registry import FUNCTION, PROGRAM
from pnbench.system.environment import user_path

#: A function of a path as it is written and of the folder that it is relative to.
Rewrite = Callable[[str, Path], str]


def as_written(text: str, folder: Path) -> str:
    return text


def absolute(text: str, folder: Path) -> str:
    return str((folder / user_path(text)).resolve())


@dataclass(frozen=True)
class Rewriter:
    """A rule for each kind of path. Its methods return copies of what they are given."""

    code: Rewrite = as_written
    data: Rewrite = as_written
    #: For the words of a program's command, which are relative to the program's folder.
    word: Rewrite = as_written

    def config(self, content: dict[str, Any], folder_of: Callable[..., Path]) -> dict[str, Any]:
        """Rewrite a config. `folder_of` gives the folder of the file that sets a key."""
        content = copy.deepcopy(content)
        for place, entry in solver_entries(content):
            entry.update(self.solver(entry, folder_of(*place[:-1])))
        for place, problem in _problems(content):
            if "type" in problem:
                problem["type"] = self._plugin(problem["type"], folder_of(*place, "type"))
        content["datasets"] = [self.dataset(e, folder_of("datasets")) for e in content["datasets"]]
        if content.get("search"):
            content["search"] = self._search(content["search"], folder_of("search", "datasets"))
        names = [entry.get(key) for entry in content["datasets"] for key in ("name", "label")]
        for variant in content.get("variants", []):
            folder = folder_of("variants")
            if "data" in variant:
                variant["data"] = self.dataset(variant["data"], folder)
            if only := variant.get("only"):
                variant["only"] = [n if n in names else self.data(n, folder) for n in only]
        return content

    def dataset(self, entry: Entry, folder: Path) -> Entry:
        def is_path(key: str, text: Any) -> bool:
            is_name = key == "name" and "path" not in anchored_dataset({key: text}, folder)
            return key in ("name", "path", "test") and isinstance(text, str) and not is_name

        rewritten: Entry = {}
        for key, value in entry.items():
            if isinstance(value, list):
                # A name counts as a path if it has a slash.
                start = "./" * (key == "name")
                texts = (self.data(text, folder) if is_path(key, text) else None for text in value)
                rewritten[key] = [
                    old if new is None else start * (not Path(new).is_absolute()) + new
                    for old, new in zip(value, texts, strict=True)
                ]
            elif is_path(key, value):
                rewritten["path" if key == "name" else key] = self.data(value, folder)
            else:
                rewritten[key] = value
        return rewritten

    def solver(self, entry: Entry, folder: Path) -> Entry:
        name = entry.get("name")
        changes = {"name": self._plugin(name, folder)}
        if name == FUNCTION and "call" in entry:
            changes["call"] = self._plugin(entry["call"], folder)
        if name == "benchopt" and isinstance(entry.get("file"), str):
            changes["file"] = self.code(entry["file"], folder)
        if name == PROGRAM and isinstance(entry.get("command"), list):
            home = str(entry.get("folder", "."))
            words = (str(word) for word in entry["command"])
            changes["command"] = [self.word(word, Path(absolute(home, folder))) for word in words]
            changes["folder"] = self.code(home, folder)
        if is_search(entry.get("search")):
            changes["search"] = self._search(entry["search"], folder)
        return entry | changes

    def _search(self, search: dict[str, Any], folder: Path) -> dict[str, Any]:
        if not search.get("datasets"):
            return search
        entries = (e if isinstance(e, dict) else {"name": e} for e in listed(search["datasets"]))
        return search | {"datasets": [self.dataset(entry, folder) for entry in entries]}

    def _plugin(self, name: Any, folder: Path) -> Any:
        if isinstance(name, list):
            return [self._plugin(one, folder) for one in name]
        if not (isinstance(name, str) and is_plugin(name)):
            return name
        file, _, attribute = name.rpartition(":")
        return f"{self.code(file, folder)}:{attribute}"


def solver_entries(content: dict[str, Any]) -> Iterator[tuple[Place, Entry]]:
    """Yield each solver's entry in a config, with its place."""
    lists: dict[Place, Any] = {(key,): content.get(key) for key in ("solvers", "add_solvers")}
    for index, variant in enumerate(content.get("variants", [])):
        lists["variants", index, "solvers"] = variant.get("solvers")
    for place, entries in lists.items():
        yield from (((*place, index), entry) for index, entry in enumerate(entries or []))


def code_named(content: dict[str, Any], further_solvers: list[Entry]) -> list[str]:
    """List the users' Python files, modules and commands that a config runs, as it writes them."""
    found = [
        str(name).rpartition(":")[0]
        for _, problem in _problems(content)
        for name in listed(problem.get("type"))
        if is_plugin(str(name))
    ]
    for entry in [*(entry for _, entry in solver_entries(content)), *further_solvers]:
        name = str(entry.get("name"))
        if name == FUNCTION or is_plugin(name):
            found.append(
                str(entry.get("call", name) if name == FUNCTION else name).rpartition(":")[0]
            )
        elif name in ("benchopt", PROGRAM):
            given = entry.get("command" if name == PROGRAM else "file", "")
            found.append(" ".join(map(str, listed(given))))
    return [*dict.fromkeys(filter(None, found))]


def _problems(content: dict[str, Any]) -> Iterator[tuple[Place, dict[str, Any]]]:
    yield ("problem",), content["problem"]
    for key in ("datasets", "variants"):
        for index, entry in enumerate(content.get(key, [])):
            if isinstance(entry.get("problem"), dict):
                yield (key, index, "problem"), entry["problem"]
