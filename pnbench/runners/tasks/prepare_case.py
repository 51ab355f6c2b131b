"""The task that prepares a case in a worker: its cross-validated weights and its optimum."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from pnbench.inputs.plugins import is_plugin
from pnbench.planning.plan import Case
from pnbench.planning.problem_spec import ProblemSpec
from pnbench.problems.optimality.separation import is_separable
from pnbench.results.format import Reference
from pnbench.runners.digests import codes_of, problem_digest
from pnbench.runners.provenance import code_digest
from pnbench.runners.tasks.cross_validation import choose_weights
from pnbench.runners.tasks.loaded_files import are_unchanged, loaded_files
from pnbench.runners.tasks.loaded_problem import loaded
from pnbench.runners.tasks.local_data import load_planned
from pnbench.runners.workers.main_loop import Journal
from pnbench.system.environment import cache_folder
from pnbench.system.storage import digest, remembered
from pnbench.timing.compilation import CompileWatch
from pnbench.timing.optimum import certify, certify_path
from pnbench.timing.path_run import path_weights, weakest

_LEAST_REFERENCE_SECONDS = {"gap": 120.0, "residual": 10.0, "relative_residual": 10.0}
# The search watches its time between iterations. This is for one iteration that does not end.
_OVERRUN_FACTOR = 3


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
