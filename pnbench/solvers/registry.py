"""Solvers by name: those that ship, those of installed packages, and those in users' files."""

import dataclasses
import inspect
import sys
from functools import cache
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any, cast

from pydantic import PydanticUserError, TypeAdapter, ValidationError

from pnbench.errors import InputError, MissingDataError, unknown
from pnbench.inputs.imports import Code
from pnbench.inputs.plugins import PluginError, code_of, describe_failure, is_plugin, load_plugin
from pnbench.inputs.validation import PlacedError, first_finding, refuse_unknown_keys
from pnbench.problems import Problem
from pnbench.solvers.adapters.base import Adapter
from pnbench.solvers.base import Solver, traits_of, unmet_need
from pnbench.solvers.external import ExternalSolver

ENTRY_POINT_GROUP = "pnbench.solvers"

SHIPPED = {
    "fista": "fista:Fista",
    "sparsa": "sparsa:Sparsa",
    "cgd": "cgd:Cgd",
    "newglmnet": "newglmnet:NewGlmnet",
    "irpn": "irpn:Irpn",
    "lhac": "lhac:Lhac",
    "lhac-l": "lhac:LhacL",
    "quic": "quic:Quic",
    "liblinear": "peers.liblinear:Liblinear",
    "pnopt": "pnopt:Pnopt",
    "at": "auslender_teboulle:AuslenderTeboulle",
    "sep-qn": "sep_qn:SepQn",
    "admm": "admm:Admm",
    "scd": "scd:Scd",
    "quic-dirty": "quic_dirty:QuicDirty",
    "prox-svrg": "prox_svrg:ProxSvrg",
    "opda-fm": "opda_fm:OpdaFm",
    "opda-qn": "opda_qn:OpdaQn",
    "owl-qn": "owl_qn:OwlQn",
    "prox-sgd": "prox_sgd:ProxSgd",
    "opda-sgd": "opda_sgd:OpdaSgd",
    "wspn": "wspn.solver:Wspn",
    "skglm": "peers.skglm:Skglm",
    "celer": "peers.celer:Celer",
    "cyanure": "peers.cyanure:Cyanure",
    "scikit-learn": "peers.scikit_learn:ScikitLearn",
    "graphical-lasso": "peers.graphical_lasso:GraphicalLasso",
    "glmnet": "programs.r_packages:Glmnet",
    "glasso": "programs.r_packages:Glasso",
}
PROGRAM, FUNCTION = "program", "function"
#: These stand apart, since each is no solver until it is given a user's code.
ADAPTERS = {
    FUNCTION: "adapters.function:Function",
    "benchopt": "adapters.benchopt:Benchopt",
    PROGRAM: "programs.program:Program",
}


def solver_names() -> list[str]:
    return list(dict.fromkeys([*SHIPPED, *ADAPTERS, *_installed()]))


def solver_class(name: str) -> type:
    if place := SHIPPED.get(name) or ADAPTERS.get(name):
        module, _, attribute = place.partition(":")
        return getattr(import_module(f"pnbench.solvers.{module}"), attribute)
    if is_plugin(name):
        found = load_plugin(name)
    elif name in _installed():
        try:
            found = _installed()[name].load()
        except Exception as error:
            raise PluginError(f"solver {name} does not load: {describe_failure(error)}") from error
    else:
        raise InputError(unknown("solver", name, solver_names()))
    if not (isinstance(found, type) and hasattr(found, "iterate")):
        raise InputError(f"{name} should be a class with the method iterate(problem, x, rng)")
    return found


def option_names(name: str) -> list[str]:
    return list(inspect.signature(solver_class(name)).parameters)


def create_solver(name: str, options: dict[str, Any]) -> Solver:
    """Create a solver, checking its options against the annotations of its fields."""
    if name in ADAPTERS and isinstance(given := options.get("options", {}), dict):
        own = {key: value for key, value in options.items() if key in option_names(name)}
        options = own | {"options": given | {k: v for k, v in options.items() if k not in own}}
    if name in SHIPPED and not options:
        return _with_defaults(name)
    refuse_unknown_keys(options, option_names(name), "option")
    kind = solver_class(name)
    adapter = _adapter(kind)
    try:
        solver = adapter.validate_python(options) if adapter else kind(**options)
    except ValidationError as error:
        raise first_finding(error) from None
    except Exception as error:
        raise InputError(f"solver {name}: {describe_failure(error)}") from error
    if isinstance(solver, Adapter):
        declared = solver.declared_options()
        for key in (key for key in solver.options if not solver.takes(key)):
            raise PlacedError((key,), unknown("option", key, [*declared, *option_names(name)]))
    return cast(Solver, solver)


def require_fit(name: str, solver: Solver, problem: Problem) -> None:
    if need := unmet_need(solver, problem):
        able = [other for other in SHIPPED if not unmet_need(create_solver(other, {}), problem)]
        others = f"these can: {', '.join(able)}" if able else "no shipped solver can"
        raise InputError(f"{name} cannot solve this problem, since it needs {need}; {others}")


def require_package(name: str, solver: Solver) -> None:
    if isinstance(solver, ExternalSolver) and (absence := solver.absence()):
        raise MissingDataError(f"solver {name} {absence}")
    package = traits_of(solver).requires
    if package and find_spec(package) is None:
        install = "pip install 'pnbench[peers]'" if name in SHIPPED else f"install {package}"
        if package == "cyanure" and sys.version_info >= (3, 13):
            install += ", on Python 3.12 or earlier"
        raise MissingDataError(f"solver {name} needs the package {package}: {install}")


def users_code(name: str, options: dict[str, Any]) -> Code | None:
    """Return the files of a solver that is not shipped with pnbench."""
    if name in SHIPPED:
        return None
    if name in ADAPTERS:
        return cast(Adapter, create_solver(name, options)).code()
    return code_of(name if is_plugin(name) else _installed()[name].value)


def source_digest(name: str, options: dict[str, Any] | None = None) -> str | None:
    """Return a hash of the files that define a solver from outside pnbench."""
    if name in (*SHIPPED, PROGRAM) and issubclass(solver_class(name), ExternalSolver):
        return cast(ExternalSolver, create_solver(name, options or {})).source_digest()
    code = users_code(name, options or {})
    return code.digest() if code else None


def implementer(name: str, options: dict[str, Any]) -> str:
    """Say whose code a solver is, or return the empty string if it is pnbench's own."""
    if name in SHIPPED:
        return f"the library {name}" if SHIPPED[name].startswith(("peers", "programs")) else ""
    if name in ADAPTERS:
        kind = "benchopt solver" if name == "benchopt" else name
        return f"the {kind} {cast(Adapter, create_solver(name, options)).title()}"
    return f"the plug-in {Path(name).name}"


@cache
def _with_defaults(name: str) -> Solver:
    """Return a shipped solver with its defaults, cached since making one takes time."""
    return solver_class(name)()


@cache
def _adapter(kind: type) -> TypeAdapter[Any] | None:
    try:
        return TypeAdapter(kind) if dataclasses.is_dataclass(kind) else None
    except PydanticUserError:
        return None


@cache
def _installed() -> dict[str, metadata.EntryPoint]:
    return {point.name: point for point in metadata.entry_points(group=ENTRY_POINT_GROUP)}
