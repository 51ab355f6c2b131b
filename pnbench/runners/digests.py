"""Hashes of all that a result depends on, by which stored runs and optima are found again."""

from pnbench.inputs.imports import Code
from pnbench.inputs.plugins import code_of, is_plugin
from pnbench.planning.plan import Case, Run
from pnbench.planning.solver_choice import Method
from pnbench.runners.provenance import code_digest
from pnbench.solvers.registry import source_digest, users_code
from pnbench.system.environment import perturbation_seed
from pnbench.system.storage import digest

#: An edit in one of these can change a problem, and so its optimum or its chosen weights.
PROBLEM_CODE = (
    *("datasets", "numerics", "problems", "results/format.py"),
    *("planning/formula.py", "planning/problem_builder.py", "planning/problem_spec.py"),
    *("runners/tasks/prepare_case.py", "timing/optimum.py"),
)
#: An edit in one of these can change a run's trace or its record. No other makes runs stale.
RUN_CODE = (
    *(*PROBLEM_CODE, "solvers", "timing", "system/memory.py"),
    *("runners/records.py", "runners/tasks", "runners/workers"),
)
#: These also decide which runs a config asks for. A cluster's workers must have the same.
STUDY_CODE = (*RUN_CODE, "planning", "runners")


def problem_digest(case: Case, content: str) -> str:
    """Return a hash of the objective: the data, their preparation, the problem and its code."""
    data = case.dataset.model_dump(exclude={"name", "path", "test", "label"})
    own = code_of(case.problem.type).digest() if is_plugin(case.problem.type) else None
    problem = case.problem.model_dump(exclude={"type"} if own else set())
    kind = case.problem.type.rpartition(":")[2]
    code = code_digest(*PROBLEM_CODE)
    return digest(content, data, problem, kind, own, code, perturbation_seed())


def sources_of(run: Run, content: str) -> tuple[str, str | None]:
    """Return the hashes of a run's problem and, if it is not shipped, of its solver's files."""
    return problem_digest(run.case, content), source_digest(run.method.name, run.method.options)


def codes_of(case: Case, method: Method | None = None) -> list[Code]:
    """Return the user's code behind a solver and a case's problem, as far as there is any."""
    solver = users_code(method.name, method.options) if method else None
    problem = code_of(case.problem.type) if is_plugin(case.problem.type) else None
    return [code for code in (solver, problem) if code]
