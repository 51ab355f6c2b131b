"""Building the records of cases and runs that a results folder stores."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import pnbench
from pnbench.planning.config import ConfigFile
from pnbench.planning.plan import Case, Run
from pnbench.results.format import LEFT_FOR_LATER, CaseRecord, Manifest, RunRecord, Status, Tuning
from pnbench.runners import provenance
from pnbench.runners.digests import STUDY_CODE
from pnbench.runners.preflight import Survey
from pnbench.runners.provenance import code_digest
from pnbench.runners.tasks.prepare_case import Prepared
from pnbench.runners.workers.supervisor import Report
from pnbench.system.environment import perturbation_seed
from pnbench.timing.stopping import Stop, cut_short


def run_record(run: Run, status: Status, reason: str, **measured: Any) -> RunRecord:
    case, method = run.case, run.method
    return RunRecord(
        case=case.key,
        dataset=case.dataset.title,
        variant=case.variant,
        solver=method.short_name,
        label=method.label,
        series=method.series,
        searched=method.searched,
        search=Tuning.model_validate(vars(method.search)) if method.search else None,
        options=method.options | method.defaults,
        repetition=run.repetition,
        sampled=run.is_sampled,
        implementer=method.implementer,
        added=method.is_added,
        status=status,
        reason=reason,
        **measured,
    )


def not_run(run: Run, status: Status, reason: str) -> RunRecord:
    """Return the record of a run that did not take place, and so has no tuned option."""
    untuned = replace(run.method, label=run.method.series, searched=None, search=None)
    return run_record(replace(run, method=untuned), status, reason)


def left_for_later(run: Run) -> RunRecord:
    """Return the record of a run that the command's deadline did not leave time for."""
    return not_run(run, "skipped", LEFT_FOR_LATER).model_copy(update={"out_of_time": True})


def record_from_report(run: Run, report: Report, jobs: int, stop: Stop | None = None) -> RunRecord:
    """Return the record of a run that a worker finished, failed at, or was killed in.

    `stop` has the limits that the worker kept to, if they were not the case's own.
    """
    status: Status = "failed"
    reason, peak = str(report.error), report.peak_memory_mb
    if report.timed_out:
        status, reason = "budget", cut_short(stop or run.case.stop)
    elif report.value:
        status, reason, peak = report.value.status, report.value.reason, report.value.peak_memory_mb
    measured = {
        "peak_memory_mb": peak,
        "out_of_time": report.timed_out,
        "counts_reruns": run.is_sampled,
        **(report.value.measured if report.value else {}),
    }
    return run_record(
        run,
        status,
        reason,
        machine=report.machine,
        jobs=report.jobs or jobs,
        beside=report.beside,
        loaded_files=report.loaded_files,
        **measured,
    )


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
        start=case.start.model_dump(exclude_defaults=True),
        metric=case.stop.metric,
        tolerances=case.stop.tolerances,
        budgets=case.stop.model_dump(include={"max_iterations", "max_passes"}),
        facts=survey.facts,
        reference=prepared.reference if prepared else None,
    )


def manifest_of(
    file: ConfigFile,
    cases: dict[str, CaseRecord],
    runs: list[RunRecord],
    trials: list[RunRecord],
    complete: bool = True,
) -> Manifest:
    return Manifest(
        name=file.name,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        complete=complete,
        pnbench=pnbench.__version__,
        commit=provenance.commit(),
        code=code_digest(*STUDY_CODE),
        packages=provenance.package_versions(),
        machine=provenance.machine() | {"blas_threads": file.config.threads},
        threads=file.config.threads,
        perturbation=perturbation_seed(),
        config=file.config.model_dump(mode="json", exclude={"full", "extends", "fill"}),
        cases=cases,
        trials=trials,
        runs=runs,
        command=list(file.command),
    )
