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
    #: If it rests on values that vary: what `holds` is as one of so many comparisons.
    holds_among: Callable[[int], bool | None] | None = field(default=None, compare=False)
    #: If it is open: why, as a sentence, unless `numbers` says that already.
    why_open: str = ""
    #: If its claim is judged over several settings: the data set, and the setting.
    dataset: str = ""
    setting: str = ""


def tested(
    case: str,
    numbers: str,
    interval: Callable[[int], Range],
    limits: tuple[float | None, float | None],
    varies: bool,
    tolerance: float | None = None,
) -> Finding:
    """Make the finding that an interval, given the number of comparisons, is within the limits."""

    def holds_among(comparisons: int) -> bool | None:
        return interval(comparisons).within(*limits)

    found = interval(1)
    holds = found.within(*limits)
    is_one_sided = found.low == 0 or found.high == math.inf
    why = "" if holds is not None else _UNFINISHED if is_one_sided else NOISY
    return Finding(case, numbers, holds, tolerance, found, holds_among if varies else None, why)


def bounded(
    case: str, what: str, values: Vector, varies: bool, limits: tuple[float | None, float | None]
) -> Finding:
    """Make the finding that the mean of one value from each repetition is within the limits."""
    sample = Sample(list(range(len(values))), values, values, varies)
    if sample.is_too_few:
        return Finding(case, f"{what} {sample.seen()}, {too_few(len(values))}", None)
    numbers = f"{what} {sample.mean()}" + (" at 95% confidence" if varies else "")
    return tested(case, numbers, sample.mean, limits, varies)


def all_hold(findings: list[Finding]) -> bool | None:
    """Tell whether all findings hold. One failure decides, and else one open finding does."""
    answers = {finding.holds for finding in findings}
    return False if False in answers else None if None in answers else True


def count_comparisons(findings: list[Finding]) -> int:
    """Count the findings that chance could have decided."""
    return sum(finding.holds_among is not None for finding in findings)


def corrected(
    findings: list[Finding], comparisons: int, by_majority: bool = False
) -> list[Finding]:
    """Leave open each failure that chance could explain among so many (Bonferroni's correction).

    A success needs no correction if every comparison must hold. It does if a majority will do,
    since any of the cases may then be the one that chance adds to it.
    """
    remark = f", which may be chance among {comparisons} comparisons"
    doubted = (False, True) if by_majority else (False,)
    return [
        replace(one, holds=None, numbers=one.numbers + remark, why_open=NOISY)
        if one.holds in doubted and one.holds_among and one.holds_among(comparisons) is None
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


def enumerated(names: list[str]) -> str:
    """Join names as a sentence does, with "and" before the last."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def too_few(count: int) -> str:
    return f"which may vary, so it takes {LEAST_REPETITIONS} repetitions, not {count}"


def lacking_measure(panel: Panel, series: Series, measure: str) -> list[Finding]:
    """Report that a series lacks a measure, unless it failed, which is reported elsewhere."""
    if any(run.record.status == "failed" for run in series.runs):
        return []
    cause = f"{series.record.series} does not report {measure.replace('_', ' ')}"
    return [Finding(panel.title, cause, None)]
