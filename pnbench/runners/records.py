"""Describing cases and runs for the store, and naming a run after all that it depends on."""

import dataclasses
from typing import Any

from pnbench.results.format import CaseRecord, RunRecord, Status
from pnbench.runners.executors import CODE_FOLDERS
from pnbench.runners.plan import Case, Run
from pnbench.runners.provenance import code_digest
from pnbench.runners.survey import Survey
from pnbench.runners.tasks import Prepared, RunTask, problem_digest
from pnbench.runners.worker import Report
from pnbench.solvers.base import traits_of
from pnbench.solvers.registry import create_solver, source_digest
from pnbench.storage import digest, slug


def stem(task: RunTask) -> str:
    """`words-identity.fingerprint`: a stored run is reused only under the very same name."""
    run, case, method = task.run, task.run.case, task.run.method
    names = case.dataset.title, case.variant, method.label
    fingerprint = digest(
        problem_digest(case, task.content),
        task.prepared.weights,
        task.prepared.reference,
        (case.start, case.stop, case.seed, case.threads),
        (method.short_name, method.options, method.series, case.group),
        task.keeps_solution,
        source_digest(method.name),
        code_digest(*CODE_FOLDERS),
    )
    words = "_".join(slug(name)[:50] for name in names if name)
    return f"{words}_{run.repetition}-{digest(names)[:6]}.{fingerprint[:12]}"


def run_record(run: Run, status: Status, reason: str, **measured: Any) -> RunRecord:
    case, method = run.case, run.method
    solver: Any = create_solver(method.name, method.options)
    defaults = vars(solver) if dataclasses.is_dataclass(solver) else {}
    simple = {k: v for k, v in defaults.items() if isinstance(v, str | int | float | None)}
    return RunRecord(
        case=case.key,
        dataset=case.dataset.title,
        variant=case.variant,
        solver=method.short_name,
        label=method.label,
        series=method.series,
        searched=method.searched,
        options=method.options | simple,
        repetition=run.repetition,
        sampled=traits_of(solver).sampled,
        status=status,
        reason=reason,
        **measured,
    )


def settled(run: Run, report: Report, jobs: int) -> RunRecord:
    """The record of a run that a worker finished, failed at, or was ended in."""
    status: Status = "failed"
    reason, peak = str(report.error), report.peak_memory_mb
    if report.timed_out:
        status, reason = (
            "budget",
            f"ended in mid-iteration at max_seconds = {run.case.stop.max_seconds:g}",
        )
    elif report.value:
        status, reason, peak = report.value.status, report.value.reason, report.value.peak_memory_mb
    return run_record(run, status, reason, peak_memory_mb=peak, machine=report.machine, jobs=jobs)


def case_record(case: Case, survey: Survey, prepared: Prepared | None) -> CaseRecord:
    spec = case.dataset
    return CaseRecord(
        dataset=spec.title,
        source=spec.name if not (spec.rows or spec.columns) else None,
        sliced_from=spec.name if spec.rows or spec.columns else None,
        generated=spec.generate is not None,
        group=case.group,
        variant=case.variant,
        data=spec.model_dump(mode="json", exclude_defaults=True),
        data_hash=survey.content,
        problem=case.problem.model_dump(mode="json", exclude_unset=True),
        weights=prepared.weights if prepared else {},
        metric=case.stop.metric,
        tolerances=case.stop.tolerances,
        facts=survey.facts,
        reference=prepared.reference if prepared else None,
    )
