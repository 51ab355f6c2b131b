"""What the regression check finds: the changes in each solver's runs on each case."""

import math
from dataclasses import dataclass, field
from typing import Literal

from pnbench.results.baseline import Extract, Key
from pnbench.verdicts.statistics import Range

#: Only "worse" fails the check. "changed" is within the slack, or within the noise. A time is
#: "undecided" if its interval holds both 1 and a growth beyond the slack.
Outcome = Literal["worse", "changed", "better", "same", "undecided"]


@dataclass(frozen=True)
class Change:
    """One measure before and after, or with no numbers, one finding in words."""

    outcome: Outcome
    what: str
    #: Such as "at 1e-08" or "along the trace".
    where: str = ""
    before: float = math.nan
    after: float = math.nan
    #: The confidence interval of the ratio, if repetitions were judged together.
    interval: Range | None = None
    #: None if it holds of all repetitions.
    repetition: int | None = None

    @property
    def has_numbers(self) -> bool:
        return not math.isnan(self.before)

    @property
    def values(self) -> tuple[str, str]:
        """Write the values before and after, with enough digits to tell them apart."""
        least = 6 if float(self.before).is_integer() and float(self.after).is_integer() else 3
        for digits in range(least, 13):
            texts = f"{self.before:.{digits}g}", f"{self.after:.{digits}g}"
            if self.outcome == "same" or texts[0] != texts[1]:
                break
        return texts

    @property
    def ratio(self) -> str:
        if not (self.before > 0 and self.after >= 0) or self.what == "final objective":
            return ""
        span = self.interval and f" ({self.interval.low:.2f} to {self.interval.high:.2f})"
        return f"{self.after / self.before:.2f}{span or ''}"

    def __str__(self) -> str:
        ratio = f", a ratio of {self.ratio}" if self.ratio else ""
        return f"{self.what} {' → '.join(self.values)}{ratio}" if self.has_numbers else self.what


@dataclass(frozen=True)
class Comparison:
    """One solver on one case, before and after. Either may be absent."""

    key: Key
    before: Extract | None
    after: Extract | None
    changes: list[Change] = field(default_factory=list)

    @property
    def is_worse(self) -> bool:
        return any(change.outcome == "worse" for change in self.changes)

    def sentence(self, change: Change) -> str:
        turn = "" if change.repetition is None else f"repetition {change.repetition}"
        where = " ".join(filter(None, [turn, change.where]))
        return f"{', '.join(filter(None, [*self.key, where]))}: {change}"


def conclusion(comparisons: list[Comparison]) -> str:
    """Say how many regressions there are, in how many of the pairs of a solver and a case."""
    count = sum(change.outcome == "worse" for one in comparisons for change in one.changes)
    found = f"{count or 'No'} regression{'s' * (count != 1)}"
    if len(comparisons) == 1:
        return found
    affected = f"{sum(one.is_worse for one in comparisons)} of " if count else ""
    return f"{found} in {affected}{len(comparisons)} pairs of a solver and a case"
