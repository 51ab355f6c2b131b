"""A solver file of benchopt's lasso or l1 logistic benchmark (Moreau et al. 2022), as it is."""

import inspect
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, ClassVar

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
from pnbench.solvers.needs import AFFINE_MODEL, NO_BOUNDS, NO_RIDGE, ONE_POSITIVE_L1
from pnbench.solvers.peers.reruns import ladder, linear_parts, require_own_start
from pnbench.solvers.untimed import off_the_clock, private_copy

_STRATEGY_NAMES = "sampling_strategy", "stopping_strategy", "stop_strategy"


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
        needs = AFFINE_MODEL, NO_BOUNDS, ONE_POSITIVE_L1, NO_RIDGE
        return Traits(needs, "columns", self._strategy != "callback", unit_free=True)

    def title(self) -> str:
        return str(self._class.name)

    def code(self) -> Code:
        self.title()
        code = Code(self._folder).add_file(self._path, str(self._path.relative_to(self._folder)))
        return code.add_file(self._folder / "objective.py", "objective.py")

    def declared_options(self) -> dict[str, Any]:
        """Return the first point of the file's grid. One key may name several parameters."""
        first: dict[str, Any] = {}
        for key, values in self._class.parameters.items():
            names, value = key.replace(" ", "").split(","), next(iter(values))
            first |= dict(zip(names, value if len(names) > 1 else [value], strict=True))
        return first

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        """Follow benchopt's runner, which sets a solver up once and times only its `run`."""
        require_own_start(problem, x)
        with off_the_clock():
            solver, seconds = self._set_up(private_copy(problem), rng)

        def run(limit: Any) -> _Result:
            with off_the_clock():
                solver.pre_run_hook(limit)
            solver.run(limit)
            return _Result(solver)

        def call_back(report: Callable[[Any], None]) -> _Result:
            def callback(*earlier_style: Any) -> bool:
                report(_Result(solver, *earlier_style))
                return True

            return run(callback)

        if self._strategy == "callback":
            steps = steps_from_callback(call_back, problem, x)
        else:
            steps = steps_from_reruns(lambda _, limit: run(limit), problem, self._limits())
        # Only the first step carries it, since wrapping every step would take the solver's time.
        for first in islice(steps, 1):
            yield replace(first, diagnostics={"setup_seconds": seconds})
        yield from steps

    def _limits(self) -> Iterator[Any]:
        if self._strategy == "iteration":
            return iteration_limits(self.per_decade or ITERATION_LIMITS_PER_DECADE)
        if self._strategy == "run_once":
            return iter([1])
        return ladder(self.first_tolerance, self.per_decade or 2)

    def _set_up(self, problem: Problem, rng: Generator) -> tuple[Any, float]:
        """Return a solver that has its problem and is warmed up, and the seconds of those two."""
        loss, l1 = linear_parts(problem)
        # benchopt sums over the samples where we average, and halves the squared loss.
        weight = l1 * loss.samples / (2 if loss.is_quadratic else 1)
        objective = {"X": loss.matrix.array, "y": loss.targets, "lmbd": weight}
        if self._takes_intercept:
            objective["fit_intercept"] = loss.has_intercept
        elif loss.has_intercept:
            raise DeclinedError("its set_objective takes no fit_intercept")
        solver = self._class.get_instance(**self.declared_options() | self.options)
        seed = cache(lambda: int(rng.integers(2**32 - 1)))
        solver.get_seed = lambda *_, **__: seed()
        is_skipped, reason = solver.skip(**objective)
        if is_skipped:
            raise DeclinedError(f"the solver skips this problem: {reason}")
        began = time.perf_counter()
        solver.set_objective(**objective)
        solver._warm_up()
        return solver, time.perf_counter() - began

    @cached_property
    def _takes_intercept(self) -> bool:
        signature = inspect.getfullargspec(self._class.set_objective)
        return bool(signature.varkw) or "fit_intercept" in signature.args + signature.kwonlyargs

    @cached_property
    def _strategy(self) -> str:
        return _strategy_of(self._class) or "iteration"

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
        kind, objective = names["Solver"], self._folder / "objective.py"
        if not _strategy_of(kind) and objective.is_file():
            inherited = _strategy_of(load_file(objective, self._folder).get("Objective"))
            # On a subclass, since the loaded class outlives an edit of the objective's file.
            return type(kind.__name__, (kind,), {"sampling_strategy": inherited})
        return kind


def _strategy_of(kind: Any) -> str | None:
    """Return the sampling strategy that a solver or an objective states, under any of its names."""
    stated = getattr(getattr(kind, "stopping_criterion", None), "strategy", None)
    return next(filter(None, [stated, *(getattr(kind, n, None) for n in _STRATEGY_NAMES)]), None)


class _Result:
    """A solver's current coefficients. They are fetched when they are scored, off the clock."""

    def __init__(self, solver: Any, given: Any = None) -> None:
        self._solver, self._given = solver, given

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Vector:
        found = self._solver.get_result() if self._given is None else self._given
        if isinstance(found, dict):
            found = found.get("beta", next(iter(found.values())))
        return np.array(found, np.float64).ravel()
