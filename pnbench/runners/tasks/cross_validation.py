"""Choosing a multi-task problem's weights from its training rows."""

from itertools import product

import numpy as np

from pnbench.datasets.dataset import Dataset
from pnbench.errors import InputError
from pnbench.numerics.arrays import Vector
from pnbench.planning.problem_builder import build_problem
from pnbench.planning.problem_spec import CrossValidation, ProblemSpec
from pnbench.solvers.base import Solver, unmet_need
from pnbench.solvers.quic_dirty import QuicDirty
from pnbench.solvers.sparsa import Sparsa
from pnbench.timing.driver import arrange, drive
from pnbench.timing.stopping import Stop

# A ranking needs no accurate solutions. There is no time limit, so the choice is reproducible.
_STOP = Stop(tolerances=[3e-3], max_iterations=200, max_seconds=1e9)


def choose_weights(spec: ProblemSpec, plan: CrossValidation, data: Dataset) -> tuple[float, float]:
    """Return the l1 and group weights with the fewest held-out errors; ties go to the larger."""
    if np.unique(data.y, return_counts=True)[1].min() < plan.folds:
        raise InputError(f"{data.source}: cross-validation needs {plan.folds} rows of each class")
    # Dealing out the rows in class order puts every class in every fold.
    fold_of = np.argsort(np.argsort(data.y, kind="stable")) % plan.folds
    candidates = list(product(sorted(plan.l1, reverse=True), sorted(plan.group, reverse=True)))
    errors = np.zeros(len(candidates))
    for fold in range(plan.folds):
        kept, held_out = (data.take(np.flatnonzero(m)) for m in (fold_of != fold, fold_of == fold))
        training = Dataset(data.source, kept.X, kept.y, test=held_out)
        x: Vector | None = None
        for index, weights in enumerate(candidates):
            problem, _ = build_problem(spec.with_weights(*weights), training)
            start = problem.loss.start() if x is None else x
            solver: Solver = Sparsa() if unmet_need(QuicDirty(), problem) else QuicDirty()
            result = drive(arrange(problem, solver), solver, start, _STOP, np.random.default_rng(0))
            x = result.x
            errors[index] += round(result.rows[-1]["test_error"] * len(held_out.y))
    return candidates[int(np.argmin(errors))]
