"""Reading the study that a results folder holds, in order to run it again."""

import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from pnbench.errors import InputError
from pnbench.planning.config import Choices, ConfigFile, config_from_document, shipped_configs
from pnbench.planning.dataset_choice import from_command_line
from pnbench.planning.document import Document
from pnbench.planning.paths import Rewriter, absolute, code_named
from pnbench.planning.plan import Run
from pnbench.planning.solver_choice import entry_from_command_line
from pnbench.planning.yaml_reader import read_yaml
from pnbench.results.format import RERUN, STORED_CONFIG, TRIAL, Recipe
from pnbench.results.integrity import is_as_stored
from pnbench.results.reading import Results
from pnbench.system.environment import cache_folder, data_folders, user_path
from pnbench.system.terminal import inform, warn


def is_stored_study(name_or_path: str) -> bool:
    """Tell whether `pnbench run` was given a folder. A shipped config of that name comes first."""
    return os.path.isdir(user_path(name_or_path)) and name_or_path not in shipped_configs()  # noqa: PTH112


class StoredStudy:
    """The config, the choices and the code that a results folder has stored."""

    def __init__(self, folder: Path) -> None:
        self.results = results = Results(folder)
        self._folder = folder.resolve()
        self._recipe = recipe = results.manifest.recipe or Recipe(files={})
        for name, expected in recipe.files.items():
            if not (path := results.path(name)).is_file():
                raise self._refusal(f"its file {name} is missing")
            if not is_as_stored(path, expected):
                warn(f"{path} has been changed since the study was stored")
        for name in recipe.left_out:
            warn(f"{folder / name} was too large to store; copy it there if it is absent")
        self._found: dict[str, str] = {}
        self._meant: dict[str, str] = {}
        self._rewriter = Rewriter(code=absolute, data=self._locate)

    def config_file(self) -> ConfigFile:
        """Return the config with the stored choices, and its data files where they are now."""
        manifest, recipe, home = self.results.manifest, self._recipe, self._folder / RERUN
        document = (
            read_yaml(self._folder / STORED_CONFIG) if recipe.files else self._from_manifest()
        )
        document.outdated = frozenset(recipe.outdated)
        # It is validated before its paths are looked for, since somebody may have edited it.
        content = config_from_document(manifest.name, document).config.as_written()
        document.content = Rewriter(data=self._locate).config(content, lambda *place: home)
        entries = document.content["datasets"]
        datasets = [
            _name_of(entries[one]) if isinstance(one, int) else self._text("dataset", one)
            for one in recipe.datasets
            if not isinstance(one, int) or one < len(entries)
        ]
        solvers, added = (
            [one if isinstance(one, str) else self._text("solver", one) for one in chosen]
            for chosen in (recipe.solvers, recipe.add_solvers)
        )
        file = config_from_document(manifest.name, document)
        return replace(file, choices=Choices(datasets, solvers, added))

    def require_same_runs(self, runs: list[Run]) -> None:
        """Refuse a folder without a recipe if flags, which it does not record, chose its runs."""
        stored = {(run.dataset, run.variant, run.series) for run in self.results.manifest.runs}
        planned = {
            (run.case.dataset.title, run.case.variant, run.method.series)
            for run in runs
            if run.repetition != TRIAL
        }
        if not self._recipe.files and stored != planned:
            raise self._refusal(
                "its config does not give its runs, and it has not stored its flags"
            )

    def anchored(self, chosen: Choices) -> Choices:
        """Return a user's own choices in a form that does not depend on the working folder."""
        if not self._recipe.working_folder:
            return chosen
        rewriter, here = Rewriter(absolute, absolute), Path.cwd()

        def solver(text: str) -> str:
            entry = entry_from_command_line("--solver", text)
            return text if (moved := rewriter.solver(entry, here)) == entry else json.dumps(moved)

        def dataset(text: str) -> str:
            if text.startswith("{"):
                return json.dumps(from_command_line(text))
            return absolute(text, here) if os.path.exists(text) else text  # noqa: PTH110

        solvers = ([*map(solver, texts)] for texts in (chosen.solvers, chosen.add_solvers))
        return Choices([*map(dataset, chosen.datasets)], *solvers)

    @contextmanager
    def surroundings(self) -> Iterator[None]:
        """Give the stored code the import path and the working folder that it had."""
        recipe = self._recipe
        roots = [str(self.results.path(name).resolve()) for name in recipe.import_path]
        with ExitStack() as stack:
            if roots:
                stack.callback(sys.path.__setitem__, slice(None), [*sys.path])
                sys.path[:0] = roots
                inherited = filter(None, [os.environ.get("PYTHONPATH")])
                stack.enter_context(_variable("PYTHONPATH", [*roots, *inherited]))
            if recipe.working_folder:
                stack.enter_context(_variable("PNBENCH_DATA", [*map(str, data_folders())]))
                stack.enter_context(_variable("PNBENCH_CACHE", [str(cache_folder())]))
                stack.enter_context(chdir(self.results.path(recipe.working_folder).resolve()))
            yield

    def _from_manifest(self) -> Document:
        """Return the config of a folder without a recipe, which serves if it names no code."""
        manifest = self.results.manifest
        content = manifest.config | self.results.outputs.model_dump(mode="json")
        if "problem" not in content:
            raise self._refusal("its manifest has no config")
        if code := code_named(content, []):
            raise self._refusal(f"pnbench {manifest.pnbench} did not store its code ({code[0]})")
        return Document(str(self._folder / "manifest.json"), content)

    def _refusal(self, cause: str) -> InputError:
        advice = "run the original config instead; `pnbench figures` still opens the folder"
        return InputError(f"{self.results.folder} cannot be run again, since {cause}; {advice}")

    def _text(self, kind: str, entry: dict[str, Any]) -> str:
        return json.dumps(getattr(self._rewriter, kind)(entry, self._folder / RERUN))

    def _locate(self, text: str, folder: Path) -> str:
        """Find a data file where it was, or else by as much of the end of its path as matches."""
        if text not in self._found:
            original = Path(self._recipe.data_folder, text)
            parts = [part for part in re.split(r"[\\/]", str(original)) if part]
            bases = [*data_folders(), Path.cwd(), self._folder, *self._folder.parents[:2]]
            others = (base.joinpath(*parts[k:]) for k in range(len(parts)) for base in bases)
            found: Path | None = next(filter(os.path.exists, [original, *others]), None)
            meant = os.path.normpath(original)
            if found and (other := self._meant.setdefault(os.path.normpath(found), meant)) != meant:
                advice = "put each in a folder of the name that its own folder had"
                raise InputError(f"{found} cannot stand for both {other} and {meant}; {advice}")
            if not found:
                warn(f"put {original.name} in the working folder, or in a folder of PNBENCH_DATA")
            elif found != original:
                inform(f"{text} is read from {found}")
            self._found[text] = str((found or Path(*parts[-1:])).absolute())
        return self._found[text]


def _name_of(entry: dict[str, Any]) -> str:
    return str(entry.get("label") or entry.get("name") or entry.get("path"))


@contextmanager
def _variable(name: str, paths: list[str]) -> Iterator[None]:
    """Set an environment variable to a list of paths, for this process and its workers."""
    before, os.environ[name] = os.environ.get(name), os.pathsep.join(paths)
    try:
        yield
    finally:
        del os.environ[name]
        os.environ.update({} if before is None else {name: before})
