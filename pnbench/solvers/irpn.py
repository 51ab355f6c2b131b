"""The inexact regularised proximal Newton method (Yue, Zhou and So, Algorithm 1)."""

from collections.abc import Generator as Steps
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

from numpy.random import Generator
from pydantic import Field

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Count, Fraction, Positive, Step, Traits, with_design
from pnbench.solvers.needs import DATAFIT, SEPARABLE
from pnbench.solvers.parts.line_search import armijo
from pnbench.solvers.parts.newton_model import NewtonModel
from pnbench.solvers.parts.ordering import Order, sweep_order
from pnbench.solvers.parts.published_sweeps import published_sweeps


@dataclass(frozen=True)
class Irpn:
    """Proximal Newton with the Hessian regularised by c·residual^rho."""

    traits: ClassVar = Traits((DATAFIT, SEPARABLE), "columns", convert=with_design)

    rho: Annotated[float, Field(ge=0, le=1)] = 0.5
    c: Positive = 1e-6
    eta: Fraction = 0.5
    zeta: Annotated[float, Field(gt=0, lt=0.5)] = 0.4
    theta: Annotated[float, Field(gt=0, lt=0.5)] = 0.25
    beta: Fraction = 0.25
    order: Order = "cyclic"
    max_sweeps: Count = 1000
    #: Let an inner iterate meet the tolerance: any, or in the published loop every fifth.
    report_inner: bool = False
    #: "published" is the authors' loop: it tests (6a) alone, and counts as their tables do.
    inner_test: Literal["printed", "published"] = "printed"

    def __post_init__(self) -> None:
        if self.theta >= self.zeta:
            raise ValueError("theta must be less than zeta")

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        point = problem.loss.at(x)
        while (residual := problem.residual_at(point)) > 0:
            model = NewtonModel(problem, point, mu=self.c * residual**self.rho)
            tolerance = self.eta * min(residual, residual ** (1 + self.rho))
            if self.inner_test == "published":
                options = self.max_sweeps, self.order, self.report_inner
                _, inner = yield from published_sweeps(model, tolerance, *options, rng)
            else:
                inner = yield from self._printed_sweeps(model, tolerance, rng)
            accepted = armijo(problem, point, model.u, self.theta, self.beta, relinearise=True)
            if accepted is None:
                return
            point = accepted.point
            yield Step(point.x, inner, step_length=accepted.step)

    def _printed_sweeps(
        self, model: NewtonModel, tolerance: float, rng: Generator
    ) -> Steps[Step, None, int]:
        """Sweep until the inner test holds, and return the sweeps not yet reported."""
        for sweep in range(1, self.max_sweeps + 1):
            model.sweep(sweep_order(self.order, len(model.u), rng))
            if sweep == self.max_sweeps or self._is_accurate(model, tolerance):
                break
            if self.report_inner:
                yield Step(model.u, inner_iterations=1, interim=True)
        return 1 if self.report_inner else sweep

    def _is_accurate(self, model: NewtonModel, tolerance: float) -> bool:
        """Test (6a) and (6b). Only rounding makes `linear` nonnegative once (6a) holds."""
        if not model.is_within(tolerance):
            return False
        quadratic, linear = model.changes()
        return quadratic <= self.zeta * linear or linear >= 0
