"""Finding a config, and reading it with those that it extends."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from pnbench.errors import InputError, unknown
from pnbench.inputs.validation import Place, PlacedError, first_finding, placed
from pnbench.planning.document import Document, Origin
from pnbench.planning.schema import Config
from pnbench.planning.style_file import resolved
from pnbench.planning.yaml_reader import read_yaml
from pnbench.results.style import Style
from pnbench.system.environment import user_path
from pnbench.system.storage import slug

MAX_EXTENDS = 20

_OUTPUT_KEYS = frozenset(("figures", "tables", "claims", "style"))


class Choices(NamedTuple):
    """The values of the flags --dataset, --solver and --add-solver."""

    datasets: Sequence[str] = ()
    solvers: Sequence[str] = ()
    add_solvers: Sequence[str] = ()


@dataclass(frozen=True)
class ConfigFile:
    name: str
    config: Config
    document: Document
    folder: Path
    choices: Choices = field(default_factory=Choices)
    #: The words of the command that runs it, if it is run by one.
    command: Sequence[str] = ()
    #: What to say before the first run, once no mistake has been found.
    notice: str = ""

    def folder_of(self, *place: str | int) -> Path:
        """Return the folder of the file that sets a key, to which its paths are relative."""
        return Path(self.document.origin(place).source).resolve().parent


def shipped_configs() -> dict[str, Path]:
    """Return the configs that can be run. Those named with an underscore are only extended."""
    return {name: path for name, path in _shipped_files().items() if path.name[0] != "_"}


def is_shipped(path: Path) -> bool:
    return path.resolve() in _shipped_files().values()


def _shipped_files() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    # Inside the package in a wheel, and beside it in a checkout.
    root = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    paths = sorted(root.rglob("*.yaml"))
    return {path.relative_to(root).with_suffix("").as_posix(): path for path in paths}


def load_config(name_or_path: str, full: bool = False) -> ConfigFile:
    path = _find(name_or_path, Path())
    shipped = shipped_configs().items()
    name = next((name for name, known in shipped if known == path.resolve()), path.stem)
    return _config_file(name, _read_extended(path, []), path.resolve().parent, full)


def config_from_mapping(content: Mapping[str, Any], full: bool = False) -> ConfigFile:
    """Make a config from a mapping, whose paths are relative to the working folder."""
    source = "the config"
    try:
        text = json.dumps(content, default=_as_plain)
    except (TypeError, ValueError) as error:
        raise InputError(f"{source}: {error}") from None
    own = Document(source, json.loads(text))
    own.origins = dict.fromkeys(_places(own.content, ()), Origin(source))
    name = slug(str(content.get("title") or "study"))
    return _config_file(name, _extended(own, [Path(source)]), Path.cwd(), full)


def config_from_document(name: str, document: Document) -> ConfigFile:
    """Make a config from the content of one file, which extends no other."""
    return ConfigFile(name, _validated(document), document, Path(document.source).parent)


def _as_plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping | range):
        return dict(value) if isinstance(value, Mapping) else list(value)
    if not hasattr(value, "tolist"):
        raise TypeError(f"{value!r:.60} cannot be stored; name a solver as 'file.py:Class'")
    return value.tolist()


def _places(value: Any, place: Place) -> Iterator[Place]:
    yield place
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _places(item, (*place, key))


def _config_file(name: str, document: Document, folder: Path, full: bool) -> ConfigFile:
    config = _validated(document)
    enlarged_document = document.under(document.section("full"))
    enlarged = _validated(enlarged_document)
    if full:
        config, document = enlarged, enlarged_document
    return ConfigFile(name, config, document, folder)


def _find(name_or_path: str, *folders: Path) -> Path:
    paths = [folder / user_path(name_or_path) for folder in folders]
    if found := next((path for path in paths if path.is_file()), None):
        return found
    path = paths[-1]
    name = name_or_path.removesuffix(".yaml").removeprefix("configs/")
    if name not in (shipped := _shipped_files()):
        raise InputError(f"{path}: no such file, and {unknown('config', name, shipped_configs())}")
    return shipped[name]


def _read_extended(path: Path, extending: list[Path]) -> Document:
    own = read_yaml(path)
    if not isinstance(own.content, dict):
        raise InputError(f"{path}: should be a mapping of keys, not {own.content!r:.60}")
    return _extended(own, [*extending, path])


def _extended(own: Document, chain: list[Path]) -> Document:
    if (parent := own.content.pop("extends", None)) is None:
        return own
    try:
        parent_path = _parent(parent, chain)
    except (InputError, OSError, RuntimeError) as error:
        raise own.locate(PlacedError(("extends",), str(error))) from None
    base = _read_extended(parent_path, chain)
    changes_runs = {"solvers", "variants"} & set(own.content) & set(base.content)
    outdated = (_OUTPUT_KEYS if changes_runs else base.outdated) - set(own.content)
    return replace(base.under(own), outdated=outdated)


def _parent(name: Any, chain: list[Path]) -> Path:
    if not isinstance(name, str):
        raise InputError(f"should be one file or shipped config, not {name!r:.60}")
    # A symbolic link's parent is looked for beside the file that it leads to, and then beside it.
    child = chain[-1]
    path = _find(name, *[child.resolve().parent] * child.is_symlink(), child.parent)
    if any(earlier.exists() and path.samefile(earlier) for earlier in chain):
        raise InputError(f"a cycle: {' extends '.join(map(str, [*chain, path]))}")
    if len(chain) > MAX_EXTENDS:
        raise InputError(f"a chain may have at most {MAX_EXTENDS} files")
    return path


def _validated(document: Document) -> Config:
    try:
        config = Config.model_validate(document.content)
        if config.fill:
            config = Config.model_validate(_filled(document.content, config.fill))
        if config.style != Style():
            with placed(("style",)):
                folder = Path(document.origin(("style", "matplotlib")).source).resolve().parent
                config = config.model_copy(update={"style": resolved(config.style, folder)})
        return config.with_forms_spelled_out()
    except ValidationError as error:
        raise document.locate(first_finding(error)) from None
    except PlacedError as error:
        raise document.locate(error) from None


def _filled(value: Any, words: dict[str, Any]) -> Any:
    if isinstance(value, dict):
        return {key: _filled(item, words) for key, item in value.items()}
    if isinstance(value, list):
        return [_filled(item, words) for item in value]
    if isinstance(value, str):
        whole = next((word for name, word in words.items() if value == f"<{name}>"), None)
        text = re.sub(r"<(\w+)>", lambda found: str(words.get(found[1], found[0])), value)
        return text if whole is None else whole
    return value
