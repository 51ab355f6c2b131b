"""The summary: for each run and tolerance, the first iterate that met it, else the last."""

import math

from pnbench.results.format import TRACE_COLUMNS, CaseRecord, Row, RunRecord, meets

_WEIGHTS = ("l1", "l2", "tv", "group")
SUMMARY_COLUMNS = (
    *("dataset", "solver", "label", "repetition", "tolerance", "status"),
    *TRACE_COLUMNS,
    *("variant", "peak_memory_mb", "sampled", "reason", "cpu_seconds", "disturbed"),
    *("series", "tuned_option", "tuned_value", *_WEIGHTS),
)


def summarise(run: RunRecord, case: CaseRecord, trace: list[Row]) -> list[Row]:
    return [summarise_at(run, case, trace, tolerance) for tolerance in case.levels]


def summarise_at(
    run: RunRecord, case: CaseRecord, trace: list[Row], tolerance: float | None
) -> Row:
    """Return a run's summary row at a tolerance or, without one, at its end."""
    meeting = (row for row in trace if meets(row, case.metric, tolerance or 0, case.accuracy))
    can_be_met = tolerance is not None and run.has_minimiser and not run.has_false_bound
    met = next(meeting, None) if can_be_met else None
    stopped_sooner = tolerance is not None and run.status == "converged"
    return {
        # A case that was not prepared has no weights yet.
        **{key: case.weights.get(key, 0.0 if trace else math.nan) for key in _WEIGHTS},
        **(met or (trace[-1] if trace else dict.fromkeys(TRACE_COLUMNS, math.nan))),
        "dataset": run.dataset,
        "solver": run.solver,
        "label": run.label,
        "repetition": run.repetition,
        "tolerance": tolerance,
        "status": "converged" if met else "budget" if stopped_sooner else run.status,
        **({"iterations": math.nan} if run.counts_reruns else {}),
        "variant": run.variant,
        "peak_memory_mb": run.peak_memory_mb,
        "sampled": run.sampled,
        "reason": "" if met else run.reason,
        "cpu_seconds": run.cpu_seconds,
        "disturbed": run.disturbed,
        "series": run.series,
        "tuned_option": run.search.option if run.search else "",
        "tuned_value": math.nan if run.searched is None else run.searched,
        **({"setup_seconds": run.setup_seconds} if run.setup_seconds else {}),
    }
