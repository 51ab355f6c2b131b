"""Running a config."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pnbench.api.loading import Study
from pnbench.environment import user_path
from pnbench.errors import InputError
from pnbench.planning.config import ConfigFile, config_from_mapping, load_config
from pnbench.planning.plan import Run, plan_runs
from pnbench.plugins import refuse_during_import
from pnbench.runners.study import Settings, run_study
from pnbench.storage import slug

Config = str | os.PathLike[str] | Mapping[str, Any]
Names = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def run(
    config: Config,
    out: str | os.PathLike[str] | None = None,
    *,
    datasets: Names = (),
    solvers: Names = (),
    full: bool = False,
    threads: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    force: bool = False,
    skip_missing: bool = False,
    figures: bool = True,
) -> Study:
    """Run a YAML file, a shipped config or a dict. The keywords are the command's flags.

    A run that fails is a row of the summary. Bad input raises a `PnbenchError`.
    """
    _require_count("jobs", jobs)
    file, runs = plan(config, datasets, solvers, full, threads)
    # Other data get a folder of their own, so that they never pass for the config's.
    other_data = f"-{slug(runs[0].case.dataset.title)}" if datasets else ""
    folder = user_path(out or results_root(full) / f"{file.name}{other_data}")
    tally = run_study(file, runs, Settings(folder, jobs, scheduler, force, skip_missing))
    if figures:
        from pnbench.plots.render import render  # matplotlib is slow to import.

        render(folder)
    return Study(folder, vars(tally))


def plan(
    config: Config, datasets: Names, solvers: Names, full: bool, threads: int | None
) -> tuple[ConfigFile, list[Run]]:
    refuse_during_import()
    if isinstance(config, Mapping):
        file = config_from_mapping(config, full)
    elif isinstance(config, str | os.PathLike):
        file = load_config(os.fspath(config), full)
    else:
        raise InputError(f"config should be a path, a name or a dict, not {config!r:.60}")
    if threads is not None:
        _require_count("threads", threads)
        file = replace(file, config=file.config.model_copy(update={"threads": threads}))
    return file, plan_runs(file, _listed(datasets), _listed(solvers))


def results_root(full: bool) -> Path:
    return Path("results/full" if full else "results")


def _listed(names: Names) -> list[str]:
    return [str(name) for name in ([names] if isinstance(names, str | os.PathLike) else names)]


def _require_count(name: str, value: object) -> None:
    if not isinstance(value, int) or not 1 <= value <= 1024:
        raise InputError(f"{name} should be a whole number from 1 to 1024, not {value!r}")
