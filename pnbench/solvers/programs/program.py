"""Any outside program as a solver."""

import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, ClassVar

from numpy.random import Generator
from pydantic import BeforeValidator, Field, StringConstraints

from pnbench.errors import InputError
from pnbench.inputs.imports import Code
from pnbench.inputs.plugins import local_path
from pnbench.inputs.validation import listed
from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.models.multitask import MultitaskLoss
from pnbench.solvers.adapters.base import Adapter
from pnbench.solvers.base import Positive, Traits
from pnbench.solvers.external import ExternalSolver
from pnbench.solvers.needs import (
    AFFINE_MODEL,
    COVARIANCE,
    EUCLIDEAN_GROUPS,
    L1_PENALTY,
    NO_BOUNDS,
    NO_INTERCEPT,
    ONE_L1,
    PENALISED_DIAGONAL,
    Need,
    tv_weight,
)
from pnbench.solvers.peers.reruns import ladder
from pnbench.solvers.programs.conversation import Conversation
from pnbench.solvers.programs.problem_files import FileLayout, IterateFile, write_problem
from pnbench.solvers.programs.process import Process
from pnbench.system.storage import digest, file_digest, temporary_folder

_IN_FILES = Need(
    "a logistic, least-squares or covariance problem, with one l1 weight",
    lambda p: (
        (AFFINE_MODEL.met(p) and (ONE_L1.met(p) or not _UNSTRUCTURED.met(p)))
        or (isinstance(p.loss, MultitaskLoss) and EUCLIDEAN_GROUPS.met(p))
        or (COVARIANCE.met(p) and L1_PENALTY.met(p))
    ),
)
_UNSTRUCTURED: Need = Need(
    "`takes_structure: true` for groups, total variation or several tasks",
    lambda p: not (EUCLIDEAN_GROUPS.met(p) or tv_weight(p)),
)
_PLAIN = Need("`takes_intercept: true` for an intercept", NO_INTERCEPT.met)


def _words(command: Any) -> Any:
    if not isinstance(command, list | tuple) or not command:
        raise ValueError(
            "should be a list of words, such as [python3, mine.py]; no shell splits it"
        )
    return [
        str(w) if isinstance(w, int | float | Path) and not isinstance(w, bool) else w
        for w in command
    ]


def _is_path(word: str) -> bool:
    return "/" in word or os.sep in word


Word = Annotated[str, StringConstraints(pattern=r"^\S+$")]
Line = Annotated[str, StringConstraints(pattern=r"^[^\r\n]+$")]


@dataclass(frozen=True)
class Program(ExternalSolver, Adapter):
    """An outside program in any language. Keys that are not listed here go to it as options."""

    path_key: ClassVar = "folder"
    list_keys: ClassVar = "command", "files"

    command: Annotated[tuple[str, ...], BeforeValidator(_words)]
    options: dict[Word, bool | int | float | Line] = field(default_factory=dict)
    layout: FileLayout = "rows"
    #: It cannot report iterates, and solves anew for each tolerance that it is given.
    reruns: bool = False
    first_tolerance: Positive = 1.0
    per_decade: Annotated[int, Field(ge=1, le=20)] = 2
    startup_seconds: Positive = 30
    #: Where it runs; by default the config's folder.
    folder: str | None = None
    #: It fits an intercept where the problem has one.
    takes_intercept: bool = False
    #: Patterns, within the folder, for its files that the command does not name.
    files: Annotated[tuple[str, ...], BeforeValidator(listed)] = ()
    #: It reads the groups, total variation or tasks of a problem that has them.
    takes_structure: bool = False
    #: With `reruns`, it solves all weights of a path in one call.
    takes_path: bool = False

    @property
    def traits(self) -> Traits:
        unless = {_PLAIN: self.takes_intercept, _UNSTRUCTURED: self.takes_structure}
        limits = (need for need, is_lifted in unless.items() if not is_lifted)
        return Traits((NO_BOUNDS, _IN_FILES, PENALISED_DIAGONAL, *limits), sampled=self.reruns)

    def absence(self) -> str | None:
        if self._executable():
            return None
        return f"cannot find {self.command[0]}, or it is not executable"

    def title(self) -> str:
        """Return the file name of its script or, without one, of its executable."""
        return [*self.named_files(), Path(self.command[0])][0].name

    def takes(self, option: str) -> bool:
        return True

    def named_files(self) -> list[Path]:
        """List the files that the command's arguments name, also as in --script=file."""
        words = [part for word in self.command[1:] for part in (word, word.partition("=")[2])]
        return [path for word in words if os.path.isfile(path := self._home / word)]  # noqa: PTH113

    def code(self) -> Code:
        home, paths = self._home, self.named_files()
        for pattern in self.files:
            if Path(pattern).is_absolute() or not (found := sorted(home.glob(pattern))):
                raise InputError(f"files: nothing within {home} matches {pattern!r}")
            paths += [inner for path in found for inner in (path, *sorted(path.rglob("*")))]
        if _is_path(self.command[0]) and not Path(self.command[0]).is_absolute():
            paths.append(home / self.command[0])
        code = Code(home)
        for path in (Path(os.path.normpath(path)) for path in paths if os.access(path, os.R_OK)):
            name = str(path.relative_to(home)) if path.is_relative_to(home) else path.name
            code.add_file(path, name, [str(path.parent)])
        return code

    def source_digest(self) -> str:
        executable = self._executable()
        is_readable = executable and os.access(executable, os.R_OK)
        return digest(self.code().digest(), is_readable and file_digest(Path(str(executable))))

    @property
    def _home(self) -> Path:
        return local_path(Path(self.folder or "").resolve())

    def _executable(self) -> str | None:
        first = self.command[0]
        return shutil.which(str(self._home / first) if _is_path(first) else first)

    @contextmanager
    def session(
        self,
        problem: Problem,
        x: Vector,
        rng: Generator,
        weights: Vector | None = None,
        tolerances: Iterator[float] | None = None,
    ) -> Iterator[Conversation]:
        """Start the program. On a path, a step holds each nonzero's weight, variable and value."""
        if self.reruns and tolerances is None:
            tolerances = ladder(self.first_tolerance, self.per_decade)
        with temporary_folder() as exchange:
            seed = int(rng.integers(2**31 - 1))
            write_problem(exchange, problem, x, self.layout, seed, self.options, weights)
            # Windows would look for the executable from our own working folder.
            command = self._executable() or self.command[0], *self.command[1:]
            try:
                process = Process(command, str(self._home), exchange)
            except (OSError, ValueError) as error:
                raise InputError(f"{self.command[0]} cannot be started: {error}") from error
            with closing(process):
                iterates = IterateFile(exchange / "x", problem, is_path=weights is not None)
                conversation = Conversation(process, iterates, tolerances)
                conversation.await_start(self.startup_seconds)
                yield conversation
