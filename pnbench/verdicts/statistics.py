"""What repetitions can tell about a measure, or about the ratio of two."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc, stdtrit

from pnbench.numerics.arrays import Vector

CONFIDENCE = 0.95
LEAST_REPETITIONS = 3


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    middle: float

    def __str__(self) -> str:
        if self.low == math.inf:
            return "never"
        if self.high == math.inf:
            return f"at least {self.low:.4g}" if self.low > 0 else "unknown"
        is_tight = f"{self.low:.3g}" == f"{self.high:.3g}"
        return f"{self.middle:.4g}" + ("" if is_tight else f" ({self.low:.3g} to {self.high:.3g})")

    def within(self, least: float | None, most: float | None) -> bool | None:
        least, most = -math.inf if least is None else least, math.inf if most is None else most
        if self.high < least or self.low > most:
            return False
        return True if least <= self.low and self.high <= most else None


@dataclass(frozen=True)
class Sample:
    """A measure in each repetition, as bounds: a run cut by its budget has only a lower one."""

    repetitions: list[int]
    lows: Vector
    highs: Vector
    #: Whether another repetition might give another value.
    varies: bool
    #: No interval is narrower than this factor either way, however well the repetitions agree.
    resolution: float = 1.0

    @property
    def is_too_few(self) -> bool:
        return self.varies and len(self.repetitions) < LEAST_REPETITIONS

    @property
    def is_exact(self) -> bool:
        return bool(np.isfinite(self.highs).all())

    def seen(self) -> Range:
        """Return the median and the extremes of the sample."""
        middle = np.median(self.highs if self.is_exact else self.lows)
        return Range(float(self.lows.min()), float(self.highs.max()), float(middle))

    def over(self, other: "Sample") -> "Sample":
        """Return the ratios to another sample, pairing repetitions that ran on the same draw."""
        mine, theirs = _pairs(self, other)
        with np.errstate(all="ignore"):
            lows = self.lows[mine] / other.highs[theirs]
            highs = self.highs[mine] / other.lows[theirs]
        # Two misses, two zeros or a negative value say nothing about a ratio.
        is_signed = (self.lows[mine] < 0) | (other.lows[theirs] < 0)
        return Sample(
            [self.repetitions[index] for index in mine],
            np.where(np.isnan(lows) | is_signed, 0, lows),
            np.where(np.isnan(highs) | is_signed, np.inf, highs),
            self.varies or other.varies,
            max(self.resolution, other.resolution),
        )

    def geometric_mean(self, comparisons: int = 1) -> Range:
        """Return a confidence interval for the geometric mean, by Student's t on logarithms.

        Here and below, the interval is widened to hold for so many `comparisons` at once.
        """
        if not self.varies:
            # Each repetition bounds the one true value.
            return Range(float(self.lows.max()), float(self.highs.min()), float(self.lows.max()))
        if self.is_too_few:
            return Range(0, math.inf, math.nan)
        if len({*self.lows, *self.highs}) == 1 and self.resolution == 1:
            return self.seen()
        with np.errstate(all="ignore"):
            lows, highs, least = np.log(self.lows), np.log(self.highs), math.log(self.resolution)
            low, high = (
                _lower_end(lows, least, comparisons),
                -_lower_end(-highs, least, comparisons),
            )
            return Range(*map(float, np.exp(np.array([low, high, np.mean([lows, highs])]))))

    def mean(self, comparisons: int = 1) -> Range:
        """Return a confidence interval for the mean, by Student's t."""
        return self._around_mean(1, comparisons)

    def floor(self, comparisons: int = 1) -> float:
        """Return a lower confidence limit for the mean of values that are never negative.

        Student's interval is useless for very skewed values. By Markov's inequality, n draws
        all exceed t times their expectation with a probability of at most t to the power −n.
        """
        risk = (1 - CONFIDENCE) / 2 / comparisons
        return float(self.lows.min() * risk ** (1 / len(self.lows)))

    def next_draw(self, comparisons: int = 1) -> Range:
        """Return a prediction interval for one more repetition, such as a published value."""
        return self._around_mean(math.sqrt(len(self.repetitions) + 1), comparisons)

    def _around_mean(self, stretch: float, comparisons: int) -> Range:
        if not self.varies:
            return self.geometric_mean()
        if self.is_too_few:
            return Range(-math.inf, math.inf, math.nan)
        low = _lower_end(self.lows, 0, comparisons, stretch)
        high = -_lower_end(-self.highs, 0, comparisons, stretch)
        return Range(low, high, float(self.lows.mean()))


def ratio_of_means(
    after: Vector, before: Vector, risk: float, is_paired: bool, resolution: float = 1.0
) -> Range:
    """Return an interval for the ratio of two geometric means, by Student's t on logarithms.

    Each end is wrong with at most the probability `risk`. Paired samples share their seeds, which
    helps only if both sides use the random numbers alike. So they get the narrower of the paired
    and the two-sample interval, each at half the risk.
    """
    new, old = np.log(after), np.log(before)
    freedom, risk = len(new) + len(old) - 2, risk / (1 + is_paired)
    variance = (len(new) * new.var() + len(old) * old.var()) / freedom
    margin = _quantile(risk, freedom) * math.sqrt(variance * (1 / len(new) + 1 / len(old)))
    if is_paired:
        error = (new - old).std(ddof=1) / math.sqrt(len(new))
        margin = min(margin, _quantile(risk, len(new) - 1) * error)
    middle, margin = new.mean() - old.mean(), max(margin, math.log(resolution))
    return Range(*map(float, np.exp([middle - margin, middle + margin, middle])))


def is_majority(votes: int, count: int, comparisons: int = 1) -> bool:
    """Tell whether so many of `count` independent draws are significantly more than half."""
    return votes > 0 and bool(bdtrc(votes - 1, count, 0.5) <= (1 - CONFIDENCE) / 2 / comparisons)


def _quantile(risk: float, freedom: int) -> float:
    """Return the upper quantile of Student's t. `scipy.stats` would be slow to import."""
    return -float(stdtrit(freedom, risk))


def _pairs(first: Sample, second: Sample) -> tuple[list[int], list[int]]:
    if first.varies != second.varies:
        count = len((first if first.varies else second).repetitions)
        every, only = list(range(count)), [0] * count
        return (every, only) if first.varies else (only, every)
    if shared := sorted({*first.repetitions} & {*second.repetitions}):
        return [*map(first.repetitions.index, shared)], [*map(second.repetitions.index, shared)]
    in_order = list(range(min(len(first.repetitions), len(second.repetitions))))
    return in_order, in_order


def _lower_end(bounds: Vector, least_margin: float, comparisons: int, stretch: float = 1) -> float:
    """Return the lower confidence limit for the mean of values that are at least `bounds`."""
    finite = bounds[np.isfinite(bounds)]
    if bounds.min() == -math.inf or not len(finite):
        return float(bounds.min())
    # An infinite value is at least the largest finite one.
    capped = np.minimum(bounds, finite.max())
    quantile = _quantile((1 - CONFIDENCE) / 2 / comparisons, len(capped) - 1)
    margin = stretch * quantile * capped.std(ddof=1) / math.sqrt(len(capped))
    return float(capped.mean() - max(margin, least_margin))
