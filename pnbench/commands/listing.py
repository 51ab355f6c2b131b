"""`pnbench list`."""

import inspect

from pnbench.errors import InputError
from pnbench.planning.config import load_config, shipped_configs
from pnbench.solvers.registry import solver_class, solver_names
from pnbench.system.terminal import say_entry, warn


def show_solvers() -> None:
    for name in solver_names():
        try:
            kind = solver_class(name)
        except InputError as error:
            warn(str(error))
            continue
        say_entry(f"{name:16} ", (inspect.getdoc(kind) or "").partition("\n")[0])
        parameters = inspect.signature(kind).parameters.values()
        if options := ", ".join(map(_with_default, parameters)):
            say_entry(f"{'':16} ", options)


def _with_default(option: inspect.Parameter) -> str:
    has_none = option.default is option.empty or repr(option.default) == "<factory>"
    return option.name if has_none else f"{option.name}={option.default}"


def show_configs() -> None:
    for name in shipped_configs():
        say_entry(f"{name:26} ", load_config(name).config.title)
