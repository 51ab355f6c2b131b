"""Keeps every released module path importable."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: A released path, and the module or modules that now hold its contents.
MOVED = {
    "datasets.array_files": "datasets.formats.arrays",
    "datasets.decimal_text": "datasets.formats.decimal_text",
    "datasets.formats.matlab_hdf5": "datasets.formats.matlab",
    "datasets.formats.typed_tables": (
        "datasets.formats.arff datasets.formats.parquet datasets.formats.workbooks"
    ),
    "datasets.libsvm": "datasets.formats.libsvm",
    "datasets.libsvm_scan": "datasets.formats.libsvm_scan",
    "datasets.special_formats": "datasets.formats.catalogued",
    "datasets.streams": "datasets.formats.streams",
    "datasets.tables": "datasets.formats.tables",
    "results.checks": "verdicts.checks verdicts.measures verdicts.statistics",
    "results.claims": "verdicts.claims",
    "results.fits": "verdicts.fits",
    "results.verdicts": "verdicts.judging",
    "runners.api": "timing.solving",
    "runners.building": "planning.problem_builder",
    "runners.cases": "runners.tasks.held_problem runners.reuse planning.problem_builder",
    "runners.compilation": "timing.compilation",
    "runners.config": "planning.config planning.schema",
    "runners.cross_validation": "runners.tasks.cross_validation",
    "runners.dataset_choice": "planning.dataset_choice",
    "runners.driver": "timing.driver",
    "runners.executors": "runners.workers.executors runners.workers.cluster",
    "runners.formula": "planning.formula",
    "runners.grids": "planning.grids",
    "runners.memory": "memory",
    "runners.methods": "planning.solver_choice",
    "runners.plan": "planning.plan",
    "runners.preparation": "runners.tasks.prepare_case",
    "runners.problem_spec": "planning.problem_spec",
    "runners.reference": "timing.optimum",
    "runners.stopping": "timing.stopping",
    "runners.survey": "runners.preflight",
    "runners.timed_run": "runners.tasks.timed_run",
    "runners.worker": "runners.workers.supervisor",
    "runners.worker_main": "runners.workers.main_loop",
    "runners.yaml_reader": "planning.yaml_reader",
    "solvers.block_lbfgs": "solvers.parts.block_lbfgs",
    "solvers.epochs": "solvers.parts.epochs",
    "solvers.line_search": "solvers.parts.line_search",
    "solvers.newton_model": "solvers.parts.newton_model",
    "solvers.ordering": "solvers.parts.ordering",
    "solvers.orthant": "solvers.parts.orthant",
    "solvers.quadratic_model": "solvers.parts.quadratic_model",
    "solvers.quasi_newton": "solvers.parts.quasi_newton",
    "solvers.smooth_subproblem": "solvers.parts.smooth_subproblem",
    "solvers.stochastic": "solvers.prox_svrg solvers.prox_sgd solvers.opda_fm solvers.opda_sgd",
}


class MovedModules:
    """An import hook, asked last. A moved module is the very same object under both paths."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        package, _, within = name.partition(".")
        return ModuleSpec(name, self) if package == "pnbench" and within in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        paths = MOVED[module.__name__.partition(".")[2]].split()
        homes = [import_module(f"pnbench.{path}") for path in paths]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for home in reversed(homes):
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})
