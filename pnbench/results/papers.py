"""The five papers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Paper:
    #: As a config's `paper` has it.
    name: str
    authors: str
    title: str
    venue: str

    @property
    def folder(self) -> str:
        """Return the name of the folder that holds the paper's shipped configs."""
        return self.name.lower()

    @property
    def reference(self) -> str:
        return f"{self.authors}. {self.title}. {self.venue}."


PAPERS = (
    Paper(
        "IRPN",
        "Man-Chung Yue, Zirui Zhou and Anthony Man-Cho So",
        "A family of inexact SQA methods for non-smooth convex minimization with provable "
        "convergence guarantees based on the Luo–Tseng error bound property",
        "Mathematical Programming 174, 327–358, 2019",
    ),
    Paper(
        "LHAC",
        "Katya Scheinberg and Xiaocheng Tang",
        "Practical inexact proximal quasi-Newton method with global complexity analysis",
        "Mathematical Programming 160, 495–529, 2016",
    ),
    Paper(
        "PNOPT",
        "Jason D. Lee, Yuekai Sun and Michael A. Saunders",
        "Proximal Newton-type methods for convex optimization",
        "Advances in Neural Information Processing Systems 25, 2012",
    ),
    Paper(
        "SEP-QN",
        "Shenjian Zhao, Cong Xie and Zhihua Zhang",
        "A scalable and extensible framework for superposition-structured models",
        "Proceedings of the AAAI Conference on Artificial Intelligence 30, 2016",
    ),
    Paper(
        "OPDA",
        "Jianqiao Wangni",
        "Training L1-regularized models with orthant-wise passive descent algorithms",
        "arXiv:1704.07987, 2018",
    ),
)
