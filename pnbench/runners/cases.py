"""A case as a problem in memory: its identity, its start, and the one that a worker holds."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pnbench.arrays import Vector
from pnbench.datasets.loading import load
from pnbench.errors import InputError
from pnbench.plugins import is_plugin, plugin_file
from pnbench.problems import Problem
from pnbench.runners.building import build_problem
from pnbench.runners.plan import Case
from pnbench.runners.problem_spec import ProblemSpec
from pnbench.runners.provenance import code_digest
from pnbench.storage import digest, file_digest


def problem_digest(case: Case, content: str) -> str:
    """Identifies the objective: the data, their preparation, the problem and its code."""
    data = case.dataset.model_dump(exclude={"name", "path", "test", "label"})
    own = file_digest(plugin_file(case.problem.type)) if is_plugin(case.problem.type) else None
    problem = case.problem.model_dump(exclude={"type"} if own else set())
    kind = case.problem.type.rpartition(":")[2]
    return digest(content, data, problem, kind, own, code_digest("datasets", "problems"))


def starting_point(case: Case, problem: Problem) -> Vector:
    start = case.start
    if start.values is not None:
        if len(start.values) != problem.loss.size:
            raise InputError(
                f"start has {len(start.values)} values for {problem.loss.size} variables"
            )
        return np.array(start.values)
    if start.normal is not None:
        return start.normal * np.random.default_rng(case.seed).standard_normal(problem.loss.size)
    return problem.loss.start()


class _Held:
    """The last problem and its last layout: reused between runs, and never two at a time."""

    def __init__(self) -> None:
        self._key: object = None
        self._layout: object = None
        self._problem: Any = None
        self._arranged: Any = None
        self.warm_up_seconds: dict[str, float] = {}

    def problem(
        self, case: Case, spec: ProblemSpec, content: str
    ) -> tuple[Problem, dict[str, float]]:
        key = case.dataset, spec, problem_digest(case, content)
        if key != self._key:
            self._key = self._layout = self._problem = self._arranged = None
            self.warm_up_seconds.clear()
            data, found = load(case.dataset)
            if found != content:
                raise InputError(f"{data.source}: the worker's copy differs from the planned data")
            self._problem, self._key = build_problem(spec, data), key
        return self._problem

    def arranged(self, layout: object, arrange: Callable[[], Problem]) -> Problem:
        if layout != self._layout:
            self._layout = self._arranged = None
            self._arranged, self._layout = arrange(), layout
        return self._arranged


held = _Held()
