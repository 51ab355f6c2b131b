"""`pnbench check`, and the printing of its findings, which `pnbench compare` shares."""

import math
from collections.abc import Sequence
from pathlib import Path

from pnbench.errors import InputError
from pnbench.results.baseline import write_baseline
from pnbench.results.reading import Results
from pnbench.system.terminal import say, warn
from pnbench.verdicts.regression.changes import Comparison, conclusion
from pnbench.verdicts.regression.matching import Slack, compare_with_baseline

_SLACK = 0.25


def check_results(
    folder: Path,
    baseline: Path,
    slack: float | Sequence[str],
    update: bool,
    report: Path | None = None,
) -> int:
    """Check the results against a baseline or renew it, and return the exit status."""
    allowed = Slack(slack) if isinstance(slack, float | int) else parse_slack(slack, _SLACK)
    if update and report:
        raise InputError("--update compares nothing, so it takes no --report")
    results = Results(folder)
    if damage := results.damage():
        if update:
            raise InputError(damage)
        warn(damage)
    if update:
        write_baseline(results, baseline)
        say(f"{baseline} now holds the results of {folder}")
        return 0
    comparisons = compare_with_baseline(results, baseline, allowed)
    subject = f"The study {results.manifest.name} was compared with {baseline}, {allowed}."
    return show_changes(comparisons, subject, report, has_times=False)


def parse_slack(words: Sequence[str], default: float) -> Slack:
    """Read the values of `--slack`, each a share or NAME=SHARE."""
    shares = {}
    for word in words:
        name, _, text = word.rpartition("=")
        try:
            shares[name] = float(text)
        except ValueError:
            shares[name] = math.nan
        if not shares[name] >= 0:
            raise InputError(f"--slack: {word!r} should be a share such as 0.1, or NAME=0.1")
    return Slack(shares.pop("", default), shares)


def show_changes(
    comparisons: list[Comparison], subject: str, report: Path | None, has_times: bool
) -> int:
    """Print every change with the regressions last, and return the exit status."""
    for outcome in ("same", "undecided", "changed", "better", "worse"):
        for one in comparisons:
            for change in one.changes:
                if change.outcome == outcome and (outcome != "same" or change.interval):
                    say(f"{outcome}: {one.sentence(change)}")
    if any(change.outcome == "undecided" for one in comparisons for change in one.changes):
        subject += " More repetitions, or a larger problem, would settle the undecided times."
    if report:
        from pnbench.plots.regression_report import write_report  # matplotlib is slow to import.

        write_report(report, comparisons, subject, has_times)
    say(f"{subject} {conclusion(comparisons)}." + (f" The report is {report}" if report else ""))
    return int(any(one.is_worse for one in comparisons))
