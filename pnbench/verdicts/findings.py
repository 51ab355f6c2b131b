"""One piece of evidence on a claim, and the wording that checks share."""

from dataclasses import dataclass

from pnbench.results.reading import Panel, Series
from pnbench.verdicts.claims import Measured
from pnbench.verdicts.statistics import LEAST_REPETITIONS


@dataclass(frozen=True)
class Finding:
    case: str
    numbers: str
    #: None if the repetitions, a budget or an absence leave it open.
    holds: bool | None


def levels(check: Measured, panel: Panel) -> list[float | None]:
    return [None if level == "end" else level for level in check.at] or [panel.tightest]


def called(panel: Panel, names: list[str]) -> list[Series]:
    return [series for series in panel.series if series.is_called(names)]


def spelled(measure: str, tolerance: float | None) -> str:
    where = "at the end" if tolerance is None else f"at {tolerance:g}"
    return f"{measure.replace('_', ' ')} {where}"


def too_few(count: int) -> str:
    return f"which may vary, so it takes {LEAST_REPETITIONS} repetitions, not {count}"


def lacking_measure(panel: Panel, series: Series, measure: str) -> list[Finding]:
    """Report that a series lacks a measure, unless it failed, which is reported elsewhere."""
    if any(run.record.status == "failed" for run in series.runs):
        return []
    cause = f"{series.record.series} does not report {measure.replace('_', ' ')}"
    return [Finding(panel.title, cause, None)]
