"""Loading the planned problem on a worker, which keeps it in memory from one task to the next."""

import os
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

from pnbench.datasets.cache import content_hash
from pnbench.datasets.dataset import Dataset
from pnbench.datasets.loading import load
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError, MissingDataError
from pnbench.planning.plan import Case
from pnbench.planning.problem_builder import build_problem
from pnbench.planning.problem_spec import ProblemSpec
from pnbench.problems import Problem
from pnbench.runners.digests import problem_digest
from pnbench.runners.tasks.loaded_files import loaded_files
from pnbench.system.environment import data_folders


def load_planned(spec: DatasetSpec, content: str) -> Dataset:
    """Load the copy of a data set whose hash is `content`."""
    paths = spec.model_dump(include={"path", "test"}, exclude_none=True)
    for chosen in product(*(_copies(Path(path)) for path in paths.values())):
        here = spec.model_copy(update=dict(zip(paths, chosen, strict=True)))
        # A namesake need not even be readable.
        if list(paths) != ["path"] or content_hash(Path(chosen[0])) == content:
            data, found = load(here)
            if found == content:
                return data
    source = spec.path or spec.title
    raise InputError(f"{source}: the worker's copy differs from the planned data")


def _copies(path: Path) -> list[str]:
    """Return the places where the file exists: at its path, or within a PNBENCH_DATA folder."""
    endings = [Path(*path.parts[start:]) for start in range(1, len(path.parts))]
    places = [path, *(folder / ending for folder in data_folders() for ending in endings)]
    if not (found := [str(place) for place in dict.fromkeys(places) if os.access(place, os.R_OK)]):
        raise MissingDataError(f"{path}: the worker has it neither there nor in its PNBENCH_DATA")
    return found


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
