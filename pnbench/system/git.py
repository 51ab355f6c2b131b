"""Reading a git repository, without changing its working tree or its index."""

import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from pnbench.errors import InputError

_SUBMODULE_MODE = "160000"


@dataclass(frozen=True)
class Repository:
    root: Path

    @classmethod
    def around(cls, folder: Path) -> "Repository | None":
        """Return the repository that a folder lies in, if any."""
        if not shutil.which("git"):
            raise InputError("this command needs git, which is not installed")
        try:
            root = cls(folder)._git("rev-parse", "--show-toplevel", LC_ALL="C")
        except InputError as error:
            # Any other refusal, as for the folder's ownership, comes with git's own advice.
            if "not a git repository" in str(error):
                return None
            raise
        return cls(Path(root.rstrip("\n")).resolve())

    def commit(self, revision: str) -> str | None:
        """Return the short name of a revision's commit, or None if there is no such revision."""
        try:
            options = "--verify", "--short=10", "--end-of-options"
            return self._git("rev-parse", *options, f"{revision}^{{commit}}").strip()
        except InputError:
            return None

    def files(self) -> set[Path]:
        """Return the files that git does not ignore, committed or not, also within submodules."""
        names = self._git("ls-files", "-z", "--cached", "--others", "--exclude-standard")
        files = {self.root / name for name in names.split("\0") if name}
        inner = [Repository(path) for path in self._submodules() if (path / ".git").exists()]
        return files.union(*(submodule.files() for submodule in inner))

    def changes(self) -> list[str]:
        """List the files that differ from the last commit, or are new and not ignored."""
        lines = self._git("status", "--porcelain", "-z", "--no-renames").split("\0")
        return [line[3:] for line in lines if line]

    def export(self, commit: str, folder: Path) -> list[Path]:
        """Write a commit's files into a folder, and return the submodules that are not at hand."""
        with tempfile.TemporaryDirectory() as scratch:
            index = {"GIT_INDEX_FILE": str(Path(scratch, "index"))}
            self._git("read-tree", commit, **index)
            self._git("checkout-index", "--all", f"--prefix={folder.as_posix()}/", **index)
            submodules = self._submodules(**index)
        absent = []
        for path, pinned in submodules.items():
            if (path / ".git").exists() and Repository(path).commit(pinned):
                absent += Repository(path).export(pinned, folder / path.relative_to(self.root))
            else:
                absent.append(path)
        return absent

    def _submodules(self, **variables: str) -> dict[Path, str]:
        """Return the commit of each submodule in the index."""
        lines = self._git("ls-files", "-z", "--stage", **variables).split("\0")
        entries = (line.split("\t", 1) for line in lines if line.startswith(_SUBMODULE_MODE))
        return {self.root / name: fields.split()[1] for fields, name in entries}

    def _git(self, *arguments: str, **variables: str) -> str:
        # Within a hook, git's variables would name the caller's repository and index.
        kept = {k: v for k, v in os.environ.items() if k not in ("GIT_DIR", "GIT_INDEX_FILE")}
        command = ["git", "-C", str(self.root), *arguments]
        done = subprocess.run(command, capture_output=True, env=kept | variables)
        if done.returncode:
            raise InputError(f"{self.root}: git: {os.fsdecode(done.stderr).strip()}")
        return os.fsdecode(done.stdout)
