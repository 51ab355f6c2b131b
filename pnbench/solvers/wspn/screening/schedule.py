"""When the columns outside the strong set are checked next."""

# After a KKT check that finds little, the next waits so many times as long. More saves passes over
# the matrix, and risks iterating on a set that lacks a column.
_BACK_OFF = 4.0


class CheckSchedule:
    """The work, and the error on the strong set, at which the next KKT check is due.

    Work and `cost`, which is that of one check, are in the units of `cost_model`.
    """

    def __init__(self, cost: float, eta: float) -> None:
        self._cost, self._eta = cost, eta
        self._at_work = self._at_error = 0.0
        #: The work between two checks, over the cost of one.
        self._wait = 1.0

    def is_due(self, work: float, error: float) -> bool:
        return error <= self._at_error or work >= self._at_work

    def note_check(self, work: float, error: float, found_much: bool) -> None:
        """Schedule the next check, which comes soon if this one found more outside than within."""
        self._wait = 1.0 if found_much else _BACK_OFF * self._wait
        self._at_work = work + self._wait * self._cost
        self._at_error = self._eta * error if found_much else 0.0

    def note_strong_rule(self, work: float) -> None:
        """Wait as after a first check that found little, since the rule seldom misses a column."""
        self._wait = 1.0
        self.note_check(work, 0.0, found_much=False)
