"""A config: its schema, where shipped ones live, and reading one."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationError

from pnbench.errors import InputError, unknown
from pnbench.results.outputs import Outputs
from pnbench.runners.grids import MAX_RUNS, merged
from pnbench.runners.stopping import Stop
from pnbench.runners.yaml_reader import Document, read_yaml
from pnbench.validation import PlacedError, Section, first_finding, listed


def _named(given: Any) -> Any:
    return {"name": given} if isinstance(given, str) else given


# Entries stay mappings here, because a list inside one is a grid that is expanded first.
Entries = Annotated[
    list[Annotated[dict[str, Any], BeforeValidator(_named)]],
    BeforeValidator(listed),
    Field(min_length=1),
]


class Start(Section):
    #: The standard deviation of a seeded normal starting point.
    normal: Annotated[float, Field(gt=0)] | None = None
    values: list[float] | None = None


class Variant(Section):
    """Changes to the experiment, each of which is run on every data set."""

    label: str = ""
    problem: dict[str, Any] = Field(default_factory=dict)
    data: dict[str, Any] = Field(default_factory=dict)
    #: Restricts the variant to these of the config's data sets.
    only: Annotated[list[str], BeforeValidator(listed)] | None = None
    start: Start | None = None
    stop: dict[str, Any] = Field(default_factory=dict)
    solvers: Entries | None = None


class Search(Section):
    """One grid for every solver that has the option and does not set it."""

    option: str = "step"
    values: Annotated[list[float], Field(min_length=2)]
    #: What the best value spends least of.
    cost: Literal["passes", "seconds", "iterations", "evaluations"] = "passes"


class Config(Outputs):
    problem: dict[str, Any]
    datasets: Entries
    solvers: Entries
    stop: Stop = Stop()
    start: Start = Start()
    variants: Annotated[list[Variant], Field(min_length=1)] = [Variant()]
    search: Search | None = None
    repetitions: Annotated[int, Field(ge=1, le=MAX_RUNS)] = 1
    seed: Annotated[int, Field(ge=0)] = 0
    threads: Annotated[int, Field(ge=1, le=1024)] = 1
    #: Whether to certify F* when the stopping metric does not need it.
    reference: bool = True
    #: A new process for each run, so that its peak memory owes nothing to earlier ones.
    fresh_workers: bool = False
    #: Keys that replace those above under --full.
    full: dict[str, Any] = Field(default_factory=dict)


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
