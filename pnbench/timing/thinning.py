"""Thinning the trace of a long run, so that it grows with the logarithm of the run's length."""

import math
from bisect import bisect_left
from collections import deque
from typing import Any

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
        self._metric, self._tolerances = stop.metric, stop.tolerances
        self._count, self._least = 0, math.inf

    def keeps(self, row: Row) -> bool:
        """Say whether the next row of the run is kept, even if many more follow it."""
        index, error, least = self._count, row[self._metric], self._least
        self._count, self._least = index + 1, min(least, error)
        # The strides are powers of two, so the rows at the last stride span the whole run evenly.
        if index < FIRST_ROWS or index % (2 ** (index.bit_length() - 1) // ROWS_PER_DOUBLING) == 0:
            return True
        return error < least and (
            bisect_left(_ROUND_TOLERANCES, error) < bisect_left(_ROUND_TOLERANCES, least)
            or any(error <= tolerance < least for tolerance in self._tolerances)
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
        self._earlier: list[tuple[Row, Any]] = []
        self._latest: deque[tuple[Row, Any]] = deque()

    def add(self, row: Row, note: Any) -> None:
        """Add the next row, with a note that is kept or dropped together with it."""
        self._latest.append((row, note))
        if len(self._latest) > LAST_ROWS:
            oldest = self._latest.popleft()
            if self._thinning.keeps(oldest[0]):
                self._earlier.append(oldest)

    def finished(self) -> tuple[list[Row], list[Any]]:
        """Return the rows, and the note of each."""
        rows, notes = zip(*self._earlier, *self._latest, strict=True)
        return list(rows), list(notes)
