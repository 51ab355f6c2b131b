"""Storing a study's config, its users' files and its versions in the results folder.

The files keep their positions relative to each other, so that their imports and paths still work.
"""

import hashlib
import os
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any

import pnbench
from pnbench.datasets.fetch import is_rebuilt
from pnbench.inputs.imports import requirement
from pnbench.planning.config import ConfigFile, is_shipped
from pnbench.planning.dataset_choice import anchored_dataset, choose_datasets
from pnbench.planning.paths import Rewriter, absolute
from pnbench.planning.plan import Run
from pnbench.planning.solver_choice import entry_from_command_line
from pnbench.planning.yaml_reader import as_yaml
from pnbench.results.format import RERUN, STORED_CONFIG, STORED_CONFIG_HEAD, Manifest, Recipe
from pnbench.results.store import StoredFile
from pnbench.runners.digests import codes_of
from pnbench.runners.search import searches_in
from pnbench.runners.tasks.loaded_files import home_of

# A larger file is likely to be data, and would make the folder hard to pass on.
_LARGEST_FILE = 50_000_000


class Snapshot:
    """The user's files as they are when a study begins, and what else it takes to repeat it."""

    def __init__(self, file: ConfigFile, runs: list[Run]) -> None:
        self._file, self._runs, self._cwd = file, runs, Path.cwd()
        distinct = {(r.case.problem.type, r.case.group, r.method.series): r for r in runs}
        codes = {key: codes_of(run.case, run.method) for key, run in distinct.items()}
        self._homes = {key: home_of(own) for key, own in codes.items()}
        self._codes = [code for own in codes.values() for code in own]
        self._contents: dict[Path, StoredFile | None] = {}
        self._read(path for code in self._codes for path in code.files.values())
        sources = dict.fromkeys(Path(origin.source) for origin in file.document.origins.values())
        self._originals = [
            (path.name, path.read_bytes())
            for path in sources
            if path.is_file() and not is_shipped(path) and not path.match(STORED_CONFIG)
        ]

    def completed(self, manifest: Manifest) -> tuple[Manifest, dict[str, StoredFile]]:
        """Return the manifest with its recipe, and the files to store beside it."""
        data: list[Path] = []

        def note(text: str, folder: Path) -> str:
            data.append(_data_file(text, folder))
            return text

        self._rewritten(Rewriter(data=note))
        opened = set(self._opened_files(manifest)) - {path.resolve() for path in data}
        self._read(opened)
        folders = {code.folder for code in self._codes if code.folder}
        roots = {_plain(root) for code in self._codes for root in code.roots} - folders
        folders |= roots | ({self._cwd} if opened else set())
        shared = len(_common([*folders, *(path.parent for path in self._contents)]))
        data_folder = Path(*_common([path.parent for path in data]))

        def stored(path: Path) -> str:
            return Path(RERUN, "files", *path.parts[max(shared, 1) :]).as_posix()

        def code(text: str, folder: Path) -> str:
            return stored(Path(absolute(text, folder))).removeprefix(f"{RERUN}/")

        def within_data(text: str, folder: Path) -> str:
            return Path(*_data_file(text, folder).parts[len(data_folder.parts) :]).as_posix()

        content, choices = self._rewritten(Rewriter(code, within_data, self._word))
        texts = {
            STORED_CONFIG: f"{STORED_CONFIG_HEAD}\n{as_yaml(content)}".encode(),
            f"{RERUN}/requirements.txt": self._requirements(manifest).encode(),
        }
        for index, (name, original) in enumerate(self._originals):
            is_new = f"{RERUN}/original/{name}" not in texts
            texts[f"{RERUN}/original/{name if is_new else f'{index}-{name}'}"] = original
        for folder in folders:
            if not any(path.is_relative_to(folder) for path in self._contents):
                texts[f"{stored(folder)}/empty"] = b""
        files = {name: (text, False) for name, text in texts.items()}
        files |= {stored(path): one for path, one in self._contents.items() if one}
        recipe = Recipe(
            files={name: hashlib.sha256(one[0]).hexdigest() for name, one in sorted(files.items())},
            outdated=sorted(self._file.document.outdated),
            data_folder=str(data_folder) if data else "",
            import_path=sorted(map(stored, roots)),
            working_folder=stored(self._cwd) if opened else None,
            left_out=[stored(path) for path, one in self._contents.items() if not one],
            **choices,
        )
        return manifest.model_copy(update={"recipe": recipe}), files

    def _read(self, paths: Iterable[Path]) -> None:
        for path in map(_plain, paths):
            if path not in self._contents and path.is_file() and not _is_installed(path):
                status = path.stat()
                is_small = status.st_size <= _LARGEST_FILE
                self._contents[path] = (
                    (path.read_bytes(), bool(status.st_mode & 0o100)) if is_small else None
                )

    def _opened_files(self, manifest: Manifest) -> Iterable[Path]:
        """Yield the files that the runs loaded, beyond those that the code's imports name."""
        # A trial draws its own data, which gives its case another key.
        runs, trials = searches_in(self._runs)
        cases = {run.case.key: run.case for run in chain(runs, *trials.values())}
        for record in manifest.runs_and_trials:
            case = cases[record.case]
            for name in record.loaded_files:
                yield _plain(self._homes[case.problem.type, case.group, record.series] / name)

    def _rewritten(self, rewriter: Rewriter) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the config and the command's choices, with their paths rewritten."""
        file, cwd, chosen = self._file, self._cwd, self._file.choices
        content = file.config.as_written()
        entries = [anchored_dataset(e, file.folder_of("datasets")) for e in content["datasets"]]
        datasets = [
            entries.index(entry) if entry in entries else rewriter.dataset(_marked(entry), cwd)
            for entry in (choose_datasets(entries, chosen.datasets) if chosen.datasets else [])
        ]
        content["datasets"] = [*map(_marked, entries)]
        own = [r.method for r in self._runs if r.method.place != ("--solver",)]
        names = {name for m in own for name in (m.name, m.short_name, m.label, m.series)}
        kept = dict.fromkeys(m.series for m in own if chosen.solvers and not m.is_added)
        new, added = (
            [entry_from_command_line(flag, text) for text in texts]
            for flag, texts in [
                ("--solver", [text for text in chosen.solvers if text not in names]),
                ("--add-solver", chosen.add_solvers),
            ]
        )
        is_new = any(run.method.place == ("--solver",) for run in self._runs)
        # Where only an added solver was chosen, its label stands for that choice.
        labels = [*kept] or [m.series for m in own[:1] if chosen.solvers]
        choices = {
            "datasets": datasets,
            "solvers": [*labels, *(rewriter.solver(entry, cwd) for entry in new if is_new)],
            "add_solvers": [rewriter.solver(entry, cwd) for entry in added],
        }
        return rewriter.config(content, file.folder_of), choices

    def _word(self, word: str, home: Path) -> str:
        """Point a command's word to the stored file, or to the installed program, that it names."""
        flag, sign, text = word.rpartition("=")
        path = _plain(home / text)
        if path in self._contents:
            is_relative = not Path(text).is_absolute()
            return (
                word
                if is_relative
                else f"{flag}{sign}./{Path(os.path.relpath(path, home)).as_posix()}"
            )
        return f"{flag}{sign}{path}" if "/" in text and os.path.isfile(path) else word  # noqa: PTH113

    def _requirements(self, manifest: Manifest) -> str:
        versions = {"pnbench": pnbench.__version__, **manifest.packages}
        python = versions.pop("python")
        lines = [f"{name}=={version}" for name, version in versions.items()]
        lines += sorted(requirement(name) for code in self._codes for name in code.libraries)
        return "\n".join([f"# The study ran on Python {python}.", *dict.fromkeys(lines), ""])


def _plain(path: Path) -> Path:
    """Return a path without `..`. Symbolic links stay, since imports see their names."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _common(folders: list[Path]) -> tuple[str, ...]:
    """Return the parts that all the folders begin with, which are none on different drives."""
    return tuple(os.path.commonprefix([folder.parts for folder in folders]))  # noqa: RUF071


def _data_file(text: str, folder: Path) -> Path:
    return _plain(Path(anchored_dataset({"path": text}, folder)["path"]))


def _marked(entry: dict[str, Any]) -> dict[str, Any]:
    """Say in the entry that its data are rebuilt, which their folder says only on this machine."""
    path = entry.get("path")
    return entry | {"rebuilt": True} if isinstance(path, str) and is_rebuilt(Path(path)) else entry


def _is_installed(path: Path) -> bool:
    """Tell whether a file is a program of a virtual or conda environment, and useless outside."""
    marks = (path.parent.parent / name for name in ("pyvenv.cfg", "conda-meta"))
    return path.parent.name in ("bin", "Scripts") and any(map(Path.exists, marks))
