"""The command line."""

import atexit
import gc
import io
import os
import signal
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import pnbench
from pnbench.errors import FULL, PnbenchError
from pnbench.system.environment import user_path

app = typer.Typer(
    help="Reproduce and extend the experiments of five papers on proximal Newton-type methods.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
data_app = typer.Typer(help="List, download and inspect data sets.", no_args_is_help=True)
cache_app = typer.Typer(help="Inspect, fill and prune the cache.", no_args_is_help=True)
list_app = typer.Typer(help="List what ships with pnbench.", no_args_is_help=True)
app.add_typer(data_app, name="data")
app.add_typer(cache_app, name="cache")
app.add_typer(list_app, name="list")

Folder = Annotated[Path, Argument(metavar="DIR", help="A folder that `pnbench run` wrote.")]
Full = Annotated[bool, Option("--full", help="Run at the papers' size.")]
Config = Annotated[str, Argument(help="A YAML file, or the name of a shipped config.")]
Datasets = Annotated[
    list[str] | None,
    Option(metavar="NAME_OR_PATH", help="Use this data instead; also as '{path: …, …}'."),
]
Solvers = Annotated[
    list[str] | None, Option(metavar="NAME", help="Run only this solver; also as '{name: …, …}'.")
]
AddedSolvers = Annotated[
    list[str] | None,
    Option(metavar="ENTRY", help="Add this solver to the config's; also as '{name: …, …}'."),
]
Report = Annotated[
    Path | None, Option(metavar="FILE", help="Write Markdown here, with its pictures beside it.")
]
_SLACK_HELP = "The share by which costs may grow, by default {}; NAME=SHARE sets one solver's."


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"pnbench {pnbench.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    config: Annotated[
        str, Argument(help="A YAML file, the name of a shipped config, or a results folder.")
    ],
    out: Annotated[Path | None, Option(metavar="DIR", help="By default results/CONFIG.")] = None,
    dataset: Datasets = None,
    solver: Solvers = None,
    skip_missing: Annotated[
        bool, Option("--skip-missing", help="Missing data or packages are no failure.")
    ] = False,
    jobs: Annotated[int, Option(min=1, max=1024, help="Runs at a time on this machine.")] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Redo the runs that are stored.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="List the runs, and stop.")] = False,
    threads: Annotated[
        int | None, Option(min=1, max=1024, help="In place of the config's.")
    ] = None,
    full: Full = False,
    figures: Annotated[bool, Option(help="Draw the figures and tables afterwards.")] = True,
    add_solver: AddedSolvers = None,
) -> None:
    """Time a config's solvers on its data sets."""
    from pnbench.runners.workers.supervisor import worker_started_early

    options = {"jobs": jobs, "scheduler": scheduler, "force": force, "skip_missing": skip_missing}
    # A results folder decides the surroundings that its workers start in.
    is_later = dry_run or scheduler or os.path.isdir(user_path(config))  # noqa: PTH112
    with nullcontext() if is_later else worker_started_early(threads or 1):
        from pnbench.commands.run import Request, run_config

        request = Request(
            config,
            out,
            dataset or [],
            solver or [],
            full,
            dry_run,
            figures,
            threads,
            add_solver or [],
        )
        raise typer.Exit(run_config(request, **options))


@app.command()
def reproduce(
    out: Annotated[Path | None, Option(metavar="DIR", help="By default results.")] = None,
    full: Full = False,
    minutes: Annotated[
        float | None, Option(help="The time allowed: by default 15, and with --full no limit.")
    ] = None,
    paper: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Only this paper: irpn, lhac, pnopt, sep-qn or opda."),
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show the plan, and stop.")] = False,
) -> None:
    """Run the papers' experiments on the data at hand. Repeating it goes on from there."""
    from pnbench.commands.reproduce import reproduce_all

    raise typer.Exit(reproduce_all(out and user_path(out), full, minutes, paper or [], dry_run))


@app.command("figures")
def draw(
    folder: Folder,
    style: Annotated[
        Path | None, Option(metavar="FILE", help="A YAML file with the width, fonts and labels.")
    ] = None,
) -> None:
    """Write figures, tables and report.html from stored results."""
    from pnbench.commands.stored import draw_results

    draw_results(user_path(folder), style and user_path(style))


