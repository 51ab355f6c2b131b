"""Finding and reading a config."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from pnbench.errors import InputError, unknown
from pnbench.planning.grids import merged
from pnbench.planning.schema import Config
from pnbench.planning.yaml_reader import Document, read_yaml
from pnbench.validation import PlacedError, first_finding


@dataclass(frozen=True)
class ConfigFile:
    name: str
    config: Config
    document: Document
    folder: Path


def shipped_configs() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    # Inside the package in a wheel, and beside it in a checkout.
    root = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    paths = sorted(root.rglob("*.yaml"))
    return {path.relative_to(root).with_suffix("").as_posix(): path for path in paths}


def load_config(name_or_path: str, full: bool = False) -> ConfigFile:
    shipped = shipped_configs()
    path = Path(name_or_path).expanduser()
    if not path.is_file():
        name = name_or_path.removesuffix(".yaml").removeprefix("configs/")
        if name not in shipped:
            raise InputError(
                f"{name_or_path}: no such file, and {unknown('config', name, shipped)}"
            )
        path = shipped[name]
    name = next((name for name, known in shipped.items() if known == path.resolve()), path.stem)
    document = read_yaml(path)
    try:
        config = Config.model_validate(document.content)
        enlarged = Config.model_validate(merged(document.content, config.full))
    except ValidationError as error:
        raise document.locate(first_finding(error)) from None
    except PlacedError as error:
        raise document.locate(error) from None
    return ConfigFile(name, enlarged if full else config, document, path.resolve().parent)
