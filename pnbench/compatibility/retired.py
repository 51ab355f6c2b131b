"""Functions and classes that a release offered, and that pnbench itself no longer uses."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numba
import numpy as np

from pnbench.datasets.formats.streams import encoding_of
from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems import L1, Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.results.reading import Results, Series
from pnbench.results.store import Store
from pnbench.runners.run_cache import RunCache, Stored
from pnbench.runners.tasks.timed_run import RunTask
from pnbench.solvers.base import Step
from pnbench.solvers.wspn.cost_model import INTERPRETER
from pnbench.solvers.wspn.screening.working_set import select_working_set
from pnbench.solvers.wspn.solver import Wspn
from pnbench.solvers.wspn.subproblem.active_set import minimise_factored
from pnbench.solvers.wspn.subproblem.cholesky import Factor
from pnbench.solvers.wspn.subproblem.coordinate_descent import Model
from pnbench.verdicts.measures import sample_of
from pnbench.verdicts.regression.matching import Slack, compare_with_baseline
from pnbench.verdicts.statistics import Range


@dataclass(frozen=True)
class SharedRuns:
    """The finished runs of the experiments under `root`."""

    root: Path

    def offer(self, task: RunTask, folder: Path, stem: str) -> None:
        """Do nothing, since a stored run is found by the key in its name."""

    def find(self, task: RunTask) -> Stored | None:
        """Return the record and trace of an equal run, if an experiment has one."""
        return RunCache(Store(self.root), self.root).find_shared(task)


def find_regressions(results: Results, baseline: Path, slack: float) -> tuple[list[str], int]:
    """Return a sentence for each thing that got worse, and the number of baseline rows."""
    every = compare_with_baseline(results, baseline, Slack(slack))
    worse = [one.sentence(c) for one in every for c in one.changes if c.outcome == "worse"]
    return worse, sum(
        len(run.rows) for one in every if one.before for run in one.before.runs.values()
    )


def measure_range(series: Series, measure: str, tolerance: float | None) -> Range | None:
    """Return the median and the extremes of a measure, or None if the series lacks it."""
    sample = sample_of(series, measure, tolerance)
    return sample.seen() if sample else None


def minimise_gram(
    model: Model, order: Indices, u: Vector, tolerance: float, max_sweeps: int
) -> int:
    """Do what `minimise_factored` does, with a new Cholesky factor."""
    size = len(u)
    factor = Factor(np.empty((size, size)), np.empty(size, np.int64), np.zeros(1, np.int64))
    return minimise_factored(model, order, u, np.zeros(size), tolerance, max_sweeps, factor, 0.0)


def survey(
    x: Vector, gradient: Vector, features: int, l1: float, least: int, growth: float
) -> tuple[Indices, float, float, float]:
    """Do what `select_working_set` does, with the l1 norm in place of the penalty's value."""
    terms = np.array([[l1, -np.inf, np.inf]])
    working, norm, _, residual = select_working_set(x, gradient, features, terms, least, growth)
    return working, norm, float(np.abs(x[:features]).sum()), residual


def choose_working_set(
    x: Vector, gradient: Vector, l1: float, least: int, growth: float
) -> tuple[Indices, float]:
    """Return the working set, and the norm of the minimal subgradient on it."""
    return survey(x, gradient, len(x), l1, least, growth)[:2]


def is_small(loss: LinearLoss) -> bool:
    """Say whether a loss has so few dense columns that bookkeeping outweighs a pass over them."""
    matrix = loss.matrix
    return not matrix.is_sparse and not matrix.by_rows and matrix.entries <= INTERPRETER


def small_steps(
    loss: LinearLoss, l1: float, x: Vector, newcomers: int | None, growth: float, max_sweeps: int
) -> Iterator[Step]:
    """Advance x in place, until no step makes progress."""
    solver = Wspn(growth=growth, newcomers=newcomers, max_sweeps=max_sweeps)
    for step in solver.iterate(Problem(loss, L1(l1)), x.copy(), np.random.default_rng(0)):
        x[:] = step.x
        yield Step(x, step.inner_iterations)


def wide_encoding(opening: bytes) -> str | None:
    """Return the encoding of a text if it is UTF-16 or UTF-32, and else None."""
    encoding = codecs.lookup(encoding_of(opening[: len(opening) // 4 * 4])).name
    return encoding if encoding.startswith(("utf-16", "utf-32")) else None


def threaded(function: Any) -> Any:
    """Compile a kernel that loops over `prange`."""
    return numba.njit(function, parallel=True)


def add_products(block: Any, products: Any) -> None:
    """Add the last rows of block·blockᵀ."""
    products += block[len(block) - len(products) :] @ block.T
