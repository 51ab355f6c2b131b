"""The public interface of the installed pnbench, as docs/compatibility.md defines it.

Run at a release with the folder of that release's configs, this prints the record that guards it.
"""

import inspect
import json
import pkgutil
import sys
from pathlib import Path

import typer
from pnbench.runners.config import Config, load_config, shipped_configs
from pnbench.runners.plan import plan_runs

import pnbench
from pnbench.cli import app
from pnbench.solvers import needs
from pnbench.solvers.registry import ADAPTERS, SHIPPED, solver_class

PACKAGES = [pnbench, pnbench.datasets, pnbench.estimators, pnbench.problems, pnbench.solvers]
#: Named in the docs and examples, besides what `__all__` lists.
DOCUMENTED = [
    "pnbench.solvers.line_search:armijo",
    "pnbench.solvers.parts.line_search:armijo",
    "pnbench.solvers.needs:Need",
    "pnbench.api.loading:Study",
]


def modules():
    """The public modules, with the names that each exports or that the docs use."""
    found = {package.__name__: list(package.__all__) for package in PACKAGES}
    found[needs.__name__] = [n for n, value in vars(needs).items() if isinstance(value, needs.Need)]
    for module, _, name in (place.partition(":") for place in DOCUMENTED):
        found.setdefault(module, []).append(name)
    return found


def parameters(function):
    """Each as `name`, `name=default` or `*name`; a bare `*` precedes the keyword-only ones."""
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    words = [f"{p.name}=…" if "(" in str(p) else str(p) for p in bare]
    first = next((i for i, p in enumerate(bare) if p.kind == p.KEYWORD_ONLY), None)
    return words if first is None else [*words[:first], "*", *words[first:]]


def signatures():
    names = [f"{package.__name__}:{name}" for package in PACKAGES for name in package.__all__]
    found = {}
    for name in [*names, *DOCUMENTED]:
        if callable(value := pkgutil.resolve_name(name)):
            found[name] = parameters(value)
        for member, method in inspect.getmembers(value, inspect.isfunction):
            # What an estimator inherits from scikit-learn changes with that library.
            is_ours = method.__module__.startswith("pnbench.")
            if inspect.isclass(value) and member[0] != "_" and is_ours:
                found[f"{name}.{member}"] = parameters(method)
    solvers = [*SHIPPED, *ADAPTERS]
    return found | {f"solver {name}": parameters(solver_class(name)) for name in solvers}


def flags(command=None, name="pnbench"):
    command = command or typer.main.get_command(app)
    found = {name: [word for p in command.params for word in (*p.opts, *p.secondary_opts)]}
    for word, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{name} {word}")
    return found


def config_keys():
    case = plan_runs(load_config("quickstart"))[0].case
    found = {}
    for model in (Config, type(case.dataset), type(case.problem)):
        schema = model.model_json_schema()
        for name, section in {model.__name__: schema, **schema["$defs"]}.items():
            found[name] = list(section["properties"])
    return found


def planned(path, full=False):
    return [
        " | ".join(map(str, [run.case.dataset.title, run.case.variant, run.method.label]))
        for run in plan_runs(load_config(str(path), full))
    ]


if __name__ == "__main__":
    configs = sorted(Path(sys.argv[1]).glob("[!_]*.yaml"))
    record = {
        "modules": modules(),
        "signatures": signatures(),
        "flags": flags(),
        "config keys": config_keys(),
        "shipped configs": {"names": list(shipped_configs())},
        "plans": {path.name: planned(path) for path in configs},
    }
    sections = (
        f' "{section}": {{\n'
        + ",\n".join(f'  "{k}": {json.dumps(v, ensure_ascii=False)}' for k, v in entries.items())
        + "\n }"
        for section, entries in record.items()
    )
    print("{\n" + ",\n".join(sections) + "\n}")
