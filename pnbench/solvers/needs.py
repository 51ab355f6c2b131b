"""The properties of a problem that a solver can depend on."""

from collections.abc import Callable
from dataclasses import dataclass

from pnbench.problems import L1, Problem
from pnbench.problems.linear import LinearLoss


@dataclass(frozen=True)
class Need:
    wording: str
    met: Callable[[Problem], bool]


PROX = Need("a penalty with an exact prox", lambda problem: problem.penalty.has_prox)
L1_PENALTY = Need("an l1 penalty alone", lambda problem: isinstance(problem.penalty, L1))
LINEAR_MODEL = Need(
    "a logistic or least-squares loss", lambda problem: type(problem.loss) is LinearLoss
)
LIPSCHITZ = Need("a loss with a Lipschitz gradient", lambda problem: problem.loss.has_lipschitz)
