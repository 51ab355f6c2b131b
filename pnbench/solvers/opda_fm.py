"""OPDA-FM (Wangni, Algorithm 1 without curvature)."""

from dataclasses import dataclass

from pnbench.solvers.parts.orthant import Rule
from pnbench.solvers.prox_svrg import ProxSvrg


@dataclass(frozen=True)
class OpdaFm(ProxSvrg):
    """First-order OPDA as Remark 4 has it: a variable rests at zero before it changes sign."""

    #: Also align the direction by (18). With mini-batches it then does not converge.
    printed: bool = False

    @property
    def rule(self) -> Rule:
        return Rule.PRINTED if self.printed else Rule.PASSIVE
