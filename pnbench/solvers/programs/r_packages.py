"""R's glmnet (Friedman, Hastie and Tibshirani 2010) and glasso (the same authors, 2008)."""

import os
import shutil
import subprocess
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from numpy.random import Generator
from pydantic import Field

from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.solvers.base import Count, Positive, Traits
from pnbench.solvers.external import ExternalSolver, Session
from pnbench.solvers.needs import (
    COVARIANCE,
    L1_PENALTY,
    PENALISED_DIAGONAL,
    POSITIVE_L1_IN_BOUNDS,
    Need,
    unweighted,
)
from pnbench.solvers.peers.reruns import Storage, require_own_start
from pnbench.solvers.programs.problem_files import FileLayout
from pnbench.solvers.programs.program import Program
from pnbench.system.storage import digest

_SCRIPTS = Path(__file__).parent / "r"
_MARK = "pnbench:"
_STARTUP_SECONDS = 600
_LAYOUTS: dict[Storage | None, FileLayout] = {None: "either", "dense": "dense", "sparse": "columns"}

_GLMNET_LOSSES = unweighted("logistic", "least-squares", "poisson")
_ALLOWS_ZERO = Need("bounds that allow zero", lambda p: not p.start().any())


@cache
def _installation(package: str) -> tuple[str, ...]:
    """Ask R, with the user's profile, for its version and the package's, and for its libraries.

    The answer is empty if R or the package is absent.
    """
    if not shutil.which("Rscript"):
        return ()
    version = f"paste(R.version.string, format(packageVersion('{package}')))"
    # A profile may print anything, so each line of the answer is marked.
    ask = ["Rscript", "-e", f"writeLines(c('', paste0('{_MARK}', c({version}, .libPaths()))))"]
    try:
        answer = subprocess.run(
            ask, stdin=subprocess.DEVNULL, capture_output=True, timeout=_STARTUP_SECONDS
        )
    except subprocess.TimeoutExpired:
        return ()
    lines = os.fsdecode(answer.stdout).splitlines()
    return tuple(line.removeprefix(_MARK) for line in lines if line.startswith(_MARK))


def _version(package: str) -> str | None:
    return next(iter(_installation(package)), None)


@dataclass(frozen=True)
class _RPackage(ExternalSolver):
    package: ClassVar[str]

    first_tolerance: Positive = 1.0
    per_decade: Annotated[int, Field(ge=1, le=20)] = 2

    def absence(self) -> str | None:
        if _version(self.package):
            return None
        install = f"apt install r-cran-{self.package}, or install.packages('{self.package}') in R"
        return f"needs R with the package {self.package}: {install}"

    def source_digest(self) -> str:
        return digest(
            _version(self.package), [p.read_bytes() for p in sorted(_SCRIPTS.glob("*.R"))]
        )

    def session(
        self, problem: Problem, x: Vector, rng: Generator, **path: Any
    ) -> AbstractContextManager[Session]:
        # A profile could print into the protocol or change R's options. Only its libraries count.
        script = f"{self.package}.R", *_installation(self.package)[1:]
        command = "Rscript", "--no-init-file", "--no-site-file", *script
        settings = self.first_tolerance, self.per_decade, _STARTUP_SECONDS, str(_SCRIPTS)
        diagonal = {"penalize_diagonal": PENALISED_DIAGONAL.met(problem)}
        options = {key: value for key, value in asdict(self).items() if value is not None}
        program = Program(
            command, options | diagonal, _LAYOUTS[options.get("storage")], True, *settings
        )
        require_own_start(problem, x)
        return program.session(problem, x, rng, **path)


@dataclass(frozen=True)
class Glmnet(_RPackage):
    """R's glmnet, sampled by reruns."""

    package: ClassVar = "glmnet"
    takes_path: ClassVar = True
    traits: ClassVar = Traits((_GLMNET_LOSSES, POSITIVE_L1_IN_BOUNDS, _ALLOWS_ZERO), sampled=True)

    #: For a single weight: how many it solves for, from λmax down, each warming the next.
    path: Count = 5
    #: Its threshold is the square of the tolerance.
    per_decade: Annotated[int, Field(ge=1, le=20)] = 4
    #: How it is given the data. By default they stay as read.
    storage: Storage | None = None
    #: By default its own choice. "covariance" and "naive" are the values of its `type.gaussian`,
    #: and "modified-newton" is its `type.logistic` with a bound in place of the Hessian.
    method: Literal["covariance", "naive", "modified-newton"] | None = None


@dataclass(frozen=True)
class Glasso(_RPackage):
    """R's glasso, sampled by reruns."""

    package: ClassVar = "glasso"
    traits: ClassVar = Traits((COVARIANCE, L1_PENALTY), sampled=True)
