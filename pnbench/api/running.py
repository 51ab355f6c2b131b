"""Running a config."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import pnbench
from pnbench.api.loading import Study
from pnbench.errors import InputError
from pnbench.inputs.plugins import refuse_during_import
from pnbench.planning.config import Choices, ConfigFile, config_from_mapping, load_config
from pnbench.planning.paths import code_named
from pnbench.planning.plan import Run, plan_runs
from pnbench.planning.solver_choice import entry_from_command_line
from pnbench.planning.stored_study import StoredStudy, is_stored_study
from pnbench.results.format import Manifest
from pnbench.runners.provenance import package_versions
from pnbench.runners.study import Settings, run_study
from pnbench.system.environment import user_path
from pnbench.system.storage import slug
from pnbench.system.terminal import inform, warn

Config = str | os.PathLike[str] | Mapping[str, Any]
Name = str | os.PathLike[str] | Mapping[str, Any]
Names = Name | Sequence[Name]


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
    add_solvers: Names = (),
) -> Study:
    """Run a study, as the command `pnbench run` does.

    Parameters
    ----------
    config : str, path-like or dict
        A YAML file, the name of a shipped config, or the config itself. A dict's paths are
        relative to the working folder. It may also be a results folder, whose study is then run
        again, with any code that the folder holds.
    out : str or path-like, optional
        The results folder. By default it is results/NAME, after the config.
    datasets : str or sequence of str, optional
        Names or paths of data sets that replace the config's.
    solvers : str or sequence of str, optional
        Names or labels of the only solvers to run. One that the config lacks is added, and may
        be an entry with options, as a dict.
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
    add_solvers : str, dict or sequence of these, optional
        Names or entries of solvers that join the config's, in every figure and table.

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
    chosen, here = Choices(*map(_listed, (datasets, solvers, add_solvers))), Path.cwd()
    source = _stored_folder(config)
    if source and out and user_path(out).resolve() == source.resolve():
        raise InputError(f"{out}: a study is run again into another folder, to keep this one")
    with _planned(config, chosen, full, threads) as (file, runs):
        added = [run.method.series for run in runs if run.method.is_added]
        # Other data or solvers get a folder of their own, so that they never pass for the config's.
        name = file.name + (f"-{slug(runs[0].case.dataset.title)}" if datasets else "")
        name += f"-with-{slug(added[-1])}" if add_solvers else ""
        if source:
            name = f"{source.resolve().name}-rerun{name.removeprefix(file.name)}"
        folder = user_path(out or results_root(full) / name)
        if not isinstance(config, Mapping):
            file = replace(file, command=_command(config, chosen, full, threads, out))
        # Stored code may need another working folder.
        target = folder if Path.cwd() == here else here / folder
        donors = results_root(full) if added and not source else None
        settings = Settings(target, jobs, scheduler, force, skip_missing, donors=donors)
        tally = run_study(file, runs, settings)
    if figures:
        from pnbench.plots.render import render  # matplotlib is slow to import.

        render(folder)
    return Study(folder, vars(tally))


def plan(
    config: Config,
    datasets: Names,
    solvers: Names,
    full: bool,
    threads: int | None,
    add_solvers: Names = (),
) -> tuple[ConfigFile, list[Run]]:
    with _planned(
        config, Choices(*map(_listed, (datasets, solvers, add_solvers))), full, threads
    ) as found:
        return found


@contextmanager
def _planned(
    config: Config, chosen: Choices, full: bool, threads: int | None
) -> Iterator[tuple[ConfigFile, list[Run]]]:
    """Read a config and list its runs. Within the block, a stored study's code can run."""
    refuse_during_import()
    stored = None
    if isinstance(config, Mapping):
        file = config_from_mapping(config, full)
    elif folder := _stored_folder(config):
        if full:
            raise InputError(f"{folder}: a stored study keeps its size, so it takes no --full")
        stored = StoredStudy(folder)
        file = stored.config_file()
        _say_what_differs(stored.results.manifest)
    elif isinstance(config, str | os.PathLike):
        file = load_config(os.fspath(config), full)
    else:
        raise InputError(f"config should be a path, a name or a dict, not {config!r:.60}")
    if threads is not None:
        _require_count("threads", threads)
        file = replace(file, config=file.config.model_copy(update={"threads": threads}))
    own = file.choices
    further = [
        entry_from_command_line("--solver", text) for text in (*own.solvers, *own.add_solvers)
    ]
    if code := code_named(file.config.as_written(), further):
        notice = f"{file.document.source} runs this code, with your permissions: {'; '.join(code)}"
        if stored:
            # The code may be a stranger's, and planning imports it already.
            inform(notice)
        else:
            file = replace(file, notice=notice)
    given = stored.anchored(chosen) if stored else chosen
    choices = Choices(
        given.datasets or own.datasets,
        given.solvers or own.solvers,
        [*own.add_solvers, *given.add_solvers],
    )
    with stored.surroundings() if stored else nullcontext():
        runs = plan_runs(file, *choices)
        if stored and not any(chosen):
            stored.require_same_runs(runs)
        yield replace(file, choices=choices), runs


def _stored_folder(config: Config) -> Path | None:
    is_path = isinstance(config, str | os.PathLike)
    return user_path(text) if is_path and is_stored_study(text := str(config)) else None


def _say_what_differs(manifest: Manifest) -> None:
    then = {"pnbench": manifest.pnbench, **manifest.packages}
    now = {"pnbench": pnbench.__version__, **package_versions()}
    if other := [f"{n} {now[n]} for {then[n]}" for n in then if now.get(n, then[n]) != then[n]]:
        warn(f"these versions are not the stored study's: {', '.join(other)}")


def _command(
    config: object, chosen: Choices, full: bool, threads: int | None, out: object
) -> list[str]:
    """Return the words of the command that does the same as this call."""
    flags = [*zip(("--dataset", "--solver", "--add-solver"), chosen, strict=True)]
    flags += [
        (flag, [str(value)]) for flag, value in (("--threads", threads), ("--out", out)) if value
    ]
    words = [word for flag, values in flags for value in values for word in (flag, value)]
    return ["pnbench", "run", str(config), *words, *["--full"] * full]


def results_root(full: bool) -> Path:
    return Path("results/full" if full else "results")


def _listed(names: Names) -> list[str]:
    """Write each name, path or entry as it would stand on the command line."""
    every = [names] if isinstance(names, str | os.PathLike | Mapping) else names
    return [json.dumps(dict(n), default=str) if isinstance(n, Mapping) else str(n) for n in every]


def _require_count(name: str, value: object) -> None:
    if not isinstance(value, int) or not 1 <= value <= 1024:
        raise InputError(f"{name} should be a whole number from 1 to 1024, not {value!r}")
