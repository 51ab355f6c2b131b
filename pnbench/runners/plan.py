"""Expanding a config into runs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError
from pnbench.plugins import anchored, is_plugin
from pnbench.runners.config import Config, ConfigFile, Start, Variant
from pnbench.runners.dataset_choice import anchored_dataset, choose_datasets, is_known_as
from pnbench.runners.grids import MAX_RUNS, describe, expand, merged
from pnbench.runners.problem_spec import UNLABELLED, ProblemSpec
from pnbench.runners.stopping import Stop
from pnbench.solvers.registry import create_solver, option_names
from pnbench.storage import digest
from pnbench.validation import Place, PlacedError, first_finding


@dataclass(frozen=True)
class Case:
    """One problem on one data set, from one start."""

    dataset: DatasetSpec
    problem: ProblemSpec
    start: Start
    stop: Stop
    #: The variant's label, and the same with its grid values.
    group: str
    variant: str
    seed: int
    threads: int

    @property
    def key(self) -> str:
        return digest(repr(self))[:12]


@dataclass(frozen=True)
class Method:
    """A solver with its options."""

    name: str
    options: dict[str, Any]
    label: str
    #: The label without the searched option, whose value is `searched`.
    series: str
    searched: float | None = None
    place: Place = field(default=(), repr=False)

    @property
    def short_name(self) -> str:
        return Path(self.name).name if is_plugin(self.name) else self.name


@dataclass(frozen=True)
class Run:
    case: Case
    method: Method
    repetition: int


def plan_runs(
    file: ConfigFile, datasets: Sequence[str] = (), solvers: Sequence[str] = ()
) -> list[Run]:
    """Every run of the config, with its data sets and solvers replaced by any that are given."""
    try:
        runs: list[Run] = []
        for run in _runs(file, datasets, solvers):
            runs.append(run)
            if len(runs) > MAX_RUNS:
                raise PlacedError((), f"the grids make more than the limit of {MAX_RUNS} runs")
        _refuse_namesakes(runs)
        if not runs:
            raise PlacedError(("variants",), "`only` leaves nothing to run")
        if not datasets and not solvers:
            labels = {n for r in runs for n in (r.method.name, r.method.label, r.method.series)}
            variants = {name for run in runs for name in (run.case.group, run.case.variant)}
            file.config.check_names(labels, variants)
    except PlacedError as error:
        raise file.document.locate(error) from None
    return runs


def _runs(file: ConfigFile, datasets: Sequence[str], solvers: Sequence[str]) -> Iterator[Run]:
    config = file.config
    entries = [anchored_dataset(entry, file.folder) for entry in config.datasets]
    methods = [_methods(file, index, variant) for index, variant in enumerate(config.variants)]
    methods = _choose_methods(config, methods, solvers)
    for entry in choose_datasets(entries, datasets):
        place: Place = ("datasets", entries.index(entry)) if entry in entries else ("--dataset",)
        for index, variant in enumerate(config.variants):
            # A data set from outside the config stands in for its first.
            stands_for = entry if entry in entries else entries[0]
            if variant.only and not any(is_known_as(stands_for, name) for name in variant.only):
                continue
            for case in _cases(file, entry, place, variant, ("variants", index)):
                # Taking turns keeps a drift in the machine's speed from favouring one solver.
                for repetition in range(config.repetitions):
                    for method in methods[index]:
                        yield Run(_with_own_split(case, repetition), method, repetition)


def _cases(
    file: ConfigFile, entry: dict[str, Any], entry_place: Place, variant: Variant, place: Place
) -> Iterator[Case]:
    config = file.config
    own_problem = entry.get("problem", {})
    if not isinstance(own_problem, dict):
        raise PlacedError((*entry_place, "problem"), "should be a mapping of keys")
    data = merged({key: value for key, value in entry.items() if key != "problem"}, variant.data)
    problem = merged(merged(config.problem, own_problem), variant.problem)
    if "path" in data and problem.get("type") in UNLABELLED:
        data = {"label_column": "none", **data}
    problem_sources = [
        (variant.problem, (*place, "problem")),
        (own_problem, (*entry_place, "problem")),
        (config.problem, ("problem",)),
    ]
    with _placed((*place, "stop")):
        stop = Stop.model_validate(merged(config.stop.model_dump(), variant.stop))
    with _placed(entry_place, [(variant.data, (*place, "data"))]):
        specs = [(DatasetSpec.model_validate(point), values) for point, values in expand(data)]
    for dataset, data_values in specs:
        # A slice shows in the data set's name already.
        shown = {
            k: v for k, v in data_values.items() if k not in ("rows", "columns", "name", "path")
        }
        with _placed(("problem",), problem_sources):
            for point, values in expand(problem):
                if isinstance(point.get("type"), str):
                    point = {**point, "type": anchored(point["type"], file.folder)}
                name = ", ".join(filter(None, [variant.label, describe(shown | values)]))
                spec, start = ProblemSpec.model_validate(point), variant.start or config.start
                yield Case(
                    dataset, spec, start, stop, variant.label, name, config.seed, config.threads
                )


def _with_own_split(case: Case, repetition: int) -> Case:
    if not (split := case.dataset.split):
        return case
    redrawn = split.model_copy(update={"seed": split.seed + repetition})
    return replace(case, dataset=case.dataset.model_copy(update={"split": redrawn}))


def _methods(file: ConfigFile, index: int, variant: Variant) -> list[Method]:
    parent: Place = ("variants", index, "solvers") if variant.solvers else ("solvers",)
    methods: list[Method] = []
    for position, entry in enumerate(variant.solvers or file.config.solvers):
        with _placed((*parent, position)):
            methods += _expand_solver(file.config, entry, file.folder, (*parent, position))
        if len(methods) > MAX_RUNS:
            raise PlacedError(parent, f"the grids make more than the limit of {MAX_RUNS} runs")
    return methods


def _expand_solver(
    config: Config, entry: dict[str, Any], folder: Path, place: Place
) -> Iterator[Method]:
    if not isinstance(entry.get("name"), str):
        raise PlacedError(("name",), "a solver needs one name")
    name = anchored(entry["name"], folder)
    given = {key: value for key, value in entry.items() if key not in ("name", "label")}
    search = config.search
    for options, values in expand(given):
        base = str(entry.get("label") or name.rpartition(":")[2])
        shown = values if entry.get("label") else options
        series = f"{base} ({describe(shown)})" if shown else base
        create_solver(name, options)
        if not search or search.option in options or search.option not in option_names(name):
            yield Method(name, options, series, series, None, place)
            continue
        for value in sorted(set(search.values)):
            trial = {search.option: value}
            create_solver(name, options | trial)
            yield Method(
                name, options | trial, f"{series}, {describe(trial)}", series, value, place
            )


def _choose_methods(
    config: Config, methods: list[list[Method]], wanted: Sequence[str]
) -> list[list[Method]]:
    """Keep the wanted solvers of each variant; one that the config lacks is added."""
    if not wanted:
        return methods

    def is_called(method: Method, name: str) -> bool:
        return name in (method.name, method.short_name, method.label, method.series)

    added: list[Method] = []
    for name in dict.fromkeys(wanted):
        if not any(is_called(method, name) for group in methods for method in group):
            try:
                added += _expand_solver(config, {"name": name}, Path.cwd(), ("--solver",))
            except InputError as error:
                raise InputError(f"--solver: {getattr(error, 'cause', error)}") from None
    kept = [[m for m in group if any(is_called(m, name) for name in wanted)] for group in methods]
    return [group + added for group in kept]


def _refuse_namesakes(runs: list[Run]) -> None:
    seen: dict[tuple[str, str, str, int], Run] = {}
    for run in runs:
        names = run.case.dataset.title, run.case.variant, run.method.label, run.repetition
        if (other := seen.setdefault(names, run)) is not run:
            place = run.method.place if other.case == run.case else ("datasets",)
            raise PlacedError(
                place, f"{names[2]!r} runs twice on {names[0]!r}; set distinct labels"
            )


@contextmanager
def _placed(place: Place, sources: Sequence[tuple[dict[str, Any], Place]] = ()) -> Iterator[None]:
    """Blame an error on the first source that sets the key in question, else on `place`."""
    try:
        yield
    except (ValidationError, PlacedError) as error:
        finding = first_finding(error) if isinstance(error, ValidationError) else error
        key = finding.place[0] if finding.place else None
        blamed = next((where for mapping, where in sources if key in mapping), place)
        raise finding.under(*blamed) from None
    except InputError as error:
        raise PlacedError(place, str(error)) from None
