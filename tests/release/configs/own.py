from dataclasses import dataclass
from typing import ClassVar

from pnbench.solvers.line_search import armijo

from pnbench.problems import least_squares
from pnbench.solvers import Step, Traits
from pnbench.solvers.needs import PROX


def scaled(X, y, l1, factor):
    return least_squares(factor * X, y, l1=l1)


@dataclass(frozen=True)
class Ista:
    traits: ClassVar = Traits((PROX,), layout="columns")

    share: float = 1.0

    def iterate(self, problem, x, rng):
        step, point = self.share / problem.loss.lipschitz(), problem.loss.at(x)
        while True:
            target = problem.penalty.prox(point.x - step * point.gradient, step)
            if not (accepted := armijo(problem, point, target, 1e-4, 0.5)):
                return
            point = accepted.point
            yield Step(point.x, inner_iterations=1)
