"""Scoring iterates, off the clock."""

import math

from pnbench.numerics.arrays import Vector
from pnbench.problems import Point, Problem
from pnbench.problems.optimality.units import RelativeResidual
from pnbench.results.format import Reference, Row
from pnbench.timing.stopping import Stop

FAR_FROM_OPTIMUM = (
    "a tolerance on the residual was met far from the optimum: the residual depends on the data's "
    "units, and the metrics relative_residual and gap do not"
)
# Both say that about a hundredth of the objective is still to be gained.
_FAR_GAP, _FAR_RELATIVE_RESIDUAL = 1e-2, 1e-1
# A tolerance that is loose on purpose draws no caution.
_FAR_FACTOR = 100


def score(
    problem: Problem, x: Vector, reference: Reference | None, point: Point | None = None
) -> Row:
    point = point or problem.loss.at(x)
    objective = problem.objective_at(point)
    return {
        "objective": objective,
        "residual": problem.residual_at(point) if math.isfinite(objective) else math.nan,
        "gap": reference.gap(objective) if reference else math.nan,
        "nonzeros": problem.loss.nonzeros(x),
        **(problem.scores(x) if problem.scores else {}),
    }


class Scorer:
    """The scorer of one run. It adds the relative residual if needed, and keeps any caution."""

    def __init__(
        self, problem: Problem, stop: Stop, reference: Reference | None, relative_limit: float
    ) -> None:
        self.problem, self._stop, self.reference = problem, stop, reference
        self._relative = RelativeResidual(problem)
        self._has_limit = relative_limit < math.inf
        self._unmet = list(stop.tolerances) if stop.metric == "residual" else []
        self._last, self.is_far_from_optimum = math.nan, False

    def score(self, x: Vector) -> Row:
        point = self.problem.loss.at(x)
        row = score(self.problem, x, self.reference, point)
        met = [tolerance for tolerance in self._unmet if row["residual"] <= tolerance]
        # In large units the tolerance is out of reach, and the relative residual must end the run.
        is_level = math.isclose(row["objective"], self._last, rel_tol=1e-14)
        self._last = row["objective"]
        if self._stop.metric == "relative_residual" or (self._has_limit and (met or is_level)):
            is_finite = math.isfinite(row["objective"])
            row["relative_residual"] = self._relative.at(point) if is_finite else math.nan
        elif met:
            del self._unmet[: len(met)]
            self.is_far_from_optimum |= bool(self._is_far(row, point, met[-1]))
        return row

    def _is_far(self, row: Row, point: Point, tolerance: float) -> bool:
        if self.reference:
            return bool(row["gap"] > max(_FAR_GAP, _FAR_FACTOR * tolerance))
        return self._relative.at(point) > far_from(tolerance)


def far_from(tolerance: float) -> float:
    """Return the relative residual above which meeting this tolerance draws a caution."""
    return max(_FAR_RELATIVE_RESIDUAL, _FAR_FACTOR * tolerance)
