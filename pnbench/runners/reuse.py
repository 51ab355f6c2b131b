"""Hashes of all that a result depends on, by which stored runs and optima are found again."""

from pnbench.environment import perturbation_seed
from pnbench.planning.plan import Case, Run
from pnbench.plugins import is_plugin, plugin_file
from pnbench.runners.provenance import code_digest
from pnbench.solvers.registry import source_digest
from pnbench.storage import digest, file_digest

#: An edit in one of these can change a trace.
CODE_FOLDERS = ("datasets", "problems", "solvers", "timing", "planning", "runners")


def problem_digest(case: Case, content: str) -> str:
    """Identifies the objective: the data, their preparation, the problem and its code."""
    data = case.dataset.model_dump(exclude={"name", "path", "test", "label"})
    own = file_digest(plugin_file(case.problem.type)) if is_plugin(case.problem.type) else None
    problem = case.problem.model_dump(exclude={"type"} if own else set())
    kind = case.problem.type.rpartition(":")[2]
    code = code_digest("datasets", "problems")
    return digest(content, data, problem, kind, own, code, perturbation_seed())


def sources_of(run: Run, content: str) -> tuple[str, str | None]:
    return problem_digest(run.case, content), source_digest(run.method.name, run.method.options)
