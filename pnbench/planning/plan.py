"""Expanding a config into runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pnbench.datasets.fetch import as_found
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import unknown
from pnbench.inputs.plugins import anchored, is_plugin
from pnbench.inputs.validation import Place, PlacedError, placed, refuse_unknown_keys
from pnbench.planning.config import ConfigFile
from pnbench.planning.dataset_choice import anchored_dataset, choose_datasets, is_known_as, read_for
from pnbench.planning.grids import MAX_RUNS, Tally, describe, expand, merged
from pnbench.planning.problem_spec import ProblemSpec
from pnbench.planning.schema import Config, OwnKeys, Start, Variant
from pnbench.planning.solver_choice import (
    Method,
    choose_methods,
    count_methods,
    methods_from_command_line,
    methods_of,
    names_of,
)
from pnbench.results.format import TRIAL
from pnbench.solvers.registry import option_names
from pnbench.system.storage import digest
from pnbench.timing.stopping import Stop

# A few units in the last place: enough to reroll every rounding, too little to move F*.
_PERTURBATION = 1e-15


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
    #: Added to `seed` for the start.
    start_seed: int = 0

    @cached_property
    def key(self) -> str:
        return digest(repr(self))[:12]

    @property
    def title(self) -> str:
        """Return the data set's title, and the variant if the config has any."""
        return ", ".join(filter(None, [self.dataset.title, self.variant]))


@dataclass(frozen=True)
class Run:
    case: Case
    method: Method
    repetition: int
    #: The share by which this repetition changes the problem's weights.
    perturbation: float = 0.0

    @property
    def is_sampled(self) -> bool:
        """Tell whether each row of the run's trace is a rerun from the start."""
        return self.method.sampled or self.case.problem.path is not None

    @property
    def seeds(self) -> list[int]:
        return [self.case.seed, *([0, 1] if self.repetition == TRIAL else [self.repetition])]

    def as_trial(self) -> "Run":
        """Return this run as a search's trial, with a seed and data that no repetition has."""
        return Run(_with_own_draw(self.case, MAX_RUNS), self.method, TRIAL)


def plan_runs(
    file: ConfigFile,
    datasets: Sequence[str] = (),
    solvers: Sequence[str] = (),
    add_solvers: Sequence[str] = (),
) -> list[Run]:
    """List every run of the config, with its data sets and solvers replaced by any given.

    `add_solvers` join those solvers. The list ends with a trial for each case that is used for
    tuning alone.
    """
    try:
        runs = list(_runs(file, datasets, solvers, add_solvers))
        _refuse_namesakes(runs)
        if not runs:
            raise PlacedError(("variants",), "`only` leaves nothing to run")
        if not datasets and not solvers:
            labels = {n for r in runs for n in (r.method.name, r.method.label, r.method.series)}
            variants = {name for run in runs for name in (run.case.group, run.case.variant)}
            has_own_scores = any(is_plugin(run.case.problem.type) for run in runs)
            file.config.check_names(labels, variants, has_own_scores, file.document.outdated)
            file.config.check_tolerances([run.case.stop.tolerances for run in runs])
    except PlacedError as error:
        raise file.document.locate(error) from None
    return runs


def _runs(
    file: ConfigFile, datasets: Sequence[str], solvers: Sequence[str], add_solvers: Sequence[str]
) -> Iterator[Run]:
    config = file.config
    if len(config.datasets) * len(config.variants) > MAX_RUNS:
        cause = (
            f"there are more pairs of a data set and a variant than the limit of {MAX_RUNS} runs"
        )
        raise PlacedError(("variants",), cause)
    count_methods(config)
    entries = [anchored_dataset(entry, file.folder_of("datasets")) for entry in config.datasets]
    methods = [methods_of(file, index, variant) for index, variant in enumerate(config.variants)]
    for group, variant in zip(methods, config.variants, strict=True):
        for text in dict.fromkeys(add_solvers):
            group += methods_from_command_line(config, "--add-solver", text, variant)
    _check_references(file, entries, methods)
    methods = choose_methods(config, methods, solvers)
    tally, planned, used = Tally(), [], set()
    for entry in choose_datasets(entries, datasets):
        place: Place = ("datasets", entries.index(entry)) if entry in entries else ("--dataset",)
        with placed(place):
            own = OwnKeys.model_validate({k: entry[k] for k in entry.keys() & OwnKeys.model_fields})
        for index, variant in enumerate(config.variants):
            # A data set from outside the config stands in for its first.
            stands_for = entry if entry in entries else entries[0]
            if variant.only and not any(
                is_known_as(stands_for, name, file.folder_of("variants")) for name in variant.only
            ):
                continue
            repetitions = own.repetitions or config.repetitions
            grids = dict(zip(("data", "problem"), _grids(config, entry, variant), strict=True))
            with placed(place):
                shared = variant.label, variant.start or config.start
                tally.add(grids, repetitions * max(len(methods[index]), 1), shared)
            cases = _cases(file, entry, place, variant, ("variants", index))
            planned.append((cases, repetitions, methods[index]))
            used.add(index)
    # The cases are made only now that all have been counted.
    for cases, repetitions, of_variant in planned:
        for case in cases:
            # Taking turns keeps a drift in the machine's speed from favouring one solver.
            for repetition in range(repetitions):
                drawn = _with_own_draw(case, repetition)
                perturbation = _PERTURBATION * (repetition % 100) * config.perturb
                yield from (Run(drawn, method, repetition, perturbation) for method in of_variant)
    yield from _tuning_trials(file, entries, {index: methods[index] for index in sorted(used)})


