"""The task that prepares a case in a worker: its cross-validated weights and its optimum."""

from dataclasses import asdict, dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from pnbench.datasets.dataset import Dataset
from pnbench.errors import InputError
from pnbench.inputs.plugins import is_plugin
from pnbench.numerics.arrays import Vector
from pnbench.planning.plan import Case
from pnbench.planning.problem_builder import build_problem
from pnbench.planning.problem_spec import CrossValidation, ProblemSpec
from pnbench.problems.optimality.separation import is_separable
from pnbench.results.format import Reference
from pnbench.runners.digests import codes_of, problem_digest
from pnbench.runners.provenance import code_digest
from pnbench.runners.tasks.loaded_files import are_unchanged, loaded_files
from pnbench.runners.tasks.loaded_problem import load_planned, loaded
from pnbench.runners.workers.main_loop import Journal
from pnbench.solvers.base import Solver, unmet_need
from pnbench.solvers.quic_dirty import QuicDirty
from pnbench.solvers.sparsa import Sparsa
from pnbench.system.environment import cache_folder
from pnbench.system.storage import digest, remembered
from pnbench.timing.compilation import CompileWatch
from pnbench.timing.driver import arrange, drive
from pnbench.timing.stopping import Stop

_LEAST_REFERENCE_SECONDS = {"gap": 120.0, "residual": 10.0, "relative_residual": 10.0}
# The search watches its time between iterations. This is for one iteration that does not end.
_OVERRUN_FACTOR = 3
# A ranking needs no accurate solutions. There is no time limit, so the choice is reproducible.
_STOP = Stop(tolerances=[3e-3], max_iterations=200, max_seconds=1e9)


@dataclass(frozen=True)
class Prepared:
    """The weights and the optimum of a case, which all of its runs share."""

    problem: ProblemSpec
    weights: dict[str, float]
    reference: Reference | None
    has_minimiser: bool = True
    #: Of a path: each weight's optimum.
    references: tuple[Reference | None, ...] = ()


@dataclass(frozen=True)
class PrepareTask:
    case: Case
    content: str
    certifies: bool
    #: An earlier attempt had to be ended while it certified the optimum.
    has_timed_out: bool = False

    def __call__(self, report: Journal) -> Prepared:
        if not is_plugin(self.case.problem.type):
            return self._prepared(report)
        with loaded_files.recording(partial(codes_of, self.case), report):
            return self._prepared(report)

    def _prepared(self, report: Journal) -> Prepared:
        stop, spec = self.case.stop, self._settled_problem()
        problem, weights = loaded.problem(self.case, spec, self.content)
        if is_separable(problem):
            return Prepared(spec, weights, None, has_minimiser=False)
        if self.has_timed_out or (not self.certifies and stop.metric != "gap"):
            return Prepared(spec, weights, None)
        allowed = max(stop.max_seconds, _LEAST_REFERENCE_SECONDS[stop.metric])

        needed = min(stop.tolerances, default=1e-9) / 2 if stop.metric == "gap" else 1e-10

        codes = codes_of(self.case)

        def compute() -> dict[str, Any]:
            # Imported here, since a worker that finds the optimum cached needs none of its solvers.
            from pnbench.timing.optimum import certify, certify_path
            from pnbench.timing.path_run import path_weights, weakest

            each = []
            report("time limit", _OVERRUN_FACTOR * allowed)
            with CompileWatch(lambda is_compiling: report("compiling", is_compiling)).installed():
                if spec.path:
                    each = certify_path(problem, path_weights(problem, spec.path), allowed, needed)
                reference = weakest(each) if each else certify(problem, allowed, needed)
            return {
                "allowed": allowed,
                "needed": needed,
                "reference": reference and asdict(reference),
                "files": loaded_files.named_from(codes) if codes else {},
                "each": [asdict(one) for one in each if one and reference],
            }

        def is_final(stored: dict[str, Any]) -> bool:
            if not are_unchanged(stored["files"], codes):
                return False
            known = stored["reference"] and Reference(**stored["reference"])
            had_time = stored["allowed"] >= allowed or (known and not known.timed_out)
            is_sharp = known and known.accuracy <= needed
            return bool(is_sharp or (had_time and stored["needed"] <= needed))

        key = digest(problem_digest(self.case, self.content), weights)
        path = cache_folder() / "optima" / f"{key[:32]}.json"
        stored = remembered(path, compute, is_final)
        found, each = stored["reference"], tuple(Reference(**one) for one in stored["each"])
        return Prepared(spec, weights, found and Reference(**found), references=each)

    def _settled_problem(self) -> ProblemSpec:
        spec, plan = self.case.problem, self.case.problem.cross_validate
        if plan is None:
            return spec
        # Unlike a certified optimum, the choice depends on the solvers that made it.
        key = digest(problem_digest(self.case, self.content), code_digest("solvers", "timing"))
        path = cache_folder() / "weights" / f"{key[:32]}.json"
        chosen = remembered(
            path, lambda: choose_weights(spec, plan, load_planned(self.case.dataset, self.content))
        )
        return spec.with_weights(*chosen)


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
            start = problem.start() if x is None else x
            solver: Solver = Sparsa() if unmet_need(QuicDirty(), problem) else QuicDirty()
            result = drive(arrange(problem, solver), solver, start, _STOP, np.random.default_rng(0))
            x = result.x
            errors[index] += round(result.rows[-1]["test_error"] * len(held_out.y))
    return candidates[int(np.argmin(errors))]
