"""A solver file of benchopt's lasso or l1 logistic benchmark (Moreau et al. 2022), as it is."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, ClassVar, cast

import numpy as np
from numpy.random import Generator
from pydantic import Field

from pnbench.errors import InputError
from pnbench.inputs.imports import Code
from pnbench.inputs.plugins import PluginError, load_file, local_path
from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.adapters.base import Adapter
from pnbench.solvers.adapters.function import ITERATION_LIMITS_PER_DECADE
from pnbench.solvers.adapters.stepping import (
    iteration_limits,
    steps_from_callback,
    steps_from_reruns,
)
from pnbench.solvers.base import Positive, Step, Traits
from pnbench.solvers.external import DeclinedError
from pnbench.solvers.needs import AFFINE_MODEL, NO_RIDGE, ONE_POSITIVE_L1
from pnbench.solvers.peers.reruns import (
    Converted,
    ladder,
    linear_parts,
    require_own_start,
    with_data,
)


def _with_own_copy(problem: Problem) -> Problem:
    """Copy the data, since such a solver may write to them, and compiled code may want to."""
    loss, _ = linear_parts(problem)
    X = loss.matrix.array
    return with_data(
        problem, (X.copy() if loss.matrix.is_sparse else np.array(X), loss.targets.copy())
    )


@dataclass(frozen=True)
class Benchopt(Adapter):
    """A solver file written for benchopt. Keys that are not listed here set its parameters."""

    path_key: ClassVar = "file"

    file: str
    options: dict[str, Any] = field(default_factory=dict)
    first_tolerance: Positive = 1.0
    #: The reruns for each factor of ten: by default 2 in the tolerance, and 20 in the iterations.
    per_decade: Annotated[int, Field(ge=1, le=1000)] | None = None

    @property
    def traits(self) -> Traits:
        needs, is_rerun = (AFFINE_MODEL, ONE_POSITIVE_L1, NO_RIDGE), self._strategy != "callback"
        return Traits(needs, "columns", is_rerun, convert=_with_own_copy, unit_free=True)

    def title(self) -> str:
        return str(self._class.name)

    def code(self) -> Code:
        self.title()
        return Code(self._folder).add_file(self._path, str(self._path.relative_to(self._folder)))

    def declared_options(self) -> dict[str, Any]:
        """Return the first point of the file's grid. One key may name several parameters."""
        first: dict[str, Any] = {}
        for key, values in self._class.parameters.items():
            names, value = key.replace(" ", "").split(","), next(iter(values))
            first |= dict(zip(names, value if len(names) > 1 else [value], strict=True))
        return first

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        require_own_start(problem, x)
        if self._strategy == "callback":
            return steps_from_callback(lambda back: self._call_back(problem, back), problem, x)
        limits: Iterator[Any] = ladder(self.first_tolerance, self.per_decade or 2)
        if self._strategy == "iteration":
            limits = iteration_limits(self.per_decade or ITERATION_LIMITS_PER_DECADE)
        elif self._strategy == "run_once":
            limits = iter([None])
        return steps_from_reruns(self._run, problem, limits)

    def _call_back(self, problem: Problem, report: Callable[[Any], None]) -> "_Result":
        solver = self._prepared(problem)

        def callback(*earlier_style: Any) -> bool:
            report(_Result(solver, *earlier_style))
            return True

        return self._run(problem, callback, solver)

    def _run(self, problem: Problem, limit: Any, solver: Any = None) -> "_Result":
        solver = solver or self._prepared(problem)
        solver.pre_run_hook(limit)
        solver.run(limit)
        return _Result(solver)

    def _prepared(self, problem: Problem) -> Any:
        """Return a new solver that has been given the problem. This is on the clock."""
        (loss, l1), (X, y) = linear_parts(problem), cast(Converted, problem).data
        # benchopt sums over the samples where we average, and halves the squared loss.
        objective = {"X": X, "y": y, "lmbd": l1 * loss.samples / (2 if loss.is_quadratic else 1)}
        if self._takes_intercept:
            objective["fit_intercept"] = loss.has_intercept
        elif loss.has_intercept:
            raise DeclinedError("its set_objective takes no fit_intercept")
        solver = self._class.get_instance(**self.declared_options() | self.options)
        is_skipped, reason = solver.skip(**objective)
        if is_skipped:
            raise DeclinedError(f"the solver skips this problem: {reason}")
        solver.set_objective(**objective)
        return solver

    @cached_property
    def _takes_intercept(self) -> bool:
        signature = inspect.getfullargspec(self._class.set_objective)
        return bool(signature.varkw) or "fit_intercept" in signature.args + signature.kwonlyargs

    @cached_property
    def _strategy(self) -> str:
        kind = self._class
        stated = getattr(getattr(kind, "stopping_criterion", None), "strategy", None)
        names = "sampling_strategy", "stopping_strategy", "stop_strategy"
        return next(filter(None, [stated, *(getattr(kind, n, None) for n in names)]), "iteration")

    @cached_property
    def _path(self) -> Path:
        return local_path(Path(self.file)).resolve()

    @property
    def _folder(self) -> Path:
        """Return the benchmark's folder. Files in its `solvers` are often named after libraries."""
        return self._path.parents[self._path.parent.name == "solvers"]

    @cached_property
    def _class(self) -> Any:
        if not find_spec("benchopt"):
            raise InputError("a file written for benchopt needs that package: pip install benchopt")
        names = load_file(self._path, self._folder)
        if getattr(context := names.get("import_ctx"), "failed_import", False):
            raise PluginError(f"{self._path}: {context.import_error[1]}")  # type: ignore[union-attr]
        if not hasattr(names.get("Solver"), "get_instance"):
            raise PluginError(f"{self._path}: it has no class Solver that derives from BaseSolver")
        return names["Solver"]


class _Result:
    """A solver's current coefficients. They are fetched when they are scored, off the clock."""

    def __init__(self, solver: Any, given: Any = None) -> None:
        self._solver, self._given = solver, given

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Vector:
        found = self._solver.get_result() if self._given is None else self._given
        if isinstance(found, dict):
            found = found.get("beta", next(iter(found.values())))
        return np.array(found, np.float64).ravel()
