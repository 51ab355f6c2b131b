"""Running a config."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pnbench.api.loading import Study
from pnbench.errors import InputError
from pnbench.inputs.plugins import refuse_during_import
from pnbench.planning.config import ConfigFile, config_from_mapping, load_config
from pnbench.planning.plan import Run, plan_runs
from pnbench.runners.study import Settings, run_study
from pnbench.system.environment import user_path
from pnbench.system.storage import slug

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
    """Run a study, as the command `pnbench run` does.

    Parameters
    ----------
    config : str, path-like or dict
        A YAML file, the name of a shipped config, or the config itself. A dict's paths are
        relative to the working folder.
    out : str or path-like, optional
        The results folder. By default it is results/NAME, after the config.
    datasets : str or sequence of str, optional
        Names or paths of data sets that replace the config's.
    solvers : str or sequence of str, optional
        Names or labels of the only solvers to run. One that the config lacks is added.
    full : bool, default False
        Whether to apply the config's section `full`.
    threads : int, optional
        The threads of each run, in place of the config's.
    jobs : int, default 1
        The number of runs at a time. More than one disturbs the timings.
    scheduler : str, optional
        The address of a Dask scheduler to run on.
    force : bool, default False
        Whether to redo the runs that are stored already.
    skip_missing : bool, default False
        Whether to go on if none of the data sets or solvers is on this machine.
    figures : bool, default True
        Whether to write the figures, the tables and the report.

    Returns
    -------
    Study
        The stored results. A run that fails is a row of its summary, whereas bad input raises a
        `pnbench.errors.PnbenchError`.

    Examples
    --------
    >>> import pnbench
    >>> config = {
    ...     "problem": {"type": "logistic", "l1": 0.01},
    ...     "datasets": [{"generate": {"samples": 50, "features": 5}}],
    ...     "solvers": ["irpn"],
    ...     "stop": {"tolerances": [1e-6]},
    ... }
    >>> pnbench.run(config, "results/example", figures=False).summary.status.tolist()
    ['converged']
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
