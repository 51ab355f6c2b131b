"""newGLMNET (Yuan, Ho and Lin 2012), in the form of the IRPN paper's section 5."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal

from numpy.random import Generator

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Count, Fraction, Positive, Step, Traits, with_design
from pnbench.solvers.needs import DATAFIT, SEPARABLE
from pnbench.solvers.parts.line_search import armijo
from pnbench.solvers.parts.newton_model import NewtonModel
from pnbench.solvers.parts.ordering import Order, sweep_order
from pnbench.solvers.parts.published_sweeps import published_sweeps


@dataclass(frozen=True)
class NewGlmnet:
    """Proximal Newton whose inner tolerance tightens whenever one sweep meets it."""

    traits: ClassVar = Traits((DATAFIT, SEPARABLE), "columns", convert=with_design)

    nu: Positive = 1e-12
    inner_tolerance: Positive = 0.1
    tightening: Fraction = 0.25
    theta: Fraction = 0.25
    beta: Fraction = 0.25
    order: Order = "cyclic"
    max_sweeps: Count = 1000
    #: "published" is the IRPN authors' loop, which tightens only after an iteration with no sweep.
    inner_test: Literal["printed", "published"] = "printed"
    #: In that loop, let every fifth inner iterate meet the tolerance.
    report_inner: bool = False

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        point = problem.loss.at(x)
        tolerance = self.inner_tolerance
        while True:
            model = NewtonModel(problem, point, mu=self.nu)
            if self.inner_test == "published":
                options = self.max_sweeps, self.order, self.report_inner
                sweeps, inner = yield from published_sweeps(model, tolerance, *options, rng)
                if not sweeps:
                    tolerance *= self.tightening
                    yield Step(point.x, inner)
                    continue
            else:
                inner = self._printed_sweeps(model, tolerance, rng)
                tolerance *= self.tightening if inner == 1 else 1
            accepted = armijo(problem, point, model.u, self.theta, self.beta, relinearise=True)
            if accepted is None:
                return
            point = accepted.point
            yield Step(point.x, inner, step_length=accepted.step)

    def _printed_sweeps(self, model: NewtonModel, tolerance: float, rng: Generator) -> int:
        for sweeps in range(1, self.max_sweeps + 1):
            model.sweep(sweep_order(self.order, len(model.u), rng))
            if model.is_within(tolerance):
                return sweeps
        return self.max_sweeps
