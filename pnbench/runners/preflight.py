"""Loading each case once before anything runs, to describe it and to refuse what cannot work."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pnbench.datasets.dataset import Dataset
from pnbench.datasets.description import describe
from pnbench.datasets.loading import load
from pnbench.errors import InputError, MissingDataError
from pnbench.inputs.validation import PlacedError
from pnbench.planning.config import ConfigFile
from pnbench.planning.plan import Case, Run
from pnbench.planning.problem_builder import build_problem, starting_point
from pnbench.problems import Problem
from pnbench.problems.models.network import require_jax
from pnbench.problems.penalties.structured import SumOfNorms
from pnbench.solvers.registry import create_solver, require_fit
from pnbench.timing.path_run import path_weights


@dataclass(frozen=True)
class Survey:
    """What loading a case has shown: the hash and sizes of its data, or that they are missing."""

    #: The hash of the data, or None with the reason in `missing`.
    content: str | None = None
    missing: str = ""
    facts: dict[str, Any] = field(default_factory=dict)


def survey_cases(
    file: ConfigFile, runs: list[Run], download_limit: int | None
) -> dict[str, Survey]:
    """Load and check each case of the runs, and return the surveys by the cases' keys."""
    by_case: dict[str, list[Run]] = {}
    for run in runs:
        by_case.setdefault(run.case.key, []).append(run)
    missing: dict[tuple[str | None, ...], str] = {}
    surveys = {}
    for key, case_runs in by_case.items():
        spec = case_runs[0].case.dataset
        source = spec.name, spec.path, spec.test, case_runs[0].case.problem.type
        try:
            if source not in missing:
                surveys[key] = _survey(case_runs, download_limit)
                continue
        except MissingDataError as error:
            missing[source] = str(error)
        except PlacedError as error:
            raise file.document.locate(error) from None
        surveys[key] = Survey(missing=missing[source])
    return surveys


def _survey(runs: list[Run], download_limit: int | None) -> Survey:
    case = runs[0].case
    if case.problem.type == "cnn":
        require_jax()
    data, content = load(case.dataset, download_limit)
    spec = case.problem
    if plan := spec.cross_validate:
        spec = spec.with_weights(max(plan.l1), max(plan.group))
    problem, _ = build_problem(spec, data)
    _check_start(case, problem)
    _check_path(case, problem)
    if case.stop.metric == "gap" and not problem.loss.has_lower_bound:
        cause = (
            f"the problem on {case.title} has no certified optimum to measure a gap from, which "
            "takes l2, or a datafit's `conjugate`, or a loss's `lower_bound`; use residual"
        )
        raise PlacedError(("stop", "metric"), cause)
    for method in {run.method.label: run.method for run in runs}.values():
        try:
            require_fit(method.short_name, create_solver(method.name, method.options), problem)
        except InputError as error:
            where = f"on {case.title}, " if case.variant else ""
            raise PlacedError(method.place, f"{where}{error}") from None
    facts = _facts(data, problem) | _landscape(case, problem)
    return Survey(content, facts=facts | {"read": describe(data, case.dataset, case.problem.type)})


def _check_start(case: Case, problem: Problem) -> None:
    try:
        start = starting_point(case, problem)
    except InputError as error:
        raise PlacedError(("start",), str(error)) from None
    if case.start.model_fields_set and not problem.loss.at(start).is_feasible:
        raise PlacedError(("start",), "this point is outside the domain of the loss")


def _check_path(case: Case, problem: Problem) -> None:
    if case.problem.path is None:
        return
    if case.start.values is not None or case.start.normal is not None:
        raise PlacedError(("start",), "a path starts from zero, at lambda_max")
    try:
        path_weights(problem, case.problem.path)
    except InputError as error:
        raise PlacedError(("problem", "path"), f"{case.title}: {error}") from None


def _landscape(case: Case, problem: Problem) -> dict[str, Any]:
    """Sample a polynomial's objective around its start, since plots read stored results alone."""
    if case.problem.type != "polynomial":
        return {}
    reach = 1.1 * float(np.abs(starting_point(case, problem)).max()) or 1.0
    ticks = np.linspace(-reach, reach, 45)
    heights = [[problem.objective(np.array([x1, x2])) for x1 in ticks] for x2 in ticks]
    return {"landscape": {"ticks": ticks.tolist(), "heights": heights}}


def _facts(data: Dataset, problem: Problem) -> dict[str, Any]:
    (samples, features), penalty = data.X.shape, problem.penalty
    return {
        "samples": None if data.is_covariance else samples,
        "features": features,
        "nonzeros": data.nonzeros,
        "variables": problem.loss.size,
        "terms": len(penalty.stack.segments.norms) if isinstance(penalty, SumOfNorms) else 1,
        "tasks": getattr(problem.loss, "tasks", None),
    }
