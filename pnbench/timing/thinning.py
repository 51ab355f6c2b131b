"""Thinning the trace of a long run, so that it grows with the logarithm of the run's length."""

from bisect import bisect_left
from collections import deque

from pnbench.results.format import Row
from pnbench.timing.stopping import Stop

#: So many rows at the start and at the end are all kept. A superlinear rate shows at the end.
FIRST_ROWS, LAST_ROWS = 4096, 100
#: After the first rows, this many evenly spaced ones are kept each time that the run doubles.
ROWS_PER_DOUBLING = 512

# A claim may ask about a tolerance that the config does not stop at, so all round ones are kept.
_ROUND_TOLERANCES = [
    float(f"{digits}e{power}") for power in range(-18, 2) for digits in range(10, 100)
]


class Thinning:
    """Decides, row by row and for good, which rows of a trace are kept.

    Parameters
    ----------
    stop : Stop
        The metric and the tolerances. The first row to meet each tolerance is always kept.
    """

    def __init__(self, stop: Stop) -> None:
        self._metric, self._count = stop.metric, 0
        self._unmet = sorted([*_ROUND_TOLERANCES, *stop.tolerances])

    def keeps(self, row: Row) -> bool:
        """Say whether the next row of the run is kept, even if many more follow it."""
        index, self._count = self._count, self._count + 1
        if self._unmet and row[self._metric] <= self._unmet[-1]:
            del self._unmet[bisect_left(self._unmet, row[self._metric]) :]
            return True
        # The strides are powers of two, so the rows at the last stride span the whole run evenly.
        return (
            index < FIRST_ROWS or index % (2 ** (index.bit_length() - 1) // ROWS_PER_DOUBLING) == 0
        )


class ThinnedTrace:
    """Collects the rows that `Thinning` keeps, and the last ones.

    Parameters
    ----------
    stop : Stop
        The metric and the tolerances.
    """

    def __init__(self, stop: Stop) -> None:
        self._thinning = Thinning(stop)
        self._earlier: list[tuple[Row, float, bool]] = []
        self._latest: deque[tuple[Row, float, bool]] = deque()

    def __bool__(self) -> bool:
        return bool(self._latest)

    def add(self, row: Row, lost_seconds: float) -> None:
        """Add the next row, with the part of its time that the processor spent elsewhere."""
        self._latest.append((row, lost_seconds, self._thinning.keeps(row)))
        if len(self._latest) > LAST_ROWS and (oldest := self._latest.popleft())[2]:
            self._earlier.append(oldest)

    def finished(self) -> tuple[list[Row], list[float]]:
        """Return the rows, and the lost time of each."""
        kept = [*self._earlier, *self._latest]
        return [row for row, _, _ in kept], [lost for _, lost, _ in kept]