@app.command()
def check(
    folder: Folder,
    baseline: Annotated[Path, Option(metavar="DIR", help="The results to compare with.")],
    slack: Annotated[
        list[str] | None, Option(metavar="SHARE", help=_SLACK_HELP.format(0.25))
    ] = None,
    update: Annotated[bool, Option("--update", help="Make these results the baseline.")] = False,
    report: Report = None,
) -> None:
    """Look for regressions in convergence."""
    from pnbench.commands.check import check_results

    folders, file = (user_path(folder), user_path(baseline)), report and user_path(report)
    raise typer.Exit(check_results(*folders, [] if slack is None else slack, update, file))


@app.command()
def compare(
    config: Config,
    base: Annotated[str, Option(metavar="REVISION", help="The git revision to compare with.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Keep the runs and comparison.md here.")
    ] = None,
    report: Report = None,
    dataset: Datasets = None,
    solver: Solvers = None,
    add_solver: AddedSolvers = None,
    repetitions: Annotated[
        int | None, Option(min=3, max=1000, help="By default the config's, and at least 5.")
    ] = None,
    slack: Annotated[
        list[str] | None, Option(metavar="SHARE", help=_SLACK_HELP.format(0.1))
    ] = None,
    build: Annotated[
        str | None, Option(metavar="COMMAND", help="A shell command that builds each revision.")
    ] = None,
) -> None:
    """Time your solver in the working tree against a git revision of it."""
    from pnbench.commands.compare import CompareRequest, compare_revisions

    out, report = out and user_path(out), report and user_path(report)
    request = CompareRequest(
        config,
        base,
        out,
        report,
        dataset or [],
        solver or [],
        add_solver or [],
        repetitions,
        slack or [],
        build,
    )
    raise typer.Exit(compare_revisions(request))


@data_app.command("list")
def list_data() -> None:
    """The catalogue, and which sets are on this machine."""
    from pnbench.commands.data import show_catalogue

    show_catalogue()


@data_app.command()
def fetch(names: Annotated[list[str], Argument(metavar="NAME...")]) -> None:
    """Download, check and cache catalogued sets."""
    from pnbench.commands.data import fetch_datasets

    fetch_datasets(names)


@data_app.command()
def info(
    name: Annotated[str, Argument(metavar="NAME_OR_PATH")],
    problem: Annotated[
        str | None, Option(metavar="TYPE", help="As this type of problem reads it.")
    ] = None,
) -> None:
    """Describe a data set as pnbench reads it."""
    from pnbench.commands.data import describe_dataset

    describe_dataset(name, problem)


@cache_app.command("info")
def cache_info() -> None:
    """Show where the cache is, and the size of each of its parts."""
    from pnbench.commands.cache import show_cache

    show_cache()


@cache_app.command()
def warm() -> None:
    """Compile the kernels of the built-in solvers now, as for a CI image or a cluster."""
    from pnbench.commands.warming import warm_cache

    warm_cache()


@cache_app.command()
def prune(
    older_than: Annotated[
        float, Option(min=0, metavar="DAYS", help="Keep what was used in the last so many days.")
    ] = 0,
    downloads: Annotated[bool, Option("--downloads", help="Remove downloaded files too.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Say what would be removed.")] = False,
) -> None:
    """Remove what pnbench can make again. Downloads are kept unless you ask."""
    from pnbench.commands.cache import prune_cache

    prune_cache(older_than, downloads, dry_run)


@list_app.command()
def solvers() -> None:
    """The solvers, with their options and defaults."""
    from pnbench.commands.listing import show_solvers

    show_solvers()


@list_app.command()
def configs() -> None:
    """The shipped configs."""
    from pnbench.commands.listing import show_configs

    show_configs()


def main() -> None:
    # The libraries make so many objects that searching them for cycles would take a second.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # A scheduler's SIGTERM gets the orderly exit of Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="pnbench")
    except PnbenchError as error:
        _fail(str(error), error.exit_status)
    except MemoryError:
        _fail("out of memory", 1)
    except OSError as error:
        is_full = error.errno in FULL
        advice = "; finished runs are kept, so make room and repeat the command" if is_full else ""
        where = f"{error.filename}: " if error.filename else ""
        _fail(f"{where}{error.strerror or error}{advice}", 1 if is_full else 2)


def _fail(message: str, status: int) -> None:
    from pnbench.system.terminal import messages, printable

    messages.print(f"error: {printable(message)}", style="red")
    sys.exit(status)
