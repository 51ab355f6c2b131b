"""The problem that a worker keeps in memory from one task to the next."""

from collections.abc import Callable
from typing import Any

from pnbench.planning.plan import Case
from pnbench.planning.problem_builder import build_problem
from pnbench.planning.problem_spec import ProblemSpec
from pnbench.problems import Problem
from pnbench.runners.digests import problem_digest
from pnbench.runners.tasks.loaded_files import loaded_files
from pnbench.runners.tasks.local_data import load_planned


class _LoadedProblem:
    """A cache of one problem in one layout, so that a worker never holds two data sets."""

    def __init__(self) -> None:
        self._key: object = None
        self._layout: object = None
        self._problem: Any = None
        self._arranged: Any = None
        self.warm_up_seconds: dict[str, float] = {}

    def problem(
        self, case: Case, spec: ProblemSpec, content: str, perturbation: float = 0.0
    ) -> tuple[Problem, dict[str, float]]:
        key = case.dataset, spec, perturbation, problem_digest(case, content)
        if key != self._key:
            self._key = self._layout = self._problem = self._arranged = None
            self.warm_up_seconds.clear()
            with loaded_files.listening(None):
                data = load_planned(case.dataset, content)
            self._problem, self._key = build_problem(spec, data, perturbation), key
        return self._problem

    def arranged(self, layout: object, arrange: Callable[[], Problem]) -> Problem:
        if layout != self._layout:
            self._layout = self._arranged = None
            self._arranged, self._layout = arrange(), layout
        return self._arranged


loaded = _LoadedProblem()
