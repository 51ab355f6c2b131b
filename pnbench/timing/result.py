"""What one run of a solver returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from pnbench.numerics.arrays import Vector
from pnbench.problems.optimality.separation import NO_MINIMISER
from pnbench.results.format import Row, Status

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Result:
    """The last iterate of a run, why the run ended there, and its trace.

    Attributes
    ----------
    x : numpy.ndarray
        The last iterate. Any intercept is its last entry.
    status : {"converged", "budget", "stalled", "diverged", "failed"}
        How the run ended. Only "converged" says that the tolerance was met.
    reason : str
        Why it ended, in words, or the empty string if it converged.
    objective, residual : float
        The objective and ‖x − prox(x − ∇f(x))‖ at the last iterate.
    trace : pandas.DataFrame
        A row for each iterate, or for fewer in a very long run. The start is iteration 0.
    rows : sequence of dict
        The same rows, without pandas.
    caution : str
        What a reader should know before trusting the status, or the empty string.
    wall_seconds, cpu_seconds : float
        The solver's time on the clock and on the processor, added up over any reruns.

    Examples
    --------
    >>> import pnbench
    >>> problem = pnbench.problems.least_squares([[1.0], [1.0]], [2, 4], l1=2)
    >>> result = pnbench.solve(problem, "fista")
    >>> result.status, round(result.objective, 6), int(result.trace.iterations[0])
    ('converged', 6.0, 0)
    """

    x: Vector
    status: Status
    reason: str
    rows: Sequence[Row]
    wall_seconds: float = 0.0
    cpu_seconds: float = 0.0
    #: For each row, how much of its `seconds` the processor spent elsewhere.
    lost_seconds: Sequence[float] = ()
    caution: str = ""
    #: The peak memory of a solver in a process of its own, and whether that process hung or failed.
    peak_memory_mb: float | None = None
    has_program_error: bool = False
    #: Whether it was `max_seconds` that ended the run, so that its end depends on the machine.
    is_out_of_time: bool = False
    has_minimiser: bool = True
    #: Whether the tolerance on the residual was met although much was still to be gained.
    is_far_from_optimum: bool = False
    #: Whether the trace's `iterations` only number the reruns of a solver that reports none.
    counts_reruns: bool = False

    def without_minimiser(self) -> "Result":
        """Return this result for a problem that has no minimiser, so that it has not converged."""
        status = "stalled" if self.status == "converged" else self.status
        said = replace(self, status=status, reason=NO_MINIMISER, caution=NO_MINIMISER)
        return replace(said, has_minimiser=False, is_far_from_optimum=False)

    @property
    def objective(self) -> float:
        return self.rows[-1]["objective"]

    @property
    def residual(self) -> float:
        return self.rows[-1]["residual"]

    @cached_property
    def trace(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(list(self.rows))
