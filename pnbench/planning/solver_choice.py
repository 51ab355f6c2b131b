"""Expanding a config's solver entries into solvers with their options and labels."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pnbench.errors import InputError
from pnbench.inputs.plugins import anchored, is_plugin
from pnbench.inputs.validation import Place, PlacedError, placed
from pnbench.planning.config import ConfigFile
from pnbench.planning.grids import Tally, describe, expand
from pnbench.planning.schema import Config, Variant
from pnbench.solvers.base import traits_of
from pnbench.solvers.registry import PROGRAM, create_solver, option_names
from pnbench.system.environment import user_path


@dataclass(frozen=True)
class Method:
    """A solver with its options."""

    name: str
    options: dict[str, Any]
    #: Every option that is a plain value, set or not.
    defaults: dict[str, Any]
    sampled: bool
    label: str
    #: The label without the searched option, whose value is `searched`.
    series: str
    searched: float | None = None
    place: Place = field(default=(), repr=False)

    @property
    def short_name(self) -> str:
        return Path(self.name).name if is_plugin(self.name) else self.name

    @property
    def portable_options(self) -> dict[str, Any]:
        """Return the options without the folder that a program runs in."""
        return {k: v for k, v in self.options.items() if (self.name, k) != (PROGRAM, "folder")}


def count_methods(config: Config) -> None:
    """Refuse solver grids that are too large over all variants, before any is expanded."""
    tally, search = Tally(), config.search
    for index, variant in enumerate(config.variants):
        parent: Place = ("variants", index, "solvers") if variant.solvers else ("solvers",)
        for position, entry in enumerate(variant.solvers or config.solvers):
            with placed((*parent, position)):
                grid = {key: value for key, value in entry.items() if key != "command"}
                values = len(search.values) if search and search.option not in entry else 1
                tally.add(grid, values, beside=entry.get("command"))


def methods_of(file: ConfigFile, index: int, variant: Variant) -> list[Method]:
    parent: Place = ("variants", index, "solvers") if variant.solvers else ("solvers",)
    methods: list[Method] = []
    for position, entry in enumerate(variant.solvers or file.config.solvers):
        with placed((*parent, position)):
            folder, place = file.folder_of(*parent), (*parent, position)
            methods += _expand_solver(file.config, entry, folder, place, variant.options)
    return methods


def _expand_solver(
    config: Config, entry: dict[str, Any], folder: Path, place: Place, shared: dict[str, Any]
) -> Iterator[Method]:
    if not isinstance(entry.get("name"), str):
        raise PlacedError(("name",), "a solver needs one name")
    name = anchored(entry["name"], folder)
    given = {key: value for key, value in entry.items() if key not in ("name", "label")}
    search, fixed = config.search, _taken_for_program(given, folder) if name == PROGRAM else {}
    base = str(entry.get("label") or _program_name(fixed) or name.rpartition(":")[2])
    for options, values in expand(given):
        shown = values if entry.get("label") or fixed else options
        series = f"{base} ({describe(shown)})" if shown else base
        options = {k: v for k, v in shared.items() if k in option_names(name)} | options | fixed
        if not search or search.option in options or search.option not in option_names(name):
            yield _method(name, options, series, series, None, place)
            continue
        for value in sorted(set(search.values)):
            yield _at_value(name, options, series, place, search.option, value)


def _taken_for_program(given: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Remove and return a program's command and folder, which are never a grid."""
    if "command" not in given:
        raise PlacedError(("command",), "a program needs one, such as [python3, mine.py]")
    folder /= user_path(str(given.pop("folder", "")))
    return {"command": given.pop("command"), "folder": str(folder)}


def _program_name(options: dict[str, Any]) -> str | None:
    """Return the file name of a program's script or, without one, of its executable."""
    if not options:
        return None
    program: Any = create_solver(PROGRAM, options)
    return Path([*program.named_files(), program.command[0]][0]).name


def with_searched(method: Method, option: str, value: float) -> Method:
    return _at_value(method.name, method.options, method.series, method.place, option, value)


def _at_value(
    name: str, options: dict[str, Any], series: str, place: Place, option: str, value: float
) -> Method:
    label = f"{series}, {describe({option: value})}"
    return _method(name, options | {option: value}, label, series, value, place)


def _method(name: str, options: dict[str, Any], *naming: Any) -> Method:
    solver: Any = create_solver(name, options)
    fields = dataclasses.fields(solver) if dataclasses.is_dataclass(solver) else ()
    values = {option.name: getattr(solver, option.name) for option in fields}
    defaults = {k: v for k, v in values.items() if isinstance(v, str | int | float | None)}
    return Method(name, options, defaults, traits_of(solver).sampled, *naming)


def choose_methods(
    config: Config, methods: list[list[Method]], wanted: Sequence[str]
) -> list[list[Method]]:
    """Keep the wanted solvers of each variant; one that the config lacks is added."""
    if not wanted:
        return methods

    def is_called(method: Method, name: str) -> bool:
        return name in (method.name, method.short_name, method.label, method.series)

    added: list[Method] = []
    for name in dict.fromkeys(wanted):
        if not any(is_called(method, name) for group in methods for method in group):
            try:
                added += _expand_solver(config, {"name": name}, Path.cwd(), ("--solver",), {})
            except InputError as error:
                raise InputError(f"--solver: {getattr(error, 'cause', error)}") from None
    kept = [[m for m in group if any(is_called(m, name) for name in wanted)] for group in methods]
    return [group + added for group in kept]
