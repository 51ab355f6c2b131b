"""How a sequence of errors converges, told by how the ratios of successive errors move."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pnbench.numerics.arrays import Vector

Rate = Literal["superlinear", "linear", "at least linear", "sublinear", "none"]

_LEAST_RATIOS = 3
# From so many ratios on, their scatter can be estimated.
_RATIOS_FOR_NOISE = 6
# A shorter run may only be pausing; a longer wait would leave small budgets undecided.
_ITERATIONS_FOR_PLATEAU = 16


@dataclass(frozen=True)
class Trend:
    #: None if the ratios show no rate clearly.
    rate: Rate | None
    #: The geometric mean ratio in the early, middle and late part of the tail.
    ratios: tuple[float, ...] = ()

    def is_among(self, claimed: Collection[str]) -> bool | None:
        possible = ["linear", "superlinear"] if self.rate == "at least linear" else [self.rate]
        answers = {rate in claimed for rate in possible}
        return answers.pop() if self.rate and len(answers) == 1 else None


def trend_of(errors: Vector, stride: int = 1) -> Trend:
    """Classify a rate of convergence by the ratios of successive errors.

    Ratios that fall towards 0 are superlinear, those that rise to 1 sublinear, and steady ones
    linear. If only every `stride`-th error was measured, the noise is estimated from those.
    """
    gains = -np.diff(np.log(errors))
    if len(gains) < _LEAST_RATIOS:
        return Trend(None)
    # The first third is the way to the optimum's neighbourhood, of which a rate says nothing.
    tail = gains[-max(_LEAST_RATIOS, 2 * len(gains) // 3) :]
    early, middle, late = (float(part.mean()) for part in np.array_split(tail, 3))
    ratios = tuple(math.exp(-gain) for gain in (early, middle, late))
    if has_levelled_off(errors, stride):
        return Trend("none", ratios)
    # Of a difference between two parts. Second differences remove the trend itself.
    measured = -np.diff(np.log(errors[::stride]))[-max(len(tail) // stride, 1) :] / stride
    has_enough = len(measured) >= _RATIOS_FOR_NOISE
    noise = float(np.diff(measured, 2).std()) / math.sqrt(len(measured)) if has_enough else 0.0
    return Trend(_rate(early, middle, late, noise, float(tail.sum())), ratios)


def _rate(early: float, middle: float, late: float, noise: float, fall: float) -> Rate | None:
    """Name the rate from logarithms: of each part's inverse ratio, and of the tail's fall."""
    keeps_rising = early < middle < late - max(0.1, noise)
    if keeps_rising and late - early > max(0.3, 3 * noise) and late > math.log(2):
        return "superlinear"
    keeps_falling = 0 < late < 0.92 * middle < 0.92 * early
    if keeps_falling and early - late > max(0.2 * early, 3 * noise) and late < math.log(1.5):
        return "sublinear"
    if not late > 0:
        return None
    is_steady = abs(late - middle) + noise < 0.05 * late and fall > math.log(2)
    # Irregular ratios count as linear only over a fall that no low power of k would manage.
    is_bounded = max(early, middle, late) < 2.5 * min(early, middle, late) and fall > math.log(100)
    is_trending = abs(late - early) > min(max(0.15 * late, 2 * noise), math.log(4))
    if is_steady or (is_bounded and not is_trending):
        return "linear"
    return "at least linear" if min(early, middle, late) > math.log(2) else None


def has_levelled_off(errors: Vector, stride: int = 1) -> bool:
    """Tell whether the error stopped falling in the last half of the run."""
    if len(errors) < _ITERATIONS_FOR_PLATEAU:
        return False
    logs = np.log(errors)
    first, second = np.array_split(logs, 2)
    if first.min() - second.min() > math.log(1.25):
        return False
    # Interpolated errors would pass for independent measurements, and hide the noise.
    measured = second[-len(first) % stride :: stride] if len(second) > 3 * stride else second
    if np.ptp(measured) == 0:
        return True
    from scipy.stats import linregress  # Slow to import, and seldom needed.

    fit = linregress(np.arange(len(measured)), measured)
    fall = -fit.slope * len(measured)
    only_wanders = fit.slope > -3 * fit.stderr and fall < math.log(1.25)
    return bool(only_wanders or fall < 0.02 * min(first[0] - first.min(), 1))
