"""Reading a git repository, without changing its working tree or its index."""

import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from pnbench.errors import InputError


@dataclass(frozen=True)
class Repository:
    root: Path

    @classmethod
    def around(cls, folder: Path) -> "Repository | None":
        """Return the repository that a folder lies in, if any."""
        if not shutil.which("git"):
            raise InputError("this command needs git, which is not installed")
        try:
            return cls(
                Path(cls(folder)._git("rev-parse", "--show-toplevel").rstrip("\n")).resolve()
            )
        except InputError:
            return None

    def commit(self, revision: str) -> str | None:
        """Return the short name of a revision's commit, or None if there is no such revision."""
        try:
            options = "--verify", "--short=10", "--end-of-options"
            return self._git("rev-parse", *options, f"{revision}^{{commit}}").strip()
        except InputError:
            return None

    def files(self) -> set[Path]:
        """Return the files of the working tree that git does not ignore, committed or not."""
        names = self._git("ls-files", "-z", "--cached", "--others", "--exclude-standard")
        return {self.root / name for name in names.split("\0") if name}

    def changes(self) -> list[str]:
        """List the files that differ from the last commit, or are new and not ignored."""
        lines = self._git("status", "--porcelain", "-z", "--no-renames").split("\0")
        return [line[3:] for line in lines if line]

    def export(self, commit: str, folder: Path) -> None:
        """Write a commit's files into a folder."""
        with tempfile.TemporaryDirectory() as scratch:
            index = {"GIT_INDEX_FILE": str(Path(scratch, "index"))}
            self._git("read-tree", commit, **index)
            self._git("checkout-index", "--all", f"--prefix={folder}{os.sep}", **index)

    def _git(self, *arguments: str, **variables: str) -> str:
        # Within a hook, git's variables would name the caller's repository and index.
        kept = {k: v for k, v in os.environ.items() if k not in ("GIT_DIR", "GIT_INDEX_FILE")}
        command = ["git", "-C", str(self.root), *arguments]
        done = subprocess.run(command, capture_output=True, env=kept | variables)
        if done.returncode:
            raise InputError(f"{self.root}: git: {os.fsdecode(done.stderr).strip()}")
        return os.fsdecode(done.stdout)
