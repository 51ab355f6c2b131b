"""Expanding a config's solver entries into solvers with their options and labels."""

import dataclasses
import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from pnbench.errors import InputError, unknown
from pnbench.inputs.plugins import anchored, is_plugin, load_plugin
from pnbench.inputs.validation import Place, PlacedError, placed
from pnbench.planning.config import ConfigFile
from pnbench.planning.dataset_choice import anchored_dataset
from pnbench.planning.grids import Tally, describe, expand
from pnbench.planning.schema import Config, Search, Variant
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
    #: How `searched` is chosen.
    search: Search | None = field(default=None, repr=False)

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
    tally = Tally()
    for index, variant in enumerate(config.variants):
        for place, entry in _entries(config, index, variant):
            with placed(place):
                grid = {
                    key: value for key, value in entry.items() if key not in ("command", "files")
                }
                search = _taken_search(grid) or config.search
                values = len(search.values) if search and search.option not in entry else 1
                tally.add(grid, values, beside=(entry.get("command"), entry.get("files")))


def methods_of(file: ConfigFile, index: int, variant: Variant) -> list[Method]:
    methods: list[Method] = []
    for place, entry in _entries(file.config, index, variant):
        with placed(place):
            folder = file.folder_of(*place[:-1])
            methods += _expand_solver(file.config, entry, folder, place, variant.options)
    return methods


def entry_from_command_line(flag: str, text: str) -> dict[str, Any]:
    """Parse the value of a flag: a solver's name, or an entry in YAML's inline form."""
    return parse_yaml(text, flag).content if text.lstrip().startswith("{") else {"name": text}


def methods_from_command_line(
    config: Config, flag: str, text: str, variant: Variant
) -> list[Method]:
    entry = entry_from_command_line(flag, text)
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
    own_search, fixed = _taken_search(given), _taken_for_adapter(name, given, folder)
    for options, values in expand(given):
        base = name.rpartition(":")[2]
        if fixed:
            base = cast(Adapter, create_solver(name, options | fixed)).title()
        shown = values if entry.get("label") or fixed else options
        series = str(entry.get("label") or base) + (f" ({describe(shown)})" if shown else "")
        takes, own = _option_test(name, options | fixed), options.get("options") if fixed else None
        inherited = {k: v for k, v in shared.items() if takes(k) and k not in (own or ())}
        options = inherited | options | fixed
        search = config.search
        if own_search:
            if own_search.option in (*given, *(own or ())):
                cause = f"the entry sets {own_search.option}, which leaves nothing to tune"
                raise PlacedError(("search", "option"), cause)
            if not takes(own_search.option):
                cause = unknown("option", own_search.option, _declared(name, options))
                raise PlacedError(("search", "option"), cause)
            anchored_sets = [anchored_dataset(one, folder) for one in own_search.datasets or []]
            search = own_search.model_copy(update={"datasets": anchored_sets or None})
        elif search and not (
            takes(search.option)
            and search.option not in (*options, *(own or ()))
            and (not search.solvers or {*search.solvers} & {*names_of(entry), base, series})
        ):
            search = None
        if not search:
            yield _method(name, options, series, series, None, place)
            continue
        untuned = Method(name, options, {}, False, series, series, place=place, search=search)
        for value in sorted(set(search.values)):
            yield with_searched(untuned, search.option, value)


def names_of(entry: dict[str, Any]) -> list[str]:
    """Return the name and any label of a solver's entry."""
    return [str(entry[key]) for key in ("name", "label") if entry.get(key)]


def is_search(value: Any) -> bool:
    """Tell an entry's own search from an option of a user's solver that is called `search`."""
    return isinstance(value, dict) and bool(value.keys() & {"option", "values"})


def _taken_search(given: dict[str, Any]) -> Search | None:
    """Remove and return the entry's own search."""
    if not is_search(given.get("search")):
        return None
    with placed(("search",)):
        search = Search.model_validate(given.pop("search"))
        if search.solvers:
            raise PlacedError(
                ("solvers",), "the search in a solver's entry tunes that solver alone"
            )
    return search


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
    """Return the method with its searched option set to a value."""
    value = int(value) if has_whole_grid(method) else float(value)
    label = f"{method.series}, {describe({option: value})}"
    options = method.options | {option: value}
    tuned = _method(method.name, options, label, method.series, value, method.place)
    return dataclasses.replace(tuned, search=method.search, revision=method.revision)


def has_whole_grid(method: Method) -> bool:
    """Tell whether a method's search may try whole numbers only.

    It may if its grid is written so, unless the solver declares the option as a real number.
    """
    if not (search := method.search) or any(value % 1 for value in search.values):
        return False
    parameter = _declared(method.name, method.options).get(search.option)
    types = re.findall(r"\b(?:int|float)\b", str(parameter.annotation)) if parameter else []
    if types:
        return "float" not in types
    is_real = parameter is not None and isinstance(parameter.default, float)
    return not is_real and all(isinstance(value, int) for value in search.values)


def _declared(name: str, options: dict[str, Any]) -> dict[str, inspect.Parameter]:
    """Return the options that a solver, or the user's code that it wraps, is known to take."""
    own = dict(inspect.signature(solver_class(name)).parameters)
    if name not in ADAPTERS:
        return own
    return cast(Adapter, create_solver(name, options)).declared_parameters() | own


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
        is_grid = method.series.startswith(f"{name} (") and name not in exact
        return is_grid or name in (method.name, method.short_name, method.label, method.series)

    every = [method for group in methods for method in group]
    exact = {method.series for method in every}
    wanted = [as_labelled(name, exact) for name in wanted]
    new = [name for name in dict.fromkeys(wanted) if not any(is_called(m, name) for m in every)]
    added = [
        m for text in new for m in methods_from_command_line(config, "--solver", text, Variant())
    ]
    return [
        [m for m in group if m.is_added or any(is_called(m, name) for name in wanted)] + added
        for group in methods
    ]
