"""R's glmnet (Friedman, Hastie and Tibshirani 2010) and glasso (the same authors, 2008)."""

import shutil
import subprocess
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, ClassVar

from numpy.random import Generator
from pydantic import Field

from pnbench.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Count, Positive, Traits
from pnbench.solvers.needs import AFFINE_MODEL, COVARIANCE, L1_PENALTY, ONE_POSITIVE_L1
from pnbench.solvers.outside import Outside, Session
from pnbench.solvers.peers.reruns import require_own_start
from pnbench.solvers.programs.program import Program
from pnbench.storage import digest

_SCRIPTS = Path(__file__).parent / "r"


@cache
def _version(package: str) -> str | None:
    if not shutil.which("Rscript"):
        return None
    ask = ["Rscript", "-e", f"cat(R.version.string, format(packageVersion('{package}')))"]
    answer = subprocess.run(ask, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    return None if answer.returncode else answer.stdout


@dataclass(frozen=True)
class _RPackage(Outside):
    package: ClassVar[str]

    first_tolerance: Positive = 1.0
    per_decade: Annotated[int, Field(ge=1, le=20)] = 2

    def absence(self) -> str | None:
        if _version(self.package):
            return None
        install = f"apt install r-cran-{self.package}, or install.packages('{self.package}') in R"
        return f"needs R with the package {self.package}: {install}"

    def source_digest(self) -> str:
        return digest(_version(self.package), [p.read_text() for p in sorted(_SCRIPTS.glob("*.R"))])

    def session(
        self, problem: Problem, x: Vector, rng: Generator, **path: Any
    ) -> AbstractContextManager[Session]:
        command, ladder = ("Rscript", f"{self.package}.R"), (self.first_tolerance, self.per_decade)
        program = Program(command, asdict(self), "either", True, *ladder, 600, str(_SCRIPTS))
        require_own_start(problem, x)
        return program.session(problem, x, rng, **path)


@dataclass(frozen=True)
class Glmnet(_RPackage):
    """R's glmnet, sampled by reruns."""

    package: ClassVar = "glmnet"
    traits: ClassVar = Traits((AFFINE_MODEL, ONE_POSITIVE_L1), sampled=True)

    #: For a single weight: how many it solves for, from λmax down, each warming the next.
    path: Count = 5
    #: Its threshold is the square of the tolerance.
    per_decade: Annotated[int, Field(ge=1, le=20)] = 4


@dataclass(frozen=True)
class Glasso(_RPackage):
    """R's glasso, sampled by reruns."""

    package: ClassVar = "glasso"
    traits: ClassVar = Traits((COVARIANCE, L1_PENALTY), sampled=True)