def _tuning_trials(
    file: ConfigFile, entries: list[dict[str, Any]], methods: dict[int, list[Method]]
) -> Iterator[Run]:
    """Yield a trial for each variant's searches, on each of the data sets that they name."""
    trials: dict[tuple[str, str, str], Run] = {}
    for index, of_variant in methods.items():
        variant = file.config.variants[index]
        for method in {method.series: method for method in of_variant}.values():
            is_own = method.search != file.config.search
            parent: Place = (*(method.place if is_own else ()), "search", "datasets")
            for position, given in enumerate((method.search and method.search.datasets) or []):
                entry = anchored_dataset(given, folder := file.folder_of(*parent))
                if given.keys() == {"name"}:
                    # A set that the config lists too keeps its options.
                    name = str(given["name"])
                    entry = next((one for one in entries if is_known_as(one, name, folder)), entry)
                for case in _cases(file, entry, (*parent, position), variant, ("variants", index)):
                    key = repr(case.dataset), case.variant, method.series
                    trials.setdefault(key, Run(case, method, 0).as_trial())
    yield from trials.values()


def _grids(
    config: Config, entry: dict[str, Any], variant: Variant
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the keys of the data and of the problem, with the variant's changes."""
    data = merged({k: v for k, v in entry.items() if k not in OwnKeys.model_fields}, variant.data)
    return data, merged(merged(config.problem, entry.get("problem", {})), variant.problem)


def _check_references(
    file: ConfigFile, entries: list[dict[str, Any]], methods: list[list[Method]]
) -> None:
    """Refuse a mistyped `only` or searched option, which would be dropped in silence."""
    config = file.config
    for index, variant in enumerate(config.variants):
        for name in variant.only or []:
            if not any(is_known_as(entry, name, file.folder_of("variants")) for entry in entries):
                known = [
                    str(e[key]) for e in entries for key in ("name", "label", "path") if key in e
                ]
                raise PlacedError(("variants", index, "only"), unknown("data set", name, known))
    every = [method for group in methods for method in group]
    named = [key for variant in config.variants for key in variant.options]
    named += [config.search.option] if config.search else []
    options = {option for one in every for option in (*option_names(one.name), *one.defaults)}
    options |= {key for key in named if any(one.takes(key) for one in every)}
    for index, variant in enumerate(config.variants):
        with placed(("variants", index, "options")):
            refuse_unknown_keys(variant.options, options, "option")
    if config.search and config.search.option not in options:
        raise PlacedError(("search", "option"), unknown("option", config.search.option, options))
    if config.search and config.search.solvers and "figures" not in file.document.outdated:
        names = {name for entry in config.solver_entries for name in names_of(entry)}
        for name in {*config.search.solvers} - names - {method.series for method in every}:
            raise PlacedError(("search", "solvers"), unknown("solver", name, names))


def _cases(
    file: ConfigFile, entry: dict[str, Any], entry_place: Place, variant: Variant, place: Place
) -> Iterator[Case]:
    config = file.config
    own_problem = entry.get("problem", {})
    data, problem = _grids(config, entry, variant)
    data = read_for(problem.get("type"), data)
    problem_sources = [
        (variant.problem, (*place, "problem")),
        (own_problem, (*entry_place, "problem")),
        (config.problem, ("problem",)),
    ]
    typed_at = next(((*at, "type") for given, at in problem_sources if "type" in given), ())
    with placed((*place, "stop")):
        stop = Stop.model_validate(merged(config.stop.model_dump(), variant.stop))
    with placed(entry_place, [(variant.data, (*place, "data"))]):
        specs = [
            (as_found(DatasetSpec.model_validate(_anchored(file, point, variant))), values)
            for point, values in expand(data)
        ]
    for dataset, data_values in specs:
        # A slice shows in the data set's name already.
        shown = {
            k: v for k, v in data_values.items() if k not in ("rows", "columns", "name", "path")
        }
        with placed(("problem",), problem_sources):
            for point, values in expand(problem):
                if isinstance(point.get("type"), str):
                    point = {**point, "type": anchored(point["type"], file.folder_of(*typed_at))}
                name = ", ".join(filter(None, [variant.label, describe(shown | values)]))
                spec, start = ProblemSpec.model_validate(point), variant.start or config.start
                yield Case(
                    dataset, spec, start, stop, variant.label, name, config.seed, config.threads
                )


def _anchored(file: ConfigFile, data: dict[str, Any], variant: Variant) -> dict[str, Any]:
    """Make the paths absolute, each from the folder of the file that gives it."""
    of_variant = {key: data[key] for key in variant.data}
    of_entry = {key: value for key, value in data.items() if key not in of_variant}
    return {
        **anchored_dataset(of_entry, file.folder_of("datasets")),
        **anchored_dataset(of_variant, file.folder_of("variants")),
    }


def _with_own_draw(case: Case, offset: int) -> Case:
    drawn = {
        key: recipe.model_copy(update={"seed": recipe.seed + offset})
        for key, recipe in case.dataset.redrawn_parts().items()
    }
    if case.start.redraw:
        case = replace(case, start_seed=case.start_seed + offset)
    return replace(case, dataset=case.dataset.model_copy(update=drawn)) if drawn else case


def _refuse_namesakes(runs: list[Run]) -> None:
    seen: dict[tuple[str, str, str, int], Run] = {}
    for run in runs:
        names = run.case.dataset.title, run.case.variant, run.method.label, run.repetition
        if (other := seen.setdefault(names, run)) is not run:
            place = run.method.place if other.case == run.case else ("datasets",)
            raise PlacedError(
                place, f"{names[2]!r} runs twice on {names[0]!r}; set distinct labels"
            )
