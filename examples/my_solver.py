from dataclasses import dataclass

from pnbench.solvers import Step


@dataclass(frozen=True)
class HeavyBall:
    """Proximal gradient with a fixed momentum."""

    momentum: float = 0.9

    def iterate(self, problem, x, rng):
        step = 1 / problem.loss.lipschitz()
        previous = x
        while True:
            pushed = x - step * problem.loss.gradient(x) + self.momentum * (x - previous)
            previous, x = x, problem.penalty.prox(pushed, step)
            yield Step(x)
