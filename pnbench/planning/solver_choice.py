"""Expanding a config's solver entries into solvers with their options and labels."""

import dataclasses
import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from pnbench.errors import InputError
from pnbench.inputs.plugins import anchored, is_plugin, load_plugin
from pnbench.inputs.validation import Place, PlacedError, placed
from pnbench.planning.config import ConfigFile
from pnbench.planning.grids import Tally, describe, expand
from pnbench.planning.schema import Config, Variant
from pnbench.planning.yaml_reader import parse_yaml
from pnbench.results.labels import as_labelled
from pnbench.solvers.adapters.base import Adapter
from pnbench.solvers.base import traits_of
from pnbench.solvers.registry import (
    ADAPTERS,
    FUNCTION,
    PROGRAM,
    create_solver,
    implementer,
    option_names,
    solver_class,
)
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
    #: Whose code it is, or the empty string for pnbench's own.
    implementer: str = ""
    #: The git commit that its code is taken from, if that is not the working tree.
    revision: str = ""

    @property
    def is_added(self) -> bool:
        return self.place[:1] in (("add_solvers",), ("--add-solver",))

    @property
    def short_name(self) -> str:
        return Path(self.name).name if is_plugin(self.name) else self.name

    @property
    def portable_options(self) -> dict[str, Any]:
        """Return the options without the folder that a user's code lies in."""
        if self.name not in ADAPTERS:
            return self.options
        key = _adapter(self.name).path_key
        return self.options | {key: "" if self.name == PROGRAM else Path(self.options[key]).name}

    def takes(self, option: str) -> bool:
        return _option_test(self.name, self.options)(option)


def count_methods(config: Config) -> None:
    """Refuse solver grids that are too large over all variants, before any is expanded."""
    tally, search = Tally(), config.search
    for index, variant in enumerate(config.variants):
        for place, entry in _entries(config, index, variant):
            with placed(place):
                grid = {
                    key: value for key, value in entry.items() if key not in ("command", "files")
                }
                values = len(search.values) if search and search.option not in entry else 1
                tally.add(grid, values, beside=(entry.get("command"), entry.get("files")))


def methods_of(file: ConfigFile, index: int, variant: Variant) -> list[Method]:
    methods: list[Method] = []
    for place, entry in _entries(file.config, index, variant):
        with placed(place):
            folder = file.folder_of(*place[:-1])
            methods += _expand_solver(file.config, entry, folder, place, variant.options)
    return methods


def methods_from_command_line(
    config: Config, flag: str, text: str, variant: Variant
) -> list[Method]:
    """Expand the value of a flag: a solver's name, or an entry in YAML's inline form."""
    entry = parse_yaml(text, flag).content if text.lstrip().startswith("{") else {"name": text}
    try:
        return list(_expand_solver(config, entry, Path.cwd(), (flag,), variant.options))
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _entries(
    config: Config, index: int, variant: Variant
) -> Iterator[tuple[Place, dict[str, Any]]]:
    parent: Place = ("variants", index, "solvers") if variant.solvers else ("solvers",)
    yield from (((*parent, k), entry) for k, entry in enumerate(variant.solvers or config.solvers))
    yield from ((("add_solvers", k), entry) for k, entry in enumerate(config.add_solvers or []))


def _expand_solver(
    config: Config, entry: dict[str, Any], folder: Path, place: Place, shared: dict[str, Any]
) -> Iterator[Method]:
    if not isinstance(entry.get("name"), str):
        raise PlacedError(("name",), "a solver needs one name")
    name = anchored(entry["name"], folder)
    given = {key: value for key, value in entry.items() if key not in ("name", "label")}
    if is_plugin(name) and inspect.isfunction(load_plugin(name)):
        name, given = FUNCTION, {"call": name, **given}
    search, fixed = config.search, _taken_for_adapter(name, given, folder)
    for options, values in expand(given):
        base = name.rpartition(":")[2]
        if fixed:
            base = cast(Adapter, create_solver(name, options | fixed)).title()
        shown = values if entry.get("label") or fixed else options
        series = str(entry.get("label") or base) + (f" ({describe(shown)})" if shown else "")
        takes, own = _option_test(name, options | fixed), options.get("options") if fixed else None
        inherited = {k: v for k, v in shared.items() if takes(k) and k not in (own or ())}
        options = inherited | options | fixed
        if not search or search.option in (*options, *(own or ())) or not takes(search.option):
            yield _method(name, options, series, series, None, place)
            continue
        for value in sorted(set(search.values)):
            yield _at_value(name, options, series, place, search.option, value)


def _adapter(name: str) -> type[Adapter]:
    return cast(type[Adapter], solver_class(name))


def _option_test(name: str, options: dict[str, Any]) -> Callable[[str], bool]:
    """Return a test of whether the solver, or the user's code that it wraps, has an option."""
    if name in ADAPTERS:
        return cast(Adapter, create_solver(name, options)).takes
    return option_names(name).__contains__


def _taken_for_adapter(name: str, given: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Remove and return the keys that say where a user's code is, which are never a grid."""
    if name not in ADAPTERS:
        return {}
    if name == PROGRAM and "command" not in given:
        raise PlacedError(("command",), "a program needs one, such as [python3, mine.py]")
    key = _adapter(name).path_key
    fixed = {listed: given.pop(listed) for listed in _adapter(name).list_keys if listed in given}
    if name != PROGRAM and not isinstance(given.get(key), str):
        example = "mine.py:fit" if name == FUNCTION else "solvers/cd.py"
        raise PlacedError((key,), f"a {name} entry needs one, such as {example}")
    where = str(given.pop(key, ""))
    return fixed | {
        key: anchored(where, folder) if name == FUNCTION else str(folder / user_path(where))
    }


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
    if isinstance(solver, Adapter):
        del values[solver.path_key]
        values = solver.declared_options() | dict(solver.options) | values
    defaults = {k: v for k, v in values.items() if isinstance(v, str | int | float | None)}
    method = Method(name, options, defaults, traits_of(solver).sampled, *naming)
    return dataclasses.replace(method, implementer=implementer(name, options))


def choose_methods(
    config: Config, methods: list[list[Method]], wanted: Sequence[str]
) -> list[list[Method]]:
    """Keep the wanted solvers of each variant; one that the config lacks is added."""
    if not wanted:
        return methods

    def is_called(method: Method, name: str) -> bool:
        return name in (method.name, method.short_name, method.label, method.series)

    every = [method for group in methods for method in group]
    wanted = [as_labelled(name, {method.series for method in every}) for name in wanted]
    new = [name for name in dict.fromkeys(wanted) if not any(is_called(m, name) for m in every)]
    added = [
        m for text in new for m in methods_from_command_line(config, "--solver", text, Variant())
    ]
    return [
        [m for m in group if m.is_added or any(is_called(m, name) for name in wanted)] + added
        for group in methods
    ]
