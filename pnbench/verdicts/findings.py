"""One piece of evidence on a claim, and the wording that checks share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from pnbench.numerics.arrays import Vector
from pnbench.results.reading import Panel, Series
from pnbench.verdicts.claims import Measured
from pnbench.verdicts.statistics import LEAST_REPETITIONS, Range, Sample

NOISY = "The repetitions vary too much to put every comparison on one side of the threshold."
_UNFINISHED = (
    "Some runs ended short of the tolerance, or were too few, which leaves a ratio unknown."
)


@dataclass(frozen=True)
class Finding:
    case: str
    numbers: str
    #: None if the repetitions, a budget or an absence leave it open.
    holds: bool | None
    tolerance: float | None = None
    #: The ratio, order or slope that was measured, for summaries.
    estimate: Range | None = field(default=None, compare=False)
    #: If it rests on values that vary: whether it fails even as one of so many comparisons.
    fails_among: Callable[[int], bool] | None = field(default=None, compare=False)
    #: If it is open: why, as a sentence, unless `numbers` says that already.
    why_open: str = ""


def tested(
    case: str,
    numbers: str,
    interval: Callable[[int], Range],
    limits: tuple[float | None, float | None],
    varies: bool,
    tolerance: float | None = None,
) -> Finding:
    """Make the finding that an interval, given the number of comparisons, is within the limits."""

    def fails_among(comparisons: int) -> bool:
        return interval(comparisons).within(*limits) is False

    found = interval(1)
    holds = found.within(*limits)
    is_one_sided = found.low == 0 or found.high == math.inf
    why = "" if holds is not None else _UNFINISHED if is_one_sided else NOISY
    return Finding(case, numbers, holds, tolerance, found, fails_among if varies else None, why)


def bounded(
    case: str, what: str, values: Vector, varies: bool, limits: tuple[float | None, float | None]
) -> Finding:
    """Make the finding that the mean of one value from each repetition is within the limits."""
    sample = Sample(list(range(len(values))), values, values, varies)
    if sample.is_too_few:
        return Finding(case, f"{what} {sample.seen()}, {too_few(len(values))}", None)
    numbers = f"{what} {sample.mean()}" + (" at 95% confidence" if varies else "")
    return tested(case, numbers, sample.mean, limits, varies)


def count_comparisons(findings: list[Finding]) -> int:
    """Count the findings that chance could have decided."""
    return sum(finding.fails_among is not None for finding in findings)


def corrected(findings: list[Finding], comparisons: int) -> list[Finding]:
    """Leave open each failure that chance could explain among so many (Bonferroni's correction).

    A success needs no correction, since a claim holds only if every comparison does.
    """
    remark = f", which may be chance among {comparisons} comparisons"
    return [
        replace(one, holds=None, numbers=one.numbers + remark, why_open=NOISY)
        if one.holds is False and one.fails_among and not one.fails_among(comparisons)
        else one
        for one in findings
    ]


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
