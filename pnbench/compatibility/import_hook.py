"""An import hook that serves the names of earlier releases from the table in old_names.json."""

import json
import sys
from collections.abc import Sequence
from functools import cache, partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from operator import attrgetter
from pathlib import Path
from types import ModuleType
from typing import Any


@cache
def _table() -> dict[str, dict[str, Any]]:
    """Return the table, whose three sections leave out the prefix `pnbench.`.

    `modules` gives each module that has moved the modules that now hold its contents. `names` gives
    each module its renamed functions and classes, and `attributes` each class its renamed members.
    """
    return dict(json.loads(Path(__file__).with_name("old_names.json").read_bytes()))


class MovedModules:
    """A finder that imports moved modules, and gives the others their old names."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: Any = None
    ) -> ModuleSpec | None:
        package, _, within = name.partition(".")
        if package != "pnbench" or not within:
            return None
        if within in _table()["modules"]:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        if within not in _table()["names"] and within not in _table()["attributes"]:
            return None
        spec = PathFinder.find_spec(name, path, target)
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _WithOldNames(name, spec.loader.path)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        """Make a moved module the very same object as its successor, if it has only one."""
        paths = _table()["modules"][module.__name__.partition(".")[2]]
        homes = [import_module(f"pnbench.{path}") for path in paths]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for path, home in reversed(list(zip(paths, homes, strict=True))):
            names = [*vars(home), *_table()["names"].get(path, ())]
            vars(module).update({n: getattr(home, n) for n in names if not n.startswith("__")})


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        within = module.__name__.partition(".")[2]
        vars(module)["__getattr__"] = partial(_successor, within)
        for old, new in _table()["attributes"].get(within, {}).items():
            owner, _, attribute = old.partition(".")
            setattr(getattr(module, owner), attribute, property(attrgetter(new)))


def _successor(module: str, name: str) -> Any:
    if (successor := _table()["names"].get(module, {}).get(name)) is None:
        raise AttributeError(f"module 'pnbench.{module}' has no attribute {name!r}")
    home, _, attribute = successor.rpartition(".")
    return getattr(import_module(f"pnbench.{home or module}"), attribute)
