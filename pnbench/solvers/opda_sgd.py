"""OPDA-SGD (Wangni, Algorithm 1 with plain mini-batch gradients)."""

from dataclasses import dataclass

from pnbench.solvers.parts.orthant import Rule
from pnbench.solvers.prox_sgd import ProxSgd


@dataclass(frozen=True)
class OpdaSgd(ProxSgd):
    """OPDA without variance reduction."""

    #: Step along the pseudo-gradient and then threshold too, which doubles the penalty.
    printed: bool = False

    @property
    def rule(self) -> Rule:
        return Rule.PRINTED_SGD if self.printed else Rule.PASSIVE
